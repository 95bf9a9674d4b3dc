"""The numbered frames of a link: sending, acknowledging and repeating.

The rules:

- Frames leave as the window allows. When T1 expires we poll, and send nothing new until the answer says
  where to resume.
- Only progress clears the retry count, and a REJ is obeyed once for each position. So a peer that answers
  but never accepts a frame gets its resends at the pace of T1, and the link fails in the end.
- A gap is reported when the peer's burst is over (at T2), or when it polls. The report is a REJ until the
  peer has sent XID or SREJ, since Linux calls with SABME but ignores SREJ. The peer's SREJ is always obeyed.
- With autoparameters a burst ends in a poll, the *checkpoint*, and its answer says what to repeat. On a
  lossy path that poll is a short frame of its own, which is seldom lost. A peer that keeps frames behind a
  gap gets only the missing one again.
- An RR that answers a checkpoint but confirms nothing may be the second answer to an earlier poll. Acting on
  it would double every burst from then on, so it is left to T1.
"""

from collections import deque
from dataclasses import dataclass

from packetgui.ax25.address import Callsign
from packetgui.ax25.airtime import AirtimeClock
from packetgui.ax25.autoparams import AutoParams
from packetgui.ax25.events import Output, Payload
from packetgui.ax25.frame import Frame, Kind, Role
from packetgui.ax25.segments import Joiner, split_anew
from packetgui.ax25.settings import LinkSettings
from packetgui.ax25.timers import RoundTrip, Timer, Timers
from packetgui.ax25.windows import ReceiveWindow, SendWindow
from packetgui.ax25.xid import VERSION_2_0

_BUSY_POLL = 10.0
_ANSWER_CHANCE = 0.2
"""Long enough for a program's answer to carry the acknowledgement."""
_QUICK_RETRIES = 2
_CROWD = 8


@dataclass(slots=True)
class LinkStats:
    """I frames."""

    sent: int = 0
    resent: int = 0
    confirmed: int = 0
    heard: int = 0
    accepted: int = 0


@dataclass(frozen=True, slots=True)
class _Checkpoint:
    confirmed: int
    sent: int
    """Both in frames since the link began."""


