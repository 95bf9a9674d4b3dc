"""A 2.0 link with the habits of TheFirmware 2.7b, as its recordings show them.

Programs that were written for it read these habits from L, F and the status texts. Its faults are left out.
"""

import math
from dataclasses import replace

from packetgui.ax25.events import Cause, Connected, Output, Reset
from packetgui.ax25.frame import Frame, Kind, Role
from packetgui.ax25.link import INFO_NOT_ALLOWED, Link, State
from packetgui.ax25.xid import LONGEST_INFO

_TICK = 0.01
_SHORTEST, _LONGEST = 0.1, 40.95
"""Of a round trip."""


class Tf27Link(Link):
    _peer_is_marked = False

    def _start_numbering(self) -> None:
        super()._start_numbering()
        self._is_recovering = self._is_timing = self._has_had_data = False

    @property
    def unsent(self) -> int:
        return len(self._sending.frames) - self.unacknowledged

    @property
    def unacknowledged(self) -> int:
        return 0 if self.state is State.DISCONNECTING else self._sending.open

    def _on_frame(self, frame: Frame) -> None:
        is_up = self.state is State.CONNECTED
        if frame.kind in (Kind.SABM, Kind.UA) and not is_up:
            self._peer_is_marked = frame.dama
        if frame.kind is Kind.UI and frame.poll and frame.role is Role.COMMAND:
            self._emit(Kind.DM, Role.RESPONSE, poll=True)
        elif frame.kind in (Kind.SABME, Kind.XID, Kind.TEST):
            if is_up:
                self._on_traffic(frame)
        elif (
            frame.kind is Kind.UA
            and is_up
            and (self.polling or self.rejecting or self.own_busy or self.peer_busy)
        ):
            self._output.append(Reset(by_peer=False))
            self._enter(State.SETUP)
        elif frame.kind is Kind.I and is_up and len(frame.info) > LONGEST_INFO:
            self._receiving.accept(frame)
            self._reject_frame(frame, INFO_NOT_ALLOWED)
        else:
            super()._on_frame(frame)

    def _news(self, by_peer: bool) -> list[Output]:
        self.round_trip.smoothed = self.settings.round_trip
        if by_peer and self._was_connected and self.state is not State.SETUP:
            return [Reset(by_peer)] * bool(self._has_had_data or self._sending.confirmed)
        return [Connected()]

    def _knows(self, kind: Kind) -> bool:
        """TheFirmware is older than SREJ. It answers no XID, so no peer expects it to know more."""
        return kind.is_numbered and kind is not Kind.SREJ

    def _on_numbered(self, frame: Frame) -> bool:
        if not self._sending.open and frame.nr != self._sending.oldest:
            frame = replace(frame, nr=self._sending.oldest)  # N(R) is checked only while frames are open.
        return super()._on_numbered(frame)

    def _accept(self, frame: Frame) -> list[Frame]:
        """Only an unbroken run behind one missing frame is kept."""
        window, self._has_had_data = self._receiving, True
        ready = window.accept(frame) if window.ahead(frame.ns) in (0, len(window.collected) + 1) else []
        self.rejecting = not ready
        return ready

    def _allowance(self) -> int:
        """A burst begins only when nothing is open. Lost frames are repeated one at a time."""
        if not self._sending.open:
            self._is_recovering = False
            self._is_timing = True
            return super()._allowance()
        return min(super()._allowance(), bool(self._sending.to_repeat))

    def _repeat(self, answer: Frame, count: int) -> None:
        super()._repeat(answer, min(count, 1))
        self._is_recovering, self._is_timing = True, False

    def _on_progress(self, confirmed: int) -> None:
        if self._is_timing and not self.polling:
            trip = self.round_trip
            trip.sample(min(max(self._timers.now - self._answer_possible_at, _SHORTEST), _LONGEST))
            trip.smoothed = math.floor(trip.smoothed / _TICK + 1e-6) * _TICK
        self._is_timing = False
        super()._on_progress(confirmed)
        self._sending.repeat([0] * self._is_recovering)

    def _measure(self) -> None:
        """The first frame of a burst is timed instead of its last."""

    def _expects_something(self) -> bool:
        """A busy peer is asked again only at T3."""
        return bool(self.polling or self._sending.open)

    def _timeout(self) -> float:
        return self.settings.timeout_factor * self.round_trip.smoothed

    def _flush(self) -> list[Output]:
        """It writes the peer's address as it first heard it, with the DAMA mark."""
        marked = self._peer_is_marked
        return [
            replace(each, to_master=marked) if isinstance(each, Frame) else each for each in super()._flush()
        ]

    def _abandon(self, cause: Cause) -> None:
        if self.state is State.DISCONNECTING:
            self._emit(Kind.DISC, poll=not self.is_slave)
        super()._abandon(cause)
