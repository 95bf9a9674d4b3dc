"""The AX.25 2.0 link: one connection, from its first SABM to its end.

The rules:

- SETUP repeats SABM, DISCONNECTING repeats DISC and FRAME_REJECT repeats FRMR, each at T1, until the answer
  comes or the tries run out. A link that has ended is never used again.
- In CONNECTED, frames leave as the window allows. When T1 expires we poll, and send nothing new until the
  answer says where to resume.
- Only progress clears the retry count, and a REJ is obeyed once for each position. So a peer that answers
  but never accepts a frame gets its resends at the pace of T1, and the link fails in the end.
- A SABM that comes before any numbered frame means that our UA was lost. Any later one is a reset.
- `close` waits until all data is acknowledged, and data still arrives meanwhile.
- Where the port reports its carrier, the timers stand still while the channel is in use. Where it cannot
  (KISS), `byte_time` lets the link reckon the airtime.

Departures from the specification: a link that runs out of tries fails instead of resetting itself, a stray
UA is ignored, and I frames longer than 256 bytes are accepted.
"""

from dataclasses import dataclass
from enum import Enum, auto

from packetgui.ax25.address import Callsign
from packetgui.ax25.events import Cause, Connected, Ended, FrameRejected, Output, Received, Reset
from packetgui.ax25.frame import PID_TEXT, Frame, Kind, Role
from packetgui.ax25.timers import RoundTrip, Timer, Timers
from packetgui.ax25.windows import ReceiveWindow, SendWindow

_OVERHEAD = 20
"""Bytes on the air beside the data: addresses, control, PID, FCS and a flag."""
_BUSY_POLL = 10.0
# The reasons in a FRMR (AX.25 2.0, section 2.3.4.3.3).
_UNKNOWN_FRAME, _INFO_NOT_ALLOWED, _BAD_NR = 0x01, 0x03, 0x08


class State(Enum):
    DISCONNECTED = auto()
    SETUP = auto()
    CONNECTED = auto()
    FRAME_REJECT = auto()
    DISCONNECTING = auto()


@dataclass(slots=True)
class LinkSettings:
    round_trip: float = 4.0
    """The round trip assumed for each hop until one is measured."""
    tries: int = 10
    """0: without end."""
    window: int = 5
    ack_delay: float = 1.0
    idle_check: float = 180.0
    """0: never."""
    ipoll_limit: int = 30
    """An open frame shorter than this serves as its own poll."""


