"""AutoBIN as mailboxes keep it: a message is its text, the header line, and then just the file."""

import re

from packetgui.transfer.autobin_header import Header
from packetgui.transfer.common import crc

_HEADER_LINE = re.compile(rb"(?<![^\r])#BIN#[^\r]{1,400}\r")


def is_intact(header: Header, data: bytes) -> bool:
    return len(data) == header.size and header.crc in (None, crc(data))


def split_file(message: bytes) -> tuple[bytes, Header | None, bytes]:
    """The text, the header and the file. Without a whole file at its end, all of it is text."""
    for line in _HEADER_LINE.finditer(message):
        if (header := Header.parse(line[0])) and header.size == len(message) - line.end():
            data = message[line.end() :]
            return (
                (message[: line.start()], header, data) if is_intact(header, data) else (message, None, b"")
            )
    return message, None, b""


def offered(output: bytes) -> Header | None:
    """The header that a box's output ends in."""
    return Header.parse(output[:-1].rpartition(b"\r")[2]) if output.endswith(b"\r") else None
