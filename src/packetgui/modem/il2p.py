"""This module encodes and decodes IL2P (draft 0.6), with and without the CRC trailer.

Its bytes are sent with the highest bit first, and with no line code.
"""

from msgspec import Struct

from packetgui.ax25.address import Callsign
from packetgui.ax25.fcs import fcs
from packetgui.ax25.frame import Frame, FrameError, Kind, Role
from packetgui.modem import reed_solomon

PREAMBLE = b"\x55"
SYNC = b"\xf1\x5e\x48"
HEADER_SIZE = 15
TRAILER_SIZE = 4
MAX_PAYLOAD = 1023
_HAMMING = bytes.fromhex("007162135425364738495A2B6C1D0E7F")
_PIDS = {2: 0x20, 3: 0x01, 4: 0x06, 5: 0x07, 6: 0x08, 11: 0xCC, 12: 0xCD, 13: 0xCE, 14: 0xCF, 15: 0xF0}
_SUPERVISORY = (Kind.RR, Kind.RNR, Kind.REJ, Kind.SREJ)
_UNNUMBERED = (Kind.SABM, Kind.DISC, Kind.DM, Kind.UA, Kind.FRMR, Kind.UI, Kind.XID, Kind.TEST)
# A field of the header lies in one bit of a run of bytes: the bit, the first byte, and how many.
_IS_UI = (6, 0, 1)
_PID = (6, 1, 4)
_CONTROL = (6, 5, 7)
_FULL_FEC = (7, 0, 1)
_IS_TRANSLATED = (7, 1, 1)
_LENGTH = (7, 2, 10)
Field = tuple[int, int, int]


def _get(header: bytes, field: Field) -> int:
    bit, first, count = field
    return sum((header[first + index] >> bit & 1) << (count - 1 - index) for index in range(count))


def _put(header: bytearray, field: Field, value: int) -> None:
    bit, first, count = field
    for index in range(count):
        header[first + index] |= (value >> (count - 1 - index) & 1) << bit


def _scramble(data: bytes) -> bytes:
    sent = 0x1FF
    for byte in data:
        for half in (byte >> 4, byte & 15):
            sent = sent << 4 | (half ^ sent ^ sent >> 5) & 15
    return (sent & ((1 << 8 * len(data)) - 1)).to_bytes(len(data))


def _unscramble(data: bytes) -> bytes:
    received = int.from_bytes(b"\1\xff" + data)
    return (received ^ received >> 4 ^ received >> 9).to_bytes(len(data) + 2)[2:]


def _protect(data: bytes, check_bytes: int) -> bytes:
    scrambled = _scramble(data)
    return scrambled + reed_solomon.parity(scrambled, check_bytes, 0)


