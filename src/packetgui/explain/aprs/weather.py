"""This module reads APRS weather data (APRS 1.0.1, chapter 12), and converts it to metric units."""

import re

from msgspec import Struct

KNOT = 1.852
MILE = 1.609344
_FIELD = re.compile(rb"([cgstrpPLl#])([-\d. ]{3})|(h)([\d. ]{2})|(b)([\d. ]{5})")
_HUNDREDTH_INCH = 0.254


class Weather(Struct, frozen=True):
    """Weather holds a station's readings, in degrees, km/h, °C, mm, per cent, hPa and W/m²."""

    direction: float | None = None
    wind: float | None = None
    gust: float | None = None
    temperature: float | None = None
    rain_hour: float | None = None
    rain_day: float | None = None
    rain_today: float | None = None
    humidity: float | None = None
    pressure: float | None = None
    light: float | None = None


def read_weather(
    data: bytes, direction: float | None = None, wind: float | None = None
) -> tuple[Weather, bytes]:
    """Return the weather at the start of the data, and the text that follows it.

    A position report has the wind in place of course and speed. The caller passes those as `direction` and
    `wind`.
    """
    values: dict[str, float] = {}
    while found := _FIELD.match(data):
        letter, digits = filter(None, found.groups())
        if re.fullmatch(rb"-?\d+", digits):
            # A second `s` is snowfall.
            values.setdefault(letter.decode(), int(digits))
        data = data[found.end() :]

    def scaled(letter: str, factor: float, offset: float = 0) -> float | None:
        return (values[letter] + offset) * factor if letter in values else None

    weather = Weather(
        direction=values.get("c", direction),
        wind=scaled("s", MILE) if wind is None else wind,
        gust=scaled("g", MILE),
        temperature=scaled("t", 5 / 9, -32),
        rain_hour=scaled("r", _HUNDREDTH_INCH),
        rain_day=scaled("p", _HUNDREDTH_INCH),
        rain_today=scaled("P", _HUNDREDTH_INCH),
        humidity=100 if values.get("h") == 0 else values.get("h"),
        pressure=scaled("b", 0.1),
        light=values.get("L", scaled("l", 1, 1000)),
    )
    return weather, data
