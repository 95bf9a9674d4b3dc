"""A KISS TNC as a radio port."""

import asyncio
from contextlib import closing

from packetgui.errors import DeviceError
from packetgui.ports.opening import REOPEN_DELAY
from packetgui.ports.radio import Panel, Radio
from packetgui.ports.stream import Opener, Stream
from packetgui.wire.kiss import Command, Decoder, Packet

_BITS_PER_BYTE = 8.15
"""With the bits that HDLC stuffs in."""


class KissRadio(Radio):
    def __init__(self, opener: Opener, air_rate: int) -> None:
        super().__init__()
        self.byte_time = _BITS_PER_BYTE / air_rate
        self._opener = opener
        self._stream: Stream | None = None

    def transmit(self, frame: bytes, now: float) -> None:
        # While the device is away the frame is lost as on the air, and the link repeats it.
        self._write(Command.DATA, frame)

    def access_changed(self) -> None:
        for command, value in (
            (Command.TX_DELAY, self.access.tx_delay * 100),
            (Command.PERSISTENCE, self.access.persistence),
            (Command.SLOT_TIME, self.access.slot_time * 100),
            (Command.TX_TAIL, self.access.tx_tail * 100),
            (Command.FULL_DUPLEX, self.access.full_duplex),
        ):
            self._write(command, bytes([min(255, round(value))]))

    async def run(self) -> None:
        """Keep the device open, for ever."""
        while True:
            try:
                with closing(await self._opener()) as stream:
                    await self._listen(stream)
            except DeviceError as error:
                self.on_panel(Panel(trouble=str(error)))
            finally:
                self._stream = None
            await asyncio.sleep(REOPEN_DELAY)

    async def _listen(self, stream: Stream) -> None:
        self._stream = stream
        self.access_changed()
        self.on_panel(Panel(is_open=True))
        decoder = Decoder()
        while True:
            for packet in decoder.feed(await stream.read()):
                if packet.command == Command.DATA and packet.port == 0:
                    self.on_frame(packet.payload, asyncio.get_running_loop().time())

    def _write(self, command: Command, payload: bytes) -> None:
        if self._stream:
            self._stream.write(Packet(command, payload).encode())