def _blocks(length: int, full_fec: bool) -> list[tuple[int, int]]:
    """Return the numbers of data bytes and check bytes in each block of a payload."""
    count = -(-length // (239 if full_fec else 247))
    size, longer = divmod(length, count or 1)
    check_bytes = 16 if full_fec else 2 + 2 * sum(size > limit for limit in (61, 123, 185))
    return [(size + (index < longer), check_bytes) for index in range(count)]


def trailer(frame: bytes) -> bytes:
    """Return the CRC trailer: the frame's FCS in a Hamming code."""
    check = int.from_bytes(fcs(frame), "little")
    return bytes(_HAMMING[check >> shift & 15] for shift in (12, 8, 4, 0))


def _translate(frame: Frame) -> bytearray:
    """Return the translated header. The caller must check that it loses nothing of the frame."""
    letters = (frame.destination.base.ljust(6) + frame.source.base.ljust(6)).encode()
    header = bytearray(
        [*((letter - 0x20) & 0x3F for letter in letters), frame.destination.ssid << 4 | frame.source.ssid]
    )
    control = frame.poll << 6 | (frame.role is Role.COMMAND) << 2
    code = next((code for code, pid in _PIDS.items() if pid == frame.pid), 1)
    if frame.kind is Kind.I:
        control = frame.poll << 6 | frame.nr << 3 | frame.ns
    elif frame.kind in _SUPERVISORY:
        code = 0
        control = control | frame.nr << 3 | _SUPERVISORY.index(frame.kind)
    elif frame.kind in _UNNUMBERED:
        control |= _UNNUMBERED.index(frame.kind) << 3
    for field, value in (
        (_IS_UI, frame.kind is Kind.UI),
        (_PID, code),
        (_CONTROL, control),
        (_IS_TRANSLATED, 1),
    ):
        _put(header, field, value)
    return header


def _rebuild(header: bytes, payload: bytes) -> bytes:
    """Return the AX.25 frame that a header and its payload stand for."""
    if not _get(header, _IS_TRANSLATED):
        return payload
    letters = "".join(chr((byte & 0x3F) + 0x20) for byte in header[:12])
    code = _get(header, _PID)
    control = _get(header, _CONTROL)
    if code == 0:
        kind = _SUPERVISORY[control & 3]
    elif code == 1:
        kind = _UNNUMBERED[control >> 3 & 7]
    else:
        kind = Kind.UI if _get(header, _IS_UI) else Kind.I
    return Frame(
        Callsign(letters[:6], header[12] >> 4),
        Callsign(letters[6:], header[12] & 15),
        kind,
        Role.COMMAND if kind is Kind.I or control & 4 else Role.RESPONSE,
        poll=bool(control & 0x40),
        nr=control >> 3 & 7,
        ns=control & 7 if kind is Kind.I else 0,
        pid=_PIDS.get(code, 0xF0) if kind.has_pid else None,
        info=payload,
    ).encode()


def encode(frame: bytes, with_crc: bool) -> bytes | None:
    """Return the packet from its sync word on, or None if the frame is too long."""
    try:
        parsed = Frame.decode(frame)
        header = _translate(parsed)
        payload = parsed.info
    except FrameError:
        header = bytearray(13)
        payload = frame
    if _rebuild(bytes(header), payload) != frame:
        header = bytearray(13)
        payload = frame
    if len(payload) > MAX_PAYLOAD:
        return None
    _put(header, _FULL_FEC, 1)  # The draft calls it reserved, but Dire Wolf needs it.
    _put(header, _LENGTH, len(payload))
    line = SYNC + _protect(bytes(header), 2)
    for size, check_bytes in _blocks(len(payload), full_fec=True):
        line = line + _protect(payload[:size], check_bytes)
        payload = payload[size:]
    return line + trailer(frame) if with_crc else line


class Il2pPacket(Struct, frozen=True):
    """An Il2pPacket is a decoded packet."""

    frame: bytes
    size: int
    """The packet took this many bytes on the air after the sync word."""
    has_crc: bool
    is_uncertain: bool
    """The error correction was at its limit, and no CRC confirms the result."""


class Layout(Struct, frozen=True):
    """A Layout is one way to divide the bytes after a header into blocks."""

    header: bytes
    header_was_corrected: bool
    blocks: list[tuple[int, int]]

    @property
    def size(self) -> int:
        """Return how many bytes follow the sync word.

        A trailer is counted, as nothing says if there is one.
        """
        return HEADER_SIZE + sum(map(sum, self.blocks)) + TRAILER_SIZE

    def decode(self, received: bytes) -> Il2pPacket | None:
        """Decode the `size` bytes after the sync word. Return None if they cannot be corrected."""
        payload = b""
        rest = received[HEADER_SIZE:]
        is_at_limit = False
        for size, check_bytes in self.blocks:
            if not (corrected := reed_solomon.correct(rest[: size + check_bytes], check_bytes, 0)):
                return None
            payload = payload + _unscramble(corrected[0])
            rest = rest[size + check_bytes :]
            # Few check bytes often "correct" a block into the wrong one, and the header has only two.
            is_at_limit |= (
                corrected[1] > 1
                if self.header_was_corrected
                else check_bytes - 2 * corrected[1] < 2 and check_bytes < 16
            )
        frame = _rebuild(self.header, payload)
        if _hamming_distance(rest, trailer(frame)) <= 4:
            return Il2pPacket(frame, self.size, has_crc=True, is_uncertain=False)
        # Silence after a packet reads as four equal bytes, which may look like a trailer.
        is_trailer = (
            len(set(rest)) > 1
            and sum(
                min(_hamming_distance(bytes([byte]), bytes([word])) for word in _HAMMING) for byte in rest
            )
            <= 2
        )
        is_uncertain = is_at_limit or (self.header_was_corrected and not self.blocks)
        if is_trailer and (is_uncertain or self.header_was_corrected):
            return None
        return Il2pPacket(frame, self.size - TRAILER_SIZE, has_crc=False, is_uncertain=is_uncertain)


def layouts(received: bytes) -> list[Layout]:
    """Return the possible layouts for a received header, or none if it cannot be corrected.

    With the FEC bit clear, older senders use fewer check bytes, and newer ones do not.
    """
    if not (corrected := reed_solomon.correct(received, 2, 0)):
        return []
    header = _unscramble(corrected[0])
    choices = (True,) if _get(header, _FULL_FEC) else (False, True)
    return [Layout(header, corrected[1] > 0, _blocks(_get(header, _LENGTH), full)) for full in choices]


def _hamming_distance(one: bytes, other: bytes) -> int:
    """Return the number of bits in which two byte strings differ."""
    return (int.from_bytes(one) ^ int.from_bytes(other)).bit_count()
