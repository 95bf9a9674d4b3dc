"""This module tells a listener which links count modulo 128, so that their frames can be read.

A numbered frame has one control byte modulo 8, and two modulo 128. Nothing in the frame says which. The call
does (SABM or SABME), and where that was not heard, the shape of the first unambiguous frame decides.
"""

from packetgui.ax25.address import Callsign
from packetgui.ax25.frame import PID_TEXT, Frame, Kind

MAX_LINKS = 1000
"""Beyond so many links, the one that has been silent for longest is forgotten."""


def apparent_modulo(as_modulo_8: Frame) -> int | None:
    """Guess the modulo of a numbered frame that was read modulo 8. Return None if it could be either.

    Read that way, the second control byte takes the place of the PID, or becomes the data of an S frame.
    """
    if as_modulo_8.kind is Kind.SREJ and as_modulo_8.info:
        return None  # It may list further gaps.
    if as_modulo_8.kind is not Kind.I:
        return 128 if as_modulo_8.info else None  # A hostmode TNC drops the second control byte.
    has_text_pid = as_modulo_8.pid == PID_TEXT
    data_begins_with_text_pid = as_modulo_8.info[:1] == bytes([PID_TEXT])
    if has_text_pid == data_begins_with_text_pid:
        return None
    return 8 if has_text_pid else 128


class ModuloTracker:
    """A ModuloTracker decodes the frames of one source, such as a TNC or a file.

    It must be given all of them, in order.
    """

    def __init__(self) -> None:
        self._links: dict[frozenset[Callsign], int] = {}

    def read(self, data: bytes, is_repaired: bool = False) -> Frame | None:
        """Return the frame decoded in its link's modulo, or None if the bytes are no frame.

        A repaired frame may be wrong, so nothing is learned from it.
        """
        as_modulo_8 = Frame.parse(data)
        if as_modulo_8 is None:
            return None
        pair = frozenset((as_modulo_8.source, as_modulo_8.destination))
        modulo = _modulo_after(as_modulo_8, self._links.get(pair))
        if not is_repaired:
            self._remember(pair, modulo)
        if modulo == 128 and as_modulo_8.kind.is_numbered:
            return Frame.parse(data, 128) or as_modulo_8
        return as_modulo_8

    def _remember(self, pair: frozenset[Callsign], modulo: int | None) -> None:
        self._links.pop(pair, None)
        if modulo:
            self._links[pair] = modulo
        if len(self._links) > MAX_LINKS:
            del self._links[next(iter(self._links))]


def _modulo_after(as_modulo_8: Frame, known: int | None) -> int | None:
    """Return what is known of a link's modulo once this frame has been heard on it."""
    match as_modulo_8.kind:
        case Kind.SABME:
            return 128
        case Kind.SABM:
            return 8
        case Kind.DISC | Kind.DM:
            return None
        case Kind.RR | Kind.RNR | Kind.REJ | Kind.SREJ if not as_modulo_8.info:
            # It is too short for modulo 128. Either we missed a SABM, or a hostmode TNC has cut it.
            return 8 if known == 8 else None
        case kind if kind.is_numbered:
            return known or apparent_modulo(as_modulo_8)
    return known
