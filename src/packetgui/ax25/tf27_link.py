"""This module makes a 2.0 link behave like TheFirmware 2.7b, as recordings of it show.

Programs that were written for TheFirmware see its behaviour in L, F and the status texts. Its bugs are not
copied.
"""

import math

from msgspec.structs import replace

from packetgui.ax25.events import Cause, Connected, Output, Reset
from packetgui.ax25.frame import Frame, Kind, Role
from packetgui.ax25.link import INFO_NOT_ALLOWED, Link, State
from packetgui.ax25.xid import LONGEST_INFO

_TICK = 0.01
_MIN_ROUND_TRIP = 0.1
_MAX_ROUND_TRIP = 40.95


class Tf27Link(Link):
    """A Tf27Link is a `Link` with the timing and the answers of TheFirmware 2.7b."""

    _peer_has_dama_mark = False

    def _start_numbering(self) -> None:
        super()._start_numbering()
        self._is_recovering = False
        self._is_timing = False
        self._has_had_data = False

    @property
    def unsent(self) -> int:
        return len(self._sending.frames) - self.unacknowledged

    @property
    def unacknowledged(self) -> int:
        return 0 if self.state is State.DISCONNECTING else self._sending.outstanding

    def _on_frame(self, frame: Frame) -> None:
        is_up = self.state is State.CONNECTED
        if frame.kind in (Kind.SABM, Kind.UA) and not is_up:
            self._peer_has_dama_mark = frame.dama
        if frame.kind is Kind.UI and frame.poll and frame.role is Role.COMMAND:
            self._emit(Kind.DM, Role.RESPONSE, poll=True)
        elif frame.kind in (Kind.SABME, Kind.XID, Kind.TEST):
            if is_up:
                self._on_connected_frame(frame)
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

    def _establishment_events(self, by_peer: bool) -> list[Output]:
        self.round_trip.smoothed = self.settings.round_trip
        if by_peer and self._was_connected and self.state is not State.SETUP:
            return [Reset(by_peer)] if self._has_had_data or self._sending.confirmed else []
        return [Connected()]

    def _supports(self, kind: Kind) -> bool:
        """Exclude SREJ. TheFirmware is older than that, and answers no XID, so no peer expects it."""
        return kind.is_numbered and kind is not Kind.SREJ

    def _on_numbered(self, frame: Frame) -> bool:
        if not self._sending.outstanding and frame.nr != self._sending.va:
            frame = replace(frame, nr=self._sending.va)  # N(R) is checked only with frames outstanding.
        return super()._on_numbered(frame)

    def _accept(self, frame: Frame) -> list[Frame]:
        """Keep only an unbroken run of frames behind one missing frame."""
        window = self._receiving
        self._has_had_data = True
        ready = window.accept(frame) if window.ahead(frame.ns) in (0, len(window.collected) + 1) else []
        self.rejecting = not ready
        return ready

    def _send_limit(self) -> int:
        """Begin a burst only when nothing is outstanding, and repeat lost frames one at a time."""
        if not self._sending.outstanding:
            self._is_recovering = False
            self._is_timing = True
            return super()._send_limit()
        return min(super()._send_limit(), 1 if self._sending.to_repeat else 0)

    def _repeat(self, answer: Frame, count: int) -> None:
        super()._repeat(answer, min(count, 1))
        self._is_recovering = True
        self._is_timing = False

    def _on_progress(self, confirmed: int) -> None:
        if self._is_timing and not self.polling:
            trip = self.round_trip
            trip.sample(
                min(max(self._timers.now - self._answer_possible_at, _MIN_ROUND_TRIP), _MAX_ROUND_TRIP)
            )
            trip.smoothed = math.floor(trip.smoothed / _TICK + 1e-6) * _TICK
        self._is_timing = False
        super()._on_progress(confirmed)
        if self._is_recovering:
            self._sending.repeat([0])

    def _measure_round_trip(self) -> None:
        """Do nothing: `_on_progress` times the first frame of a burst instead of the last."""

    def _expects_something(self) -> bool:
        """Ignore unsent frames, so that a busy peer is polled only at T3."""
        return bool(self.polling or self._sending.outstanding)

    def _timeout(self) -> float:
        return self.settings.timeout_factor * self.round_trip.smoothed

    def _flush(self) -> list[Output]:
        """Write the peer's address as it was heard in its SABM or UA, with any DAMA mark."""
        marked = self._peer_has_dama_mark
        return [
            replace(each, to_master=marked) if isinstance(each, Frame) else each for each in super()._flush()
        ]

    def _abandon(self, cause: Cause) -> None:
        if self.state is State.DISCONNECTING:
            self._emit(Kind.DISC, poll=not self.is_slave)
        super()._abandon(cause)
