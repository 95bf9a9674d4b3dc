"""The time stamps that the K command adds to status texts and monitor headers."""

import re
from datetime import datetime

EUROPEAN, AMERICAN, TIME = "%d.%m.%y", "%m/%d/%y", "%H:%M:%S"
FIRST_YEAR = 1971
"""The years 69 and 70 are read as 1969 and 1970, in which Windows cannot work out every local time."""
_STAMP = re.compile(r" - (\d\d([./])\d\d[./]\d\d \d\d:\d\d:\d\d)$")


def split_stamp(text: str) -> tuple[str, datetime | None]:
    found = _STAMP.search(text)
    if not found:
        return text, None
    try:
        when = datetime.strptime(found[1], f"{EUROPEAN if found[2] == '.' else AMERICAN} {TIME}")
    except ValueError:
        when = None  # A clock that was never set reads 00/00/00.
    return text[: found.start()], when if when and when.year >= FIRST_YEAR else None
