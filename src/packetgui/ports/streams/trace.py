"""This module records the bytes on every device line with their times, for a bug report.

Like `logging`, there is one trace for the whole process, since lines are opened in several threads. The file
has one JSON object on each line; docs/traces.md describes them.
"""

import itertools
import json
import threading
import time
from collections import deque
from collections.abc import Callable
from datetime import datetime
from enum import StrEnum
from typing import BinaryIO

from msgspec import Struct, field

from packetgui import __version__
from packetgui.i18n import tr
from packetgui.ports.streams.password_mask import PasswordMask, Secrets

FORMAT = "packetgui trace"
VERSION = 1
LARGEST_FILE = 100_000_000
_WRITE_INTERVAL = 0.5
_DELAY = 5.0
"""A record waits so many seconds in memory, since the rest of a password may still be on its way."""


class Event(StrEnum):
    """An Event is the kind of a record in the trace."""

    OPENED = "opened"
    SENT = "sent"
    RECEIVED = "received"
    LOST = "lost"
    CLOSED = "closed"


class TracedLine(Struct, eq=False):
    """A TracedLine is one opening of a device. A device that is opened again is a new line."""

    device: str
    baud: int | None = None
    checksum_size: int = 0
    """So many bytes beside a frame's data may depend on that data."""
    number: int = field(default_factory=itertools.count(1).__next__)

    def record(self, event: Event, content: bytes | str = "") -> None:
        TRACE.record(self, event, content)


class _Record(Struct, frozen=True):
    time: float
    line: TracedLine
    event: Event
    content: bytearray | str

    def fields(self) -> dict[str, object]:
        fields: dict[str, object] = {
            "time": round(self.time, 4),
            "line": self.line.number,
            "event": self.event,
        }
        if isinstance(self.content, bytearray):
            fields["hex"] = self.content.hex()
            fields["text"] = "".join(chr(byte) if 32 <= byte < 127 else "." for byte in self.content)
        elif self.event is Event.OPENED:
            fields["device"] = self.line.device
            fields["baud"] = self.line.baud
        elif self.content:
            fields["cause"] = self.content
        return fields


class Trace:
    """A Trace takes records from any thread. Its own thread writes them, so a slow disk holds up no line."""

    def __init__(self) -> None:
        self.name = ""
        """This is the name of the file. It is empty while nothing is recorded."""
        self.clock: Callable[[], float] = time.monotonic
        self._secrets = Secrets()
        self._lock = threading.Lock()
        self._records: deque[_Record] = deque()
        self._masks: dict[TracedLine, dict[Event, PasswordMask]] = {}
        self._started = 0.0
        self._stopping = threading.Event()
        self._writer: threading.Thread | None = None
        self._failure = ""

    def start(self, file: BinaryIO, name: str) -> None:
        """Record into this file, and close it at the end."""
        self.stop()
        self._started = self.clock()
        self._stopping.clear()
        self.name = name
        self._writer = threading.Thread(
            target=self._write_until_stopped, args=[file], name="trace", daemon=True
        )
        self._writer.start()

    def stop(self) -> None:
        """Write what is left, and wait until the file is closed."""
        self._stopping.set()
        if self._writer:
            self._writer.join()

    def take_failure(self) -> str:
        """Return, once, why the trace has ended by itself."""
        with self._lock:
            failure = self._failure
            self._failure = ""
        return failure

    def hide(self, secret: bytes) -> None:
        """Keep this data out of the trace, also out of one that is started later."""
        with self._lock:
            self._secrets.add(secret)

    def record(self, line: TracedLine, event: Event, content: bytes | str) -> None:
        with self._lock:
            if not self.name:
                return
            now = self.clock() - self._started
            if line not in self._masks:
                self._masks[line] = {
                    direction: PasswordMask(self._secrets, line.checksum_size)
                    for direction in (Event.SENT, Event.RECEIVED)
                }
                self._records.append(_Record(now, line, Event.OPENED, ""))
            if isinstance(content, bytes):
                self._records.append(_Record(now, line, event, self._masks[line][event].mask(content)))
            elif event is not Event.OPENED:
                self._records.append(_Record(now, line, event, content))
            if event is Event.CLOSED:
                del self._masks[line]

    def _write_until_stopped(self, file: BinaryIO) -> None:
        failure = ""
        try:
            with file:
                if not self._write(file):
                    failure = tr(
                        "The trace {path} has ended, since it has reached {n} MB.",
                        path=self.name,
                        n=LARGEST_FILE // 1_000_000,
                    )
        except OSError as error:
            failure = tr("The trace {path} has ended: {cause}.", path=self.name, cause=error.strerror)
        with self._lock:
            self._failure = failure
            self.name = ""
            self._records.clear()
            self._masks.clear()

    def _write(self, file: BinaryIO) -> bool:
        """Write records until the trace is stopped. Return False if the file reaches its limit first."""
        started = datetime.now().astimezone().isoformat(timespec="seconds")
        size = file.write(
            _json_line({"format": FORMAT, "version": VERSION, "program": __version__, "started": started})
        )
        is_last_round = False
        while not is_last_round:
            is_last_round = self._stopping.wait(_WRITE_INTERVAL)
            for record in self._take_older_than(0.0 if is_last_round else _DELAY):
                size += file.write(_json_line(record.fields()))
                if size >= LARGEST_FILE:
                    return False
            file.flush()
        return True

    def _take_older_than(self, age: float) -> list[_Record]:
        taken = []
        with self._lock:
            latest = self.clock() - self._started - age
            while self._records and self._records[0].time <= latest:
                taken.append(self._records.popleft())
        return taken


def _json_line(fields: dict[str, object]) -> bytes:
    return json.dumps(fields).encode() + b"\n"


TRACE = Trace()
