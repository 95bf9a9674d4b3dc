"""This module opens and accepts TCP connections as streams."""

import asyncio
import socket
from collections.abc import Callable

from packetgui.errors import DeviceError
from packetgui.i18n import tr
from packetgui.ports.streams.base import Stream, describe
from packetgui.ports.url import DeviceUrl

_CONNECT_TIMEOUT = 10.0
_MAX_BACKLOG = 1 << 20
_SEND_BUFFER = 8192
"""The system's buffer toward a device is small, since the transmit switch cannot take back what is in it."""


class TcpStream(Stream, asyncio.Protocol):
    _transport: asyncio.Transport

    def __init__(self, name: str, on_accept: Callable[[Stream], None] | None = None) -> None:
        super().__init__(name)
        self._on_accept = on_accept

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
        self.fail(describe(exc) if isinstance(exc, OSError) else None)

    def write(self, data: bytes) -> None:
        if self._transport.get_write_buffer_size() > _MAX_BACKLOG:
            self.fail(tr("the other end has stopped reading"))
            self._transport.abort()
        elif not self._transport.is_closing():
            self.trace_sent(data)
            self._transport.write(data)

    def close(self) -> None:
        # A peer that does not read would keep the socket, and what waits in it, for ever.
        if self.has_room:
            self._transport.close()
        else:
            self._transport.abort()
        self.trace_closed()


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
