"""This module holds one radio port of the TNC: the timers of its links, and its queue of outgoing frames.

Every frame leaves through `Port.release`, which checks the transmit switch as it gives the frame to the
radio. Frames wait while the device is full, until a DAMA master polls us, and while an interlocked port is
sending. The sound modem and a 6PACK port hold one transmission until they win the channel, and
`enforce_switches` withdraws that.
"""

import heapq
from collections import Counter, deque
from collections.abc import Callable, Iterator
from itertools import accumulate, count
from typing import Any

from msgspec.structs import replace

from packetgui.ax25.airtime import AirtimeClock
from packetgui.ax25.frame import Frame
from packetgui.ports.airtime import SHORT_TRANSMISSION, airtime
from packetgui.ports.radio import CsmaParams, Radio, TestableRadio
from packetgui.tnc.channel import TncChannel
from packetgui.tnc.client import Client
from packetgui.tnc.outbox import MAX_WAITING, Outbox, Outgoing
from packetgui.tnc.pacer import RESERVE, Pacer, is_unproto

POLL_INTERVAL = 0.05
"""A radio does not report when it has finished sending, so it is asked at this interval."""
_UNPROTO_BACKLOG = 3.0
"""This many seconds of unproto last until a host that was refused tries again."""
_MAX_WITHDRAWABLE = 1000


