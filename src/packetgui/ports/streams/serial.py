"""This module offers a serial port as a stream. pyserial blocks, so one thread reads and another writes."""

import asyncio
import errno
import queue
import threading
import time
from contextlib import closing, suppress
from functools import partial

import serial
from serial.tools import list_ports

from packetgui.errors import DeviceError
from packetgui.i18n import tr
from packetgui.ports.streams.base import Stream, call_from_thread, describe
from packetgui.ports.streams.releasing import note_release, released

_WRITE_TIMEOUT = 60.0
_CLOSE_TIMEOUT = 1.0
_NEARLY_DRAINED = 64
"""So many bytes in the system's buffer keep the line busy until the next frame is written."""
_DRAIN_POLL = 0.005


def find_serial_ports() -> list[str]:
    """Return the names of the serial ports.

    USB comes first, since built-in ports are listed even if unused.
    """
    return [port.device for port in sorted(list_ports.comports(), key=lambda port: (port.vid is None, port))]


class SerialStream(Stream):
    """A SerialStream has room only once all that was written has reached the wire.

    Until then further frames stay with the caller, where the transmit switch can still drop them.
    """

    def __init__(self, name: str, port: serial.Serial) -> None:
        super().__init__(name)
        self._port = port
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._unwritten = 0
        self._is_closed = False
        self._stopping = threading.Event()
        self._reader = threading.Thread(target=self._read_loop, name="serial reader", daemon=True)
        self._writer = threading.Thread(target=self._write_loop, name="serial writer", daemon=True)
        self._closer = threading.Thread(target=self._close_port, name="serial closer", daemon=True)
        self._reader.start()
        self._writer.start()

    def write(self, data: bytes) -> None:
        self._unwritten += 1
        self.pause_writing()
        self._outbox.put(data)

    def close(self) -> None:
        if self._is_closed:
            return
        self._is_closed = True
        self._outbox.put(None)
        self._closer.start()
        note_release(self.name, self._closer, 2 * _CLOSE_TIMEOUT)

    def _written(self) -> None:
        self._unwritten -= 1
        if not (self._unwritten or self._is_closed):
            self.resume_writing()

    def _read_loop(self) -> None:
        try:
            while not self._stopping.is_set():
                data = self._port.read(self._port.in_waiting or 1)
                call_from_thread(self._loop, partial(self.arrived, data))
        except OSError:
            self._report_loss(tr("the device is unplugged or switched off"))

    def _write_loop(self) -> None:
        try:
            for data in iter(self._outbox.get, None):
                if self._stopping.is_set():
                    return
                self.trace_sent(data)
                self._port.write(data)
                self._drain(_NEARLY_DRAINED)
                call_from_thread(self._loop, self._written)
            self._drain(0)
        except serial.SerialTimeoutException:
            self._report_loss(tr("it takes no data. Check the cable, and the RTS/CTS option"))
        except OSError:
            self._report_loss(tr("the device is unplugged or switched off"))

    def _drain(self, limit: int) -> None:
        """Wait until the system's buffer holds at most `limit` bytes."""
        deadline = time.monotonic() + _WRITE_TIMEOUT
        while self._port.out_waiting > limit and not self._stopping.wait(_DRAIN_POLL):
            if time.monotonic() > deadline:
                raise serial.SerialTimeoutException

    def _close_port(self) -> None:
        with closing(self._port):
            self._writer.join(_CLOSE_TIMEOUT)
            self._stopping.set()
            self._port.cancel_write()
            self._port.cancel_read()
            self._writer.join()
            self._reader.join()
            # Linux would wait 30 s for a TNC that holds CTS low. An unplugged one has nothing to discard.
            with suppress(OSError):
                if self._port.out_waiting:
                    self._port.reset_output_buffer()
        self.trace_closed()

    def _report_loss(self, cause: str) -> None:
        call_from_thread(self._loop, partial(self.fail, cause))


async def open_serial(name: str, baud: int, rtscts: bool = False) -> Stream:
    """Open the port exclusively, with 8N1. Raise DeviceError if that fails."""
    await released(name)  # The port is locked until its last user has closed it.
    # Every setting is named, since an adapter keeps what its last user left.
    open_port = partial(
        serial.Serial,
        name,
        baud,
        bytesize=serial.EIGHTBITS,
        parity=serial.PARITY_NONE,
        stopbits=serial.STOPBITS_ONE,
        xonxoff=False,
        rtscts=rtscts,
        write_timeout=_WRITE_TIMEOUT,
        exclusive=True,
    )
    try:
        return SerialStream(name, await asyncio.to_thread(open_port))
    except (OSError, ValueError) as error:
        raise DeviceError(tr("Cannot open {name}: {cause}", name=name, cause=_explain(error))) from error


def _errno_of(error: OSError | ValueError) -> int | None:
    # On Windows pyserial only quotes the system's error, and a port that is in use is "denied".
    quoted = {"FileNotFoundError(": errno.ENOENT, "PermissionError(": errno.EBUSY}
    from_text = next((number for name, number in quoted.items() if name in str(error)), None)
    return getattr(error, "errno", None) or from_text


def _explain(error: OSError | ValueError) -> str:
    match _errno_of(error):
        case errno.ENOENT:
            return tr("there is no such port. Check that the device is plugged in.")
        case errno.EACCES:
            return tr("permission denied. On Linux, add yourself to the group “dialout” and log in again.")
        case errno.EAGAIN | errno.EBUSY:
            return tr("another program is using it.")
    if "configure port" in str(error):  # pyserial keeps no errno for this.
        return tr("it is not a serial port.")
    return f"{describe(error) if isinstance(error, OSError) else error}."
