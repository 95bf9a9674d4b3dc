"""This is the dialect of JNOS 2. Its bulletins are left out, as no single command lists all their areas.

JNOS marks no end of a message. But its listed size counts the message as it lies in the mail file,
and `V` shows just that: the `From ` line, every header line, the text and an empty line.
"""

import re

from msgspec.structs import replace

from packetgui.mail.dialect import Dialect, message_from
from packetgui.mail.raw_message import RawMessage, SizeCheck, inexact_size_check
from packetgui.mail.records import Row

_READ_MARK = b"Status: R\r"
"""JNOS adds this header line to a message some time after it was read."""
_NEW_MAIL = re.compile(rb"(?<=\r)You have new mail\.[^\r]*\r\Z")
_ADDRESS = re.compile(r"<([^<>]+)>|([^()]+)")
_ROW = (
    rb"[YNH] +(?P<number>\d{1,9}) (?P<to>\S+) +(?P<sender>\S.{0,7}?|) +(?P<date>\w{3} +\d+)"
    rb" +(?P<size>\d{1,9})(?: (?P<subject>.*))?"
)


class Jnos(Dialect, frozen=True):
    def variants(self, row: Row) -> list[Row]:
        return [row, replace(row, size=row.size + len(_READ_MARK))]

    def parse_message(self, reply: bytes, row: Row | None = None) -> RawMessage | None:
        header = self.find_header(reply)
        if not header:
            return None
        start = header.start("message")
        size = row.size if row else None
        notice = _NEW_MAIL.search(reply, max(header.end(), start + (size or 0)))
        end = notice.start() if notice else len(reply)
        missing = max(0, (size or 0) - (end - start))
        size_check = SizeCheck.EXACT if row and not missing else inexact_size_check(missing)
        message = message_from(header, reply, end, size, size_check, missing)
        body = message.body
        if body.endswith(b"\r\r") or body == b"\r":
            body = body[:-1]
        return replace(message, sender=_address(message.sender), body=body)


def _address(sender: str) -> str:
    """Return the address in `Name<address>` or `address(Name)`."""
    found = _ADDRESS.search(sender, max(0, sender.find("<")))
    return (found[1] or found[2]) if found else sender


def _header_field(label: bytes, group: bytes) -> bytes:
    """Return a pattern that captures one header line, wherever it stands, without consuming it.

    The header lines come in any order, and mail from the internet may lack any of them.
    """
    return rb"(?=(?:[^\r]+\r)*?(?i:%s): *(?P<%s>[^\r]*)\r|)" % (label, group)


DIALECT = Jnos(
    name="JNOS",
    greeting=rb"\[JNOS-[^\]\r]*\]",
    prompt=rb"(?:[^\r]*Current msg# ?\d+\.?\s*)?(?:(?:\w+,)*\?,A,[^\r]*|[^\r]*\(#\d+\) )> ?\r?",
    rows=(rb"[> ] " + _ROW,),
    header=(
        rb"Message #\d+[^\r]*\r"
        + _header_field(b"Date", b"date")
        + _header_field(b"Message-Id", b"bid")
        + _header_field(b"From", b"sender")
        + _header_field(b"To", b"to")
        + _header_field(b"Subject", b"subject")
        + rb"(?P<message>(?:[^\r]+\r)+\r)"
    ),
    trailer=rb"",
    confirmed=rb"Msg queued",
    # L lists only unread mail.
    list_mine="LA",
    list_refused=rb"Permission denied|Huh\?|Can not read index|Error reading index",
    list_bulletins="",
    list_bulletins_since="",
    read="V {number}",
    read_refused=rb"(?:Invalid Message number |Msg )(?P<number>\d{1,9})[^\r]*\r",
    recheck="LA",
    erase_at_once=10,
    erased=rb"Msg (?P<number>\d{1,9}) Killed",
    erased_row=rb"[> ]D" + _ROW,
    count=rb"(?P<count>\d{1,9}) messages? +- ",
    max_line=126,
    pager=rb"More\(N=no\)\? ?",
    paging_off="XM 0",
    waits_for_line=True,
    before_storing=((rb"Send\(N=no[^\r)]*\)\? ?", b"y\r"),),
    escape=b"~",
)
