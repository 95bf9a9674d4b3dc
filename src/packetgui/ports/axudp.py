"""AXUDP as a radio port: each datagram holds one frame and its FCS."""

from packetgui.i18n import tr
from packetgui.ports.device import Device, DevicePort
from packetgui.ports.radio import Panel
from packetgui.ports.stream import Stream
from packetgui.wire.checksums import fcs
from packetgui.wire.kiss import Decoder

_SHORTEST = 17
"""Two addresses, a control byte and the FCS. LinBPQ's “Keepalive” is shorter."""


class AxudpDevice(Device):
    async def _serve(self, stream: Stream) -> None:
        self._show(Panel(is_open=True))
        decoder = Decoder()
        while True:
            for datagram in (packet.payload for packet in decoder.feed(await stream.read())):
                warning = "" if datagram else tr("Nothing listens at {name}.", name=stream.name)
                self._show(Panel(is_open=True, warning=warning))
                if len(datagram) >= _SHORTEST and fcs(datagram[:-2]) == datagram[-2:]:
                    self._hear(0, datagram[:-2])


class AxudpPort(DevicePort):
    air_rate = 1_000_000

    def __init__(self, device: Device) -> None:
        super().__init__(device, 0)
        self._device = device

    def _send(self, frame: bytes, now: float) -> None:
        self._device.write(frame + fcs(frame))
