"""This module tracks what became of each frame that we were asked to send on a link."""

from collections import deque


class TxQueue:
    """A TxQueue follows each frame from queued to written to delivered.

    Hostmode itself tells only how many frames are still unsent or unacknowledged.
    """

    def __init__(self) -> None:
        self.queued: deque[bytes] = deque()
        """These frames have not been given to the TNC yet."""
        self.written: deque[bytes] = deque()
        """These frames are in the TNC, and are not known to be acknowledged."""
        self.delivered = 0
        """The peer has acknowledged this many bytes."""
        self.is_writing = False
        self._unanswered: list[tuple[int, bytes]] = []
        """The TNC may or may not have these frames. Each has the number of bytes that it took before."""

    def begin_write(self) -> bytes:
        """Take the next frame for writing, and return it.

        Until `end_write` it counts as unconfirmed, because the line may break with any part of it through.
        """
        frame = self.queued.popleft()
        self._unanswered.append((self.delivered + sum(map(len, self.written)), frame))
        self.is_writing = True
        return frame

    def end_write(self, frame: bytes, accepted: bool) -> None:
        """Record the TNC's reply to a frame. One that it has not accepted is queued again."""
        self._unanswered = self._unanswered[:-1]
        self.is_writing = False
        if accepted:
            self.written.append(frame)
        else:
            self.queued.appendleft(frame)

    def confirm_all_but(self, outstanding: int) -> None:
        """Count the written frames as delivered, except for the newest `outstanding`."""
        while len(self.written) > outstanding:
            self.delivered += len(self.written.popleft())

    def take_back(self, never_sent: int) -> None:
        """Queue the newest written frames again, which the TNC has never sent."""
        for _ in range(min(never_sent, len(self.written))):
            self.queued.appendleft(self.written.pop())

    def withdraw(self, limit: int) -> None:
        """Drop up to `limit` of the newest frames, as far as the TNC does not have them."""
        for _ in range(min(limit, len(self.queued))):
            self.queued.pop()

    @property
    def unconfirmed(self) -> bytes:
        """Return the bytes that may or may not have arrived, in the order of writing."""
        data = b"".join(self.written)
        for before, frame in reversed(self._unanswered):
            at = max(0, before - self.delivered)
            data = data[:at] + frame + data[at:]
        return data

    @property
    def unsent(self) -> bytes:
        return b"".join(self.queued)
