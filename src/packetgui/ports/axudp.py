"""AXUDP as a radio port: each datagram holds one frame and its FCS."""

import asyncio
from dataclasses import replace
from typing import Protocol, runtime_checkable

from packetgui.ax25.fcs import fcs
from packetgui.i18n import tr
from packetgui.ports.device import Device, DevicePort
from packetgui.ports.driver import Attached, AttachRequest, ProbeRequest
from packetgui.ports.radio import PortStatus
from packetgui.ports.streams.base import Opener, Stream
from packetgui.wire.kiss import KissDecoder

_SHORTEST = 17
"""Two addresses, a control byte and the FCS. LinBPQ's “Keepalive” is shorter."""
_KEEPALIVE = b"Keepalive"
"""As LinBPQ sends it. It is too short for a frame, so other programs drop it."""
RESOLVE_INTERVAL = 60.0


@runtime_checkable
class _Movable(Protocol):
    async def has_moved(self) -> bool: ...


async def _until_moved(stream: Stream) -> None:
    while True:
        await asyncio.sleep(RESOLVE_INTERVAL)
        if isinstance(stream, _Movable) and await stream.has_moved():
            return


class AxudpDevice(Device):
    def __init__(self, opener: Opener, keepalive: float = 0) -> None:
        """With `keepalive`, a datagram every so many seconds holds the way through a NAT router open."""
        super().__init__(opener)
        self._keepalive = keepalive

    async def _serve(self, stream: Stream) -> None:
        """Return when the peer has another address, so that the line is opened anew."""
        self._show(PortStatus(is_open=True))
        keeping_alive = asyncio.create_task(self._keep_alive(stream))
        moved = asyncio.create_task(_until_moved(stream))
        moved.add_done_callback(lambda _: stream.interrupt())
        decoder = KissDecoder()
        try:
            while not moved.done():
                for packet in decoder.feed(await stream.read()):
                    self._take(packet.payload, stream.name)
            moved.result()
        finally:
            keeping_alive.cancel()
            moved.cancel()

    async def _keep_alive(self, stream: Stream) -> None:
        while self._keepalive:
            stream.write(_KEEPALIVE)
            await asyncio.sleep(self._keepalive)

    def _take(self, datagram: bytes, name: str) -> None:
        warning = "" if datagram else tr("Nothing listens at {name}.", name=name)
        self._show(PortStatus(is_open=True, warning=warning))
        if len(datagram) >= _SHORTEST and fcs(datagram[:-2]) == datagram[-2:]:
            self._hear(0, datagram[:-2])


class AxudpPort(DevicePort):
    air_rate = 1_000_000

    def __init__(self, device: Device) -> None:
        super().__init__(device, 0)
        self._device = device

    def _send(self, frame: bytes, now: float) -> None:
        self._device.write(frame + fcs(frame))


def attach(hookup: AttachRequest) -> Attached:
    device = AxudpDevice(hookup.opener, hookup.line.number("keepalive"))
    return device.run, [AxudpPort(device)]


async def probe(trial: ProbeRequest) -> str:
    device = trial.device
    # The station may hold our own port for another peer, and would give it up at the change.
    (await trial.open(replace(device, options={"local": 0}) if trial.held else device)).close()
    return tr(
        "The way to {name} is open. AXUDP answers no questions: watch the monitor.", name=device.address
    )
