"""How the box shows things. The TNC3BOX manual prints no layout, so this is DieBox's."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime

from packetgui.store.pms import StoredMessage

LIST_HEADING = b"  Nr From   Date     Time   Bytes  Subject"
CHECK_HEADING = b"     # From     To           Nr Date     @      Bytes LT  Subject"
_MAX_DEPTH, _MAX_TEXT = 4, 200_000


def stamp(time: float) -> str:
    return f"{datetime.fromtimestamp(time, UTC):%d.%m.%y %H:%M}"


def list_row(post: StoredMessage) -> bytes:
    return f"{post.number:4} {post.sender:6} {stamp(post.time)} {post.size:6}  ".encode() + post.subject


def check_row(count: int, post: StoredMessage, box: str) -> bytes:
    place = f"{post.board}.".ljust(15 - len(str(post.number)), ".") + str(post.number)
    return (
        f"{count:6} {post.sender:6} > {place} {stamp(post.time)[:8]} {box:6} {post.size:5} 999 ".encode()
        + post.subject
    )


def message(post: StoredMessage, body: bytes, box: str) -> bytes:
    head = f"{post.board:9}@{box:7}de:{post.sender:7}{stamp(post.time)} 999 {post.size:6} Bytes\r".encode()
    return head + post.subject + f"\r*** Bulletin-ID: {post.id}_{box} ***\r\r".encode() + body


def expand(text: bytes, macros: Mapping[bytes, bytes], files: Mapping[str, tuple[float, bytes]]) -> bytes:
    """A macro's value is never expanded again: a caller chooses the name that %N gives."""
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
