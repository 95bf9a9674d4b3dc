"""This module offers a pseudo-terminal, which another program opens as if it were a serial port."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from string import digits

from packetgui.errors import DeviceError
from packetgui.i18n import tr
from packetgui.ports.streams.base import Stream, describe

_MAX_BACKLOG = 1 << 16


class PtyStream(Stream):
    """A PtyStream is the master side of a pseudo-terminal. A symbolic link names the slave side."""

    _link: Path
    _target: Path
    _master: int
    _slave: int | None
    _unwritten: bytearray
    on_hang_up: Callable[[], None] | None = None
    """This is called when a program that has written to the terminal closes it."""

    def __init__(self, link: str) -> None:
        super().__init__(link)
        if sys.platform == "win32":
            raise DeviceError(tr("Windows has no pseudo-terminals. Listen on TCP instead."))
        import tty

        self._link = Path(link)
        self._unwritten = bytearray()
        # We hold the slave open too, or the line would hang up whenever its user closes it.
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        self._target = Path(os.ttyname(self._slave))
        try:
            if self._link_is_stale():
                self._link.unlink()
            self._link.symlink_to(self._target)
        except OSError as error:
            self.close()
            raise DeviceError(
                tr("Cannot listen on {name}: {cause}.", name=link, cause=describe(error))
            ) from error
        self._loop.add_reader(self._master, self._readable)

    def _link_is_stale(self) -> bool:
        """Return whether a killed run left the link: its terminal is gone, or has been made anew since."""
        link = self._link
        # The folder would not tell: macOS keeps these terminals in /dev, among the real ports.
        if not link.is_symlink() or str(link.readlink()).rstrip(digits) != str(self._target).rstrip(digits):
            return False
        return (
            not link.exists()
            or link.readlink() == self._target
            or link.stat().st_ctime > link.lstat().st_mtime
        )

    def _readable(self) -> None:
        try:
            data = os.read(self._master, 4096)
        except BlockingIOError:
            return
        except OSError:  # Linux says EIO when nobody holds the slave. macOS reads nothing.
            data = b""
        if data:
            self.arrived(data)
            if self.on_hang_up:
                self._close_slave()  # Only then can we see the program close it.
        elif self.on_hang_up and self._slave is None:
            self._open_slave()
            self.on_hang_up()

    def _open_slave(self) -> None:
        if sys.platform != "win32":
            self._slave = os.open(self._target, os.O_RDWR | os.O_NOCTTY)

    def _close_slave(self) -> None:
        if self._slave is not None:
            os.close(self._slave)
            self._slave = None

    def write(self, data: bytes) -> None:
        # As on a real serial line, what nobody reads is lost in the end.
        if len(self._unwritten) < _MAX_BACKLOG:
            self._unwritten += data
            self._writable()

    def _writable(self) -> None:
        with suppress(OSError):  # It is full, or on macOS its user has just left.
            del self._unwritten[: os.write(self._master, self._unwritten)]
        if self._unwritten and self.has_room:
            self.pause_writing()
            self._loop.add_writer(self._master, self._writable)
        elif not (self._unwritten or self.has_room):
            self._loop.remove_writer(self._master)
            self.resume_writing()

    def _set_reading(self, is_on: bool) -> None:
        if is_on:
            self._loop.add_reader(self._master, self._readable)
        else:
            self._loop.remove_reader(self._master)

    def close(self) -> None:
        self._loop.remove_writer(self._master)
        self._loop.remove_reader(self._master)
        if self._link.is_symlink() and self._link.readlink() == self._target:
            self._link.unlink()
        os.close(self._master)
        self._close_slave()
