"""From what a box has shown to a message that can be stored."""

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
    """One that no mail can have counts as none: not every system can show it."""
    when = _read_date(text, now)
    return when if when.year in _YEARS else now


def _read_date(text: str, now: datetime) -> datetime:
    """Boxes keep UTC. A date without a year is the latest one that is not in the future."""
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
            if (when := datetime.strptime(written, style).replace(tzinfo=UTC)) < now + timedelta(
                days=2
            ) or style in _WITH_YEAR:
                return when
    with suppress(ValueError, OverflowError):
        return parsedate_to_datetime(text).astimezone(UTC)
    return now


def _separators(text: str) -> list[str]:
    return re.findall(r"[^\w\s%]", text)


def to_message(
    letter: RawMessage, box: str, is_bulletin: bool, now: datetime, is_whole: bool = True
) -> Message:
    # Boxes reuse their IDs and some have none, so the content counts too. Routing lines differ from box to
    # box.
    parts = (
        (letter.bid or letter.date).encode(),
        letter.sender.encode(),
        letter.subject,
        _NOT_IN_IDENTITY.sub(b"", letter.body),
    )
    return Message(
        folder=Folder.BULLETINS if is_bulletin else Folder.INBOX,
        is_bulletin=is_bulletin,
        sender=letter.sender,
        to=letter.to,
        subject=decode_whole(letter.subject),
        date=parse_date(letter.date, now).timestamp(),
        box=box,
        bid=letter.bid.strip("<>"),
        unread=True,
        in_doubt=not is_whole,
        text=decode_whole(readable(without_routing(letter.body))),
        raw=letter.raw,
        identity=hashlib.sha256(b"\0".join(parts)).digest(),
    )
