"""This module holds the base classes for devices that do their own channel access, such as a KISS TNC."""

import asyncio
from abc import ABC, abstractmethod
from contextlib import closing

from packetgui.ports.radio import PortStatus, Radio
from packetgui.ports.streams.base import Opener, Stream
from packetgui.ports.streams.reconnect import keep_open


class Device(ABC):
    """A Device is the other end of one stream. It has one or more radio ports."""

    def __init__(self, opener: Opener) -> None:
        self.ports: dict[int, DevicePort] = {}
        """The key is the device's own port number, which counts from 0."""
        self._round_robin: list[DevicePort] = []
        self._opener = opener
        self._stream: Stream | None = None

    async def run(self) -> None:
        """Keep the device open until cancelled."""
        await keep_open(self._open_and_serve, lambda cause: self._set_status(PortStatus(fault=cause)))

    @property
    def has_room(self) -> bool:
        return self._stream is None or self._stream.has_room

    def write(self, data: bytes) -> None:
        if self._stream:
            self._stream.write(data)

    @abstractmethod
    async def _serve(self, stream: Stream) -> None:
        """Read from the stream until it is lost."""

    async def _open_and_serve(self) -> None:
        with closing(await self._opener()) as self._stream:
            self._round_robin = list(self.ports.values())
            self._stream.on_room = self._offer_room
            try:
                await self._serve(self._stream)
            finally:
                self._stream = None

    def _offer_room(self) -> None:
        for port in self._round_robin:
            port.on_room(asyncio.get_running_loop().time())
            if not self.has_room:
                # The ports of one line take turns.
                self._round_robin = [*(each for each in self._round_robin if each is not port), port]
                return

    def _set_status(self, status: PortStatus) -> None:
        for port in self.ports.values():
            port.set_status(status)

    def _deliver(self, number: int, frame: bytes) -> None:
        if port := self.ports.get(number):
            port.on_frame(frame, asyncio.get_running_loop().time())


class DevicePort(Radio):
    """A DevicePort is one radio port of a Device."""

    def __init__(self, device: Device, number: int = 0) -> None:
        super().__init__()
        self.number = number
        self.status = PortStatus()
        self._device = device
        device.ports[number] = self

    @property
    def has_room(self) -> bool:
        return self._device.has_room

    def transmit(self, frame: bytes, now: float) -> None:
        # While the device is away the frame is lost as on the air, and the link repeats it.
        if self.status.is_open:
            self._send(frame, now)

    def set_status(self, status: PortStatus) -> None:
        if status != self.status:
            self.status = status
            self.on_status(status)

    @abstractmethod
    def _send(self, frame: bytes, now: float) -> None: ...
