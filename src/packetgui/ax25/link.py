"""This module is the state machine of one AX.25 link, version 2.0 or 2.2, from its first SABM to its end.

The rules:

- SETUP repeats SABM, DISCONNECTING repeats DISC and FRAME_REJECT repeats FRMR, each at T1, until the answer
  comes or the tries run out. A link that has ended is never used again.
- A 2.2 call is SABME, then XID in NEGOTIATING. Only the answer to XID proves that the peer counts modulo
  128. DM, FRMR or two timeouts at either step lead to SABM, and the operator sees one call.
- A SABM that comes before any numbered frame means that our UA was lost. Any later one is a reset.
- A UA does not say which SABM it answers. While frames of an earlier handshake may still be on their way, a
  reset could leave the two ends counting differently, so the link fails instead.
- `close` waits until all data is acknowledged, and data still arrives meanwhile.
- A DAMA slave's timers do not run while it is connected. The master polls, and `repeat_oldest` resends.
- Every time is a quiet time of the port's `AirtimeClock`.

Departures from the specification: a link that runs out of tries fails instead of resetting itself, a stray
UA is ignored, and I frames longer than agreed are accepted.
"""

from enum import Enum, auto

from packetgui.ax25.address import Callsign
from packetgui.ax25.airtime import AirtimeClock
from packetgui.ax25.data_transfer import DataTransfer
from packetgui.ax25.events import Cause, Connected, Ended, FrameRejected, Output, Payload, Reset
from packetgui.ax25.frame import PID_TEXT, Frame, Kind, Role
from packetgui.ax25.segments import split
from packetgui.ax25.settings import ONLY_2_0, LinkSettings
from packetgui.ax25.timers import Timer
from packetgui.ax25.xid import LONGEST_INFO, VERSION_2_0, VERSION_2_2

_TRIES_FOR_2_2 = 2
# The reasons in a FRMR (AX.25 2.0, section 2.3.4.3.3).
UNKNOWN_FRAME = 0x01
INFO_NOT_ALLOWED = 0x03
BAD_NR = 0x08


class State(Enum):
    """A State is a state of the link, as the rules at the top of this module describe it."""

    DISCONNECTED = auto()
    SETUP = auto()
    NEGOTIATING = auto()
    CONNECTED = auto()
    FRAME_REJECT = auto()
    DISCONNECTING = auto()


def _looks_like_modulo_128(frame: Frame) -> bool:
    """Return whether a frame that was decoded modulo 8 seems to come from a new modulo-128 link.

    The second control byte of such a frame is 0 or 1. It shows up as the PID, or as the data of an S frame.
    """
    return frame.pid in (0, 1) if frame.kind is Kind.I else frame.info in (b"\0", b"\1")


