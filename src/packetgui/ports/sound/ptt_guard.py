"""The process that holds the PTT: `python -m packetgui --ptt-guard CHOICE`.

It reads a number of seconds from each line: key for so long at most, or with 0, unkey. It answers each line,
and its own start, with an empty line or the cause of a failure. When its input closes it unkeys and ends. So
the radio is unkeyed even if the program is killed or frozen, though rigctld and a CM108 would stay keyed by
themselves.
"""

import os
import queue
import signal
import sys
import threading
import time
from contextlib import suppress

from packetgui.errors import InputError, system_words
from packetgui.ports.sound.ptt import Switch, open_switch
from packetgui.ports.sound_options import PttChoice

_RETRY_INTERVAL = 0.25
_LAST_TRIES = 120


class Guard:
    def __init__(self, choice: PttChoice) -> None:
        self._choice = choice
        self._switch: Switch | None = None
        self.deadline: float | None = None
        """When to unkey. It is set for as long as the radio may be keyed."""

    def open(self) -> Switch:
        self._switch = self._switch or open_switch(self._choice)
        return self._switch

    def set(self, seconds: float) -> None:
        if not seconds:
            self.deadline = 0.0  # Whoever asks to unkey may know more than a guard that has just started.
        # A connection that has gone stale gets a second chance at once.
        for is_last in (False, True):
            try:
                switch = self.open()
                self.deadline = 0.0
                switch.set(seconds > 0)
            except OSError:
                self._drop_switch()
                if is_last:
                    if self.deadline is not None:
                        self.deadline = time.monotonic() + _RETRY_INTERVAL
                    raise
            else:
                self.deadline = time.monotonic() + seconds if seconds else None
                return

    def _drop_switch(self) -> None:
        if self._switch:
            with suppress(OSError):  # It has failed already, and that is what gets reported.
                self._switch.close()
        self._switch = None


def _answer(guard: Guard, order: float | None) -> None:
    cause = ""
    try:
        guard.open() if order is None else guard.set(order)
    except OSError as error:
        cause = system_words(error.errno) if error.errno and error.errno > 0 else str(error) or repr(error)
    with suppress(OSError):  # The program is gone, and the end of our input is on its way.
        os.write(1, " ".join(cause.split()).encode() + b"\n")


def main(choice: str) -> None:
    try:
        guard = Guard(PttChoice.parse(choice))
    except InputError as error:
        sys.exit(f"packetgui: {error}")
    orders: queue.SimpleQueue[float | None] = queue.SimpleQueue()

    def read() -> None:
        with open(0, "rb", buffering=0) as lines:
            for line in lines:
                orders.put(float(line))
        orders.put(None)

    for number in (each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGHUP")):
        signal.signal(number, lambda *_: orders.put(None))
    threading.Thread(target=read, daemon=True).start()
    try:
        _answer(guard, None)
        while True:
            try:
                order = orders.get(
                    timeout=None if guard.deadline is None else max(0, guard.deadline - time.monotonic())
                )
            except queue.Empty:
                with suppress(OSError):  # It has set the time of its next try.
                    guard.set(0)
                continue
            if order is None:
                return
            _answer(guard, order)
    finally:
        for _ in range(_LAST_TRIES):
            try:
                guard.set(0) if guard.deadline is not None else None
                break
            except OSError:
                time.sleep(_RETRY_INTERVAL)
