"""This module joins the text that arrives on a link into lines."""

import re

from packetgui.station.signal import Signal

LONGEST_LINE = 256
_SERVICE = re.compile(rb"\[[\w .]+-.*\$\]|[\w#]{1,6}:\w{1,6}(?:-\d+)?\}|(?:PC/|RMNC/)FlexNet")
"""A mailbox or a node names itself like this."""


class IncomingLines:
    """An IncomingLines reports each whole line of up to LONGEST_LINE bytes. It skips longer ones."""

    def __init__(self) -> None:
        self.completed: Signal[bytes] = Signal()
        """This reports a line without its line end."""
        self.unfinished = b""
        self.names_a_service = False
        """A line on this link has looked like the greeting of a mailbox or a node."""

    def begin_link(self) -> None:
        self.unfinished = b""
        self.names_a_service = False

    def feed(self, data: bytes) -> None:
        for piece in data.splitlines(keepends=True):
            line = (self.unfinished + piece.rstrip(b"\r\n"))[: LONGEST_LINE + 1]
            is_whole = piece.endswith((b"\r", b"\n"))
            self.unfinished = b"" if is_whole else line
            if is_whole and len(line) <= LONGEST_LINE:
                self.names_a_service |= bool(_SERVICE.match(line))
                self.completed.emit(line)
