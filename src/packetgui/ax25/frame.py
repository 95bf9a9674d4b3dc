"""AX.25 2.0 and 2.2 frames, without flags and FCS (AX.25 2.2, sections 3 and 4)."""

from dataclasses import dataclass
from enum import Enum
from typing import Self

from packetgui.ax25.address import MAX_DIGIPEATERS, Callsign
from packetgui.errors import PacketError
from packetgui.i18n import tr

PID_TEXT, PID_IP = 0xF0, 0xCC
_ADDRESS = 7
_C_OR_H = 0x80
_RESERVED = 0x60
_NOT_DAMA = 0x20
_LAST = 0x01
_POLL = 0x10
_LETTERS = bytes(byte >> 1 for byte in range(256))
_LAST_BITS = bytes(byte & _LAST for byte in range(256))


class FrameError(PacketError):
    """The bytes are no AX.25 frame."""


class Kind(Enum):
    """The value is the control byte with all its variable bits clear."""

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
        if not control & 1:
            return cls.I
        return _KINDS.get(control & (~_POLL if control & 2 else 0x0F), cls.UNKNOWN)

    @property
    def is_numbered(self) -> bool:
        return self._value_ & 3 != 3

    @property
    def has_pid(self) -> bool:
        return self in (Kind.I, Kind.UI)


_KINDS = {kind.value: kind for kind in Kind}


class Role(Enum):
    COMMAND = "command"
    RESPONSE = "response"
    VERSION_1 = "version 1"  # Both C bits are equal.


@dataclass(frozen=True, slots=True)
class Frame:
    destination: Callsign
    source: Callsign
    kind: Kind
    role: Role = Role.COMMAND
    path: tuple[Callsign, ...] = ()
    repeated: int = 0
    """How many digipeaters of the path have passed it on."""
    poll: bool = False
    """The P bit of a command, the F bit of a response."""
    nr: int = 0
    ns: int = 0
    pid: int | None = None
    info: bytes = b""
    dama: bool = False
    modulo: int = 8
    unknown_control: int = 0
    to_master: bool = False
    """The destination bears the DAMA mark."""

    @property
    def control(self) -> bytes:
        code = self.unknown_control if self.kind is Kind.UNKNOWN else self.kind.value
        if not self.kind.is_numbered:
            return bytes([code | self.poll << 4])
        code |= self.ns << 1
        if self.modulo == 8:
            return bytes([code | self.poll << 4 | self.nr << 5])
        return bytes([code, self.nr << 1 | self.poll])

    @property
    def monitor_letter(self) -> str:
        """Its class in the M command: I, U for UI, and S for all the others."""
        return {Kind.I: "I", Kind.UI: "U"}.get(self.kind, "S")

    @property
    def next_digipeater(self) -> Callsign | None:
        return self.path[self.repeated] if self.repeated < len(self.path) else None

    def encode(self) -> bytes:
        data = _pack(self.destination, self.role is Role.COMMAND)
        data[-1] &= ~(_NOT_DAMA * self.to_master)
        data += _pack(self.source, self.role is Role.RESPONSE)
        if self.dama:
            data[-1] &= ~_NOT_DAMA
        for index, digi in enumerate(self.path):
            data += _pack(digi, index < self.repeated)
        data[-1] |= _LAST
        return bytes(data) + self.control + (b"" if self.pid is None else bytes([self.pid])) + self.info

    @classmethod
    def parse(cls, data: bytes, modulo: int = 8) -> Self | None:
        """None for what is no frame."""
        try:
            return cls.decode(data, modulo)
        except FrameError:
            return None

    @classmethod
    def decode(cls, data: bytes, modulo: int = 8) -> Self:
        """Nothing in a frame tells its modulo: only the link knows."""
        end = _address_length(data)
        calls = [_unpack(data[at : at + _ADDRESS]) for at in range(0, end, _ADDRESS)]
        to_bit, from_bit, *passed = (bool(byte & _C_OR_H) for byte in data[_ADDRESS - 1 : end : _ADDRESS])
        kind = Kind.of(data[end]) if len(data) > end else Kind.UNKNOWN
        wide = kind.is_numbered and modulo == 128
        body = end + 1 + wide
        if len(data) < body:
            raise FrameError(tr("The frame ends before its control field."))
        first, last = data[end], data[body - 1]
        pid = data[body] if kind.has_pid and len(data) > body else None
        return cls(
            destination=calls[0],
            source=calls[1],
            kind=kind,
            role=Role.VERSION_1 if to_bit == from_bit else Role.COMMAND if to_bit else Role.RESPONSE,
            path=tuple(calls[2:]),
            repeated=[*passed, False].index(False),
            poll=bool(last & (1 if wide else _POLL)),
            nr=last >> (1 if wide else 5) if kind.is_numbered else 0,
            ns=(first >> 1) % modulo if kind is Kind.I else 0,
            pid=pid,
            info=data[body + (pid is not None) :],
            dama=not data[2 * _ADDRESS - 1] & _NOT_DAMA,
            modulo=modulo,
            to_master=not data[_ADDRESS - 1] & _NOT_DAMA,
            unknown_control=first & ~_POLL if kind is Kind.UNKNOWN else 0,
        )


def mark_repeated(data: bytes, hop: int) -> bytes:
    """Set one digipeater's H bit and leave every other bit as the sender made it."""
    marked = bytearray(data)
    marked[(hop + 3) * _ADDRESS - 1] |= _C_OR_H
    return bytes(marked)


def starred_hop(data: bytes) -> int:
    """The last of the first run of digipeaters that have repeated. In a sound path that run begins it."""
    passed = "".join(str(byte >> 7) for byte in data[3 * _ADDRESS - 1 : _address_length(data) : _ADDRESS])
    return (passed + "0").find("10") + 1


def _address_length(data: bytes) -> int:
    end = data.translate(_LAST_BITS).find(_LAST) + 1
    if not end:
        raise FrameError(tr("The frame's address field has no end."))
    if end % _ADDRESS or end < 2 * _ADDRESS:
        raise FrameError(tr("The frame's address field ends in the wrong place."))
    if end > (2 + MAX_DIGIPEATERS) * _ADDRESS:
        raise FrameError(tr("The frame names more than eight digipeaters."))
    return end


def _pack(call: Callsign, flag: bool) -> bytearray:
    letters = [ord(letter) << 1 & 0xFF for letter in call.base.ljust(6)]
    return bytearray([*letters, flag * _C_OR_H | _RESERVED | call.ssid << 1])


def _unpack(field: bytes) -> Callsign:
    return Callsign(field[:6].translate(_LETTERS).decode().rstrip(" "), field[6] >> 1 & 15)
