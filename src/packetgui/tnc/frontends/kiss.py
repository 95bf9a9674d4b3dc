"""This module speaks KISS, with SMACK and ACKMODE. The other program brings its own AX.25 stack."""

from packetgui.ax25.frame import Frame
from packetgui.tnc.client import Mode
from packetgui.tnc.frontends.base import LineProtocol
from packetgui.tnc.port import POLL_INTERVAL, Port
from packetgui.wire.kiss import FEND, TAG_SIZE, Checksum, Codec, KissCommand, KissPacket

_RETURN = KissPacket(15, b"", 15)
_SHORTEST_FRAME = 15
_MAX_TAGS = 1000
_PARAMETERS = {
    KissCommand.TX_DELAY: ("tx_delay", 0.01),
    KissCommand.PERSISTENCE: ("persistence", 1),
    KissCommand.SLOT_TIME: ("slot_time", 0.01),
    KissCommand.TX_TAIL: ("tx_tail", 0.01),
    KissCommand.FULL_DUPLEX: ("full_duplex", 1),
}


class KissProtocol(LineProtocol):
    def start(self) -> None:
        self._codec = Codec(Checksum.SMACK)
        self._tags: list[tuple[Port, bytes]] = []
        """These ACKMODE tags are sent back once their port has finished transmitting."""
        self._next_poll = 0.0
        self._tnc.taps.append(self._on_frame)

    def stop(self) -> None:
        self._tnc.taps.remove(self._on_frame)

    @property
    def deadline(self) -> float | None:
        return self._next_poll if self._tags else None

    def take(self, data: bytearray) -> None:
        end = data.find(FEND) + 1 or None
        packets = self._codec.feed(bytes(data[:end]))
        del data[:end]
        for packet in packets:
            if packet == _RETURN:
                self._client.mode = Mode.TERMINAL
            elif port := self._tnc.ports.get(packet.port + 1):
                self._handle(packet, port)

    def _handle(self, packet: KissPacket, port: Port) -> None:
        is_tagged = packet.command == KissCommand.ACKMODE
        frame = packet.payload[TAG_SIZE:] if is_tagged else packet.payload
        if (is_tagged or packet.command == KissCommand.DATA) and len(frame) >= _SHORTEST_FRAME:
            self._tnc.transmit_raw(self._client, port.number, frame)
            if (
                is_tagged
                and len(self._tags) < _MAX_TAGS
                and self._tnc.may_transmit(self._client, port.number)
            ):
                self._tags.append((port, packet.payload[:TAG_SIZE]))
        # A shared client cannot change the operator's settings.
        elif packet.command in _PARAMETERS and packet.payload and not self._client.tx_gate:
            name, unit = _PARAMETERS[KissCommand(packet.command)]
            if port.kiss_access.get(name) != (value := round(packet.payload[0] * unit, 2)):
                port.kiss_access[name] = value
                port.access_changed()

    def push(self) -> None:
        now = self._tnc.now
        tags = self._tags
        self._tags = []
        self._next_poll = now + POLL_INTERVAL
        for port, tag in tags:
            if port.held or port.is_sending(now):
                self._tags.append((port, tag))
            else:
                self._write(self._codec.encode(KissPacket(KissCommand.ACKMODE, tag, port.number - 1)))

    def _on_frame(self, port: int, data: bytes, frame: Frame | None, own: bool) -> None:
        if not own and self._has_room():
            self._write(self._codec.encode(KissPacket(KissCommand.DATA, data, port - 1)))
