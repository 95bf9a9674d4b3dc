"""Somebody else's link, as a listener hears it.

A listener cannot ask for a frame again, and its losses are not those of the two stations. So:

- A frame behind a hole is held. The hole becomes a gap once it can no longer be filled: the receiver
  acknowledges past it, the sender is a whole window ahead, the link ends, or the caller gives up waiting.
- A frame is a repeat if it equals the last one heard under its number.
- Where a frame may be old or new, a marked gap is better than text in the wrong place.
- Digipeated copies come late, so an N(R) counts only from the earliest hop that is heard.
"""

from dataclasses import dataclass
from enum import Enum, auto

from packetgui.ax25.address import Callsign
from packetgui.ax25.events import Payload
from packetgui.ax25.frame import Frame, Kind
from packetgui.ax25.modulo import apparent_modulo
from packetgui.ax25.segments import Joiner

_CALLS = (Kind.SABM, Kind.SABME)
_WINDOWS = {8: 7, 128: 64}
_LATE_COPIES = 20
"""After so many frames from later hops alone, the earliest hop is taken to be out of earshot."""


@dataclass(frozen=True, slots=True)
class Piece:
    sender: Callsign
    payload: Payload


@dataclass(frozen=True, slots=True)
class Gap:
    sender: Callsign


class Turn(Enum):
    CONNECTED = auto()
    RESET = auto()
    ENDED = auto()


Overheard = Piece | Gap | Turn


