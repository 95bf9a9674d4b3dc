"""This module puts the data of a link between two other stations in order, from the frames that we hear.

A listener cannot ask for a frame again, and its losses are not those of the two stations. So:

- A frame behind a hole is held. The hole becomes a gap once it can no longer be filled: the receiver
  acknowledges past it, the sender is a whole window ahead, the link ends, or the caller gives up waiting.
- A frame is a repeat if it equals the last one heard under its number.
- Where a frame may be old or new, a marked gap is better than text in the wrong place.
- Digipeated copies come late, so an N(R) counts only from the earliest hop that is heard.
"""

from enum import Enum, auto

from msgspec import Struct

from packetgui.ax25.address import Callsign
from packetgui.ax25.events import Payload
from packetgui.ax25.frame import Frame, Kind
from packetgui.ax25.modulo import apparent_modulo
from packetgui.ax25.segments import Reassembler

_CALLS = (Kind.SABM, Kind.SABME)
_WINDOWS = {8: 7, 128: 64}
_LATE_COPIES = 20
"""After this many frames per digipeater from later hops alone, the earliest hop counts as no longer heard."""


class OverheardData(Struct, frozen=True):
    """This event carries data that one of the two stations sent."""

    sender: Callsign
    payload: Payload


class Gap(Struct, frozen=True):
    """A Gap marks a place where frames of this sender were missed."""

    sender: Callsign


class LinkChange(Enum):
    """This event reports that the link was established, reset or ended."""

    CONNECTED = auto()
    RESET = auto()
    ENDED = auto()


Overheard = OverheardData | Gap | LinkChange


