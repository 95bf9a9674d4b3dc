"""This module holds the clock that the K command sets and shows."""

import sys
from datetime import datetime, timedelta

from msgspec import Struct

from packetgui.hostmode.stamp import AMERICAN, FIRST_YEAR, TIME


class Clock(Struct):
    """A Clock is one client's offset from the computer's clock, and its date format."""

    is_set: bool
    offset: timedelta = timedelta()
    date_style: str = AMERICAN
    literal_date: str = ""
    """If set, this is shown as the date.

    TheFirmware shows back even an impossible date, and `00/00/00` until it gets one.
    """

    def show(self, when: datetime) -> str:
        time = f"{when:{TIME}}" if self.is_set else "00:00:00"
        return f"{self.literal_date or f'{when:{self.date_style}}'} {time}"

    def set(self, word: str, style: str, now: datetime) -> bool:
        """Set the time or date from `word`, in the strptime format `style`.

        Return False if it is not valid. `now` is what this clock shows at present.
        """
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
            self.date_style = style
            self.literal_date = ""
        return True
