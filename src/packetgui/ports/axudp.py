"""AXUDP as a radio port: each datagram holds one frame and its FCS."""

from dataclasses import replace

from packetgui.ax25.fcs import fcs
from packetgui.i18n import tr
from packetgui.ports.device import Device, DevicePort
from packetgui.ports.driver import Attached, Hookup, Trial
from packetgui.ports.radio import Panel
from packetgui.ports.stream import Stream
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


def attach(hookup: Hookup) -> Attached:
    device = AxudpDevice(hookup.opener)
    return device.run, [AxudpPort(device)]


async def probe(trial: Trial) -> str:
    device = trial.device
    # The station may hold our own port for another peer, and would give it up at the change.
    (await trial.open(replace(device, options={"local": 0}) if trial.held else device)).close()
    return tr(
        "The way to {name} is open. AXUDP answers no questions: watch the monitor.", name=device.address
    )
