"""KISS framing, and its variants with a checksum."""

from dataclasses import dataclass
from enum import Enum, IntEnum

from packetgui.wire import checksums

FEND = b"\xc0"
LEAVE_KISS = b"\xc0\xff\xc0"
_FESC = b"\xdb"
_ESCAPED_FEND, _ESCAPED_FESC = b"\xdb\xdc", b"\xdb\xdd"
_MAX_ESCAPED = 8192
TAG_SIZE = 2
_SMACK_FLAG, _FLEXNET_FLAG = 8, 2
"""Both sit where plain KISS has the port."""


class KissCommand(IntEnum):
    DATA = 0
    TX_DELAY = 1
    PERSISTENCE = 2
    SLOT_TIME = 3
    TX_TAIL = 4
    FULL_DUPLEX = 5
    ACKMODE = 12
    """To the TNC: a tag, then a frame. From the TNC: the tag alone, once that frame has left."""


class Checksum(Enum):
    NONE = "none"
    SMACK = "smack"
    """Plain until the other end sends a CRC. This is also a TNC's part."""
    SMACK_PROBE = "smack-probe"
    """The same, but the first frame carries a CRC. A plain TNC discards that frame."""
    FLEXNET = "flexnet"
    BPQ = "bpq"

    @property
    def ports(self) -> int:
        """How many the type byte still has room for."""
        return {Checksum.NONE: 16, Checksum.BPQ: 16, Checksum.FLEXNET: 1}.get(self, _SMACK_FLAG)


@dataclass(frozen=True, slots=True)
class KissPacket:
    command: int
    payload: bytes
    port: int = 0

    @property
    def body(self) -> bytes:
        return bytes([self.port << 4 | self.command]) + self.payload

    def encode(self) -> bytes:
        return FEND + escape(self.body) + FEND


def escape(data: bytes) -> bytes:
    return data.replace(_FESC, _ESCAPED_FESC).replace(FEND, _ESCAPED_FEND)


class KissDecoder:
    """Bytes before the first FEND are the tail of a frame that we missed, and so is an endless frame."""

    def __init__(self) -> None:
        self._partial: bytes | None = None

    def feed(self, data: bytes) -> list[KissPacket]:
        packets = []
        for index, piece in enumerate(data.split(FEND)):
            if index:
                if self._partial:
                    body = self._partial.replace(_ESCAPED_FEND, FEND).replace(_ESCAPED_FESC, _FESC)
                    packets.append(KissPacket(body[0] & 15, body[1:], body[0] >> 4))
                self._partial = b""
            if self._partial is not None:
                fits = len(self._partial) + len(piece) <= _MAX_ESCAPED
                self._partial = self._partial + piece if fits else None
        return packets


class Codec:
    """Either end of one connection. It adds and removes the checksum, which only frames for the air carry."""

    def __init__(self, checksum: Checksum = Checksum.NONE) -> None:
        self._checksum = checksum
        self._decoder = KissDecoder()
        self._must_probe = checksum is Checksum.SMACK_PROBE
        self.speaks_smack = False
        self.damaged_in_a_row = 0

    def encode(self, packet: KissPacket) -> bytes:
        is_data = packet.command == KissCommand.DATA
        if is_data and (self.speaks_smack or self._must_probe):
            self._must_probe = False
            packet = KissPacket(packet.command, packet.payload, packet.port | _SMACK_FLAG)
        elif is_data and self._checksum is Checksum.FLEXNET:
            packet = KissPacket(packet.command, packet.payload, _FLEXNET_FLAG)
        return KissPacket(packet.command, packet.payload + self._sum(packet), packet.port).encode()

    def feed(self, data: bytes) -> list[KissPacket]:
        """Damaged packets are left out."""
        return [checked for packet in self._decoder.feed(data) if (checked := self._check(packet))]

    def _check(self, packet: KissPacket) -> KissPacket | None:
        if not (size := len(self._sum(packet))):
            return packet
        bare = KissPacket(packet.command, packet.payload[:-size], packet.port)
        # TNC-X boards avoid a sum of C0.
        is_tnc_x = self._sum(bare) == FEND and packet.payload[-size:] == b"\xc1"
        if packet.payload[-size:] != self._sum(bare) and not is_tnc_x:
            self.damaged_in_a_row += 1
            return None
        self.damaged_in_a_row = 0
        self.speaks_smack |= self._checksum in (Checksum.SMACK, Checksum.SMACK_PROBE)
        return KissPacket(bare.command, bare.payload, bare.port % self._checksum.ports)

    def _sum(self, packet: KissPacket) -> bytes:
        """Empty for a packet that carries none."""
        match self._checksum, packet.command:
            case Checksum.SMACK | Checksum.SMACK_PROBE, KissCommand.DATA if packet.port & _SMACK_FLAG:
                return checksums.smack(packet.body)
            case Checksum.FLEXNET, KissCommand.DATA if packet.port == _FLEXNET_FLAG:
                return checksums.flexnet(packet.body)
            case Checksum.BPQ, KissCommand.DATA:
                return checksums.parity(packet.body)
            # LinBPQ leaves the tag out of the sum, and checks none on a confirmation.
            case Checksum.BPQ, KissCommand.ACKMODE if len(packet.payload) > TAG_SIZE + 1:
                return checksums.parity(packet.body[:1] + packet.payload[TAG_SIZE:])
        return b""
