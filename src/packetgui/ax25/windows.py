"""The sequence numbers of a link: what is on its way out, and what has come in."""

from collections import deque
from collections.abc import Iterable

from packetgui.ax25.events import Payload
from packetgui.ax25.frame import Frame


class SendWindow:
    """Data that the peer has not acknowledged, oldest first."""

    def __init__(self) -> None:
        self.frames: deque[Payload] = deque()
        self.confirmed = 0
        """How many frames have been acknowledged in all."""
        self.renumber(8)

    def renumber(self, modulo: int) -> None:
        self._modulo = modulo
        self.oldest = 0
        """V(A): the number of `frames[0]`."""
        self.open = 0
        """How many of `frames` have been sent at least once."""
        self.open_bytes = 0
        self.to_repeat: set[int] = set()
        """Places in `frames`."""

    @property
    def unsent(self) -> int:
        return len(self.frames) - self.open

    def number(self, place: int) -> int:
        return (self.oldest + place) % self._modulo

    def place(self, number: int) -> int:
        return (number - self.oldest) % self._modulo

    def repeat(self, places: Iterable[int]) -> None:
        self.to_repeat.update(place for place in places if place < self.open)

    def take(self, size: int) -> list[int]:
        """The places of the frames that a window of this size lets out now."""
        new = range(self.open, min(size, len(self.frames)))
        again = sorted(self.to_repeat)[:size]
        self.to_repeat.difference_update(again)
        self.open += len(new)
        self.open_bytes += sum(len(self.frames[place].data) for place in new)
        return [*again, *new]

    def acknowledge(self, nr: int) -> int | None:
        """How many frames this N(R) confirms; None if it names one that was never sent."""
        count = self.place(nr)
        if count > self.open:
            return None
        self.open_bytes -= sum(len(self.frames.popleft().data) for _ in range(count))
        self.oldest = nr
        self.open -= count
        self.confirmed += count
        self.to_repeat = {place - count for place in self.to_repeat if place >= count}
        return count


class ReceiveWindow:
    """Puts I frames in order, and collects those that arrive behind a gap.

    With a window of seven, a number that is ahead of us may as well belong to an old frame that is sent
    again. But a resent frame has the content it had before. So a frame is kept only if it differs from the
    last one delivered under its number: then it is certainly new. Modulo 128, the next 64 numbers are too.
    """

    def __init__(self, modulo: int) -> None:
        self._modulo = modulo
        self._certainly_new = 1 if modulo == 8 else 64
        self.expected = 0
        """V(R)."""
        self._delivered: dict[int, bytes] = {}
        self.collected: dict[int, Frame] = {}

    def ahead(self, number: int) -> int:
        return (number - self.expected) % self._modulo

    def missing(self) -> list[int]:
        """The numbers in the gaps, oldest first."""
        span = range(max(map(self.ahead, self.collected), default=0))
        numbers = ((self.expected + step) % self._modulo for step in span)
        return [number for number in numbers if number not in self.collected]

    def accept(self, frame: Frame) -> list[Frame]:
        """The frames that are now in order."""
        ahead = self.ahead(frame.ns)
        may_be_new = ahead < 7 and self._delivered.get(frame.ns) != frame.info
        if ahead < self._certainly_new or may_be_new:
            self.collected[frame.ns] = frame
        ready = []
        while (first := self.collected.pop(self.expected, None)) is not None:
            ready.append(first)
            self._delivered[self.expected] = first.info
            self.expected = (self.expected + 1) % self._modulo
        return ready
