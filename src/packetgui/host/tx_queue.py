"""What became of each frame that we were asked to send. Hostmode tells only how many are still open."""

from collections import deque


class TxQueue:
    def __init__(self) -> None:
        self.queued: deque[bytes] = deque()
        """Not yet given to the TNC."""
        self.written: deque[bytes] = deque()
        """In the TNC, and not known to be acknowledged."""
        self.delivered = 0
        self.is_writing = False
        self._in_doubt: list[tuple[int, bytes]] = []
        """Each with the number of bytes that the TNC had taken before it."""

    def begin_write(self) -> bytes:
        """Until `end_write` the frame is in doubt: the line may break with any part of it through."""
        frame = self.queued.popleft()
        self._in_doubt.append((self.delivered + sum(map(len, self.written)), frame))
        self.is_writing = True
        return frame

    def end_write(self, frame: bytes, accepted: bool) -> None:
        self._in_doubt, self.is_writing = self._in_doubt[:-1], False
        if accepted:
            self.written.append(frame)
        else:
            self.queued.appendleft(frame)

    def confirm_all_but(self, still_open: int) -> None:
        while len(self.written) > still_open:
            self.delivered += len(self.written.popleft())

    def take_back(self, never_sent: int) -> None:
        for _ in range(min(never_sent, len(self.written))):
            self.queued.appendleft(self.written.pop())

    def withdraw(self, most: int) -> None:
        """The newest frames, as far as the TNC does not have them."""
        for _ in range(min(most, len(self.queued))):
            self.queued.pop()

    @property
    def unconfirmed(self) -> bytes:
        """In the order of writing."""
        data = b"".join(self.written)
        for before, frame in reversed(self._in_doubt):
            at = max(0, before - self.delivered)
            data = data[:at] + frame + data[at:]
        return data

    @property
    def unsent(self) -> bytes:
        return b"".join(self.queued)
