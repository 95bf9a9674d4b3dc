"""Messages that are longer than a frame (AX.25 2.2, section 6.6)."""

from collections.abc import Iterable

from packetgui.ax25.events import Payload
from packetgui.ax25.frame import PID_TEXT

PID_SEGMENT = 0x08
_FIRST, _MOST = 0x80, 128


def split(message: Payload, length: int, is_version_2_2: bool) -> list[Payload]:
    """Text needs no boundaries, so for a 2.0 station it is simply cut."""
    data = message.data
    if len(data) <= length:
        return [message]
    body, room = bytes([message.pid or 0]) + data, length - 1
    if (message.pid == PID_TEXT and not is_version_2_2) or len(body) > _MOST * room:
        return [Payload(data[at : at + length], message.pid) for at in range(0, len(data), length)]
    last = (len(body) - 1) // room
    return [
        Payload(
            bytes([_FIRST * (not index) | last - index]) + body[index * room :][:room], PID_SEGMENT, message
        )
        for index in range(last + 1)
    ]


def split_anew(frames: Iterable[Payload], length: int, is_version_2_2: bool) -> list[Payload]:
    """After a reset the peer has forgotten a half-joined message, and may have other terms."""
    messages = {id(each): each for each in (frame.whole or frame for frame in frames)}
    return [piece for each in messages.values() for piece in split(each, length, is_version_2_2)]


class Joiner:
    def __init__(self) -> None:
        self._body = b""
        self._left = 0

    def feed(self, frame: Payload) -> list[Payload]:
        """A segment that does not continue a message is dropped: only a link reset leaves such."""
        if frame.pid != PID_SEGMENT or len(frame.data) < 2:
            return [frame]
        left = frame.data[0] & ~_FIRST
        if frame.data[0] & _FIRST:
            self._body = b""
        elif left != self._left - 1:
            self._left = 0
            return []
        self._body, self._left = self._body + frame.data[1:], left
        return [] if left else [Payload(self._body[1:], self._body[0])]