class Link(DataTransfer):
    """A Link is one AX.25 connection. Its methods take the time, and return frames to send and events."""

    def __init__(
        self,
        local: Callsign,
        peer: Callsign,
        path: tuple[Callsign, ...],
        settings: LinkSettings,
        clock: AirtimeClock,
    ) -> None:
        super().__init__(local, peer, path, settings, clock)
        self.state = State.DISCONNECTED
        self.has_fallen_back = False
        self._was_connected = False
        self._closing = False
        self._was_called = False
        self._frmr_report = b""
        self._calls = 0
        """This many SABMs and SABMEs were sent or received since a frame was last acknowledged."""
        self._confirmed_at_call = 0
        self._early_frames: list[Frame] = []
        """These numbered frames came before the answer to XID."""

    @property
    def deadline(self) -> float | None:
        """Return the time at which `expire` is to be called, or None if no timer is running."""
        return None if self.is_slave and self.state is State.CONNECTED else self._timers.deadline

    def connect(self, now: float, version_2_2: bool = False) -> list[Output]:
        """Call the peer with SABM, or with SABME for version 2.2."""
        self._timers.now = now
        self.params = VERSION_2_2 if version_2_2 else VERSION_2_0
        self._enter(State.SETUP)
        return self._flush()

    def send(self, data: bytes, now: float, pid: int = PID_TEXT) -> list[Output]:
        """Queue the data as one I frame, or as several if it is longer than the peer accepts."""
        self._timers.now = now
        is_2_2 = self.params.modulo == 128 and self._was_connected
        self._sending.frames += split(Payload(data, pid), self.params.info_length, is_2_2)
        return self._flush()

    def close(self, now: float) -> list[Output]:
        """Deliver what is queued, and then disconnect.

        A second call sends DISC at once. A third ends the link without waiting for the answer.
        """
        self._timers.now = now
        if self.state is State.DISCONNECTING:
            self._end(Cause.CLOSED)
        elif not self._was_connected:
            self._abandon(Cause.CLOSED)
        elif self._closing:
            self._enter(State.DISCONNECTING)
        self._closing = True
        return self._flush()

    def set_own_busy(self, busy: bool, now: float) -> list[Output]:
        """Stop or resume accepting I frames, and tell the peer with RNR or RR."""
        self._timers.now = now
        changed = busy != self.own_busy
        self.own_busy = busy
        if changed and self.state is State.CONNECTED and not self.is_slave:
            if busy:
                self._send_status(Role.RESPONSE)
            else:
                # As a poll it is repeated if lost. TF 2.7b would ask again only after its T3.
                self._poll()
        return self._flush()

    def set_slave(self, is_slave: bool, now: float) -> list[Output]:
        """Enter or leave DAMA slave mode."""
        self._timers.now = now
        self.is_slave = is_slave
        self._checkpoint = None
        if self.state is State.CONNECTED:
            self.polling = False
            self._timers.stop(Timer.T1, Timer.T3)
        return self._flush()

    def repeat_oldest(self, now: float) -> list[Output]:
        """Send the oldest unacknowledged frame again."""
        self._timers.now = now
        self._sending.repeat([0])
        return self._flush()

    def expire(self, now: float) -> list[Output]:
        """Handle the timers that have expired."""
        self._timers.now = now
        if self.deadline is None:
            return []
        self._extend_t1_for_load()
        if self._timers.take_expired(Timer.T1):
            self._on_t1_expired()
        if self._timers.take_expired(Timer.T2):
            self._acknowledge()
        if self._timers.take_expired(Timer.T3):
            self._poll()
        return self._flush()

    def receive(self, frame: Frame, now: float) -> list[Output]:
        """Handle a frame from the peer."""
        self._timers.now = now
        self._timers.stop(Timer.T3)
        self._on_frame(frame)
        return self._flush()

    @property
    def _is_trying_2_2(self) -> bool:
        return self.params.modulo == 128 and self.state in (State.SETUP, State.NEGOTIATING)

    @property
    def _may_fall_back(self) -> bool:
        """Return whether this is a first call in version 2.2, which can still be repeated in 2.0."""
        return self._is_trying_2_2 and not self._was_connected

    def _on_frame(self, frame: Frame) -> None:
        polled = frame.poll and frame.role is Role.COMMAND
        match frame.kind:
            case Kind.SABM:
                self._on_sabm(frame)
            case Kind.SABME if self.settings.version != ONLY_2_0:
                self._on_sabm(frame)
            case Kind.UA:
                self._on_ua()
            case Kind.UI:
                pass
            case Kind.DM | Kind.FRMR if self._may_fall_back:
                # The spec expects FRMR here. A KPC-3+ answers SABME with DM, and TF 2.7b stays silent.
                self._fall_back()
            case Kind.DM:
                self._end(Cause.CLOSED if self._was_connected else Cause.REFUSED)
            case Kind.DISC | Kind.SABME:
                self._on_disc_or_sabme(frame)
            case Kind.FRMR if self.state in (State.CONNECTED, State.FRAME_REJECT):
                self._output.append(FrameRejected(by_peer=True, report=frame.info[:3]))
                self._reset()
            case Kind.XID if self.state in (State.NEGOTIATING, State.CONNECTED):
                self._on_xid(frame)
            case Kind.TEST:
                if frame.role is Role.COMMAND:
                    self._emit(Kind.TEST, Role.RESPONSE, frame.poll, info=frame.info[:LONGEST_INFO])
            case _ if self.state is State.CONNECTED:
                self._on_connected_frame(frame)
            case _ if self.state is State.NEGOTIATING:
                self._early_frames = [*self._early_frames, frame][: self.params.window]
                self._extend_t1_for(frame)
            case _ if self.state is State.FRAME_REJECT and polled:
                self._emit(Kind.FRMR, Role.RESPONSE, poll=True, info=self._frmr_report)
            case _ if self.state is State.DISCONNECTING and polled:
                self._emit(Kind.DM, Role.RESPONSE, poll=True)

    def _on_sabm(self, frame: Frame) -> None:
        params = VERSION_2_2 if frame.kind is Kind.SABME else VERSION_2_0
        # Where both call at once in different versions, 2.0 wins.
        if self.state is State.SETUP and self.params.modulo < params.modulo and not self._was_connected:
            return
        if self.state is State.DISCONNECTING:
            self._emit(Kind.DM, Role.RESPONSE, frame.poll)
            return
        self._count_call()
        self.path = frame.path[::-1]
        self._emit(Kind.UA, Role.RESPONSE, frame.poll)
        is_same = params.modulo == self.params.modulo
        if not is_same:
            self.params = params
        if self.state is not State.CONNECTED or self._heard_numbered:
            self._establish(by_peer=True)
        elif is_same:
            self._checkpoint = None
            self._sending.repeat(range(self._sending.outstanding))
        else:
            self._start_numbering()

    def _on_ua(self) -> None:
        if self.state is State.DISCONNECTING:
            self._end(Cause.CLOSED)
        elif self.state is State.SETUP:
            if self.settings.auto and not (self.retries or self.has_fallen_back):
                self.round_trip.sample(self._timers.now - self._answer_possible_at)
            if self._may_fall_back:
                self._enter(State.NEGOTIATING)
            else:
                self._establish(by_peer=False)

    def _on_xid(self, frame: Frame) -> None:
        self.params = (VERSION_2_2 if self.params.modulo == 128 else VERSION_2_0).limited_by(frame.info)
        self._peer_knows_srej = True
        if frame.role is Role.COMMAND:
            self._emit(Kind.XID, Role.RESPONSE, frame.poll, info=self.params.encode())
        if self.state is State.NEGOTIATING:
            self._establish(by_peer=False)
            while self._early_frames:
                self._on_frame(self._early_frames.pop(0))

    def _on_disc_or_sabme(self, frame: Frame) -> None:
        if frame.kind is Kind.DISC and self.state is State.NEGOTIATING:
            self._emit(Kind.UA, Role.RESPONSE, frame.poll)
            self._fall_back()
            return
        # A SABME says that the peer has forgotten this link. DM makes it call again with SABM.
        agreed = frame.kind is Kind.DISC and self._was_connected
        self._emit(Kind.UA if agreed else Kind.DM, Role.RESPONSE, frame.poll)
        if self._was_connected:
            self._end(Cause.CLOSED)

    def _count_call(self) -> None:
        """Count a SABM or SABME.

        Once a later frame is acknowledged, no earlier UA can still be on its way.
        """
        has_progressed = self.stats.confirmed > self._confirmed_at_call
        self._calls = 1 if has_progressed else self._calls + 1
        self._confirmed_at_call = self.stats.confirmed

    def _reset(self) -> None:
        """Call the peer again, or fail if frames of an earlier handshake may still be on their way."""
        may_call_again = self._was_called and not self._heard_numbered
        if may_call_again or (self._calls > 1 and self.stats.confirmed == self._confirmed_at_call):
            self._abandon(Cause.FAILED)
        else:
            self._enter(State.SETUP)

    def _fall_back(self) -> None:
        self.params = VERSION_2_0
        self.has_fallen_back = True
        self._early_frames = []
        self._enter(State.SETUP)

    def _establish(self, by_peer: bool) -> None:
        self._output += self._establishment_events(by_peer)
        self._was_connected = True
        self._was_called = by_peer
        self._start_numbering()
        self._enter(State.CONNECTED)

    def _establishment_events(self, by_peer: bool) -> list[Output]:
        return [Reset(by_peer) if self._was_connected else Connected()]

    def _on_connected_frame(self, frame: Frame) -> None:
        if self.params.modulo == 8 and not self._heard_numbered and _looks_like_modulo_128(frame):
            return  # The UA was a late answer to our SABME. The peer has yet to hear our SABM.
        if frame.info and frame.kind not in (Kind.I, Kind.SREJ):
            self._reject_frame(frame, INFO_NOT_ALLOWED)
        elif not self._supports(frame.kind):
            self._reject_frame(frame, UNKNOWN_FRAME)
        elif not self._on_numbered(frame):
            self._reject_frame(frame, BAD_NR)

    def _supports(self, kind: Kind) -> bool:
        """Return whether the frame type is valid on an established link.

        SREJ is valid modulo 8 too: LinBPQ sends it there once its XID has been answered.
        """
        return kind.is_numbered

    def _reject_frame(self, frame: Frame, reason: int) -> None:
        if self.params.modulo == 128:
            self._reset()  # AX.25 2.2 has no FRMR: it resets the link.
            return
        numbers = self._receiving.vr << 5 | self._sending.number(self._sending.outstanding) << 1
        self._frmr_report = bytes([frame.control[0], numbers | (frame.role is Role.RESPONSE) << 4, reason])
        self._output.append(FrameRejected(by_peer=False, report=self._frmr_report))
        self._enter(State.FRAME_REJECT, final=frame.poll and frame.role is Role.COMMAND)

    def _on_t1_expired(self) -> None:
        tries = self.retries + 1
        if self.state is State.CONNECTED and not (self.polling or self._sending.outstanding):
            self._poll()  # Nothing is lost: this only asks whether the peer is still busy.
        elif self._may_fall_back and tries >= min(_TRIES_FOR_2_2, self.settings.tries or _TRIES_FOR_2_2):
            self._fall_back()
        elif 0 < self.settings.tries <= tries:
            self._abandon(Cause.FAILED)
        else:
            self.retries += 1
            if self.state is State.CONNECTED:
                self._poll()
            else:
                self._send_request()

    def _enter(self, state: State, final: bool = False) -> None:
        self.state = state
        self.retries = 0
        self._timers.stop(*Timer)
        self._send_request(final)

    def _send_request(self, final: bool = False) -> None:
        match self.state:
            case State.SETUP:
                self._count_call()
                self._emit(Kind.SABME if self._is_trying_2_2 else Kind.SABM, poll=not self.is_slave)
            case State.NEGOTIATING:
                self._emit(Kind.XID, poll=True, info=self.params.offer().encode())
            case State.DISCONNECTING:
                self._emit(Kind.DISC, poll=not self.is_slave)
            case State.FRAME_REJECT:
                self._emit(Kind.FRMR, Role.RESPONSE, final, info=self._frmr_report)
            case _:
                return
        self._await_answer()

    def _timeout(self) -> float:
        # A peer that does not know SABME may say nothing, and the operator is waiting.
        is_first_sabme = self.state is State.SETUP and self._may_fall_back
        return self.round_trip.initial if is_first_sabme else super()._timeout()

    def _abandon(self, cause: Cause) -> None:
        """End the link without waiting for the peer."""
        if self.state is not State.DISCONNECTING:
            self._emit(Kind.DISC, poll=not self.is_slave)  # The peer may hear us though we do not hear it.
        self._end(cause)

    def _end(self, cause: Cause) -> None:
        self._output.append(Ended(cause, self._sending.unsent, self._sending.outstanding))
        self._enter(State.DISCONNECTED)

    def _flush(self) -> list[Output]:
        """Send what is due, and return all output since the last call."""
        if self.state is State.CONNECTED and self._closing and not self._sending.frames:
            if self._timers.is_running(Timer.T2):
                self._send_status(Role.RESPONSE)  # Or the peer would count its last frames as lost.
            self._enter(State.DISCONNECTING)
        elif self.state is State.CONNECTED:
            self._send_pending()
        self._report_load(has_ended=self.state is State.DISCONNECTED)
        output = self._output
        self._output = []
        return output
