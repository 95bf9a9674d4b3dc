"""This module is the driver for AXUDP, where each datagram holds one frame and its FCS."""

import asyncio

from msgspec.structs import replace

from packetgui.ax25.fcs import fcs
from packetgui.i18n import tr
from packetgui.ports.device import Device, DevicePort
from packetgui.ports.driver import Attached, AttachRequest, ProbeRequest
from packetgui.ports.radio import PortStatus
from packetgui.ports.streams.base import Opener, Stream
from packetgui.ports.streams.udp import UdpStream
from packetgui.wire.kiss import KissDecoder

_MIN_DATAGRAM_SIZE = 17
"""A frame has at least two addresses, a control byte and the FCS."""
_KEEPALIVE = b"Keepalive"
"""LinBPQ sends the same. It is too short for a frame, so other programs drop it, and so do we."""
RESOLVE_INTERVAL = 60.0


async def _until_address_changes(stream: Stream) -> None:
    while True:
        await asyncio.sleep(RESOLVE_INTERVAL)
        if isinstance(stream, UdpStream) and await stream.has_address_changed():
            return


class AxudpDevice(Device):
    def __init__(self, opener: Opener, keepalive: float = 0) -> None:
        """Send a datagram every `keepalive` seconds, unless that is 0, to keep a NAT mapping alive."""
        super().__init__(opener)
        self._keepalive = keepalive

    async def _serve(self, stream: Stream) -> None:
        """Return when the peer has another address, so that the line is opened anew."""
        self._set_status(PortStatus(is_open=True))
        keeping_alive = asyncio.create_task(self._keep_alive(stream))
        address_changed = asyncio.create_task(_until_address_changes(stream))
        address_changed.add_done_callback(lambda _: stream.interrupt())
        decoder = KissDecoder()
        try:
            while not address_changed.done():
                for packet in decoder.feed(await stream.read()):
                    self._receive(packet.payload, stream.name)
            address_changed.result()
        finally:
            keeping_alive.cancel()
            address_changed.cancel()

    async def _keep_alive(self, stream: Stream) -> None:
        while self._keepalive:
            stream.write(_KEEPALIVE)
            await asyncio.sleep(self._keepalive)

    def _receive(self, datagram: bytes, name: str) -> None:
        warning = "" if datagram else tr("Nothing listens at {name}.", name=name)
        self._set_status(PortStatus(is_open=True, warning=warning))
        if len(datagram) >= _MIN_DATAGRAM_SIZE and fcs(datagram[:-2]) == datagram[-2:]:
            self._deliver(0, datagram[:-2])


class AxudpPort(DevicePort):
    air_rate = 1_000_000

    def _send(self, frame: bytes, now: float) -> None:
        self._device.write(frame + fcs(frame))


def attach(request: AttachRequest) -> Attached:
    device = AxudpDevice(request.opener, request.line.number("keepalive"))
    return device.run, [AxudpPort(device)]


async def probe(request: ProbeRequest) -> str:
    device = request.device
    if request.held:
        # The station may hold our UDP port for another peer. It would release it when the device changes.
        device = replace(device, options={"local": 0})
    (await request.open(device)).close()
    return tr(
        "The way to {name} is open. AXUDP answers no questions: watch the monitor.", name=device.address
    )