class DataTransfer:
    def __init__(
        self,
        local: Callsign,
        peer: Callsign,
        path: tuple[Callsign, ...],
        settings: LinkSettings,
        medium: AirtimeClock,
    ) -> None:
        self.local, self.peer, self.path = local, peer, path
        self.settings, self.terms = settings, VERSION_2_0
        self.round_trip = RoundTrip(settings, len(path))
        self.tally = LinkStats()
        self.retries = 0
        self.own_busy = False
        self.is_slave = False
        """Of a DAMA master: it asks no questions."""
        self._medium, self._tuner = medium, AutoParams(medium, len(path))
        self._sending, self._timers = SendWindow(), Timers()
        self._output: list[Output] = []
        self._answer_possible_at = self._reckoned = 0.0
        self._waits_left = 0
        self._share = (False, 0.0)
        self._peer_knows_srej = False
        self._start_numbering()

    def _start_numbering(self) -> None:
        window, terms = self._sending, self.terms
        window.frames = deque(split_anew(window.frames, terms.info_length, terms.modulo == 128))
        window.renumber(terms.modulo)
        self._receiving, self._joiner = ReceiveWindow(self.terms.modulo), Joiner()
        self.polling = self.peer_busy = self.rejecting = False
        self._heard_numbered = self._resent = self._fills_gap = self._unpolled = False
        self._checkpoint: _Checkpoint | None = None
        self._asked_for: set[int] = set()
        self._unanswered = 0
        self._behind_gaps = 0
        """Open frames that the peer has said it holds. They leave room in a burst for new ones."""
        self._owes_poll = False

    @property
    def unsent(self) -> int:
        return self._sending.unsent

    @property
    def unacknowledged(self) -> int:
        return self._sending.open

    @property
    def awaits_answer(self) -> bool:
        return self._timers.is_running(Timer.T1)

    @property
    def window(self) -> int:
        if self.settings.follows_link("window"):
            frames = self._sending.frames
            longest = max(len(frames[0].data), len(frames[-1].data)) if frames else 0
            return self._tuner.window(self.terms.window, max(longest, self.frame_length))
        return min(self.settings.window, self.terms.window)

    @property
    def frame_length(self) -> int:
        """Where the host should cut."""
        most = self.terms.info_length
        return self._tuner.frame_length(most, self.terms.window) if self.settings.auto else most

    @property
    def _uses_srej(self) -> bool:
        return self.terms.selective and self._peer_knows_srej

    def _on_numbered(self, frame: Frame) -> bool:
        """False if it acknowledges a frame that was never sent."""
        # AX.25 2.2, section 4.3.2.4: an SREJ acknowledges only with the final bit.
        if frame.kind is not Kind.SREJ or frame.poll:
            if (confirmed := self._sending.acknowledge(frame.nr)) is None:
                return False
            if confirmed:
                self._on_progress(confirmed)
        self._heard_numbered = True
        if frame.kind is Kind.I:
            self._on_information(frame)
        else:
            self._on_supervisory(frame)
        return True

    def _on_progress(self, confirmed: int) -> None:
        window = self._sending
        self.tally.confirmed += confirmed
        self._behind_gaps = max(0, self._behind_gaps - confirmed)
        if self._fills_gap:
            self._tuner.gap_filled(confirmed)
        if not window.open:
            self._measure()
            self.polling = False
        if self._checkpoint and window.confirmed > self._checkpoint.sent:
            self._checkpoint = None  # Its answer would have come before this.
        self._medium.note_progress()
        self.retries = 0
        self._resent = self._fills_gap = False
        if not (self._checkpoint and window.open):
            self._timers.stop(Timer.T1)

    def _measure(self) -> None:
        if self.polling:
            self.round_trip.was_too_short()
        elif not self._resent:
            self.round_trip.sample(self._timers.now - self._answer_possible_at)

    def _on_information(self, frame: Frame) -> None:
        airtime = self._unseen(self._airtime(len(frame.info)))
        self._allow_for(frame)
        ready = [] if self.own_busy else self._accept(frame)
        for each in ready:
            self._output += self._joiner.feed(Payload(each.info, each.pid))
            self._asked_for.discard(each.ns)
        self.tally.heard += 1
        self.tally.accepted += len(ready)
        self._unanswered += len(ready)
        polled = frame.poll and frame.role is not Role.RESPONSE
        if polled:
            self._acknowledge(final=True)
        elif self._unanswered >= self.terms.window:
            # The peer can send nothing more but a poll.
            self._timers.start(Timer.T2, 1.5 * self._unseen(self._airtime(0)))
        else:
            delay = _ANSWER_CHANCE if self.settings.follows_link("ack_delay") else self.settings.ack_delay
            # Long enough for one more such frame to arrive.
            self._timers.start(Timer.T2, max(delay, 1.1 * airtime))

    def _allow_for(self, heard: Frame) -> None:
        """The peer holds the channel, so our frames have waited too. One burst at most is allowed for."""
        if self.awaits_answer and self._waits_left:
            self._waits_left -= 1
            self._delay_answer(self._unseen(self._airtime(len(heard.info))))

    def _accept(self, frame: Frame) -> list[Frame]:
        ready = self._receiving.accept(frame)
        self.rejecting = bool(self._receiving.collected)
        return ready

    def _acknowledge(self, final: bool = False) -> None:
        missing = self._receiving.missing() if self._uses_srej else [self._receiving.expected]
        wanted = [number for number in missing if final or number not in self._asked_for]
        if self.own_busy or not (self.rejecting and wanted):
            self._send_status(Role.RESPONSE, final)
            return
        self._asked_for.update(wanted)
        if not self._uses_srej:
            self._emit(Kind.REJ, Role.RESPONSE, final)
            return
        if self._unanswered and not final:
            self._send_status(Role.RESPONSE)
        if self.terms.lists_gaps:
            self._emit(Kind.SREJ, Role.RESPONSE, final, wanted[0], bytes(n << 1 for n in wanted[1:]))
        else:
            # The oldest comes last, since the final bit is its alone and lets the peer begin.
            for number in [*wanted[1:], wanted[0]]:
                self._emit(Kind.SREJ, Role.RESPONSE, final and number == wanted[0], number)

    def _on_supervisory(self, frame: Frame) -> None:
        window, was_busy = self._sending, self.peer_busy
        self.peer_busy = frame.kind is Kind.RNR
        self._peer_knows_srej |= frame.kind is Kind.SREJ
        is_final = frame.poll and frame.role is not Role.COMMAND
        if frame.poll and not is_final:
            self._acknowledge(final=True)
        if is_final and self.polling:
            self.polling = False
            if self.peer_busy or not window.open:
                self.retries = 0
            self._repeat(frame, window.open)
        elif is_final and self._checkpoint:
            self._on_checkpoint(frame, self._checkpoint)
        elif was_busy and not (self.peer_busy or self.polling):
            self._checkpoint = None
            self._repeat(frame, window.open)
        elif frame.kind is Kind.SREJ and not is_final:
            window.repeat(self._named_by(frame))
        elif frame.kind in (Kind.REJ, Kind.SREJ) and not (self.polling or self._checkpoint or self._resent):
            self._repeat(frame, window.open)

    def _on_checkpoint(self, frame: Frame, checkpoint: _Checkpoint) -> None:
        window = self._sending
        lost = checkpoint.sent - window.confirmed
        if lost and window.confirmed == checkpoint.confirmed and not self.peer_busy:
            if frame.kind is Kind.RR or self.retries >= _QUICK_RETRIES:
                return
            self.retries += 1
        self._checkpoint = None
        if lost:
            self._repeat(frame, window.open if frame.kind is Kind.REJ or not self._uses_srej else lost)

    def _named_by(self, srej: Frame) -> list[int]:
        """Two list entries with the low bit set stand for all that lies between them."""
        shift = 5 if self.terms.modulo == 8 else 1  # An entry has its number where a control field has N(R).
        places, span_from = [self._sending.place(srej.nr)], None
        for byte in srej.info:
            place = self._sending.place(byte >> shift)
            places += [place] if span_from is None else range(span_from, place + 1)
            span_from = place if byte & 1 and span_from is None else None
        return places

    def _repeat(self, answer: Frame, count: int) -> None:
        """Send again what this answer lacks, of the `count` oldest frames."""
        window = self._sending
        self._resent = window.open > 0
        self._fills_gap = bool(
            answer.kind is Kind.REJ and self.settings.auto and self._tuner.peer_collects and count > 1
        )
        if answer.kind is Kind.SREJ:
            window.repeat(self._named_by(answer))
            self._behind_gaps = window.open - len(window.to_repeat) if self.settings.auto else 0
        else:
            self._behind_gaps = 0
            window.repeat(range(1 if self._fills_gap else count))
        if window.open and not self.peer_busy:
            self._tuner.lost(len(window.to_repeat) if answer.kind is Kind.SREJ else 1)
        self._timers.stop(Timer.T1)

    def _poll(self) -> None:
        self.polling, self._checkpoint = True, None
        window = self._sending
        short = window.open and len(window.frames[0].data) < self.settings.ipoll_limit
        if short and self.retries in (1, 2) and not (self.peer_busy or self.own_busy):
            self._send_frame(0, is_new=False, poll=True)
        else:
            self._send_status(Role.COMMAND, poll=True)
        self._await_answer()

    def _allowance(self) -> int:
        """The size of the window at this moment."""
        checkpoint, window = self._checkpoint, self._sending
        # Half an answer: the rest follows at once, or T1 asks for it.
        unsettled = checkpoint and (
            window.to_repeat or checkpoint.confirmed < window.confirmed < checkpoint.sent
        )
        if self.polling or self.peer_busy or unsettled or not window.frames:
            return 0
        return min(self.window + self._behind_gaps, self.terms.window)

    def _keep_going(self) -> None:
        window, was_open = self._sending, self._sending.open
        allowance = self._allowance()
        leaving = window.take(allowance)
        self._unpolled = bool(leaving or (self._unpolled and window.open))
        # A host writes frame by frame, so a single new one may not be the last.
        is_burst = len(leaving) > 1 or (leaving and (window.open >= allowance or leaving[0] < was_open))
        self._owes_poll = bool(self.settings.auto and self._unpolled and (self._owes_poll or is_burst))
        asks = self._owes_poll and not (self._checkpoint or self.is_slave or self.polling or self.peer_busy)
        on_last_frame = asks and bool(leaving) and not self._tuner.is_lossy
        for place in leaving:
            self._send_frame(place, place >= was_open, poll=on_last_frame and place == leaving[-1])
        if asks:
            self._checkpoint = _Checkpoint(window.confirmed, window.confirmed + window.open)
            self._unpolled = self._owes_poll = False
            if not on_last_frame:
                self._send_status(Role.COMMAND, poll=True)
        if leaving or asks or (not self.awaits_answer and self._expects_something()):
            self._await_answer(_BUSY_POLL * self.peer_busy)
        elif self.settings.idle_check and not (self.awaits_answer or self._timers.is_running(Timer.T3)):
            self._timers.start(Timer.T3, self.settings.idle_check)

    def _expects_something(self) -> bool:
        return bool(self.polling or self._sending.frames)

    def _report_load(self, has_ended: bool = False) -> None:
        window, medium = self._sending, self._medium
        airtime = window.open and window.open * self._airtime(window.open_bytes // window.open)
        airtime += 2 * self._airtime(0) * self.awaits_answer
        share = (False, 0.0) if has_ended else (bool(window.frames), airtime)
        medium.senders += share[0] - self._share[0]
        medium.open_time += share[1] - self._share[1]
        self._share = share

    def _await_answer(self, not_before: float = 0.0) -> None:
        self._answer_possible_at = self._timers.now + not_before
        self._waits_left, self._reckoned = self.terms.window, 0.0
        self._timers.start(Timer.T1, not_before + self._timeout())
        self._timers.stop(Timer.T3)
        self._report_load()
        self._reckon_with_load()

    def _reckon_with_load(self) -> None:
        """Where the clock does not stop for airtime, T1 waits for all that the port's links have out."""
        if self.awaits_answer and (more := self._unseen(self._medium.open_time) - self._reckoned) > 0:
            self._reckoned += more
            self._delay_answer(more)

    def _delay_answer(self, seconds: float) -> None:
        self._answer_possible_at += seconds
        self._timers.extend(Timer.T1, seconds)

    def _timeout(self) -> float:
        is_polled = self.polling or bool(self._checkpoint and not self._unpolled)
        # In a crowd, a second of our clock is a turn for every link, and backing off would starve this one.
        return self.round_trip.timeout(self.retries * (self._medium.senders < _CROWD), is_polled)

    def _airtime(self, length: int) -> float:
        return self._medium.airtime(length, len(self.path)) * (len(self.path) + 1)

    def _unseen(self, airtime: float) -> float:
        """The part of it for which our clock does not stop by itself."""
        return 0.0 if self._medium.shows_carrier else airtime

    def _send_frame(self, place: int, is_new: bool, poll: bool = False) -> None:
        piece = self._sending.frames[place]
        self.tally.sent += is_new
        self.tally.resent += not is_new
        self._tuner.sent(len(piece.data))
        self._emit(Kind.I, poll=poll, info=piece.data, ns=self._sending.number(place), pid=piece.pid)

    def _send_status(self, role: Role, poll: bool = False) -> None:
        self._emit(Kind.RNR if self.own_busy else Kind.RR, role, poll)

    def _emit(
        self,
        kind: Kind,
        role: Role = Role.COMMAND,
        poll: bool = False,
        nr: int = 0,
        info: bytes = b"",
        ns: int = 0,
        pid: int | None = None,
    ) -> None:
        if kind.is_numbered:
            nr, self._unanswered = nr if kind is Kind.SREJ else self._receiving.expected, 0
            # Only a response can report a gap.
            if role is Role.RESPONSE or not self.rejecting:
                self._timers.stop(Timer.T2)
        modulo = self.terms.modulo if kind.is_numbered else 8
        self._output.append(
            Frame(self.peer, self.local, kind, role, self.path, 0, poll, nr, ns, pid, info, modulo=modulo)
        )
