"""A pseudo-terminal that another program opens as if it were a serial port."""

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
    _link: Path
    _target: Path
    _near: int
    _far: int | None
    _unwritten: bytearray
    on_hang_up: Callable[[], None] | None = None
    """Called when a program that has written to the terminal closes it."""

    def __init__(self, link: str) -> None:
        super().__init__(link)
        if sys.platform == "win32":
            raise DeviceError(tr("Windows has no pseudo-terminals. Listen on TCP instead."))
        import tty

        self._link, self._unwritten = Path(link), bytearray()
        # We hold the far end open too, or the line would hang up whenever its user closes it.
        self._near, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self._near, False)
        self._target = Path(os.ttyname(self._far))
        try:
            if self._link_is_stale():
                self._link.unlink()
            self._link.symlink_to(self._target)
        except OSError as error:
            self.close()
            raise DeviceError(
                tr("Cannot listen on {name}: {cause}.", name=link, cause=describe(error))
            ) from error
        self._loop.add_reader(self._near, self._readable)

    def _link_is_stale(self) -> bool:
        """Left by a run that was killed: its terminal is gone, or has been made anew since."""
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
            data = os.read(self._near, 4096)
        except BlockingIOError:
            return
        except OSError:  # Linux says EIO when nobody holds the far end. macOS reads nothing.
            data = b""
        if data:
            self.arrived(data)
            if self.on_hang_up:
                self._release_far_end()  # Only then does the program's leaving show.
        elif self.on_hang_up and self._far is None:
            self._hold_far_end()
            self.on_hang_up()

    def _hold_far_end(self) -> None:
        if sys.platform != "win32":
            self._far = os.open(self._target, os.O_RDWR | os.O_NOCTTY)

    def _release_far_end(self) -> None:
        if self._far is not None:
            os.close(self._far)
            self._far = None

    def write(self, data: bytes) -> None:
        # As on a real serial line, what nobody reads is lost in the end.
        if len(self._unwritten) < _MAX_BACKLOG:
            self._unwritten += data
            self._writable()

    def _writable(self) -> None:
        with suppress(OSError):  # It is full, or on macOS its user has just left.
            del self._unwritten[: os.write(self._near, self._unwritten)]
        had_room, self.has_room = self.has_room, not self._unwritten
        if had_room and not self.has_room:
            self._loop.add_writer(self._near, self._writable)
        elif self.has_room and not had_room:
            self._loop.remove_writer(self._near)
            self.on_room()

    def _set_reading(self, is_on: bool) -> None:
        if is_on:
            self._loop.add_reader(self._near, self._readable)
        else:
            self._loop.remove_reader(self._near)

    def close(self) -> None:
        self._loop.remove_writer(self._near)
        self._loop.remove_reader(self._near)
        if self._link.is_symlink() and self._link.readlink() == self._target:
            self._link.unlink()
        os.close(self._near)
        self._release_far_end()
