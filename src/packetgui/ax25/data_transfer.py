"""This module sends, acknowledges and repeats the numbered frames of a link.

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

from msgspec import Struct

from packetgui.ax25.address import Callsign
from packetgui.ax25.airtime import AirtimeClock
from packetgui.ax25.autoparams import AutoParams
from packetgui.ax25.events import Output, Payload
from packetgui.ax25.frame import Frame, Kind, Role
from packetgui.ax25.segments import Reassembler, resegment
from packetgui.ax25.settings import LinkSettings
from packetgui.ax25.timers import RoundTrip, Timer, Timers
from packetgui.ax25.windows import ReceiveWindow, SendWindow
from packetgui.ax25.xid import VERSION_2_0

_BUSY_POLL_DELAY = 10.0
"""A busy peer is polled this many seconds later than T1 alone would do it."""
_AUTO_ACK_DELAY = 0.2
"""This T2 is long enough for a program's answer to carry the acknowledgement."""
_QUICK_RETRIES = 2
"""If checkpoints bring no progress, frames are resent at once this many times, and then only at T1."""
_MANY_LINKS = 8
"""T1 does not back off while this many links of the port have data."""


class LinkStats(Struct):
    """LinkStats counts the I frames of a link."""

    sent: int = 0
    resent: int = 0
    confirmed: int = 0
    heard: int = 0
    accepted: int = 0


class _Checkpoint(Struct, frozen=True):
    """A _Checkpoint records how many frames had been confirmed and sent in all when a burst's poll left."""

    confirmed: int
    sent: int


