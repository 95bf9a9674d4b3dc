"""This module turns a raw message from a BBS into a `Message` that can be stored."""

import hashlib
import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime

from packetgui.mail.attachments import readable
from packetgui.mail.raw_message import RawMessage
from packetgui.mail.records import Folder, Message
from packetgui.mail.routing import without_routing
from packetgui.text.charsets import decode_whole

_WITH_YEAR = (
    "%d-%b-%y %H:%M",
    "%d.%m.%y %H:%M",
    "%d.%m.%Y %H:%M",
    "%m/%d/%y %H:%M:%S",
    "%m/%d/%Y %H:%M:%S",
    "%d.%m.%y",
    "%y%m%d",
)
_WITHOUT_YEAR = ("%d-%b %H:%MZ", "%d-%b %H:%M", "%m%d/%H%M", "%d-%b", "%b %d")
_YEARS = range(1971, 3000)
_NOT_IN_IDENTITY = re.compile(rb"\A(?:R:\d{6}/[^\r]*\r)+\r?")
"""Stored identities depend on this pattern, so it must never change."""


def parse_date(text: str, now: datetime) -> datetime:
    """Return the date of a message, or `now` if it is unreadable or absurd.

    Not every system can show a date outside `_YEARS`.
    """
    when = _read_date(text, now)
    return when if when.year in _YEARS else now


def _read_date(text: str, now: datetime) -> datetime:
    """Parse a date as UTC, which BBSes use. Without a year, take the latest that is not in the future."""
    tries = [(text, style) for style in _WITH_YEAR]
    tries += [
        (f"{year} {text}", f"%Y {style}")
        for year in (now.year + 1, now.year, now.year - 1)
        for style in _WITHOUT_YEAR
    ]
    for written, style in tries:
        if _separators(written) != _separators(style):
            continue  # strptime takes long to find that out.
        with suppress(ValueError):  # The next style may fit.
            when = datetime.strptime(written, style).replace(tzinfo=UTC)
            if style in _WITH_YEAR or when < now + timedelta(days=2):
                return when
    with suppress(ValueError, OverflowError):
        return parsedate_to_datetime(text).astimezone(UTC)
    return now


def _separators(text: str) -> list[str]:
    return re.findall(r"[^\w\s%]", text)


def to_message(
    raw_message: RawMessage, bbs: str, is_bulletin: bool, now: datetime, is_whole: bool = True
) -> Message:
    """Decode a raw message, and return it as an unread `Message` for the inbox or the bulletins."""
    # BBSes reuse their IDs and some have none, so the content counts too.
    # The routing lines do not, because they differ from one BBS to the next.
    parts = (
        (raw_message.bid or raw_message.date).encode(),
        raw_message.sender.encode(),
        raw_message.subject,
        _NOT_IN_IDENTITY.sub(b"", raw_message.body),
    )
    return Message(
        folder=Folder.BULLETINS if is_bulletin else Folder.INBOX,
        is_bulletin=is_bulletin,
        sender=raw_message.sender,
        to=raw_message.to,
        subject=decode_whole(raw_message.subject),
        date=parse_date(raw_message.date, now).timestamp(),
        box=bbs,
        bid=raw_message.bid.strip("<>"),
        unread=True,
        in_doubt=not is_whole,
        text=decode_whole(readable(without_routing(raw_message.body))),
        raw=raw_message.raw,
        identity=hashlib.sha256(b"\0".join(parts)).digest(),
    )
