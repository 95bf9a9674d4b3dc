"""This module splits and reassembles messages that are longer than a frame (AX.25 2.2, section 6.6)."""

from collections.abc import Iterable

from packetgui.ax25.events import Payload
from packetgui.ax25.frame import PID_TEXT

PID_SEGMENT = 0x08
_FIRST_SEGMENT = 0x80
_MAX_SEGMENTS = 128


def split(message: Payload, length: int, is_version_2_2: bool) -> list[Payload]:
    """Return the message as payloads of at most `length` bytes.

    It is simply cut, without segment headers, if it is text for a 2.0 station or needs too many segments.
    """
    data = message.data
    if len(data) <= length:
        return [message]
    body = bytes([message.pid or 0]) + data
    room = length - 1
    if (message.pid == PID_TEXT and not is_version_2_2) or len(body) > _MAX_SEGMENTS * room:
        return [Payload(data[at : at + length], message.pid) for at in range(0, len(data), length)]
    last = (len(body) - 1) // room
    headers = [_FIRST_SEGMENT | last, *reversed(range(last))]  # Each says how many segments follow.
    return [
        Payload(bytes([header]) + body[index * room :][:room], PID_SEGMENT, message)
        for index, header in enumerate(headers)
    ]


def resegment(frames: Iterable[Payload], length: int, is_version_2_2: bool) -> list[Payload]:
    """Split the queued messages again.

    After a reset the peer has forgotten any half-received message, and the link's parameters may differ.
    """
    messages = {id(each): each for each in (frame.whole or frame for frame in frames)}
    return [piece for each in messages.values() for piece in split(each, length, is_version_2_2)]


class Reassembler:
    """A Reassembler joins segments into messages, and passes all other payloads through."""

    def __init__(self) -> None:
        self._body = b""
        self._left = 0

    def feed(self, frame: Payload) -> list[Payload]:
        """Take a payload, and return the message that it completes, if any.

        A segment that does not continue a message is dropped. Only a link reset leaves such segments.
        """
        if frame.pid != PID_SEGMENT or len(frame.data) < 2:
            return [frame]
        left = frame.data[0] & ~_FIRST_SEGMENT
        if frame.data[0] & _FIRST_SEGMENT:
            self._body = b""
        elif left != self._left - 1:
            self._left = 0
            return []
        self._body = self._body + frame.data[1:]
        self._left = left
        return [] if left else [Payload(self._body[1:], self._body[0])]