class DataTransfer:
    """A DataTransfer is the part of a `Link` that handles I, RR, RNR, REJ and SREJ frames."""

    def __init__(
        self,
        local: Callsign,
        peer: Callsign,
        path: tuple[Callsign, ...],
        settings: LinkSettings,
        clock: AirtimeClock,
    ) -> None:
        self.local = local
        self.peer = peer
        self.path = path
        self.settings = settings
        self.params = VERSION_2_0
        self.round_trip = RoundTrip(settings, len(path))
        self.stats = LinkStats()
        self.retries = 0
        self.own_busy = False
        self.is_slave = False
        """A DAMA slave sends no polls."""
        self._clock = clock
        self._autoparams = AutoParams(clock, len(path))
        self._sending = SendWindow()
        self._timers = Timers()
        self._output: list[Output] = []
        self._answer_possible_at = 0.0
        self._load_delay = 0.0
        """T1 has been extended by this many seconds for the load of the port."""
        self._extensions_left = 0
        """T1 may be extended for this many more frames of the peer."""
        self._reported_as_sender = False
        self._reported_airtime = 0.0
        self._peer_knows_srej = False
        self._start_numbering()

    def _start_numbering(self) -> None:
        frames = resegment(self._sending.frames, self.params.info_length, self.params.modulo == 128)
        self._sending.frames = deque(frames)
        self._sending.renumber(self.params.modulo)
        self._receiving = ReceiveWindow(self.params.modulo)
        self._reassembler = Reassembler()
        self.polling = False
        self.peer_busy = False
        self.rejecting = False
        self._heard_numbered = False
        self._resent = False
        self._fills_gap = False
        """Only the first missing frame was resent, as the peer is expected to have kept the others."""
        self._unpolled = False
        """Outstanding frames have been sent since the last checkpoint."""
        self._checkpoint: _Checkpoint | None = None
        self._asked_for: set[int] = set()
        """A REJ or SREJ has already asked for the frames with these numbers."""
        self._unanswered = 0
        """This many I frames have been accepted since we last sent N(R)."""
        self._behind_gaps = 0
        """The peer has said that it holds this many outstanding frames. They leave room for new ones."""
        self._checkpoint_due = False

    @property
    def unsent(self) -> int:
        """Return how many queued frames have never been sent."""
        return self._sending.unsent

    @property
    def unacknowledged(self) -> int:
        """Return how many frames have been sent and not yet acknowledged."""
        return self._sending.outstanding

    @property
    def awaits_answer(self) -> bool:
        """Return whether T1 is running."""
        return self._timers.is_running(Timer.T1)

    @property
    def window(self) -> int:
        """Return the window size (k, MAXFRAME) that is in effect."""
        if self.settings.follows_link("window"):
            frames = self._sending.frames
            longest = max(len(frames[0].data), len(frames[-1].data)) if frames else 0
            return self._autoparams.window(self.params.window, max(longest, self.frame_length))
        return min(self.settings.window, self.params.window)

    @property
    def frame_length(self) -> int:
        """Return the length (PACLEN) at which the host should cut its data."""
        limit = self.params.info_length
        return self._autoparams.frame_length(limit, self.params.window) if self.settings.auto else limit

    @property
    def _uses_srej(self) -> bool:
        return self.params.selective and self._peer_knows_srej

    def _on_numbered(self, frame: Frame) -> bool:
        """Handle an I or S frame. Return False if it acknowledges a frame that was never sent."""
        # AX.25 2.2, section 4.3.2.4: an SREJ acknowledges only with the final bit.
        if frame.kind is not Kind.SREJ or frame.poll:
            confirmed = self._sending.acknowledge(frame.nr)
            if confirmed is None:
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
        self.stats.confirmed += confirmed
        self._behind_gaps = max(0, self._behind_gaps - confirmed)
        if self._fills_gap:
            self._autoparams.note_gap_filled(confirmed)
        if not window.outstanding:
            self._measure_round_trip()
            self.polling = False
        if self._checkpoint and window.confirmed > self._checkpoint.sent:
            self._checkpoint = None  # Its answer would have come before this.
        self._clock.note_progress()
        self.retries = 0
        self._resent = False
        self._fills_gap = False
        if not (self._checkpoint and window.outstanding):
            self._timers.stop(Timer.T1)

    def _measure_round_trip(self) -> None:
        if self.polling:
            self.round_trip.note_timeout()
        elif not self._resent:
            self.round_trip.sample(self._timers.now - self._answer_possible_at)

    def _on_information(self, frame: Frame) -> None:
        airtime = self._without_dcd(self._airtime(len(frame.info)))
        self._extend_t1_for(frame)
        ready = [] if self.own_busy else self._accept(frame)
        for each in ready:
            self._output += self._reassembler.feed(Payload(each.info, each.pid))
            self._asked_for.discard(each.ns)
        self.stats.heard += 1
        self.stats.accepted += len(ready)
        self._unanswered += len(ready)
        if frame.poll and frame.role is not Role.RESPONSE:
            self._acknowledge(final=True)
        elif self._unanswered >= self.params.window:
            # The peer can send nothing more but a poll.
            self._timers.start(Timer.T2, 1.5 * self._without_dcd(self._airtime(0)))
        else:
            delay = _AUTO_ACK_DELAY if self.settings.follows_link("ack_delay") else self.settings.ack_delay
            # T2 must leave time for one more frame of this length to arrive.
            self._timers.start(Timer.T2, max(delay, 1.1 * airtime))

    def _extend_t1_for(self, heard: Frame) -> None:
        """Extend T1 by the airtime of the peer's frame, for which ours had to wait.

        One burst at most counts.
        """
        if self.awaits_answer and self._extensions_left:
            self._extensions_left -= 1
            self._delay_answer(self._without_dcd(self._airtime(len(heard.info))))

    def _accept(self, frame: Frame) -> list[Frame]:
        ready = self._receiving.accept(frame)
        self.rejecting = bool(self._receiving.collected)
        return ready

    def _acknowledge(self, final: bool = False) -> None:
        """Send RR or RNR, or else report the gaps with REJ or SREJ."""
        missing = self._receiving.missing() if self._uses_srej else [self._receiving.vr]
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
        if self.params.lists_gaps:
            self._emit(Kind.SREJ, Role.RESPONSE, final, wanted[0], bytes(n << 1 for n in wanted[1:]))
        else:
            # The oldest comes last: only it may carry the F bit, which lets the peer begin to resend.
            for number in [*wanted[1:], wanted[0]]:
                self._emit(Kind.SREJ, Role.RESPONSE, final and number == wanted[0], number)

    def _on_supervisory(self, frame: Frame) -> None:
        window = self._sending
        was_busy = self.peer_busy
        self.peer_busy = frame.kind is Kind.RNR
        self._peer_knows_srej |= frame.kind is Kind.SREJ
        is_final = frame.poll and frame.role is not Role.COMMAND
        if frame.poll and not is_final:
            self._acknowledge(final=True)
        if is_final and self.polling:
            self.polling = False
            if self.peer_busy or not window.outstanding:
                self.retries = 0
            self._repeat(frame, window.outstanding)
        elif is_final and self._checkpoint:
            self._on_checkpoint(frame, self._checkpoint)
        elif was_busy and not (self.peer_busy or self.polling):
            self._checkpoint = None
            self._repeat(frame, window.outstanding)
        elif frame.kind is Kind.SREJ and not is_final:
            window.repeat(self._requested_indexes(frame))
        elif frame.kind in (Kind.REJ, Kind.SREJ) and not (self.polling or self._checkpoint or self._resent):
            self._repeat(frame, window.outstanding)

    def _on_checkpoint(self, frame: Frame, checkpoint: _Checkpoint) -> None:
        window = self._sending
        lost = checkpoint.sent - window.confirmed
        if lost and window.confirmed == checkpoint.confirmed and not self.peer_busy:
            if frame.kind is Kind.RR or self.retries >= _QUICK_RETRIES:
                return
            self.retries += 1
        self._checkpoint = None
        if lost:
            self._repeat(frame, window.outstanding if frame.kind is Kind.REJ or not self._uses_srej else lost)

    def _requested_indexes(self, srej: Frame) -> list[int]:
        """Return the indexes of the frames that an SREJ asks for.

        Two entries of its list that have the low bit set stand for the whole range between them.
        """
        shift = 5 if self.params.modulo == 8 else 1  # An entry has its number where a control field has N(R).
        indexes = [self._sending.index(srej.nr)]
        span_from = None
        for byte in srej.info:
            index = self._sending.index(byte >> shift)
            indexes += [index] if span_from is None else range(span_from, index + 1)
            span_from = index if byte & 1 and span_from is None else None
        return indexes

    def _repeat(self, answer: Frame, count: int) -> None:
        """Mark frames for resending: those that an SREJ names, or else up to `count` of the oldest."""
        window = self._sending
        self._resent = window.outstanding > 0
        self._fills_gap = bool(
            answer.kind is Kind.REJ and self.settings.auto and self._autoparams.peer_collects and count > 1
        )
        if answer.kind is Kind.SREJ:
            window.repeat(self._requested_indexes(answer))
            self._behind_gaps = window.outstanding - len(window.to_repeat) if self.settings.auto else 0
        else:
            self._behind_gaps = 0
            window.repeat(range(1 if self._fills_gap else count))
        if window.outstanding and not self.peer_busy:
            self._autoparams.note_lost(len(window.to_repeat) if answer.kind is Kind.SREJ else 1)
        self._timers.stop(Timer.T1)

    def _poll(self) -> None:
        self.polling = True
        self._checkpoint = None
        window = self._sending
        short = window.outstanding and len(window.frames[0].data) < self.settings.ipoll_limit
        if short and self.retries in (1, 2) and not (self.peer_busy or self.own_busy):
            self._send_frame(0, is_new=False, poll=True)
        else:
            self._send_status(Role.COMMAND, poll=True)
        self._await_answer()

    def _send_limit(self) -> int:
        """Return how many frames may be outstanding at this moment. 0 means that none may leave."""
        checkpoint = self._checkpoint
        window = self._sending
        # The checkpoint is only partly answered. The rest follows at once, or T1 asks for it.
        is_partly_answered = checkpoint and (
            window.to_repeat or checkpoint.confirmed < window.confirmed < checkpoint.sent
        )
        if self.polling or self.peer_busy or is_partly_answered or not window.frames:
            return 0
        return min(self.window + self._behind_gaps, self.params.window)

    def _send_pending(self) -> None:
        """Send the frames that the window allows and a checkpoint if one is due. Start T1 or T3."""
        window = self._sending
        was_outstanding = window.outstanding
        limit = self._send_limit()
        leaving = window.take(limit)
        self._unpolled = bool(leaving or (self._unpolled and window.outstanding))
        # A host writes frame by frame, so a single new one may not be the last.
        is_burst = len(leaving) > 1 or (
            leaving and (window.outstanding >= limit or leaving[0] < was_outstanding)
        )
        self._checkpoint_due = bool(
            self.settings.auto and self._unpolled and (self._checkpoint_due or is_burst)
        )
        sends_checkpoint = self._checkpoint_due and not (
            self._checkpoint or self.is_slave or self.polling or self.peer_busy
        )
        on_last_frame = sends_checkpoint and bool(leaving) and not self._autoparams.is_lossy
        for index in leaving:
            self._send_frame(index, index >= was_outstanding, poll=on_last_frame and index == leaving[-1])
        if sends_checkpoint:
            self._checkpoint = _Checkpoint(window.confirmed, window.confirmed + window.outstanding)
            self._unpolled = False
            self._checkpoint_due = False
            if not on_last_frame:
                self._send_status(Role.COMMAND, poll=True)
        if leaving or sends_checkpoint or (not self.awaits_answer and self._expects_something()):
            self._await_answer(_BUSY_POLL_DELAY if self.peer_busy else 0.0)
        elif self.settings.idle_check and not (self.awaits_answer or self._timers.is_running(Timer.T3)):
            self._timers.start(Timer.T3, self.settings.idle_check)

    def _expects_something(self) -> bool:
        return bool(self.polling or self._sending.frames)

    def _report_load(self, has_ended: bool = False) -> None:
        """Update this link's share of the load that the port's clock adds up."""
        is_sender = bool(self._sending.frames) and not has_ended
        airtime = 0.0 if has_ended else self._outstanding_airtime()
        self._clock.senders += is_sender - self._reported_as_sender
        self._clock.outstanding_time += airtime - self._reported_airtime
        self._reported_as_sender = is_sender
        self._reported_airtime = airtime

    def _outstanding_airtime(self) -> float:
        count = self._sending.outstanding
        airtime = count * self._airtime(self._sending.outstanding_bytes // count) if count else 0.0
        return airtime + 2 * self._airtime(0) if self.awaits_answer else airtime

    def _await_answer(self, not_before: float = 0.0) -> None:
        """Start T1, for an answer that is not expected in the next `not_before` seconds."""
        self._answer_possible_at = self._timers.now + not_before
        self._extensions_left = self.params.window
        self._load_delay = 0.0
        self._timers.start(Timer.T1, not_before + self._timeout())
        self._timers.stop(Timer.T3)
        self._report_load()
        self._extend_t1_for_load()

    def _extend_t1_for_load(self) -> None:
        """Extend T1 by the airtime of all outstanding frames of the port, if the port has no DCD."""
        more = self._without_dcd(self._clock.outstanding_time) - self._load_delay
        if self.awaits_answer and more > 0:
            self._load_delay += more
            self._delay_answer(more)

    def _delay_answer(self, seconds: float) -> None:
        self._answer_possible_at += seconds
        self._timers.extend(Timer.T1, seconds)

    def _timeout(self) -> float:
        """Return the length of T1 in seconds."""
        is_polled = self.polling or bool(self._checkpoint and not self._unpolled)
        # Among many links, each quiet second is a turn for all of them. Backing off would starve this one.
        retries = self.retries if self._clock.senders < _MANY_LINKS else 0
        return self.round_trip.timeout(retries, is_polled)

    def _airtime(self, length: int) -> float:
        """Return the seconds that a frame is on the air over all hops of the path."""
        return self._clock.airtime(length, len(self.path)) * (len(self.path) + 1)

    def _without_dcd(self, airtime: float) -> float:
        """Return the airtime if the port has no DCD, and 0 if the clock stops for it anyway."""
        return 0.0 if self._clock.shows_carrier else airtime

    def _send_frame(self, index: int, is_new: bool, poll: bool = False) -> None:
        payload = self._sending.frames[index]
        self.stats.sent += is_new
        self.stats.resent += not is_new
        self._autoparams.note_sent(len(payload.data))
        self._emit(Kind.I, poll=poll, info=payload.data, ns=self._sending.number(index), pid=payload.pid)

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
            if kind is not Kind.SREJ:
                nr = self._receiving.vr
            self._unanswered = 0
            # Only a response can report a gap.
            if role is Role.RESPONSE or not self.rejecting:
                self._timers.stop(Timer.T2)
        modulo = self.params.modulo if kind.is_numbered else 8
        self._output.append(
            Frame(self.peer, self.local, kind, role, self.path, 0, poll, nr, ns, pid, info, modulo=modulo)
        )
