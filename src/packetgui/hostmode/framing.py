"""This module encodes and decodes hostmode frames.

The host sends a request, and the TNC sends one reply. Only in JHOST2 does the TNC send anything unasked.
"""

import re
from enum import IntEnum

from msgspec import Struct

from packetgui.errors import PacketError

MAX_DATA = 256
EXTENDED_POLL = 255
"""On this channel, G lists the channels that have something waiting."""
ENTRY = b"\x11\x18\x1bJHOST1\r"
"""These bytes switch a TNC from terminal mode to hostmode."""
ENTRY_ECHO = re.compile(rb"JHOST\d[\r\n]")
BUSY_TEXT = "TNC BUSY - LINE IGNORED"
_MAX_TEXT = 20_000


class SyncError(PacketError):
    """A SyncError says that the two ends no longer agree where a frame begins."""


class Code(IntEnum):
    """A Code is the second byte of a reply, and says what follows."""

    DONE = 0
    TEXT = 1
    REFUSED = 2
    STATUS = 3
    HEADER = 4
    HEADER_WITH_DATA = 5
    MONITOR_DATA = 6
    DATA = 7
    EVENT = 8


_WITHOUT_BODY = (Code.DONE, Code.EVENT)
_WITH_LENGTH = (Code.MONITOR_DATA, Code.DATA)


def cut(data: bytes, size: int = MAX_DATA) -> list[bytes]:
    """Split data into pieces of at most `size` bytes."""
    return [data[at : at + size] for at in range(0, len(data), size)]


class Request(Struct, frozen=True):
    """A Request is a command or data that the host sends to a channel of the TNC."""

    channel: int
    is_command: bool
    body: bytes

    def encode(self) -> bytes:
        return bytes([self.channel, self.is_command, len(self.body) - 1]) + self.body

    def is_answered_by(self, reply: "Reply") -> bool:
        """Return whether the reply fits this request.

        Hostmode has no checksum, so nothing else shows damage.
        """
        fetches = self.is_command and self.body == b"G" and self.channel != EXTENDED_POLL
        fits = reply.code is Code.DONE or (reply.code > Code.REFUSED) == fetches
        if reply.code is Code.TEXT and self.channel != EXTENDED_POLL:
            # A stray 01 makes a text of channel 1's next reply, which then begins with that reply's code.
            fits &= reply.body[0] > Code.EVENT if reply.body else self.is_command
        return fits and reply.channel == self.channel


class Reply(Struct, frozen=True):
    """A Reply is a frame that the TNC sends to the host."""

    channel: int
    code: Code
    body: bytes = b""

    @property
    def text(self) -> str:
        return self.body.decode("latin-1").strip(" \r\n")

    @property
    def is_busy(self) -> bool:
        """Return whether the TNC refused the request because its buffers are full."""
        # The TNC3 spells the rest of the text differently.
        return self.code is Code.REFUSED and self.text.startswith("TNC BUSY")

    def encode(self) -> bytes:
        head = bytes([self.channel, self.code])
        if self.code in _WITHOUT_BODY:
            return head
        if self.code in _WITH_LENGTH:
            return head + bytes([len(self.body) - 1]) + self.body
        return head + self.body + b"\0"


def take_request(buffer: bytearray) -> Request | None:
    """Remove the first request from the buffer and return it. Return None if it is incomplete."""
    if len(buffer) < 3 or len(buffer) < (end := buffer[2] + 4):
        return None
    request = Request(buffer[0], buffer[1] == 1, bytes(buffer[3:end]))
    del buffer[:end]
    return request


def take_reply(buffer: bytearray) -> Reply | None:
    """Remove the first reply from the buffer and return it.

    Return None if it is incomplete. Raise SyncError if the buffer does not begin with a reply.
    """
    if len(buffer) < 2:
        return None
    if buffer[1] > Code.EVENT:
        raise SyncError(f"code {buffer[1]}")
    code = Code(buffer[1])
    if code in _WITHOUT_BODY:
        body = bytearray()
        end = 2
    elif code in _WITH_LENGTH:
        if len(buffer) < 3 or len(buffer) < (end := buffer[2] + 4):
            return None
        body = buffer[3:end]
    elif (end := buffer.find(0, 2) + 1) > 0:
        body = buffer[2 : end - 1]
    elif len(buffer) > _MAX_TEXT:
        raise SyncError("a text without end")
    else:
        return None
    reply = Reply(buffer[0], code, bytes(body))
    del buffer[:end]
    return reply
