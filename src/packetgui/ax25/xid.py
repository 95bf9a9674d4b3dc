"""This module negotiates the parameters of a link with XID (AX.25 2.2, section 4.3.3.7)."""

from typing import Self

from msgspec import Struct
from msgspec.structs import replace

LONGEST_INFO = 256
_HEADER = b"\x82\x80"
_CLASSES = 2
_FUNCTIONS = 3
_INFO_BITS = 6
_WINDOW = 8
_HALF_DUPLEX_ABM = 0x2100
_REJ = 0x020000
_SREJ = 0x040000
_MULTI_SREJ = 0x000020
_MODULO_8 = 0x000400
_MODULO_128 = 0x000800
_FIXED_FUNCTIONS = 0x80A002
"""These bits stand for extended addresses, TEST, a 16-bit FCS and synchronous sending."""
_SHORTEST_INFO = 16
_MAX_WINDOW = 63
"""With a larger window, an old frame could be taken for a new one."""


class LinkParams(Struct, frozen=True):
    """LinkParams holds what both ends have agreed: modulo, window (k), frame length (N1) and SREJ."""

    modulo: int = 8
    window: int = 7
    info_length: int = LONGEST_INFO
    selective: bool = False
    """Both ends support SREJ."""
    lists_gaps: bool = False
    """One SREJ may name several frames (ISO 7809; Dire Wolf does it)."""

    def offer(self) -> Self:
        """Return the most that we support, to be offered in XID. Without XID, a peer must assume less."""
        return replace(self, window=_MAX_WINDOW, lists_gaps=True) if self.selective else self

    def encode(self) -> bytes:
        """Return the information field of an XID frame."""
        functions = _FIXED_FUNCTIONS | _REJ | (_SREJ if self.selective else 0)
        if self.lists_gaps:
            functions |= _MULTI_SREJ
        fields = (
            (_CLASSES, 2, _HALF_DUPLEX_ABM),
            (_FUNCTIONS, 3, functions | (_MODULO_8 if self.modulo == 8 else _MODULO_128)),
            (_INFO_BITS, 2, 8 * self.info_length),
            (_WINDOW, 1, self.window),
        )
        group = b"".join(bytes([name, size]) + value.to_bytes(size) for name, size, value in fields)
        return _HEADER + len(group).to_bytes(2) + group

    def limited_by(self, info: bytes) -> Self:
        """Return these parameters, reduced to what the peer's XID allows.

        SABM or SABME has set the modulo.
        """
        values = _parameters(info)
        functions = values.get(_FUNCTIONS, _SREJ)
        selective = self.selective and bool(functions & (_SREJ | _MULTI_SREJ))
        return replace(
            self,
            window=min(self.offer().window, values.get(_WINDOW) or self.window),
            info_length=min(
                self.info_length, max(_SHORTEST_INFO, values.get(_INFO_BITS, 0) // 8 or LONGEST_INFO)
            ),
            selective=selective,
            lists_gaps=selective and bool(functions & _MULTI_SREJ),
        )


VERSION_2_0 = LinkParams()
VERSION_2_2 = LinkParams(modulo=128, window=32, selective=True)


def answer_without_link(info: bytes) -> LinkParams:
    """Return the parameters that answer an XID before the call.

    LinBPQ sends one, and offers modulo 8 only.
    """
    params = VERSION_2_2.limited_by(info)
    if _parameters(info).get(_FUNCTIONS, _MODULO_128) & _MODULO_128:
        return params
    return replace(params, modulo=8, window=min(params.window, VERSION_2_0.window))


def _parameters(info: bytes) -> dict[int, int]:
    """Return the values in an XID field by their identifiers, as far as the field is whole."""
    values = {}
    at = 4
    while info.startswith(_HEADER) and at + 2 <= len(info) and (end := at + 2 + info[at + 1]) <= len(info):
        values[info[at]] = int.from_bytes(info[at + 2 : end])
        at = end
    return values
