"""A device at the end of a stream that takes the channel by itself, and its radio ports."""

import asyncio
from abc import ABC, abstractmethod
from contextlib import closing

from packetgui.ports.radio import PortStatus, Radio
from packetgui.ports.streams.base import Opener, Stream
from packetgui.ports.streams.reconnect import keep_open


class Device(ABC):
    def __init__(self, opener: Opener) -> None:
        self.ports: dict[int, DevicePort] = {}
        """By the device's own number, which counts from 0."""
        self._turns: list[DevicePort] = []
        self._opener = opener
        self._stream: Stream | None = None

    async def run(self) -> None:
        await keep_open(self._open_and_serve, lambda cause: self._show(PortStatus(trouble=cause)))

    @property
    def has_room(self) -> bool:
        return self._stream is None or self._stream.has_room

    def write(self, data: bytes) -> None:
        if self._stream:
            self._stream.write(data)

    @abstractmethod
    async def _serve(self, stream: Stream) -> None:
        """Until the stream is lost."""

    async def _open_and_serve(self) -> None:
        with closing(await self._opener()) as self._stream:
            self._turns = list(self.ports.values())
            self._stream.on_room = self._offer_room
            try:
                await self._serve(self._stream)
            finally:
                self._stream = None

    def _offer_room(self) -> None:
        for port in self._turns:
            port.on_room(asyncio.get_running_loop().time())
            if not self.has_room:
                # The ports of one line take turns.
                self._turns = [*(each for each in self._turns if each is not port), port]
                return

    def _show(self, panel: PortStatus) -> None:
        for port in self.ports.values():
            port.show(panel)

    def _hear(self, number: int, frame: bytes) -> None:
        if port := self.ports.get(number):
            port.on_frame(frame, asyncio.get_running_loop().time())


class DevicePort(Radio):
    def __init__(self, device: Device, number: int) -> None:
        super().__init__()
        self.number, self.panel = number, PortStatus()
        self._line = device
        device.ports[number] = self

    @property
    def has_room(self) -> bool:
        return self._line.has_room

    def transmit(self, frame: bytes, now: float) -> None:
        # While the device is away the frame is lost as on the air, and the link repeats it.
        if self.panel.is_open:
            self._send(frame, now)

    def show(self, panel: PortStatus) -> None:
        if panel != self.panel:
            self.panel = panel
            self.on_status(panel)

    @abstractmethod
    def _send(self, frame: bytes, now: float) -> None: ...
