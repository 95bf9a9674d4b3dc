"""The sequence numbers of a link: what is on its way out, and what has come in."""

from collections import deque

from packetgui.ax25.frame import Frame


class SendWindow:
    """Data that the peer has not acknowledged, oldest first."""

    def __init__(self, modulo: int) -> None:
        self._modulo = modulo
        self.frames: deque[bytes] = deque()
        self.oldest = 0
        """V(A): the number of `frames[0]`."""
        self.open = 0
        """How many of `frames` have been sent at least once."""
        self._cursor = 0

    @property
    def unsent(self) -> int:
        return len(self.frames) - self.open

    @property
    def next_number(self) -> int:
        """V(S)."""
        return (self.oldest + self._cursor) % self._modulo

    def take(self, size: int) -> list[tuple[int, bytes]]:
        """The numbered frames that a window of this size lets out now."""
        taken = []
        while self._cursor < min(size, len(self.frames)):
            taken.append((self.next_number, self.frames[self._cursor]))
            self._cursor += 1
        self.open = max(self.open, self._cursor)
        return taken

    def acknowledge(self, nr: int) -> int | None:
        """How many frames this N(R) confirms; None if it names one that was never sent."""
        count = (nr - self.oldest) % self._modulo
        if count > self.open:
            return None
        for _ in range(count):
            self.frames.popleft()
        self.oldest = nr
        self.open -= count
        self._cursor = max(0, self._cursor - count)
        return count

    def rewind(self) -> None:
        self._cursor = 0

    def renumber(self) -> None:
        self.oldest = self.open = self._cursor = 0


class ReceiveWindow:
    """Puts I frames in order, and collects those that arrive behind a gap.

    With a window of seven, a number that is ahead of us may as well belong to an old frame that is sent
    again. But a resent frame has the content it had before. So a frame is kept only if it differs from the
    last one delivered under its number: then it is certainly new.
    """

    def __init__(self, modulo: int) -> None:
        self._modulo = modulo
        self.expected = 0
        """V(R)."""
        self._delivered: dict[int, bytes] = {}
        self._collected: dict[int, Frame] = {}

    @property
    def has_gap(self) -> bool:
        return bool(self._collected)

    def accept(self, frame: Frame) -> list[Frame]:
        """The frames that are now in order."""
        ahead = (frame.ns - self.expected) % self._modulo
        if ahead == 0 or (ahead < self._modulo - 1 and self._delivered.get(frame.ns) != frame.info):
            self._collected[frame.ns] = frame
        ready = []
        while (first := self._collected.pop(self.expected, None)) is not None:
            ready.append(first)
            self._delivered[self.expected] = first.info
            self.expected = (self.expected + 1) % self._modulo
        return ready
