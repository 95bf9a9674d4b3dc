"""The time stamps that the K command adds to status texts and monitor headers."""

import re
from contextlib import suppress
from datetime import datetime

EUROPEAN, AMERICAN, TIME = "%d.%m.%y", "%m/%d/%y", "%H:%M:%S"
FIRST_YEAR = 1971
"""The years 69 and 70 are read as 1969 and 1970, in which Windows cannot work out every local time."""
_LAST_YEAR = 2099
_DATE = r"\d{1,4}[./-](?:\d{1,2}|[A-Za-z]{3})[./-]\d{1,4}|\d{1,2} ?[A-Za-z]{3} ?\d{4}|\d{8}"
_TIME = r"(\d{1,2}):(\d\d)(?::(\d\d))?"
_LEADING_WORD = r"(?!(?:to|fm|with|via|ctl|pid) )(?:[A-Z]?[a-z]{1,9}|[\d./-]{1,10}|[@*|])[.,]? +"
"""A word such as `at`, `Thu`, `Dec` or `24`, which is part of a stamp if a date or a time follows."""
_START = re.compile(
    r"(?<! to)(?<! fm)(?<! with)(?<! via)(?<! pid)\s"
    rf"(?:-(?: |$)|[-\[(<]?(?:{_LEADING_WORD}){{0,5}}(?:{_DATE}|{_TIME}))"
)
"""Only TheFirmware's form is on record: ` - 24.12.26 18:00:00`. After `to` and the like stands a station."""
_DATE_STYLES = (EUROPEAN, "%d.%m.%Y", AMERICAN, "%m/%d/%Y", "%Y-%m-%d")


def split_stamp(text: str) -> tuple[str, datetime | None]:
    """Take the stamp off a text, also one that cannot be read. Its time is None then."""
    # The callsigns before `ctl` come from the air, and may look like anything.
    found = _START.search(text, max(0, text.rfind(" ctl ")))
    if not found:
        return text, None
    return text[: found.start()].rstrip(" \t\r\n"), _read(text[found.start() :])


def _read(stamp: str) -> datetime | None:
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
