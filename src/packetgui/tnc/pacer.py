"""This module paces frames by their airtime, for a device that does not report when it transmits.

A KISS TNC or an AGWPE server sends all that it is given, back to back, and cannot recall it. So it must
hold little, and its queue must empty before its transmission grows too long. The rules:

- A link's burst is given whole, or the peer would answer into it. Unproto is given a few seconds ahead.
- A frame is expected to leave as soon as those before it have left.
- A frame that is heard meanwhile has kept the device waiting, and so may a few around it that were lost.
- A transmission is over when the device has had time to win the channel and to send it all, or when a
  station is heard after its end.
- An answer proves that the frame it answers has left, and all before it. So a link does not wait for our
  estimate, even where the device is faster than its `air` option says.
"""

import math
from collections import deque

from msgspec import Struct

from packetgui.ax25.frame import Frame, Kind, Role
from packetgui.ports.airtime import airtime
from packetgui.ports.radio import Radio

RESERVE = 0.5
"""This many seconds of each transmission are kept free for frames without data, such as a poll or a DISC."""
_MAX_UNPROTO = 5.0
"""The device may hold this many seconds of unproto.

Nothing waits for an answer to that, so a low limit costs no throughput.
"""
_REKEYING_FACTOR = 1.15
"""Dire Wolf may key anew for frames that come while it sends, so unproto takes longer than its airtime."""
_NEARLY_EMPTY = 1.0
_UNKEY_TIME = 0.5
_LATE_ACCESS_SHARE = 0.001
"""In this share of transmissions, a device takes longer to win a clear channel than we allow for."""
_LONGEST_ACCESS = 10.0
_REMEMBERED_FRAMES = 1000
_UNDECODED = bytes(2 * 276)
"""This is as long as the frames in a row that we expect to miss of a transmission which we hear."""


class _PacedFrame(Struct, frozen=True):
    frame: Frame | None
    airtime: float
    when: float


class Pacer:
    """A Pacer estimates what one device still has to send, and decides whether it may be given more."""

    def __init__(self, radio: Radio) -> None:
        self._radio = radio
        self._given: deque[_PacedFrame] = deque(maxlen=_REMEMBERED_FRAMES)
        self._length = 0.0
        """The present transmission lasts this many seconds."""
        self._end = -math.inf
        """The present transmission ends at this time at the earliest."""
        self._has_waited = False
        """Another station may have held the channel when the device was given its frames."""
        self._last_heard = -math.inf
        self._data_heard = -math.inf
        self._burst_heard = -math.inf
        """At this time the first frame of another station's latest transmission was heard."""
        self._counted_until = 0.0
        """Up to this time, a busy channel has been allowed for."""

    def is_sending(self, now: float) -> bool:
        return now < self._end

    def accepts(self, data: bytes, frame: Frame | None, now: float) -> bool:
        """Return whether the device may be given this frame now."""
        if self._is_over(now):
            return True
        seconds = airtime(data, self._radio.air_rate)
        has_data = frame is None or bool(frame.info)
        if self._length + seconds > self._radio.longest_transmission - (RESERVE if has_data else 0):
            return False
        in_device = self._end - now
        return not is_unproto(frame) or in_device <= _NEARLY_EMPTY or in_device + seconds <= _MAX_UNPROTO

    def note_sent(self, data: bytes, frame: Frame | None, now: float) -> None:
        if self._is_over(now):
            self._given.clear()
            self._length = self._keying_time
            self._has_waited = now - self._last_heard < self._undecoded_time
        if not self.is_sending(now):
            self._end = now + self._keying_time
            self._counted_until = now
        seconds = airtime(data, self._radio.air_rate)
        self._given.append(_PacedFrame(frame, seconds, now))
        self._length += seconds
        is_fed_slowly = self._radio.needs_pacing and is_unproto(frame)
        self._end += seconds * (_REKEYING_FACTOR if is_fed_slowly else 1)

    def note_heard(self, data: bytes, frame: Frame | None, now: float) -> None:
        seconds = airtime(data, self._radio.air_rate) + self._keying_time
        if now - self._last_heard > seconds:
            self._burst_heard = now
        if frame and frame.kind is Kind.I:
            self._data_heard = now
        since_counted = now - self._counted_until
        self._last_heard = now
        self._counted_until = now
        if self._is_over(now):
            return
        if not self._radio.access.full_duplex:
            if now - seconds >= self._end and since_counted > seconds + self._undecoded_time:
                self._end = -math.inf
                return
            self._end += min(since_counted, seconds + self._undecoded_time)
            self._has_waited = True
        if frame and (count := self._count_answered(frame)):
            self._forget(count, now)

    def note_report(self, is_sending: bool, now: float) -> None:
        """Correct the estimate by what a TNC in ACKMODE says."""
        self._end = max(self._end, now) if is_sending else min(self._end, now)

    @property
    def _keying_time(self) -> float:
        return self._radio.access.tx_delay + self._radio.access.tx_tail

    @property
    def _undecoded_time(self) -> float:
        return airtime(_UNDECODED, self._radio.air_rate)

    def _is_over(self, now: float) -> bool:
        access = self._radio.access
        chance = (access.persistence + 1) / 256
        slots = 1.0 if chance >= 1 else math.log(_LATE_ACCESS_SHARE) / math.log(1 - chance)
        delay = min(slots * access.slot_time, _LONGEST_ACCESS) + (
            self._undecoded_time if self._has_waited else 0
        )
        return now >= self._end + delay + _UNKEY_TIME

    def _count_answered(self, heard: Frame) -> int:
        """Return how many of the oldest frames have left, to judge by this one."""
        acknowledged = 0
        polled = 0
        unanswerable = 0
        for count, given in enumerate(self._given, 1):
            sent = given.frame
            if not (sent and sent.source == heard.destination and sent.destination == heard.source):
                continue
            if not acknowledged and _acknowledges(heard, sent):
                acknowledged = count
            # A final bit does not name its poll. It is not for one that had to wait for the peer's frames.
            had_the_channel = self._data_heard <= given.when < self._burst_heard
            if not polled and had_the_channel and _answers_poll(heard, sent):
                polled = count
            # Nothing answers an RR or a UA. That the peer goes on is the best sign that there is.
            if count == unanswerable + 1 and not sent.info:
                unanswerable = count
        return max(acknowledged, polled, unanswerable)

    def _forget(self, count: int, now: float) -> None:
        for _ in range(count):
            self._given.popleft()
        self._length = self._keying_time + sum(given.airtime for given in self._given)
        self._end = min(self._end, now + self._length) if self._given else -math.inf


def is_unproto(frame: Frame | None) -> bool:
    """Return whether it is a UI frame. None, for data that is not AX.25, counts as one."""
    return frame is None or frame.kind is Kind.UI


def _acknowledges(heard: Frame, sent: Frame) -> bool:
    return sent.kind is Kind.I and heard.kind.is_numbered and heard.nr == (sent.ns + 1) % sent.modulo


def _answers_poll(heard: Frame, sent: Frame) -> bool:
    return sent.poll and sent.role is Role.COMMAND and heard.poll and heard.role is Role.RESPONSE