class Port:
    """A Port decides when each queued frame goes to its radio, and keeps the timers of the links there."""

    def __init__(self, number: int, radio: Radio, may_transmit: Callable[[Client, int], bool]) -> None:
        self.number = number
        self.radio = radio
        self.medium = AirtimeClock(radio.air_rate, radio.shows_carrier)
        self.channels: dict[TncChannel, None] = {}
        """This is an ordered set of the channels that have a link on this port."""
        self.access = CsmaParams()
        """These are the channel access parameters as the operator has set them."""
        self.kiss_access: dict[str, Any] = {}
        """A KISS program has overridden these fields of `access`. They are not saved."""
        self.counters = Counter[str]()
        self.interlocked_ports: list[Port] = []
        """This port does not transmit while one of these does (the #DB command)."""
        self.dama_until: float | None = None
        """The port is a DAMA slave until this time."""
        self.held = Outbox()
        self._held_channels: set[TncChannel] = set()
        self._pacer = Pacer(radio)
        self._given: deque[Outgoing] = deque(maxlen=_MAX_WITHDRAWABLE)
        self._is_polled = False
        """The DAMA master has polled us, so it is our turn."""
        self._may_transmit = may_transmit
        self.on_sent: Callable[[bytes], Frame | None] = Frame.parse
        """This is called for each frame that leaves. It returns the frame, decoded with its link's modulo."""
        self._timers: list[tuple[float, int, TncChannel]] = []
        self._sequence = count()
        self._has_carrier = False
        self._next_poll = 0.0
        self._update_longest_burst()

    def access_changed(self) -> None:
        """Pass the channel access parameters that are now in force to the radio."""
        # A DAMA slave answers at once. A KISS TNC does that only in full duplex.
        at_once = {"persistence": 255} if self.medium.shows_carrier else {"full_duplex": 1}
        self.radio.access = replace(self.access, **self.kiss_access | (at_once if self.is_dama else {}))
        self.radio.access_changed()
        self._update_longest_burst()

    def reset(self, access: CsmaParams) -> None:
        self.interlocked_ports = []
        self.access = access
        self.kiss_access = {}
        self.access_changed()

    def is_full_for(self, client: Client) -> bool:
        """Return whether this host's unproto must be refused for now."""
        waiting = self.held.of_client(client)
        # Our own host keeps what is refused, and tells the operator if it is never sent.
        if client.monitor.raw and not self.is_dama:
            return sum(airtime(item.data, self.radio.air_rate) for item in waiting) >= _UNPROTO_BACKLOG
        return len(waiting) >= MAX_WAITING

    @property
    def is_dama(self) -> bool:
        return self.dama_until is not None

    def set_dama(self, until: float | None, now: float) -> None:
        was_dama = self.is_dama
        self.dama_until = until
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
        """Give the radio the waiting frames that may leave now."""
        self._next_poll = now + POLL_INTERVAL
        while self.held and self._has_turn(now) and self.radio.has_room:
            item = self.held.peek()
            is_allowed = self._may_transmit(item.client, self.number)
            if is_allowed and not self._device_accepts(item, now):
                self._is_polled = False
                break
            self.held.pop()
            if is_allowed:
                self._transmit(item, now)
        if not self.held:
            self._is_polled = False
        while self._held_channels and not self.held.of_links:
            self._held_channels.pop().is_held = False
        self._update_busy(now)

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

    def enforce_switches(self, changed_by: Client, now: float) -> None:
        """Drop all that may no longer be transmitted, so that it cannot leave when the switch is on again."""

        def is_barred(item: Outgoing) -> bool:
            return not self._may_transmit(item.client, self.number)

        self.held.drop(is_barred)
        if barred := {item.data for item in self._given if is_barred(item)}:
            self.radio.withdraw(barred)
        if isinstance(self.radio, TestableRadio) and not self._may_transmit(changed_by, self.number):
            self.radio.stop_probe()
        self._update_busy(now)

    def shorten_queue(self, client: Client) -> int:
        """Keep one short transmission of the client's waiting frames. Return how many were dropped."""
        waiting = self.held.of_client(client)
        ends = accumulate(airtime(item.data, self.radio.air_rate) for item in waiting)
        surplus = {item for item, end in zip(waiting, ends, strict=True) if end > SHORT_TRANSMISSION}
        self.held.drop(surplus.__contains__)
        return len(surplus)

    def note_heard(self, data: bytes, frame: Frame | None, now: float) -> None:
        if self.radio.needs_pacing:
            self._pacer.note_heard(data, frame, now)
        # Release before the link answers, or its bursts would leave no turn to anyone else.
        if self.held:
            self.release(now)

    def set_carrier(self, busy: bool, now: float) -> None:
        self._has_carrier = busy
        self.medium.shows_carrier = self.radio.shows_carrier
        if self.radio.needs_pacing:
            self._pacer.note_report(busy, now)
        self._update_busy(now)

    def schedule(self, channel: TncChannel) -> None:
        """Note when the link's next timer is due.

        A timer that has moved later keeps its old entry, which costs one needless check.
        """
        due = channel.link.deadline if channel.link else None
        if due is not None and (channel.due is None or due < channel.due):
            channel.due = due
            heapq.heappush(self._timers, (due, next(self._sequence), channel))

    @property
    def deadline(self) -> float | None:
        while self._timers and not self._is_current(*self._timers[0]):
            heapq.heappop(self._timers)
        times = (
            self.medium.real_time(self._timers[0][0]) if self._timers else None,
            self._next_poll if self.held and not self.is_dama else self.dama_until,
        )
        return min((time for time in times if time is not None), default=None)

    def expired(self, now: float) -> Iterator[TncChannel]:
        """Release what waits, and yield each channel whose link has a timer due."""
        if self.held:
            self.release(now)
        while self._timers and self._timers[0][0] <= self.medium.quiet_time(now) + 1e-6:
            due, sequence, channel = heapq.heappop(self._timers)
            if self._is_current(due, sequence, channel):
                channel.due = None
                yield channel

    def _is_current(self, due: float, _: int, channel: TncChannel) -> bool:
        return channel.due == due and channel in self.channels

    def _update_longest_burst(self) -> None:
        keying = self.radio.access.tx_delay + self.radio.access.tx_tail
        self.medium.longest_burst = self.radio.longest_transmission - keying - RESERVE

    def _has_turn(self, now: float) -> bool:
        if self.is_dama:
            return self._is_polled
        return not any(other.is_sending(now) for other in self.interlocked_ports)

    def _device_accepts(self, item: Outgoing, now: float) -> bool:
        if self.radio.needs_pacing:
            if self._has_carrier:
                self._pacer.note_report(True, now)
            if not self._pacer.accepts(item.data, item.frame, now):
                return False
        return self.radio.takes(item.data, is_unproto(item.frame))

    def _update_busy(self, now: float) -> None:
        # Where no carrier shows, a link allows for the airtime by itself, but not for the pauses.
        is_allowed_for = not self.medium.shows_carrier and self._pacer.is_sending(now)
        links_wait = bool(self.held.of_links) and not (self.is_dama or is_allowed_for)
        self.medium.set_busy(self._has_carrier or links_wait, now)

    def _transmit(self, item: Outgoing, now: float) -> None:
        self._given.append(item)
        self.radio.transmit(item.data, now)
        frame = self.on_sent(item.data)
        if self.radio.needs_pacing or not self.medium.shows_carrier:
            self._pacer.note_sent(item.data, frame, now)
        if not item.is_of_link and self.channels:
            self.medium.note_heard(airtime(item.data, self.radio.air_rate), now)
