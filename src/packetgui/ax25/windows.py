"""This module keeps the sequence numbers of a link, for the frames that go out and those that come in."""

from collections import deque
from collections.abc import Iterable

from packetgui.ax25.events import Payload
from packetgui.ax25.frame import Frame


class SendWindow:
    """A SendWindow holds the data that the peer has not acknowledged, oldest first.

    An index is a position in `frames`. A number is a sequence number, N(S).
    """

    def __init__(self) -> None:
        self.frames: deque[Payload] = deque()
        self.confirmed = 0
        """This many frames have been acknowledged in all."""
        self.renumber(8)

    def renumber(self, modulo: int) -> None:
        self._modulo = modulo
        self.va = 0
        """This is V(A), the number of `frames[0]`."""
        self.outstanding = 0
        """This many of `frames` have been sent at least once."""
        self.outstanding_bytes = 0
        self.to_repeat: set[int] = set()
        """The frames with these indexes are to be sent again."""

    @property
    def unsent(self) -> int:
        return len(self.frames) - self.outstanding

    def number(self, index: int) -> int:
        return (self.va + index) % self._modulo

    def index(self, number: int) -> int:
        return (number - self.va) % self._modulo

    def repeat(self, indexes: Iterable[int]) -> None:
        self.to_repeat.update(index for index in indexes if index < self.outstanding)

    def take(self, size: int) -> list[int]:
        """Return the indexes of the frames that a window of this size lets out now, and mark them as sent."""
        new = range(self.outstanding, min(size, len(self.frames)))
        again = sorted(self.to_repeat)[:size]
        self.to_repeat.difference_update(again)
        self.outstanding += len(new)
        self.outstanding_bytes += sum(len(self.frames[index].data) for index in new)
        return [*again, *new]

    def acknowledge(self, nr: int) -> int | None:
        """Remove the frames that N(R) confirms, and return their count. Return None if N(R) is invalid."""
        count = self.index(nr)
        if count > self.outstanding:
            return None
        self.outstanding_bytes -= sum(len(self.frames.popleft().data) for _ in range(count))
        self.va = nr
        self.outstanding -= count
        self.confirmed += count
        self.to_repeat = {index - count for index in self.to_repeat if index >= count}
        return count


class ReceiveWindow:
    """A ReceiveWindow puts I frames in order, and collects those that arrive behind a gap.

    With a window of seven, a number that is ahead of us may as well belong to an old frame that is sent
    again. But a resent frame has the content it had before. So a frame is kept only if it differs from the
    last one delivered under its number: then it is certainly new. Modulo 128, the next 64 numbers are too.
    """

    def __init__(self, modulo: int) -> None:
        self._modulo = modulo
        self._certainly_new = 1 if modulo == 8 else 64
        self.vr = 0
        """This is V(R), the number of the next frame to be delivered."""
        self._delivered: dict[int, bytes] = {}
        self.collected: dict[int, Frame] = {}

    def ahead(self, number: int) -> int:
        """Return how far a sequence number is ahead of V(R)."""
        return (number - self.vr) % self._modulo

    def missing(self) -> list[int]:
        """Return the numbers of the frames in the gaps, oldest first."""
        span = range(max(map(self.ahead, self.collected), default=0))
        numbers = ((self.vr + step) % self._modulo for step in span)
        return [number for number in numbers if number not in self.collected]

    def accept(self, frame: Frame) -> list[Frame]:
        """Take an I frame, and return the frames that are now in order."""
        ahead = self.ahead(frame.ns)
        may_be_new = ahead < 7 and self._delivered.get(frame.ns) != frame.info
        if ahead < self._certainly_new or may_be_new:
            self.collected[frame.ns] = frame
        ready = []
        while self.vr in self.collected:
            first = self.collected.pop(self.vr)
            ready.append(first)
            self._delivered[self.vr] = first.info
            self.vr = (self.vr + 1) % self._modulo
        return ready
