"""This module encodes and decodes AX.25 frames, without flags and FCS (AX.25 2.2, sections 3 and 4)."""

from enum import Enum
from typing import Self

from msgspec import Struct

from packetgui.ax25.address import MAX_DIGIPEATERS, Callsign
from packetgui.errors import PacketError
from packetgui.i18n import tr

PID_TEXT = 0xF0
PID_IP = 0xCC
_ADDRESS_SIZE = 7
_C_OR_H = 0x80
_RESERVED = 0x60
_NOT_DAMA = 0x20
_LAST = 0x01
_POLL = 0x10
_UNSHIFTED = bytes(byte >> 1 for byte in range(256))
_LAST_BITS = bytes(byte & _LAST for byte in range(256))


class FrameError(PacketError):
    """A FrameError says that some bytes are not an AX.25 frame."""


class Kind(Enum):
    """A Kind is a frame type. Its value is the control byte with all variable bits clear."""

    I = 0x00  # noqa: E741
    RR = 0x01
    RNR = 0x05
    REJ = 0x09
    SREJ = 0x0D
    UI = 0x03
    DM = 0x0F
    SABM = 0x2F
    DISC = 0x43
    UA = 0x63
    SABME = 0x6F
    FRMR = 0x87
    XID = 0xAF
    TEST = 0xE3
    UNKNOWN = -1

    @classmethod
    def of(cls, control: int) -> "Kind":
        """Return the type that a control byte stands for."""
        if not control & 1:
            return cls.I
        return _KINDS.get(control & (~_POLL if control & 2 else 0x0F), cls.UNKNOWN)

    @property
    def is_numbered(self) -> bool:
        """Return whether frames of this type carry N(R), as I and S frames do."""
        return self._value_ & 3 != 3

    @property
    def has_pid(self) -> bool:
        return self in (Kind.I, Kind.UI)


_KINDS = {kind.value: kind for kind in Kind}


class Role(Enum):
    """A Role says whether a frame is a command or a response, which the C bits of its addresses tell."""

    COMMAND = "command"
    RESPONSE = "response"
    VERSION_1 = "version 1"  # Both C bits are equal.


_ROLES = {(True, False): Role.COMMAND, (False, True): Role.RESPONSE}
"""The keys are the C bits of the destination and of the source."""


