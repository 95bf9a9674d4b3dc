"""This module reads the forms in which APRS writes a position (APRS 1.0.1, chapters 6 to 10)."""

import re

from msgspec import Struct
from msgspec.structs import replace

from packetgui.explain.aprs.weather import KNOT, MILE, Weather, read_weather
from packetgui.explain.places import Place

FOOT = 0.3048
_PLAIN = re.compile(rb"(\d\d[0-5 ][\d ]\.[\d ]{2})([NSns])([!-~])(\d{3}[0-5 ][\d ]\.[\d ]{2})([EWew])([!-~])")
_COMPRESSED = re.compile(rb"([/\\A-Za-j])([!-{]{4})([!-{]{4})([!-~])([ -~]{3})")
_MOTION = re.compile(rb"(\d{3}|\.{3}| {3})/(\d{3}|\.{3}| {3})")
_POWER = re.compile(rb"PHG(\d)([0-~])(\d)\d")
_RANGE = re.compile(rb"RNG(\d{4})")
_ALTITUDE = re.compile(rb"/A=(\d{6}|-\d{5})")
_PRECISION = re.compile(rb"!(?:[A-Z](\d\d)|[a-z]([!-{]{2}))!")
_MIC_E_TO = re.compile(r"[0-9A-LP-Z]{3}[0-9LP-Z]{3}")
_MIC_E_DATA = re.compile(rb"[&-\x7f]{2}[\x1c-\x7f]{4}[!-~]{2}")
_MIC_E_DIGITS = str.maketrans("ABCDEFGHIJPQRSTUVWXYKLZ", "01234567890123456789000")
_MIC_E_ALTITUDE = re.compile(rb"([!-{]{3})\}")
_MIC_E_RADIO = re.compile(rb">(.*?)[=^&]?|\](.*?)=?|[`'](.*?)(?:_[ -)0-9]|\|[34])?", re.DOTALL)
"""Kenwood, Yaesu and Byonics put their marks around the comment."""
_NMEA = re.compile(
    rb"\$G[PN](?:RMC,[^,]*,A|GGA,[^,]*),(\d\d[0-5]\d\.\d+),([NS]),(\d{3}[0-5]\d\.\d+),([EW]),([^*]*)"
)
_NUMBER = re.compile(rb"-?\d{1,6}(\.\d*)?")


class Position(Struct, frozen=True):
    """A Position is a position report. Its units are degrees, km/h, metres, and kilometres for the range."""

    place: Place
    symbol: str = ""
    """The symbol has two characters: its table or overlay, and its code."""
    comment: bytes = b""
    course: float | None = None
    speed: float | None = None
    altitude: float | None = None
    range: float | None = None
    transmitter: tuple[int, float, int] | None = None
    """This is the PHG extension: the power in watts, the antenna's height, and its gain in dB."""
    weather: Weather | None = None


def read_position(data: bytes) -> Position | None:
    """Read a plain or compressed position. Return None if the data is neither."""
    if found := _PLAIN.match(data):
        north, hemisphere, table, east, side, code = found.groups()
        place = _place(north, hemisphere, east, side)
        position = _with_extension(Position(place, (table + code).decode(), data[found.end() :]))
    elif found := _COMPRESSED.match(data):
        position = _compressed(found, data[found.end() :])
    else:
        return None
    if position.symbol[1] == "_":
        weather, comment = read_weather(position.comment, position.course, position.speed)
        if weather != Weather():
            position = replace(position, weather=weather, comment=comment, course=None, speed=None)
    return _with_comment_fields(position)


