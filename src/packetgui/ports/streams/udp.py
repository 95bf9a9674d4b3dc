"""This module offers UDP as a stream, for AXUDP."""

import asyncio
import ipaddress
import socket
from contextlib import ExitStack
from typing import Any

from packetgui.errors import DeviceError
from packetgui.i18n import tr
from packetgui.ports.streams.base import Stream, describe
from packetgui.ports.url import DeviceUrl
from packetgui.wire.kiss import KissCommand, KissPacket


class UdpStream(Stream, asyncio.DatagramProtocol):
    """A UdpStream exchanges datagrams with one peer. Each write is one datagram.

    Each datagram that arrives is read as a KISS packet, which keeps them apart. An empty packet says that
    nothing listens at the other end.
    """

    transport: asyncio.DatagramTransport

    def __init__(self, url: DeviceUrl, own_host: str, peer: Any) -> None:
        super().__init__(url.address)
        self._url = url
        self._own_host = own_host
        self._peer = peer

    async def has_address_changed(self) -> bool:
        """Return whether the peer's address, or ours on the route to it, has changed."""
        try:
            found = await _resolve(self._url)
            if not any(peer == self._peer for _, peer in found):
                return True
            return bool(
                _own_address(self.transport.get_extra_info("socket").family, self._peer)[0] != self._own_host
            )
        except OSError:
            return False  # A name server that is away is no reason to give up an address that works.

    def datagram_received(self, data: bytes, addr: object) -> None:
        if data:
            self.arrived(KissPacket(KissCommand.DATA, data).encode())

    def error_received(self, exc: Exception) -> None:
        # The peer may start later, and must then find us at the same port.
        if isinstance(exc, ConnectionError):
            self.arrived(KissPacket(KissCommand.DATA, b"").encode())
        else:
            self.fail(describe(exc) if isinstance(exc, OSError) else str(exc))

    def write(self, data: bytes) -> None:
        self.trace_sent(data)
        self.transport.sendto(data)

    def close(self) -> None:
        self.transport.close()
        self.trace_closed()


async def _resolve(url: DeviceUrl) -> list[tuple[socket.AddressFamily, Any]]:
    found = await asyncio.get_running_loop().getaddrinfo(*url.host_and_port, type=socket.SOCK_DGRAM)
    return [(family, address) for family, _, _, _, address in found]


def _own_address(family: socket.AddressFamily, peer: Any) -> Any:
    with socket.socket(family, socket.SOCK_DGRAM) as sock:
        sock.connect(peer)  # This sends nothing. It picks our address on the way to the peer.
        return sock.getsockname()


async def open_udp(url: DeviceUrl) -> UdpStream:
    """Open a socket that talks only to the URL's host and port. Raise DeviceError if that fails."""
    loop = asyncio.get_running_loop()
    try:
        # Nothing tells which address a peer listens on, and AXUDP programs mostly know only IPv4.
        family, peer = min(await _resolve(url), key=lambda each: each[0] != socket.AF_INET)
        own_host, _, *scope = _own_address(family, peer)
    except OSError as error:
        raise DeviceError(
            tr("Cannot reach {name}: {cause}. Check the address.", name=url.address, cause=describe(error))
        ) from error
    # By convention both ends use the same port, but two programs on one computer cannot.
    is_local = own_host == peer[0] or ipaddress.ip_address(own_host).is_loopback
    own_port = url.number("local", 0 if is_local else url.host_and_port[1])
    if (own_host, own_port) == peer[:2]:
        raise DeviceError(tr("The peer is on this computer, so our own UDP port must differ from its port."))
    with ExitStack() as on_failure:
        try:
            sock = on_failure.enter_context(socket.socket(family, socket.SOCK_DGRAM))
            sock.bind((own_host, own_port, *scope))
            sock.connect(peer)  # From now on the system drops what anyone else sends.
        except OSError as error:
            raise DeviceError(
                tr(
                    "Cannot use UDP port {n} of this computer: {cause}. Choose another.",
                    n=own_port,
                    cause=describe(error),
                )
            ) from error
        stream = UdpStream(url, own_host, peer)
        stream.transport, _ = await loop.create_datagram_endpoint(lambda: stream, sock=sock)
        stream.transport.set_write_buffer_limits(0)  # type: ignore[attr-defined]
        on_failure.pop_all()
    return stream
