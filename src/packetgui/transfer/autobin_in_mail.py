"""This module reads AutoBIN as a BBS stores it in a message: the text, the header line, and then the file."""

import re

from packetgui.transfer.autobin_header import Header
from packetgui.transfer.common import crc

_HEADER_LINE = re.compile(rb"(?<![^\r])#BIN#[^\r]{1,400}\r")


def is_intact(header: Header, data: bytes) -> bool:
    """Return whether the data has the size and the CRC that the header states."""
    return len(data) == header.size and header.crc in (None, crc(data))


def split_file(message: bytes) -> tuple[bytes, Header | None, bytes]:
    """Return a message's text, header and file. Unless an intact file ends the message, all of it is text."""
    for line in _HEADER_LINE.finditer(message):
        if (header := Header.parse(line[0])) and header.size == len(message) - line.end():
            data = message[line.end() :]
            return (
                (message[: line.start()], header, data) if is_intact(header, data) else (message, None, b"")
            )
    return message, None, b""


def offered(output: bytes) -> Header | None:
    """Return the header with which a BBS's output ends, or None."""
    return Header.parse(output[:-1].rpartition(b"\r")[2]) if output.endswith(b"\r") else None
