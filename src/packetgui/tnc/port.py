"""One radio port of the TNC: the timers of its links, and the gate through which every frame leaves.

`release` is that gate. It looks at the transmit switch as it gives each frame to the radio. Frames wait in
front of it while the device has its fill, while a DAMA master rules the frequency, and while a port that
shares the radio is sending. The sound modem and a 6PACK port hold one transmission until they win the
channel, and `enforce_switches` takes that back.
"""

import heapq
from collections import Counter, deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import accumulate, count
from typing import Any

from packetgui.ax25.airtime import AirtimeClock
from packetgui.ax25.frame import Frame
from packetgui.ports.airtime import SHORT_TRANSMISSION, airtime
from packetgui.ports.radio import CsmaParams, Radio, TestableRadio
from packetgui.tnc.channel import TncChannel
from packetgui.tnc.client import Client
from packetgui.tnc.outbox import MOST_WAITING, Outbox, Outgoing
from packetgui.tnc.pacer import RESERVE, Pacer, is_unproto

LOOK_AGAIN = 0.05
"""A radio does not tell when it has finished sending."""
_BACKLOG = 3.0
"""Seconds of unproto that last until a host which was refused tries again."""
_RECALLABLE = 1000


class Port:
    def __init__(
        self,
        number: int,
        radio: Radio,
        may_transmit: Callable[[Client, int], bool],
        on_sent: Callable[["Port", bytes], Frame | None],
    ) -> None:
        """`on_sent` returns the frame, read with the modulo of its link."""
        self.number, self.radio = number, radio
        self.medium = AirtimeClock(radio.air_rate, radio.shows_carrier)
        self.channels: dict[TncChannel, None] = {}
        """Those with a link here."""
        self.access = CsmaParams()
        """As the operator has set it."""
        self.guest_access: dict[str, Any] = {}
        """What a KISS program has set since. It is not kept."""
        self.counters = Counter[str]()
        self.interlocked_ports: list[Port] = []
        self.dama_until: float | None = None
        self.held = Outbox()
        self._held_channels: set[TncChannel] = set()
        self._pacer = Pacer(radio)
        self._given: deque[Outgoing] = deque(maxlen=_RECALLABLE)
        self._is_polled = False
        """It is our turn under a DAMA master."""
        self._may_transmit = may_transmit
        self._on_sent = on_sent
        self._due: list[tuple[float, int, TncChannel]] = []
        self._order = count()
        self._has_carrier = False
        self._next_look = 0.0
        self._fit_bursts()

    def access_changed(self) -> None:
        # A slave answers at once. A KISS TNC does that only in full duplex.
        at_once = {"persistence": 255} if self.medium.shows_carrier else {"full_duplex": 1}
        self.radio.access = replace(self.access, **self.guest_access | (at_once if self.is_dama else {}))
        self.radio.access_changed()
        self._fit_bursts()

    def reset(self, access: CsmaParams) -> None:
        self.interlocked_ports, self.access, self.guest_access = [], access, {}
        self.access_changed()

    def is_full_for(self, client: Client) -> bool:
        """Return whether this host's unproto must be refused for now."""
        waiting = self.held.of_seat(client)
        # Our own host keeps what is refused, and tells the operator if it is never sent.
        if client.monitor.raw and not self.is_dama:
            return sum(airtime(item.data, self.radio.air_rate) for item in waiting) >= _BACKLOG
        return len(waiting) >= MOST_WAITING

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
        return self.radio.is_sending or (not self.medium.shows_carrier and self._pacer.is_sending(now))

    def send(self, item: Outgoing, now: float) -> None:
        self.held.add(item)
        self.release(now)

    def release(self, now: float) -> None:
        """Give the radio the frames whose moment has come."""
        self._next_look = now + LOOK_AGAIN
        while self.held and self._has_turn(now) and self.radio.has_room:
            item = self.held.peek()
            is_allowed = self._may_transmit(item.client, self.number)
            if is_allowed and not self._takes(item, now):
                self._is_polled = False
                break
            self.held.pop()
            if is_allowed:
                self._transmit(item, now)
        if not self.held:
            self._is_polled = False
        while self._held_channels and not self.held.of_links:
            self._held_channels.pop().is_held = False
        self._set_clock(now)

    def note_link_frame(self, channel: TncChannel) -> None:
        """Mark the channel for as long as the frame that its link has just sent may be waiting."""
        channel.is_held = bool(self.held.of_links)
        if channel.is_held:
            self._held_channels.add(channel)

    def answer_dama_poll(self, now: float) -> None:
        self._is_polled = True
        self.release(now)

    def drop_held(self, is_unwanted: Callable[[Frame], bool]) -> None:
        self.held.drop(lambda item: item.frame is not None and is_unwanted(item.frame))

    def enforce_switches(self, thrown_by: Client, now: float) -> None:
        """Drop all that may no longer be transmitted, so that it cannot leave when the switch is on again."""

        def is_barred(item: Outgoing) -> bool:
            return not self._may_transmit(item.client, self.number)

        self.held.drop(is_barred)
        if barred := {item.data for item in self._given if is_barred(item)}:
            self.radio.withdraw(barred)
        if isinstance(self.radio, TestableRadio) and not self._may_transmit(thrown_by, self.number):
            self.radio.stop_probe()
        self._set_clock(now)

    def shorten_queue(self, client: Client) -> int:
        """Keep one short transmission of the seat's waiting frames. Return how many were dropped."""
        waiting = self.held.of_seat(client)
        ends = accumulate(airtime(item.data, self.radio.air_rate) for item in waiting)
        surplus = {item for item, end in zip(waiting, ends, strict=True) if end > SHORT_TRANSMISSION}
        self.held.drop(surplus.__contains__)
        return len(surplus)

    def note_heard(self, data: bytes, frame: Frame | None, now: float) -> None:
        if self.radio.needs_pacing:
            self._pacer.note_heard(data, frame, now)
        # Before the link answers, or its bursts would leave no turn to anyone else.
        if self.held:
            self.release(now)

    def set_carrier(self, busy: bool, now: float) -> None:
        self._has_carrier, self.medium.shows_carrier = busy, self.radio.shows_carrier
        if self.radio.needs_pacing:
            self._pacer.note_report(busy, now)
        self._set_clock(now)

    def schedule(self, channel: TncChannel) -> None:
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

    def expired(self, now: float) -> Iterator[TncChannel]:
        if self.held:
            self.release(now)
        while self._due and self._due[0][0] <= self.medium.quiet_time(now) + 1e-6:
            if self._is_current(*(entry := heapq.heappop(self._due))):
                entry[2].due = None
                yield entry[2]

    def _is_current(self, due: float, _: int, channel: TncChannel) -> bool:
        return channel.due == due and channel in self.channels

    def _fit_bursts(self) -> None:
        keying = self.radio.access.tx_delay + self.radio.access.tx_tail
        self.medium.longest_burst = self.radio.longest_transmission - keying - RESERVE

    def _has_turn(self, now: float) -> bool:
        if self.is_dama:
            return self._is_polled
        return not any(rival.is_sending(now) for rival in self.interlocked_ports)

    def _takes(self, item: Outgoing, now: float) -> bool:
        if self.radio.needs_pacing:
            if self._has_carrier:
                self._pacer.note_report(True, now)
            if not self._pacer.takes(item.data, item.frame, now):
                return False
        return self.radio.takes(item.data, is_unproto(item.frame))

    def _set_clock(self, now: float) -> None:
        # Where no carrier shows, a link allows for the airtime by itself, but not for the pauses.
        is_allowed_for = not self.medium.shows_carrier and self._pacer.is_sending(now)
        links_wait = bool(self.held.of_links) and not (self.is_dama or is_allowed_for)
        self.medium.set_busy(self._has_carrier or links_wait, now)

    def _transmit(self, item: Outgoing, now: float) -> None:
        self._given.append(item)
        self.radio.transmit(item.data, now)
        frame = self._on_sent(self, item.data)
        if self.radio.needs_pacing or not self.medium.shows_carrier:
            self._pacer.note_sent(item.data, frame, now)
        if not item.is_of_link and self.channels:
            self.medium.note_heard(airtime(item.data, self.radio.air_rate), now)
