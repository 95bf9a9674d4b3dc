"""This module works with places on the globe: Maidenhead locators, distance and bearing."""

import re
from math import asin, atan2, cos, degrees, radians, sin, sqrt
from typing import Self

from msgspec import Struct

LOCATOR = r"[A-R]{2}[0-9]{2}(?:[A-X]{2}(?:[0-9]{2})?)?"
_EARTH_RADIUS = 6371.0
_STEPS = (("A", 18), ("0", 10), ("A", 24), ("0", 10))
"""Each pair of characters in a locator has this first character, and this many values."""


class Place(Struct, frozen=True):
    """A Place is a point on the globe, in degrees north and east."""

    latitude: float
    longitude: float

    @classmethod
    def of_locator(cls, text: str) -> Self | None:
        """Return the centre of a locator's square, or None if the text is not a locator."""
        text = text.strip().upper()
        if not re.fullmatch(LOCATOR, text):
            return None
        east = 0.0
        north = 0.0
        size = 1.0
        for across, up, (first, count) in zip(text[::2], text[1::2], _STEPS, strict=False):
            size /= count
            east += size * (ord(across) - ord(first))
            north += size * (ord(up) - ord(first))
        return cls(180 * (north + size / 2) - 90, 360 * (east + size / 2) - 180)

    @property
    def locator(self) -> str:
        """Return the Maidenhead locator, with six characters."""
        parts = [min(part, 1 - 1e-9) for part in (self.longitude / 360 + 0.5, self.latitude / 180 + 0.5)]
        text = ""
        squares = 1
        for first, count in _STEPS[:3]:
            squares *= count
            text += "".join(chr(ord(first) + int(part * squares) % count) for part in parts)
        return text

    def distance_and_bearing(self, other: "Place") -> tuple[float, float]:
        """Return the great-circle distance in kilometres, and the bearing in degrees from true north."""
        here = radians(self.latitude)
        there = radians(other.latitude)
        east = radians(other.longitude - self.longitude)
        haversine = sin((there - here) / 2) ** 2 + cos(here) * cos(there) * sin(east / 2) ** 2
        bearing = atan2(sin(east) * cos(there), cos(here) * sin(there) - sin(here) * cos(there) * cos(east))
        return 2 * _EARTH_RADIUS * asin(min(1.0, sqrt(haversine))), degrees(bearing) % 360

    def __str__(self) -> str:
        north = self.latitude
        east = self.longitude
        return f"{abs(north):.4f}°{'NS'[north < 0]} {abs(east):.4f}°{'EW'[east < 0]}"
