"""This module is the process that holds the PTT: `python -m packetgui --ptt-guard CHOICE`.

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

from packetgui.errors import InputError, system_error_text
from packetgui.ports.sound.ptt import PttSwitch, open_switch
from packetgui.ports.sound_options import PttChoice

_RETRY_INTERVAL = 0.25
_UNKEY_TRIES_AT_EXIT = 120


class PttGuard:
    """A PttGuard operates the switch, and remembers when it has to unkey."""

    def __init__(self, choice: PttChoice) -> None:
        self._choice = choice
        self._switch: PttSwitch | None = None
        self.deadline: float | None = None
        """This is the time to unkey. It is set for as long as the radio may be keyed."""

    def open(self) -> PttSwitch:
        self._switch = self._switch or open_switch(self._choice)
        return self._switch

    def set(self, seconds: float) -> None:
        """Key for so many seconds, or unkey with 0. Raise OSError if the switch fails twice."""
        if not seconds:
            self.deadline = 0.0  # An earlier guard may have left the radio keyed.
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


def _run_and_answer(guard: PttGuard, seconds: float | None) -> None:
    cause = ""
    try:
        if seconds is None:
            guard.open()
        else:
            guard.set(seconds)
    except OSError as error:
        cause = (
            system_error_text(error.errno) if error.errno and error.errno > 0 else str(error) or repr(error)
        )
    with suppress(OSError):  # The program is gone, and the end of our input is on its way.
        os.write(1, " ".join(cause.split()).encode() + b"\n")


def main(choice: str) -> None:
    """Run the guard for this value of the `ptt` option, until its input closes or a signal ends it."""
    try:
        guard = PttGuard(PttChoice.parse(choice))
    except InputError as error:
        sys.exit(f"packetgui: {error}")
    commands: queue.SimpleQueue[float | None] = queue.SimpleQueue()

    def read_commands() -> None:
        with open(0, "rb", buffering=0) as lines:
            for line in lines:
                commands.put(float(line))
        commands.put(None)

    for number in (each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGHUP")):
        signal.signal(number, lambda *_: commands.put(None))
    threading.Thread(target=read_commands, daemon=True).start()
    try:
        _run_and_answer(guard, None)
        while True:
            timeout = None if guard.deadline is None else max(0, guard.deadline - time.monotonic())
            try:
                command = commands.get(timeout=timeout)
            except queue.Empty:
                with suppress(OSError):  # It has set the time of its next try.
                    guard.set(0)
                continue
            if command is None:
                return
            _run_and_answer(guard, command)
    finally:
        for _ in range(_UNKEY_TRIES_AT_EXIT):
            try:
                if guard.deadline is not None:
                    guard.set(0)
                break
            except OSError:
                time.sleep(_RETRY_INTERVAL)