class _Direction:
    """Places count frames from the start, and do not wrap."""

    def __init__(self, sender: Callsign, modulo: int, is_from_start: bool) -> None:
        self.held: dict[int, Payload] = {}
        self._sender, self._modulo, self._window = sender, modulo, _WINDOWS[modulo]
        self._has_begun = is_from_start
        self._next = self._acknowledged = 0
        self._last: dict[int, Payload] = {}
        self._given_up: set[int] = set()
        self._before_our_time = set() if is_from_start else set(range(modulo))
        """Like `_given_up`, numbers whose last frame we did not hear."""
        self._expects_resend = False
        """The receiver lacks the frame in the hole too, or the sender has gone back before it."""
        self._is_in_gap = False
        self._joiner = Joiner()

    def take(self, number: int, payload: Payload) -> list[Overheard]:
        self._begin(number)
        ahead = (number - self._next) % self._modulo
        if self._seems_old(number, ahead, payload):
            self._expects_resend = bool(self.held)
            return []
        if not ahead and self._may_have_wrapped():
            return self.flush()
        place = self._next + ahead
        if self.held.get(place, payload) != payload:
            place += self._modulo
        settled = self._skip_to(place - self._window + 1)
        self.held[place] = payload
        self._acknowledged = max(self._acknowledged, place - self._window + 1)
        return settled + self._skip_to(self._next)

    def acknowledge(self, number: int) -> list[Overheard]:
        self._begin(number)
        if (step := (number - self._acknowledged) % self._modulo) > self._window:
            return []
        self._acknowledged += step
        settled = self._skip_to(self._acknowledged)
        self._expects_resend = bool(self.held) and self._acknowledged == self._next
        return settled

    def flush(self) -> list[Overheard]:
        return self._skip_to(max(self.held, default=self._next))

    def _begin(self, number: int) -> None:
        if not self._has_begun:
            self._has_begun, self._next, self._acknowledged = True, number, number

    def _seems_old(self, number: int, ahead: int, payload: Payload) -> bool:
        if ahead < self._modulo - self._window:
            return False
        if self._last.get(number) == payload:
            return True
        if self._next + ahead <= max(self.held, default=0) + 1:
            return False  # An old frame of this number would lie outside the sender's window.
        return number in self._given_up or (number in self._before_our_time and ahead >= self._modulo // 2)

    def _may_have_wrapped(self) -> bool:
        """Whether the hole's number may as well have come round again as be resent."""
        return (
            not self._expects_resend and max(self.held, default=self._next) >= self._next + self._modulo - 3
        )

    def _skip_to(self, place: int) -> list[Overheard]:
        """Give up the holes before `place`, and hand on what is then in order."""
        settled: list[Overheard] = []
        while self._next < place or self._next in self.held:
            number = self._next % self._modulo
            self._before_our_time.discard(number)
            if (payload := self.held.pop(self._next, None)) is None:
                self._given_up.add(number)
                self._last.pop(number, None)
                self._joiner = Joiner()
                settled += [Gap(self._sender)] * (not self._is_in_gap)
            else:
                self._given_up.discard(number)
                self._last[number] = payload
                settled += (Piece(self._sender, each) for each in self._joiner.feed(payload) if each.data)
            self._next, self._expects_resend, self._is_in_gap = self._next + 1, False, payload is None
        return settled


class PassiveLink:
    """Feed it the bytes of each frame between the two stations."""

    def __init__(self, one: Callsign, other: Callsign) -> None:
        self._ends = one, other
        self._is_up = self._is_modulo_known = False
        self._caller: Callsign | None = None
        """Its call is not yet answered."""
        self._expects_answer = False
        self._earliest_hop: dict[Callsign, tuple[int, int]] = {}
        """And how many later copies have come since it was last heard."""
        self._renumber(8, is_from_start=False)

    @property
    def is_holding(self) -> bool:
        return any(each.held for each in self._directions.values())

    def flush(self) -> list[Overheard]:
        """Wait no longer for the missing frames."""
        return [each for direction in self._directions.values() for each in direction.flush()]

    def hear(self, data: bytes) -> list[Overheard]:
        if not (frame := Frame.parse(data)):
            return []
        is_first_copy = self._is_first_copy(frame)
        if frame.kind.is_numbered:
            is_of_the_old_link = frame.source == self._caller and not is_first_copy
            return [] if is_of_the_old_link else self._numbered(frame, data, is_first_copy)
        if frame.kind in _CALLS and (is_first_copy or not self._is_up):
            settled = self._restart(128 if frame.kind is Kind.SABME else 8)
            # After SABME the frames decide: a TNC that knows of modulo 128 may show them as modulo 8.
            self._caller, self._is_modulo_known = frame.source, frame.kind is Kind.SABM
            return settled
        if frame.kind in (Kind.DISC, Kind.DM) and is_first_copy:
            settled = self.flush() + [Turn.ENDED] * self._is_up
            self._is_up, self._caller, self._expects_answer = False, None, frame.kind is Kind.DISC
            return settled
        if frame.kind is Kind.UA and self._caller:
            return self._come_up()
        if frame.kind is Kind.UA and is_first_copy and not self._expects_answer:
            # It answers a call or a DISC that we did not hear. The next frames count from 0 in any case.
            self._is_modulo_known = False
            settled = self.flush() + [Turn.ENDED] * self._is_up
            self._renumber(self._modulo, is_from_start=True)
            self._is_up = False
            return settled
        return []

    def _numbered(self, narrow: Frame, data: bytes, is_first_copy: bool) -> list[Overheard]:
        if not self._is_modulo_known and (modulo := apparent_modulo(narrow)):
            self._is_modulo_known = True
            if modulo != self._modulo:
                self._renumber(modulo, is_from_start=self._is_from_start)
        # A hostmode TNC drops the second control byte of an S frame.
        if not (frame := Frame.parse(data, self._modulo)):
            return []
        settled: list[Overheard] = []
        if is_first_copy:
            settled += self._come_up()
            # Only with its F bit does an SREJ acknowledge (AX.25 2.2, section 4.3.2.4).
            if frame.kind is not Kind.SREJ or frame.poll:
                settled += self._directions[frame.destination].acknowledge(frame.nr)
        if frame.kind is Kind.I:
            settled += self._directions[frame.source].take(frame.ns, Payload(frame.info, frame.pid))
        return settled

    def _come_up(self) -> list[Overheard]:
        was_called = bool(self._caller)
        self._is_up, self._caller, self._expects_answer = True, None, False
        return [Turn.CONNECTED] if was_called else []

    def _restart(self, modulo: int) -> list[Overheard]:
        settled = self.flush() + [Turn.RESET] * self._is_up
        self._renumber(modulo, is_from_start=True)
        self._is_up = False
        return settled

    def _renumber(self, modulo: int, is_from_start: bool) -> None:
        self._modulo, self._is_from_start = modulo, is_from_start
        self._directions = {call: _Direction(call, modulo, is_from_start) for call in self._ends}

    def _is_first_copy(self, frame: Frame) -> bool:
        hop, later = self._earliest_hop.get(frame.source, (frame.repeated, 0))
        is_first = frame.repeated <= hop or later >= _LATE_COPIES * len(frame.path)
        self._earliest_hop[frame.source] = (frame.repeated, 0) if is_first else (hop, later + 1)
        return is_first
