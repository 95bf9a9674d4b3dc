"""This module finds the files in a message: one AutoBIN file at its end, and 7plus anywhere in its text."""

import re
from datetime import datetime

from msgspec import Struct

from packetgui.i18n import tr, trn
from packetgui.store.sevenplus_files import name_of
from packetgui.text.charsets import decode_whole
from packetgui.transfer.autobin_in_mail import split_file
from packetgui.transfer.common import from_stamp
from packetgui.transfer.sevenplus.blocks import Block, Correction, Part, as_bytes
from packetgui.transfer.sevenplus.scanner import Unreadable, scan

# Data lines have no blank. Without a footer only long ones count, so that no word of the writer is lost.
_PART = (
    rb" go_7\+\. \d{3} of [^\r]{47}\xb0\xb1[^\r]{5}\r(?:/[^\r]{68}\r)?"
    rb"(?:(?:[^ \r]+\r)* stop_7\+\.[^\r]*\r?|(?:[^ \r]{60,}\r)*)"
)
_CORRECTION = (
    rb" go_text\. [^\r]*\r7PLUS correction: [^\r]*\r(?:(?: [PL]\w+:|CRC \w+|[^ \r]+)\r)*(?: stop_text\.\r?)?"
)
_CODED = re.compile(rb"(?<![^\r])(?:%s|%s)" % (_PART, _CORRECTION))


class Attachment(Struct, frozen=True):
    """An Attachment is a file or a 7plus block in a message, ready to be saved."""

    name: str
    description: str
    data: bytes
    when: datetime | None = None


def readable(body: bytes) -> bytes:
    """Return the body without its AutoBIN file and its 7plus blocks. An unusable block stays in the text."""
    return _CODED.sub(lambda found: b"" if seven_plus_in(found[0]) else found[0], split_file(body)[0])


def seven_plus_in(raw: bytes) -> list[Block]:
    """Return the usable 7plus blocks in a message."""
    return [each for each in scan(split_file(raw)[0]) if not isinstance(each, Unreadable)]


def attachments(raw: bytes) -> list[Attachment]:
    """Return the 7plus blocks of a message, and then its AutoBIN file if it has one."""
    found = [Attachment(name_of(each), _describe(each), as_bytes(each)) for each in seven_plus_in(raw)]
    _, header, data = split_file(raw)
    if header:
        name = decode_whole(header.name) or "file"
        size = trn("{n} byte", "{n} bytes", len(data))
        found.append(Attachment(name, size, data, from_stamp(header.stamp or 0)))
    return found


def _describe(block: Block) -> str:
    name = decode_whole(block.identity.name)
    if isinstance(block, Part):
        count = block.identity.part_count
        return tr("7plus part {n} of {count} of {name}", n=block.number, count=count, name=name)
    if isinstance(block, Correction):
        return tr("7plus correction for {name}", name=name)
    return tr("7plus error report for {name}", name=name)