class Frame(Struct, frozen=True):
    """A Frame is one AX.25 frame, split into its fields."""

    destination: Callsign
    source: Callsign
    kind: Kind
    role: Role = Role.COMMAND
    path: tuple[Callsign, ...] = ()
    repeated: int = 0
    """This many digipeaters of the path have repeated the frame."""
    poll: bool = False
    """This is the P bit of a command, or the F bit of a response."""
    nr: int = 0
    ns: int = 0
    pid: int | None = None
    info: bytes = b""
    dama: bool = False
    """The source address carries the DAMA mark."""
    modulo: int = 8
    unknown_control: int = 0
    """For `Kind.UNKNOWN`, this is the control byte without its P/F bit."""
    to_master: bool = False
    """The destination address carries the DAMA mark."""

    @property
    def control(self) -> bytes:
        """Return the control field. It has two bytes in a numbered frame modulo 128, and otherwise one."""
        code = self.unknown_control if self.kind is Kind.UNKNOWN else self.kind.value
        if not self.kind.is_numbered:
            return bytes([code | self.poll << 4])
        code |= self.ns << 1
        if self.modulo == 8:
            return bytes([code | self.poll << 4 | self.nr << 5])
        return bytes([code, self.nr << 1 | self.poll])

    @property
    def monitor_letter(self) -> str:
        """Return the letter that selects this frame in the M command: I, U for UI, and S for all others."""
        return {Kind.I: "I", Kind.UI: "U"}.get(self.kind, "S")

    @property
    def next_digipeater(self) -> Callsign | None:
        """Return the digipeater that is to repeat the frame next, or None if none is left."""
        return self.path[self.repeated] if self.repeated < len(self.path) else None

    @property
    def starred_path(self) -> list[str]:
        """Return the digipeaters as text, with a star after the last one that has repeated the frame."""
        return [f"{digi}*" if hop == self.repeated else str(digi) for hop, digi in enumerate(self.path, 1)]

    def encode(self) -> bytes:
        data = _pack_address(self.destination, self.role is Role.COMMAND)
        if self.to_master:
            data[-1] &= ~_NOT_DAMA
        data += _pack_address(self.source, self.role is Role.RESPONSE)
        if self.dama:
            data[-1] &= ~_NOT_DAMA
        for index, digi in enumerate(self.path):
            data += _pack_address(digi, index < self.repeated)
        data[-1] |= _LAST
        return bytes(data) + self.control + (b"" if self.pid is None else bytes([self.pid])) + self.info

    @classmethod
    def parse(cls, data: bytes, modulo: int = 8) -> Self | None:
        """Decode a frame, or return None if the bytes are not one."""
        try:
            return cls.decode(data, modulo)
        except FrameError:
            return None

    @classmethod
    def decode(cls, data: bytes, modulo: int = 8) -> Self:
        """Decode a frame, or raise FrameError.

        The caller gives the modulo, as nothing in a frame tells it.
        """
        end = _address_length(data)
        calls = [_unpack_address(data[at : at + _ADDRESS_SIZE]) for at in range(0, end, _ADDRESS_SIZE)]
        to_bit, from_bit, *h_bits = (
            bool(byte & _C_OR_H) for byte in data[_ADDRESS_SIZE - 1 : end : _ADDRESS_SIZE]
        )
        kind = Kind.of(data[end]) if len(data) > end else Kind.UNKNOWN
        is_modulo_128 = kind.is_numbered and modulo == 128
        body = end + (2 if is_modulo_128 else 1)
        if len(data) < body:
            raise FrameError(tr("The frame ends before its control field."))
        first_control = data[end]
        last_control = data[body - 1]
        pid = data[body] if kind.has_pid and len(data) > body else None
        return cls(
            destination=calls[0],
            source=calls[1],
            kind=kind,
            role=_ROLES.get((to_bit, from_bit), Role.VERSION_1),
            path=tuple(calls[2:]),
            repeated=[*h_bits, False].index(False),
            poll=bool(last_control & (1 if is_modulo_128 else _POLL)),
            nr=last_control >> (1 if is_modulo_128 else 5) if kind.is_numbered else 0,
            ns=(first_control >> 1) % modulo if kind is Kind.I else 0,
            pid=pid,
            info=data[body + (pid is not None) :],
            dama=not data[2 * _ADDRESS_SIZE - 1] & _NOT_DAMA,
            modulo=modulo,
            to_master=not data[_ADDRESS_SIZE - 1] & _NOT_DAMA,
            unknown_control=first_control & ~_POLL if kind is Kind.UNKNOWN else 0,
        )


def mark_repeated(data: bytes, hop: int) -> bytes:
    """Set one digipeater's H bit and leave every other bit as the sender made it."""
    marked = bytearray(data)
    marked[(hop + 3) * _ADDRESS_SIZE - 1] |= _C_OR_H
    return bytes(marked)


def starred_hop(data: bytes) -> int:
    """Return the number, from 1, of the digipeater that a monitor marks with a star, or 0 for none.

    It is the last one in the first run of set H bits. In a valid path, that run begins the path.
    """
    h_bits = "".join(
        str(byte >> 7) for byte in data[3 * _ADDRESS_SIZE - 1 : _address_length(data) : _ADDRESS_SIZE]
    )
    return (h_bits + "0").find("10") + 1


def _address_length(data: bytes) -> int:
    end = data.translate(_LAST_BITS).find(_LAST) + 1
    if not end:
        raise FrameError(tr("The frame's address field has no end."))
    if end % _ADDRESS_SIZE or end < 2 * _ADDRESS_SIZE:
        raise FrameError(tr("The frame's address field ends in the wrong place."))
    if end > (2 + MAX_DIGIPEATERS) * _ADDRESS_SIZE:
        raise FrameError(tr("The frame names more than eight digipeaters."))
    return end


def _pack_address(call: Callsign, flag: bool) -> bytearray:
    letters = [ord(letter) << 1 & 0xFF for letter in call.base.ljust(6)]
    return bytearray([*letters, (_C_OR_H if flag else 0) | _RESERVED | call.ssid << 1])


def _unpack_address(field: bytes) -> Callsign:
    return Callsign(field[:6].translate(_UNSHIFTED).decode().rstrip(" "), field[6] >> 1 & 15)
