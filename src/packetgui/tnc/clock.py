"""One host's clock (the K command): the computer's, and how far the host has moved it."""

import sys
from dataclasses import dataclass
from datetime import datetime, timedelta

from packetgui.hostmode.stamp import AMERICAN, FIRST_YEAR, TIME


@dataclass(slots=True)
class Clock:
    is_set: bool
    offset: timedelta = timedelta()
    date_style: str = AMERICAN
    odd_date: str = ""
    """TheFirmware shows back any date, and `00/00/00` until it gets one."""

    def show(self, when: datetime) -> str:
        time = f"{when:{TIME}}" if self.is_set else "00:00:00"
        return f"{self.odd_date or f'{when:{self.date_style}}'} {time}"

    def set(self, word: str, style: str, now: datetime) -> bool:
        """False if there is no such time or date. `now` is what this clock shows."""
        try:
            given = datetime.strptime(word, style)
        except ValueError:
            return False
        if sys.platform == "win32" and style != TIME and given.year < FIRST_YEAR:
            return False
        day, time = (now, given) if style == TIME else (given, now)
        self.offset += datetime.combine(day.date(), time.time()) - now
        if style == TIME:
            self.is_set = True
        else:
            self.date_style, self.odd_date = style, ""
        return True
