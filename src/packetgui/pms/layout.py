"""This module formats messages and lists. The TNC3BOX manual prints no layout, so this is DieBox's."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime

from packetgui.store.pms import StoredMessage

LIST_HEADING = b"  Nr From   Date     Time   Bytes  Subject"
CHECK_HEADING = b"     # From     To           Nr Date     @      Bytes LT  Subject"
_MAX_DEPTH = 4
_MAX_TEXT = 200_000


def stamp(time: float) -> str:
    return f"{datetime.fromtimestamp(time, UTC):%d.%m.%y %H:%M}"


def list_row(message: StoredMessage) -> bytes:
    columns = f"{message.number:4} {message.sender:6} {stamp(message.time)} {message.size:6}  "
    return columns.encode() + message.subject


def check_row(count: int, message: StoredMessage, pms_call: str) -> bytes:
    place = f"{message.board}.".ljust(15 - len(str(message.number)), ".") + str(message.number)
    date = stamp(message.time)[:8]
    columns = f"{count:6} {message.sender:6} > {place} {date} {pms_call:6} {message.size:5} 999 "
    return columns.encode() + message.subject


def full_message(message: StoredMessage, body: bytes, pms_call: str) -> bytes:
    when = stamp(message.time)
    head = f"{message.board:9}@{pms_call:7}de:{message.sender:7}{when} 999 {message.size:6} Bytes\r".encode()
    return head + message.subject + f"\r*** Bulletin-ID: {message.id}_{pms_call} ***\r\r".encode() + body


def expand(text: bytes, macros: Mapping[bytes, bytes], files: Mapping[str, tuple[float, bytes]]) -> bytes:
    """Replace the macros in `text`, and insert the files that `%F name%` names.

    A macro's value is never expanded again, since a caller chooses the name that %N gives.
    """
    budget = _MAX_TEXT

    def fill(text: bytes, depth: int) -> bytes:
        def value(found: re.Match[bytes]) -> bytes:
            nonlocal budget
            if not found[1]:
                return macros.get(found[2], found[0])
            content = files.get(found[1].decode("latin-1").upper(), (0, b""))[1]
            budget -= len(content)
            return fill(content, depth + 1) if depth < _MAX_DEPTH and budget > 0 else b""

        return re.sub(rb"%F ?([^%\r]+)%|%(.)", value, text)

    return fill(text, 0)
