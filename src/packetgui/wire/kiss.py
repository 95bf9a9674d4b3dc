"""This module encodes and decodes KISS, and its variants with a checksum."""

from enum import Enum, IntEnum

from msgspec import Struct

from packetgui.wire import checksums

FEND = b"\xc0"
LEAVE_KISS = b"\xc0\xff\xc0"
_FESC = b"\xdb"
_ESCAPED_FEND = b"\xdb\xdc"
_ESCAPED_FESC = b"\xdb\xdd"
_MAX_ESCAPED = 8192
TAG_SIZE = 2
"""The tag of an ACKMODE packet has this many bytes."""
# Both flags are in the bits where plain KISS has the port.
_SMACK_FLAG = 8
_FLEXNET_FLAG = 2


class KissCommand(IntEnum):
    """A KissCommand is the low half of a packet's type byte."""

    DATA = 0
    TX_DELAY = 1
    PERSISTENCE = 2
    SLOT_TIME = 3
    TX_TAIL = 4
    FULL_DUPLEX = 5
    ACKMODE = 12
    """The host sends a tag and a frame. The TNC returns the tag alone once that frame has been sent."""


class Checksum(Enum):
    """A Checksum names a variant of KISS."""

    NONE = "none"
    SMACK = "smack"
    """Packets are plain until the other end sends a CRC. A TNC uses this variant too."""
    SMACK_PROBE = "smack-probe"
    """This is SMACK with a CRC on the very first frame. A plain TNC discards that frame."""
    FLEXNET = "flexnet"
    BPQ = "bpq"

    @property
    def ports(self) -> int:
        """Return how many ports the type byte has room for in this variant."""
        return {Checksum.NONE: 16, Checksum.BPQ: 16, Checksum.FLEXNET: 1}.get(self, _SMACK_FLAG)


class KissPacket(Struct, frozen=True):
    """A KissPacket is what stands between two FENDs: a command for a port, with its payload."""

    command: int
    payload: bytes
    port: int = 0

    @property
    def body(self) -> bytes:
        """Return the type byte and the payload, not yet escaped."""
        return bytes([self.port << 4 | self.command]) + self.payload

    def encode(self) -> bytes:
        return FEND + escape(self.body) + FEND


def escape(data: bytes) -> bytes:
    """Return the data with FEND and FESC escaped."""
    return data.replace(_FESC, _ESCAPED_FESC).replace(FEND, _ESCAPED_FEND)


class KissDecoder:
    """A KissDecoder splits a byte stream into packets.

    It discards the bytes before the first FEND, which are the end of a packet that we missed. It also
    discards a packet that is too long.
    """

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
    """A Codec serves either end of one KISS connection.

    It adds and removes the checksum, which only the packets with a radio frame carry.
    """

    def __init__(self, checksum: Checksum = Checksum.NONE) -> None:
        self._checksum = checksum
        self._decoder = KissDecoder()
        self._must_probe = checksum is Checksum.SMACK_PROBE
        self.speaks_smack = False
        self.damaged_in_a_row = 0

    def encode(self, packet: KissPacket) -> bytes:
        """Return the packet as it goes on the line."""
        is_data = packet.command == KissCommand.DATA
        if is_data and (self.speaks_smack or self._must_probe):
            self._must_probe = False
            packet = KissPacket(packet.command, packet.payload, packet.port | _SMACK_FLAG)
        elif is_data and self._checksum is Checksum.FLEXNET:
            packet = KissPacket(packet.command, packet.payload, _FLEXNET_FLAG)
        return KissPacket(packet.command, packet.payload + self._checksum_of(packet), packet.port).encode()

    def feed(self, data: bytes) -> list[KissPacket]:
        """Return the packets that these bytes complete, leaving out those with a wrong checksum."""
        return list(filter(None, map(self._check, self._decoder.feed(data))))

    def _check(self, packet: KissPacket) -> KissPacket | None:
        size = len(self._checksum_of(packet))
        if not size:
            return packet
        bare = KissPacket(packet.command, packet.payload[:-size], packet.port)
        # TNC-X boards avoid a sum of C0.
        is_tnc_x = self._checksum_of(bare) == FEND and packet.payload[-size:] == b"\xc1"
        if packet.payload[-size:] != self._checksum_of(bare) and not is_tnc_x:
            self.damaged_in_a_row += 1
            return None
        self.damaged_in_a_row = 0
        self.speaks_smack |= self._checksum in (Checksum.SMACK, Checksum.SMACK_PROBE)
        return KissPacket(bare.command, bare.payload, bare.port % self._checksum.ports)

    def _checksum_of(self, packet: KissPacket) -> bytes:
        """Return the packet's checksum, or no bytes if such a packet carries none."""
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
