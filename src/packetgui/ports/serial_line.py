"""Streams over a serial line. pyserial blocks, so a thread reads and another writes."""

import asyncio
import errno
import queue
import threading
from contextlib import closing
from functools import partial

import serial
from serial.tools import list_ports

from packetgui.errors import DeviceError
from packetgui.i18n import tr
from packetgui.ports.stream import Stream, call_from_thread, describe

_WRITE_TIMEOUT = 60.0
_CLOSE_TIMEOUT = 0.5
_MAX_WRITES = 5000


def find_serial_ports() -> list[str]:
    """USB devices first: a computer lists built-in ports whether or not anything is on them."""
    return [port.device for port in sorted(list_ports.comports(), key=lambda port: (port.vid is None, port))]


class SerialStream(Stream):
    def __init__(self, name: str, port: serial.Serial) -> None:
        super().__init__(name)
        self._port = port
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._closing = False
        self._reader = threading.Thread(target=self._read_loop, name="serial reader", daemon=True)
        self._writer = threading.Thread(target=self._write_loop, name="serial writer", daemon=True)
        self._reader.start()
        self._writer.start()

    def write(self, data: bytes) -> None:
        # Only a program that floods a KISS port gets so far. Its frames are lost as on the air.
        if self._outbox.qsize() < _MAX_WRITES:
            self._outbox.put(data)

    def close(self) -> None:
        self._outbox.put(None)
        # Normally at once. The port is locked, so it must be shut before it is opened again.
        self._writer.join(_CLOSE_TIMEOUT)

    def _read_loop(self) -> None:
        try:
            while not self._closing:
                data = self._port.read(self._port.in_waiting or 1)
                call_from_thread(self._loop, partial(self.arrived, data))
        except OSError:
            self._report_loss()

    def _write_loop(self) -> None:
        with closing(self._port):
            try:
                for data in iter(self._outbox.get, None):
                    self._port.write(data)
            except OSError:
                self._report_loss()
            self._closing = True
            self._port.cancel_read()
            self._reader.join()

    def _report_loss(self) -> None:
        call_from_thread(self._loop, partial(self.fail, tr("the device is unplugged or switched off")))


async def open_serial(name: str, baud: int) -> Stream:
    # Every setting is named, since an adapter keeps what its last user left.
    opening = partial(
        serial.Serial,
        name,
        baud,
        bytesize=serial.EIGHTBITS,
        parity=serial.PARITY_NONE,
        stopbits=serial.STOPBITS_ONE,
        xonxoff=False,
        rtscts=False,
        write_timeout=_WRITE_TIMEOUT,
        exclusive=True,
    )
    try:
        return SerialStream(name, await asyncio.to_thread(opening))
    except (OSError, ValueError) as error:
        raise DeviceError(tr("Cannot open {name}: {cause}", name=name, cause=_explain(error))) from error


def _number_of(error: OSError | ValueError) -> int | None:
    # On Windows pyserial only quotes the system's error, and a port that is in use is "denied".
    quoted = {"FileNotFoundError(": errno.ENOENT, "PermissionError(": errno.EBUSY}
    return getattr(error, "errno", None) or next(
        (quoted[name] for name in quoted if name in str(error)), None
    )


def _explain(error: OSError | ValueError) -> str:
    match _number_of(error):
        case errno.ENOENT:
            return tr("there is no such port. Check that the device is plugged in.")
        case errno.EACCES:
            return tr("permission denied. On Linux, add yourself to the group “dialout” and log in again.")
        case errno.EAGAIN | errno.EBUSY:
            return tr("another program is using it.")
    if "configure port" in str(error):  # pyserial keeps no errno for this.
        return tr("it is not a serial port.")
    return f"{describe(error) if isinstance(error, OSError) else error}."
