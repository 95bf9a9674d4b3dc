"""This module keeps what the other station has sent on a link, for an operator who works a BBS by hand."""

from collections import deque

from packetgui.station.channel import Channel

MAX_BYTES = 5_000_000
"""A channel keeps so much of its latest link. The oldest text is dropped first."""


class AnswerLog:
    """An AnswerLog holds the text of a channel's latest link, cut wherever we sent something."""

    def __init__(self, channel: Channel) -> None:
        self._answers: deque[bytearray] = deque()
        self._size = 0
        self._clear()
        channel.opened.connect(lambda event: self._clear())
        channel.text_received.connect(self._add)
        channel.sending.connect(lambda plain_frames, frames: self._begin_answer())

    @property
    def answers(self) -> list[bytes]:
        """Return the answers, the oldest first, with lines that end in CR."""
        return [bytes(each).replace(b"\r\n", b"\r") for each in self._answers if each]

    def _clear(self) -> None:
        self._answers = deque([bytearray()])
        self._size = 0

    def _begin_answer(self) -> None:
        if self._answers[-1]:
            self._answers.append(bytearray())

    def _add(self, data: bytes) -> None:
        self._answers[-1] += data
        self._size += len(data)
        while self._size > MAX_BYTES:
            oldest = self._answers[0]
            excess = min(len(oldest), self._size - MAX_BYTES)
            del oldest[:excess]
            self._size -= excess
            if not oldest:
                self._answers.popleft()
