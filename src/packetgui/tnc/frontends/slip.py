"""This module speaks SLIP, which carries IP datagrams for the selected channel's link.

Between datagrams, ESC or TAB begins a command.
"""

from collections.abc import Callable

from packetgui.ax25.frame import PID_IP
from packetgui.tnc.channel import TncChannel
from packetgui.tnc.client import Client
from packetgui.tnc.engine import Tnc
from packetgui.tnc.frontends.terminal import ESCAPE, TerminalProtocol
from packetgui.wire.kiss import FEND, KissDecoder, KissPacket

_SHORTEST_DATAGRAM = 20
_FIRST_IP_BYTE = 0x40
"""A datagram begins with its version, 4 or 6."""


class SlipDatagrams:
    """SlipDatagrams passes datagrams between the program and a link.

    SLIP is framed as KISS is, so the KISS codec serves, with a datagram's first byte where KISS has its type.
    """

    def __init__(
        self, tnc: Tnc, client: Client, write: Callable[[bytes], None], has_room: Callable[[], bool]
    ) -> None:
        self._tnc = tnc
        self._client = client
        self._write = write
        self._has_room = has_room
        self._decoder = KissDecoder()
        self._decoder.feed(FEND)

    def feed(self, data: bytes, channel: TncChannel) -> None:
        # IP expects to lose what a link cannot take.
        for datagram in (packet.body for packet in self._decoder.feed(data)):
            if channel.link and self._client.free_buffers and len(datagram) >= _SHORTEST_DATAGRAM:
                self._tnc.send(channel, datagram, PID_IP)

    def write(self, datagram: bytes) -> None:
        if datagram and self._has_room():
            self._write(KissPacket(datagram[0] & 15, datagram[1:], datagram[0] >> 4).encode())


class SlipProtocol(TerminalProtocol):
    def start(self) -> None:
        super().start()
        self._datagrams = SlipDatagrams(self._tnc, self._client, self._write, self._has_room)
        self._client.on_datagram = self._on_datagram
        self._in_datagram = False

    def stop(self) -> None:
        super().stop()
        self._client.on_datagram = None

    def _on_datagram(self, channel: TncChannel, datagram: bytes) -> None:
        if channel.number == self._client.selected:
            self._datagrams.write(datagram)

    def take(self, data: bytearray) -> None:
        if self._typed:
            super().take(data)
        elif not self._in_datagram and data[0] < _FIRST_IP_BYTE:
            if data.pop(0) in b"\t" + ESCAPE:
                super().take(bytearray(ESCAPE))
        else:
            self._take_datagram(data)

    def _take_datagram(self, data: bytearray) -> None:
        end = data.find(FEND) + 1
        self._in_datagram = not end
        self._datagrams.feed(bytes(data[: end or None]), self._client.channels[self._client.selected])
        del data[: end or None]

    def push(self) -> None:
        """Write nothing. Text would only confuse the IP stack, so it waits for terminal mode."""
        self._quiet_until = None