class Link:
    """One AX.25 connection. Feed it frames and the time; it says what to send and what happened."""

    def __init__(
        self,
        local: Callsign,
        peer: Callsign,
        path: tuple[Callsign, ...],
        settings: LinkSettings,
        byte_time: float = 0.0,
    ) -> None:
        self.local, self.peer, self.path = local, peer, path
        self.settings = settings
        self.state = State.DISCONNECTED
        self.round_trip = RoundTrip(settings.round_trip * (len(path) + 1))
        self.retries = 0
        self.own_busy = False
        self._byte_time = byte_time
        self._modulo = 8
        self._sending = SendWindow(self._modulo)
        self._timers = Timers()
        self._output: list[Output] = []
        self._was_connected = self._closing = False
        self._report = b""
        self._answer_possible_at = 0.0
        self._waits_left = 0
        self._start_numbering()

    def _start_numbering(self) -> None:
        self._sending.renumber()
        self._receiving = ReceiveWindow(self._modulo)
        self.polling = self.peer_busy = self.rejecting = False
        self._heard_numbered = self._resent = False
        self._unanswered = 0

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
    def deadline(self) -> float | None:
        return self._timers.deadline

    def connect(self, now: float) -> list[Output]:
        self._timers.advance(now)
        self._enter(State.SETUP)
        return self._flush()

    def send(self, data: bytes, now: float) -> list[Output]:
        """Queue one I frame."""
        self._timers.advance(now)
        self._sending.frames.append(data)
        return self._flush()

    def close(self, now: float) -> list[Output]:
        """Deliver what is queued, then disconnect. A second call skips the data, a third the answer."""
        self._timers.advance(now)
        if self.state is State.DISCONNECTING:
            self._end(Cause.CLOSED)
        elif self.state is State.SETUP and not self._was_connected:
            self._abandon(Cause.CLOSED)
        elif self._closing:
            self._enter(State.DISCONNECTING)
        self._closing = True
        return self._flush()

    def set_own_busy(self, busy: bool, now: float) -> list[Output]:
        self._timers.advance(now)
        changed, self.own_busy = busy != self.own_busy, busy
        if changed and self.state is State.CONNECTED:
            if busy:
                self._send_status(Role.RESPONSE)
            else:
                # As a poll it is repeated if lost. TF 2.7b would ask again only after its T3.
                self._poll()
        return self._flush()

    def set_carrier(self, busy: bool, now: float) -> None:
        self._timers.set_busy(busy, now)

    def expire(self, now: float) -> list[Output]:
        self._timers.advance(now)
        if self._timers.take_expired(Timer.T1):
            self._no_answer()
        if self._timers.take_expired(Timer.T2):
            self._send_status(Role.RESPONSE)
        if self._timers.take_expired(Timer.T3):
            self._poll()
        return self._flush()

    def receive(self, frame: Frame, now: float) -> list[Output]:
        self._timers.advance(now)
        self._timers.stop(Timer.T3)
        match frame.kind:
            case Kind.SABM:
                self._on_sabm(frame)
            case Kind.UA if self.state is State.SETUP:
                self._establish(by_peer=False)
            case Kind.UA if self.state is State.DISCONNECTING:
                self._end(Cause.CLOSED)
            case Kind.UA | Kind.UI:
                pass
            case Kind.DM:
                self._end(Cause.CLOSED if self._was_connected else Cause.REFUSED)
            case Kind.DISC | Kind.SABME:
                # A SABME says that the peer has forgotten this link. DM makes it call again with SABM.
                agreed = frame.kind is Kind.DISC and self._was_connected
                self._emit(Kind.UA if agreed else Kind.DM, Role.RESPONSE, frame.poll)
                if self._was_connected:
                    self._end(Cause.CLOSED)
            case Kind.FRMR if self.state in (State.CONNECTED, State.FRAME_REJECT):
                self._output.append(FrameRejected(by_peer=True, report=frame.info[:3]))
                self._enter(State.SETUP)
            case _ if self.state is State.CONNECTED:
                self._on_traffic(frame)
            case _ if self.state is State.FRAME_REJECT and frame.role is Role.COMMAND and frame.poll:
                self._emit(Kind.FRMR, Role.RESPONSE, poll=True, info=self._report)
            case _ if self.state is State.DISCONNECTING and frame.role is Role.COMMAND and frame.poll:
                self._emit(Kind.DM, Role.RESPONSE, poll=True)
        return self._flush()

    def _on_sabm(self, frame: Frame) -> None:
        if self.state is State.DISCONNECTING:
            self._emit(Kind.DM, Role.RESPONSE, frame.poll)
            return
        self.path = frame.path[::-1]
        self._emit(Kind.UA, Role.RESPONSE, frame.poll)
        if self.state is State.CONNECTED and not self._heard_numbered:
            self._resend()
        else:
            self._establish(by_peer=True)

    def _establish(self, by_peer: bool) -> None:
        self._output.append(Reset(by_peer) if self._was_connected else Connected())
        self._was_connected = True
        self._start_numbering()
        self._enter(State.CONNECTED)

    def _on_traffic(self, frame: Frame) -> None:
        if frame.info and frame.kind is not Kind.I:
            self._reject_frame(frame, _INFO_NOT_ALLOWED)
        elif frame.kind not in (Kind.I, Kind.RR, Kind.RNR, Kind.REJ):
            self._reject_frame(frame, _UNKNOWN_FRAME)
        elif (confirmed := self._sending.acknowledge(frame.nr)) is None:
            self._reject_frame(frame, _BAD_NR)
        else:
            self._heard_numbered = True
            if confirmed:
                self._on_progress()
            if frame.kind is Kind.I:
                self._on_information(frame)
            else:
                self._on_supervisory(frame)

    def _on_progress(self) -> None:
        if not self._sending.open:
            if self.polling:
                self.round_trip.was_too_short()
            elif not self._resent:
                self.round_trip.sample(self._timers.quiet_time - self._answer_possible_at)
            self.polling = False
        self.retries = 0
        self._resent = False
        self._timers.stop(Timer.T1)

    def _on_information(self, frame: Frame) -> None:
        airtime = self._airtime(len(frame.info))
        if self.awaits_answer and self._waits_left:
            # The peer holds the channel, so our frames have waited too. One burst at most is allowed for.
            self._waits_left -= 1
            self._answer_possible_at += airtime
            self._timers.extend(Timer.T1, airtime)
        ready = [] if self.own_busy else self._receiving.accept(frame)
        self._output += (Received(each.info, each.pid) for each in ready)
        self._unanswered += len(ready)
        if ready:
            self.rejecting = False
        polled = frame.poll and frame.role is not Role.RESPONSE
        if self._receiving.has_gap and not (ready or self.rejecting or self.own_busy):
            self.rejecting = True
            self._emit(Kind.REJ, Role.RESPONSE, polled)
        elif polled or self._unanswered >= self._modulo - 1:
            self._send_status(Role.RESPONSE, polled)
        else:
            # Long enough for one more such frame to arrive.
            self._timers.start(Timer.T2, max(self.settings.ack_delay, 1.1 * airtime))

    def _on_supervisory(self, frame: Frame) -> None:
        was_busy, self.peer_busy = self.peer_busy, frame.kind is Kind.RNR
        first_reject = frame.kind is Kind.REJ and not self._resent
        if frame.poll and frame.role is Role.COMMAND:
            self._send_status(Role.RESPONSE, poll=True)
        if frame.poll and frame.role is not Role.COMMAND and self.polling:
            self.polling = False
            if self.peer_busy or not self._sending.open:
                self.retries = 0
            self._resend()
        elif not (self.polling or self.peer_busy) and (was_busy or first_reject):
            self._resend()

    def _resend(self) -> None:
        self._resent = self._sending.open > 0
        self._sending.rewind()
        self._timers.stop(Timer.T1)

    def _reject_frame(self, frame: Frame, reason: int) -> None:
        numbers = self._receiving.expected << 5 | self._sending.next_number << 1
        self._report = bytes([frame.control[0], numbers | (frame.role is Role.RESPONSE) << 4, reason])
        self._output.append(FrameRejected(by_peer=False, report=self._report))
        self._enter(State.FRAME_REJECT, final=frame.poll and frame.role is Role.COMMAND)

    def _no_answer(self) -> None:
        if self.state is State.CONNECTED and not (self.polling or self._sending.open):
            self._poll()  # Nothing is lost: this only asks whether the peer is still busy.
        elif 0 < self.settings.tries <= self.retries + 1:
            self._abandon(Cause.FAILED)
        else:
            self.retries += 1
            if self.state is State.CONNECTED:
                self._poll()
            else:
                self._send_request()

    def _poll(self) -> None:
        self.polling = True
        window = self._sending
        short = window.open and len(window.frames[0]) < self.settings.ipoll_limit
        if short and self.retries in (1, 2) and not (self.peer_busy or self.own_busy):
            self._emit(Kind.I, poll=True, ns=window.oldest, info=window.frames[0])
        else:
            self._send_status(Role.COMMAND, poll=True)
        self._await_answer(0.0)

    def _enter(self, state: State, final: bool = False) -> None:
        self.state = state
        self.retries = 0
        self._timers.stop(*Timer)
        self._send_request(final)

    def _send_request(self, final: bool = False) -> None:
        match self.state:
            case State.SETUP:
                self._emit(Kind.SABM, poll=True)
            case State.DISCONNECTING:
                self._emit(Kind.DISC, poll=True)
            case State.FRAME_REJECT:
                self._emit(Kind.FRMR, Role.RESPONSE, final, info=self._report)
            case _:
                return
        self._await_answer(0.0)

    def _abandon(self, cause: Cause) -> None:
        if self.state is not State.DISCONNECTING:
            self._emit(Kind.DISC, poll=True)  # The peer may hear us though we do not hear it.
        self._end(cause)

    def _end(self, cause: Cause) -> None:
        self._output.append(Ended(cause, self.unsent, self.unacknowledged))
        self._enter(State.DISCONNECTED)

    def _flush(self) -> list[Output]:
        if self.state is State.CONNECTED:
            self._keep_going()
        output, self._output = self._output, []
        return output

    def _keep_going(self) -> None:
        window = self._sending
        if self._closing and not window.frames:
            if self._timers.is_running(Timer.T2):
                self._send_status(Role.RESPONSE)  # Or the peer would count its last frames as lost.
            self._enter(State.DISCONNECTING)
            return
        leaving = [] if self.polling or self.peer_busy else window.take(self.settings.window)
        for number, data in leaving:
            self._emit(Kind.I, ns=number, info=data)
        if leaving or (not self.awaits_answer and (self.polling or window.frames)):
            own = sum(self._airtime(len(window.frames[index])) for index in range(window.open))
            self._await_answer(_BUSY_POLL if self.peer_busy else own)
        elif self.settings.idle_check and not (self.awaits_answer or self._timers.is_running(Timer.T3)):
            self._timers.start(Timer.T3, self.settings.idle_check)

    def _await_answer(self, not_before: float) -> None:
        self._answer_possible_at = self._timers.quiet_time + not_before
        self._waits_left = self._modulo - 1
        self._timers.start(Timer.T1, not_before + self.round_trip.timeout(self.retries))
        self._timers.stop(Timer.T3)

    def _airtime(self, length: int) -> float:
        return (length + _OVERHEAD + 7 * len(self.path)) * self._byte_time * (len(self.path) + 1)

    def _send_status(self, role: Role, poll: bool = False) -> None:
        self._emit(Kind.RNR if self.own_busy else Kind.RR, role, poll)

    def _emit(
        self, kind: Kind, role: Role = Role.COMMAND, poll: bool = False, ns: int = 0, info: bytes = b""
    ) -> None:
        nr = 0
        if kind.is_numbered:
            nr, self._unanswered = self._receiving.expected, 0
            self._timers.stop(Timer.T2)
        pid = PID_TEXT if kind is Kind.I else None
        self._output.append(
            Frame(self.peer, self.local, kind, role, self.path, poll=poll, nr=nr, ns=ns, pid=pid, info=info)
        )
