"""This module reads the time stamps that the K command adds to status texts and monitor headers."""

import re
from contextlib import suppress
from datetime import datetime

EUROPEAN = "%d.%m.%y"
AMERICAN = "%m/%d/%y"
TIME = "%H:%M:%S"
FIRST_YEAR = 1971
"""The years 69 and 70 are read as 1969 and 1970, in which Windows cannot work out every local time."""
_LAST_YEAR = 2099
_DATE = r"\d{1,4}[./-](?:\d{1,2}|[A-Za-z]{3})[./-]\d{1,4}|\d{1,2} ?[A-Za-z]{3} ?\d{4}|\d{8}"
_TIME = r"(\d{1,2}):(\d\d)(?::(\d\d))?"
_LEADING_WORD = r"(?!(?:to|fm|with|via|ctl|pid) )(?:[A-Z]?[a-z]{1,9}|[\d./-]{1,10}|[@*|])[.,]? +"
"""A word such as `at`, `Thu`, `Dec` or `24` is part of a stamp if a date or a time follows."""
_START = re.compile(
    r"(?<! to)(?<! fm)(?<! with)(?<! via)(?<! pid)\s"
    rf"(?:-(?: |$)|[-\[(<]?(?:{_LEADING_WORD}){{0,5}}(?:{_DATE}|{_TIME}))"
)
"""This finds the start of a stamp. After `to` and the like stands a callsign, and not a stamp.

Only TheFirmware's form has been recorded: ` - 24.12.26 18:00:00`.
"""
_DATE_STYLES = (EUROPEAN, "%d.%m.%Y", AMERICAN, "%m/%d/%Y", "%Y-%m-%d")


def split_stamp(text: str) -> tuple[str, datetime | None]:
    """Return the text without its stamp, and the stamp's time.

    The time is None if there is no stamp, or if it cannot be read. Such a stamp is removed too.
    """
    # The callsigns before `ctl` come from the air, and may look like anything.
    found = _START.search(text, max(0, text.rfind(" ctl ")))
    if not found:
        return text, None
    return text[: found.start()].rstrip(" \t\r\n"), _parse_stamp(text[found.start() :])


def _parse_stamp(stamp: str) -> datetime | None:
    date = re.search(_DATE, stamp)
    time = re.search(_TIME, stamp)
    if not (date and time) or re.search("[AP]M", stamp):
        return None
    for style in _DATE_STYLES:
        with suppress(ValueError):  # A clock that was never set reads 00/00/00.
            day = datetime.strptime(date[0], style)
            when = day.replace(hour=int(time[1]), minute=int(time[2]), second=int(time[3] or 0))
            return when if FIRST_YEAR <= when.year <= _LAST_YEAR else None
    return None
