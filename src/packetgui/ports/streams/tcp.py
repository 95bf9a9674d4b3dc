"""This module opens and accepts TCP connections as streams."""

import asyncio
import socket
import sys
from collections.abc import Callable
from contextlib import suppress

from packetgui.errors import DeviceError
from packetgui.i18n import tr
from packetgui.ports.streams.base import Stream, describe
from packetgui.ports.url import DeviceUrl

_CONNECT_TIMEOUT = 10.0
_MAX_BACKLOG = 1 << 20
_SEND_BUFFER = 8192
"""The system's buffer toward a device is small, since the transmit switch cannot take back what is in it."""
_KEEPALIVE_OPTIONS = {"TCP_KEEPIDLE": 60, "TCP_KEEPALIVE": 60, "TCP_KEEPINTVL": 10, "TCP_KEEPCNT": 6}
"""Each system has only some of them. The second is the name of the first on macOS."""
_MAX_RETRANSMISSIONS = 9
"""These take about two minutes. Linux itself would go on for a quarter of an hour."""
_SO_NWRITE = 0x1024


class TcpStream(Stream, asyncio.Protocol):
    _transport: asyncio.Transport

    def __init__(self, name: str, on_accept: Callable[[Stream], None] | None = None) -> None:
        super().__init__(name)
        self._on_accept = on_accept
        self._is_watched = False
        self._in_system = 0
        self._not_in_system = 0
        """So many written bytes wait in asyncio's buffer, or were dropped from it."""

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        assert isinstance(transport, asyncio.Transport)
        self._transport = transport
        sock = transport.get_extra_info("socket")
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        if self._on_accept:
            self._on_accept(self)
        else:
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER)
            transport.set_write_buffer_limits(0)

    def data_received(self, data: bytes) -> None:
        self.arrived(data)

    def _set_reading(self, is_on: bool) -> None:
        if is_on:
            self._transport.resume_reading()
        else:
            self._transport.pause_reading()

    def connection_lost(self, exc: Exception | None) -> None:
        self.unacknowledged_bytes()  # This is the last moment at which the socket can be asked.
        self.fail(describe(exc) if isinstance(exc, OSError) else None)

    def watch_for_dead_line(self) -> None:
        self._is_watched = True
        sock = self._transport.get_extra_info("socket")
        for name, value in _KEEPALIVE_OPTIONS.items():
            with suppress(AttributeError, OSError):
                sock.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)

    def unacknowledged_bytes(self) -> int:
        sock = self._transport.get_extra_info("socket")
        if not self._transport.is_closing():
            self._not_in_system = self._transport.get_write_buffer_size()
        if not self.is_lost and sock.fileno() >= 0:
            with suppress(OSError):
                self._in_system = _send_queue_size(sock)
                # Keepalive rests while data is under way. A timeout would also hit a host that reads slowly.
                if self._is_watched and _retransmissions(sock) >= _MAX_RETRANSMISSIONS:
                    self.fail(tr("the other end has stopped answering"))
                    self._transport.abort()
        return self._in_system + self._not_in_system

    def write(self, data: bytes) -> None:
        if self._transport.get_write_buffer_size() > _MAX_BACKLOG:
            self.fail(tr("the other end has stopped reading"))
            self._transport.abort()
        elif not self._transport.is_closing():
            self.trace_sent(data)
            self._transport.write(data)
        if self._transport.is_closing():
            self._not_in_system += len(data)
        else:
            self._not_in_system = self._transport.get_write_buffer_size()

    def close(self) -> None:
        # A peer that does not read would keep the socket, and what waits in it, for ever.
        if self.has_room:
            self._transport.close()
        else:
            self._transport.abort()
        self.trace_closed()


def _send_queue_size(sock: socket.socket) -> int:
    """Return how many bytes the system holds until they are acknowledged. Windows does not tell."""
    if sys.platform == "linux":
        import fcntl
        import termios

        return int.from_bytes(fcntl.ioctl(sock.fileno(), termios.TIOCOUTQ, bytes(4)), sys.byteorder)
    return sock.getsockopt(socket.SOL_SOCKET, _SO_NWRITE) if sys.platform == "darwin" else 0


def _retransmissions(sock: socket.socket) -> int:
    """Return how often the oldest unacknowledged segment has been repeated. Only Linux is asked."""
    if sys.platform == "linux":
        return sock.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, 8)[2]  # This is tcpi_retransmits.
    return 0


async def open_tcp(url: DeviceUrl) -> Stream:
    """Connect to the URL's host and port. Raise DeviceError if that fails."""
    loop = asyncio.get_running_loop()
    try:
        async with asyncio.timeout(_CONNECT_TIMEOUT):
            _, stream = await loop.create_connection(lambda: TcpStream(url.address), *url.host_and_port)
    except OSError as error:
        raise DeviceError(
            tr(
                "Cannot reach {name}: {cause}. Check the address, and that the program there is running.",
                name=url.address,
                cause=describe(error),
            )
        ) from error
    return stream


async def listen_tcp(url: DeviceUrl, on_accept: Callable[[Stream], None]) -> asyncio.Server:
    """Listen on the URL's address, and pass each connection to `on_accept`.

    Raise DeviceError if that fails.
    """
    loop = asyncio.get_running_loop()
    try:
        return await loop.create_server(lambda: TcpStream(url.address, on_accept), *url.host_and_port)
    except OSError as error:
        raise DeviceError(
            tr("Cannot listen on {name}: {cause}.", name=url.address, cause=describe(error))
        ) from error
