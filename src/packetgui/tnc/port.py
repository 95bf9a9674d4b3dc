"""One radio port of the TNC: the timers of its links, and the frames that must wait for their moment.

Frames wait while a DAMA master rules the frequency, and while a port that shares the radio is sending.
"""

import heapq
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count
from typing import Any

from packetgui.ax25.frame import Frame, Kind
from packetgui.ax25.medium import Medium
from packetgui.ports.radio import Access, Radio
from packetgui.tnc.channel import Channel

LOOK_AGAIN = 0.05
"""A radio does not tell when it has finished sending."""
_MOST_HELD = 1000
_REQUESTS = (Kind.SABM, Kind.SABME, Kind.XID, Kind.DISC)


class Port:
    def __init__(self, number: int, radio: Radio, on_sent: Callable[["Port", bytes], None]) -> None:
        self.number, self.radio = number, radio
        self.medium = Medium(radio.air_rate, radio.shows_carrier)
        self.channels: dict[Channel, None] = {}
        """Those with a link here."""
        self.access = Access()
        """As the operator has set it."""
        self.guest_access: dict[str, Any] = {}
        """What a KISS program has set since. It is not kept."""
        self.counters = Counter[str]()
        self.rivals: list[Port] = []
        self.dama_until: float | None = None
        self.held: list[tuple[bytes, Callable[[], bool]]] = []
        self._on_sent = on_sent
        self._due: list[tuple[float, int, Channel]] = []
        self._order = count()
        self._has_carrier = False
        self._sending_until = self._next_look = 0.0

    def access_changed(self) -> None:
        # A slave answers at once. A KISS TNC does that only in full duplex.
        at_once = {"persistence": 255} if self.medium.shows_carrier else {"full_duplex": 1}
        self.radio.access = replace(self.access, **self.guest_access | (at_once if self.is_dama else {}))
        self.radio.access_changed()

    def reset(self, access: Access) -> None:
        self.rivals, self.access, self.guest_access = [], access, {}
        self.access_changed()

    @property
    def is_full(self) -> bool:
        return len(self.held) >= _MOST_HELD

    @property
    def is_dama(self) -> bool:
        return self.dama_until is not None

    def set_dama(self, until: float | None, now: float) -> None:
        was_dama, self.dama_until = self.is_dama, until
        if self.is_dama != was_dama:
            self.access_changed()
        if not self.is_dama:
            self.release(now)

    def is_sending(self, now: float) -> bool:
        return self.radio.is_sending or (not self.medium.shows_carrier and now < self._sending_until)

    def send(self, data: bytes, now: float, is_allowed: Callable[[], bool]) -> None:
        if not (self.held or self.is_dama or any(rival.is_sending(now) for rival in self.rivals)):
            self._transmit(data, now)
            return
        # A link repeats its call while that waits. Its other frames are few, and must never be dropped.
        kind = frame.kind if (frame := Frame.parse(data)) else Kind.UI
        is_repeat = kind in _REQUESTS and any(data == each for each, _ in self.held)
        if not is_repeat and len(self.held) < _MOST_HELD * (1 if kind is Kind.UI else 10):
            self.held.append((data, is_allowed))
            self._next_look = now + LOOK_AGAIN
            self._set_clock(now)

    def release(self, now: float) -> None:
        held, self.held = self.held, []
        for data, is_allowed in held:
            if is_allowed():
                self._transmit(data, now)
        for channel in self.channels if held else ():
            channel.is_held = False
        self._set_clock(now)

    def drop_held(self, unwanted: Callable[[Frame], bool]) -> None:
        self.held = [each for each in self.held if not ((frame := Frame.parse(each[0])) and unwanted(frame))]

    def discard_queue(self, now: float) -> None:
        self.held.clear()
        self.radio.discard_queue()
        self._set_clock(now)

    def set_carrier(self, busy: bool, now: float) -> None:
        self._has_carrier, self.medium.shows_carrier = busy, self.radio.shows_carrier
        self._set_clock(now)

    def schedule(self, channel: Channel) -> None:
        """A timer that has moved further off keeps its old entry, and is looked at in vain once."""
        due = channel.link.deadline if channel.link else None
        if due is not None and (channel.due is None or due < channel.due):
            channel.due = due
            heapq.heappush(self._due, (due, next(self._order), channel))

    @property
    def deadline(self) -> float | None:
        while self._due and not self._is_current(*self._due[0]):
            heapq.heappop(self._due)
        times = (
            self.medium.real_time(self._due[0][0]) if self._due else None,
            self._next_look if self.held and not self.is_dama else self.dama_until,
        )
        return min((time for time in times if time is not None), default=None)

    def expired(self, now: float) -> Iterator[Channel]:
        if self.held and not self.is_dama:
            self._next_look = now + LOOK_AGAIN
            if not any(rival.is_sending(now) for rival in self.rivals):
                self.release(now)
        while self._due and self._due[0][0] <= self.medium.quiet_time(now) + 1e-6:
            if self._is_current(*(entry := heapq.heappop(self._due))):
                entry[2].due = None
                yield entry[2]

    def _is_current(self, due: float, _: int, channel: Channel) -> bool:
        return channel.due == due and channel in self.channels

    def _set_clock(self, now: float) -> None:
        self.medium.set_busy(self._has_carrier or (bool(self.held) and not self.is_dama), now)

    def _transmit(self, data: bytes, now: float) -> None:
        start = max(self._sending_until, now + self.radio.access.tx_delay + self.radio.access.tx_tail)
        self._sending_until = start + self.medium.airtime(len(data))
        self.radio.transmit(data, now)
        self._on_sent(self, data)