class _Direction:
    """A _Direction orders the I frames of one sender.

    An index counts frames from the start. Unlike a sequence number, it does not wrap.
    """

    def __init__(self, sender: Callsign, modulo: int, is_from_start: bool) -> None:
        self.held: dict[int, Payload] = {}
        self._sender = sender
        self._modulo = modulo
        self._window = _WINDOWS[modulo]
        self._has_begun = is_from_start
        self._next = 0
        self._acknowledged = 0
        self._last: dict[int, Payload] = {}
        self._missed: set[int] = set()
        """The last frame with each of these numbers was missed."""
        self._never_heard = set() if is_from_start else set(range(modulo))
        """The last frame with each of these numbers was sent before we began to listen."""
        self._expects_resend = False
        """The receiver lacks the frame in the hole too, or the sender has gone back before it."""
        self._is_in_gap = False
        self._reassembler = Reassembler()

    def take(self, number: int, payload: Payload) -> list[Overheard]:
        self._begin(number)
        ahead = (number - self._next) % self._modulo
        if self._seems_old(number, ahead, payload):
            self._expects_resend = bool(self.held)
            return []
        if not ahead and self._may_have_wrapped():
            return self.flush()
        index = self._next + ahead
        if self.held.get(index, payload) != payload:
            index += self._modulo
        events = self._skip_to(index - self._window + 1)
        self.held[index] = payload
        self._acknowledged = max(self._acknowledged, index - self._window + 1)
        return events + self._skip_to(self._next)

    def acknowledge(self, number: int) -> list[Overheard]:
        self._begin(number)
        if (step := (number - self._acknowledged) % self._modulo) > self._window:
            return []
        self._acknowledged += step
        events = self._skip_to(self._acknowledged)
        self._expects_resend = bool(self.held) and self._acknowledged == self._next
        return events

    def flush(self) -> list[Overheard]:
        return self._skip_to(max(self.held, default=self._next))

    def _begin(self, number: int) -> None:
        if not self._has_begun:
            self._has_begun = True
            self._next = number
            self._acknowledged = number

    def _seems_old(self, number: int, ahead: int, payload: Payload) -> bool:
        if ahead < self._modulo - self._window:
            return False
        if self._last.get(number) == payload:
            return True
        if self._next + ahead <= max(self.held, default=0) + 1:
            return False  # An old frame of this number would lie outside the sender's window.
        return number in self._missed or (number in self._never_heard and ahead >= self._modulo // 2)

    def _may_have_wrapped(self) -> bool:
        """Return whether a frame with the hole's number could be a new one, a whole cycle later."""
        return (
            not self._expects_resend and max(self.held, default=self._next) >= self._next + self._modulo - 3
        )

    def _skip_to(self, index: int) -> list[Overheard]:
        """Give up on the holes before `index`, and return what is then in order."""
        events: list[Overheard] = []
        while self._next < index or self._next in self.held:
            number = self._next % self._modulo
            self._never_heard.discard(number)
            if (payload := self.held.pop(self._next, None)) is None:
                self._missed.add(number)
                self._last.pop(number, None)
                self._reassembler = Reassembler()
                if not self._is_in_gap:
                    events.append(Gap(self._sender))
            else:
                self._missed.discard(number)
                self._last[number] = payload
                events += (
                    OverheardData(self._sender, each) for each in self._reassembler.feed(payload) if each.data
                )
            self._next += 1
            self._expects_resend = False
            self._is_in_gap = payload is None
        return events


class PassiveLink:
    """A PassiveLink follows a link between two other stations. Give `hear` each frame between them."""

    def __init__(self, one: Callsign, other: Callsign) -> None:
        self._ends = one, other
        self._is_up = False
        self._is_modulo_known = False
        self._caller: Callsign | None = None
        """This station has sent a SABM or SABME that is not yet answered."""
        self._expects_answer = False
        self._earliest_hop: dict[Callsign, tuple[int, int]] = {}
        """This holds each sender's earliest hop that we hear, and how many later copies have come since."""
        self._renumber(8, is_from_start=False)

    @property
    def is_holding(self) -> bool:
        """Return whether any frames are held back behind a missing one."""
        return any(each.held for each in self._directions.values())

    def flush(self) -> list[Overheard]:
        """Stop waiting for missing frames, and return the held data with its gaps."""
        return [each for direction in self._directions.values() for each in direction.flush()]

    def hear(self, data: bytes) -> list[Overheard]:
        """Take the bytes of a frame, and return the data, gaps and link changes that follow from it."""
        frame = Frame.parse(data)
        if not frame:
            return []
        is_first_copy = self._is_first_copy(frame)
        if frame.kind.is_numbered:
            is_of_the_old_link = frame.source == self._caller and not is_first_copy
            return [] if is_of_the_old_link else self._on_numbered(frame, data, is_first_copy)
        if frame.kind in _CALLS and (is_first_copy or not self._is_up):
            events = self._go_down(LinkChange.RESET)
            self._renumber(128 if frame.kind is Kind.SABME else 8, is_from_start=True)
            # After SABME the frames decide: a TNC that knows of modulo 128 may show them as modulo 8.
            self._caller = frame.source
            self._is_modulo_known = frame.kind is Kind.SABM
            return events
        if frame.kind in (Kind.DISC, Kind.DM) and is_first_copy:
            self._caller = None
            self._expects_answer = frame.kind is Kind.DISC
            return self._go_down(LinkChange.ENDED)
        if frame.kind is Kind.UA and self._caller:
            return self._come_up()
        if frame.kind is Kind.UA and is_first_copy and not self._expects_answer:
            # It answers a call or a DISC that we did not hear. The next frames count from 0 in any case.
            self._is_modulo_known = False
            events = self._go_down(LinkChange.ENDED)
            self._renumber(self._modulo, is_from_start=True)
            return events
        return []

    def _on_numbered(self, as_modulo_8: Frame, data: bytes, is_first_copy: bool) -> list[Overheard]:
        if not self._is_modulo_known and (modulo := apparent_modulo(as_modulo_8)):
            self._is_modulo_known = True
            if modulo != self._modulo:
                self._renumber(modulo, is_from_start=self._is_from_start)
        # A hostmode TNC drops the second control byte of an S frame.
        if not (frame := Frame.parse(data, self._modulo)):
            return []
        events: list[Overheard] = []
        if is_first_copy:
            events += self._come_up()
            # Only with its F bit does an SREJ acknowledge (AX.25 2.2, section 4.3.2.4).
            if frame.kind is not Kind.SREJ or frame.poll:
                events += self._directions[frame.destination].acknowledge(frame.nr)
        if frame.kind is Kind.I:
            events += self._directions[frame.source].take(frame.ns, Payload(frame.info, frame.pid))
        return events

    def _come_up(self) -> list[Overheard]:
        was_called = bool(self._caller)
        self._is_up = True
        self._caller = None
        self._expects_answer = False
        return [LinkChange.CONNECTED] if was_called else []

    def _go_down(self, change: LinkChange) -> list[Overheard]:
        events = self.flush()
        if self._is_up:
            events.append(change)
        self._is_up = False
        return events

    def _renumber(self, modulo: int, is_from_start: bool) -> None:
        self._modulo = modulo
        self._is_from_start = is_from_start
        self._directions = {call: _Direction(call, modulo, is_from_start) for call in self._ends}

    def _is_first_copy(self, frame: Frame) -> bool:
        hop, later = self._earliest_hop.get(frame.source, (frame.repeated, 0))
        is_first = frame.repeated <= hop or later >= _LATE_COPIES * len(frame.path)
        self._earliest_hop[frame.source] = (frame.repeated, 0) if is_first else (hop, later + 1)
        return is_first