def read_mic_e(destination: str, data: bytes) -> Position | None:
    """Read a Mic-E position, or return None. The destination callsign holds the latitude and three flags."""
    if not (_MIC_E_TO.fullmatch(destination) and _MIC_E_DATA.match(data)):
        return None
    digits = destination.translate(_MIC_E_DIGITS)
    is_north, has_longitude_offset, is_west = (letter >= "P" for letter in destination[3:])
    degrees, minutes, hundredths, tens, units, course = (byte - 28 for byte in data[:6])
    if has_longitude_offset:
        degrees += 100
    if degrees >= 190:
        degrees -= 190
    elif degrees >= 180:
        degrees -= 80
    north = int(digits[:2]) + int(digits[2:]) / 6000
    east = degrees + (minutes % 60 + hundredths / 100) / 60
    comment = data[8:].rstrip(b"\r\n")
    altitude = None
    if radio := _MIC_E_RADIO.fullmatch(comment):
        comment = b"".join(radio.groups(b""))
    if height := _MIC_E_ALTITUDE.match(comment):
        comment = comment[height.end() :]
        altitude = _base_91(height[1]) - 10_000
    position = Position(
        Place(north if is_north else -north, -east if is_west else east),
        data[7:5:-1].decode(),
        comment,
        course=(units % 10 * 100 + course) % 400 or None,
        speed=(10 * tens + units // 10) % 800 * KNOT,
        altitude=altitude,
    )
    return _with_comment_fields(position)


def read_nmea(data: bytes) -> Position | None:
    """Read a GPS receiver's RMC or GGA sentence. Return None if it is neither, or has no fix."""
    if not (found := _NMEA.match(data)):
        return None
    north, hemisphere, east, side, rest = found.groups()
    numbers = [float(each) if _NUMBER.fullmatch(each) else None for each in (rest + b",,,").split(b",")]
    position = Position(_place(north, hemisphere, east, side))
    if data[3:6] == b"RMC":
        return _with_comment_fields(
            replace(position, speed=numbers[0] and numbers[0] * KNOT, course=numbers[1])
        )
    has_fix = numbers[0]
    return _with_comment_fields(replace(position, altitude=numbers[3])) if has_fix else None


def _place(north: bytes, hemisphere: bytes, east: bytes, side: bytes) -> Place:
    def angle(text: bytes, is_negative: bool) -> float:
        # A sender may hide the last digits with blanks (position ambiguity).
        degrees, minutes = divmod(float(text.replace(b" ", b"0")), 100)
        return (degrees + minutes / 60) * (-1 if is_negative else 1)

    return Place(angle(north, hemisphere in b"Ss"), angle(east, side in b"Ww"))


def _with_extension(position: Position) -> Position:
    """Read course and speed, PHG or RNG from the start of the comment."""
    field = position.comment[:7]
    rest = position.comment[7:]
    if found := _MOTION.match(field):
        course, knots = (int(each) if each.isdigit() else None for each in found.groups())
        return replace(position, comment=rest, course=course, speed=knots and knots * KNOT)
    if found := _POWER.match(field):
        power, height, gain = (each[0] - ord("0") for each in found.groups())
        return replace(position, comment=rest, transmitter=(power**2, 10 * 2**height * FOOT, gain))
    if found := _RANGE.match(field):
        return replace(position, comment=rest, range=int(found[1]) * MILE)
    return position


def _compressed(found: re.Match[bytes], comment: bytes) -> Position:
    table, north, east, code, extra = found.groups()
    place = Place(90 - _base_91(north) / 380_926, _base_91(east) / 190_463 - 180)
    overlay = table.translate(bytes.maketrans(b"abcdefghij", b"0123456789"))
    position = Position(place, (overlay + code).decode(), comment)
    first, second, kind = (byte - 33 for byte in extra)
    if min(first, second) < 0:
        return position
    if kind & 0x18 == 0x10:
        return replace(position, altitude=1.002 ** (91 * first + second) * FOOT)
    if first == 90:
        return replace(position, range=2 * 1.08**second * MILE)
    return replace(position, course=4 * first, speed=(1.08**second - 1) * KNOT) if first < 90 else position


def _with_comment_fields(position: Position) -> Position | None:
    """Read the altitude and !DAO! from anywhere in the comment.

    Return None if the place is not on the globe.
    """
    place = position.place
    comment = position.comment
    if found := _ALTITUDE.search(comment):
        position = replace(position, altitude=int(found[1]) * FOOT)
        comment = comment.replace(found[0], b"", 1)
    if found := _PRECISION.search(comment):
        # !DAO! adds digits to the minutes of both angles.
        parts = [(byte - 48) / 10 for byte in found[1]] if found[1] else [(b - 33) / 91 for b in found[2]]
        angles = zip((place.latitude, place.longitude), parts, strict=True)
        place = Place(*(angle + part / (-6000 if angle < 0 else 6000) for angle, part in angles))
        comment = comment.replace(found[0], b"", 1)
    if abs(place.latitude) > 90 or abs(place.longitude) > 180:
        return None
    return replace(position, place=place, comment=comment.strip())


def _base_91(digits: bytes) -> int:
    value = 0
    for digit in digits:
        value = 91 * value + digit - 33
    return value
