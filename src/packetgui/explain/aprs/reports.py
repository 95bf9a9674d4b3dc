"""This module reads APRS reports (APRS 1.0.1). Data that does not keep to a report's form is not APRS."""

import re

from msgspec import Struct

from packetgui.ax25.frame import PID_TEXT, Frame, Kind
from packetgui.explain.aprs.position import Position, read_mic_e, read_nmea, read_position
from packetgui.explain.aprs.weather import Weather, read_weather
from packetgui.explain.places import Place

_TIME = rb"\d{6}[zh/]"
_STATION = re.compile(rb"[!=]|[/@]" + _TIME)
_OBJECT = re.compile(rb";([ -~]{9})([*_])" + _TIME + rb"|\)([ \"-^`-~]{3,9})([!_])")
_MESSAGE = re.compile(rb":([ -~]{9}):(.*?)(?:\{(\w{1,5})(?:\}\w{0,5})?)?\s*", re.DOTALL)
_ACK = re.compile(rb"(ack|rej)(\w{1,5})(?:\}\w{0,5})?")
_STATUS = re.compile(rb">(?:\d{6}z)?(.*)", re.DOTALL)
_WEATHER = re.compile(rb"_\d{8}(?=c)")
_TELEMETRY = re.compile(rb"T#(\d{1,5}|MIC),?((?:-?[\d.]+,?)+)")
_THIRD_PARTY = re.compile(rb"\}([\w-]{1,9})>([\w-]{1,9})((?:,[\w*-]+)*):")
_MIC_E = b"`'\x1c\x1d"
_MAX_NESTING = 3


class MicE(Struct, frozen=True):
    """A MicE is a position in the Mic-E form, with its status message."""

    position: Position
    state: int
    """0 is an emergency, and 7 to 1 are the messages M0 to M6."""
    is_custom: bool


class AprsObject(Struct, frozen=True):
    """An AprsObject is an object or an item: the position of something other than the sender."""

    name: str
    position: Position
    is_item: bool
    is_alive: bool


class AprsMessage(Struct, frozen=True):
    """An AprsMessage is a message or bulletin. Its number is empty if it asks for no acknowledgement."""

    addressee: str
    text: bytes
    number: str


class MessageAck(Struct, frozen=True):
    """A MessageAck acknowledges or rejects the message with this number."""

    addressee: str
    number: str
    is_accepted: bool


class StatusReport(Struct, frozen=True):
    text: bytes


class WeatherReport(Struct, frozen=True):
    weather: Weather
    comment: bytes


class Telemetry(Struct, frozen=True):
    number: str
    values: tuple[str, ...]


class ThirdParty(Struct, frozen=True):
    """A ThirdParty is another station's packet that the sender passes on, as an IGate does."""

    source: str
    path: str
    data: bytes
    report: "Report | None"


Report = (
    Position
    | MicE
    | AprsObject
    | AprsMessage
    | MessageAck
    | StatusReport
    | WeatherReport
    | Telemetry
    | ThirdParty
)


def report_of(frame: Frame) -> Report | None:
    """Return the APRS report in a frame, or None if it holds none."""
    is_text = frame.kind is Kind.UI and frame.pid == PID_TEXT
    return _read(frame.destination.base, frame.info, _MAX_NESTING) if is_text else None


def place_of_sender(frame: Frame) -> Place | None:
    """Return the place that the frame's sender reports as its own, or None."""
    report = report_of(frame)
    position = report.position if isinstance(report, MicE) else report
    # A tracker without a fix sends zeros.
    return position.place if isinstance(position, Position) and position.place != Place(0, 0) else None


def _read(destination: str, data: bytes, depth: int) -> Report | None:
    if found := _STATION.match(data):
        return read_position(data[found.end() :])
    if data[:1] in _MIC_E and (position := read_mic_e(destination, data[1:])):
        letters = destination[:3]
        state = sum(4 >> at for at, letter in enumerate(letters) if letter >= "A" and letter != "L")
        return MicE(position, state, any("A" <= letter <= "K" for letter in letters))
    if (found := _OBJECT.match(data)) and (position := read_position(data[found.end() :])):
        name, mark = filter(None, found.groups())
        return AprsObject(name.decode().strip(), position, is_item=bool(found[3]), is_alive=mark != b"_")
    if found := _MESSAGE.fullmatch(data):
        addressee = found[1].decode().strip()
        if answer := _ACK.fullmatch(found[2]):
            return MessageAck(addressee, answer[2].decode(), answer[1] == b"ack")
        return AprsMessage(addressee, found[2], (found[3] or b"").decode())
    if found := _STATUS.match(data):
        return StatusReport(found[1].strip())
    if found := _WEATHER.match(data):
        return WeatherReport(*read_weather(data[found.end() :]))
    if found := _TELEMETRY.match(data):
        return Telemetry(found[1].decode(), tuple(found[2].decode().rstrip(",").split(",")))
    if depth and (found := _THIRD_PARTY.match(data)):
        source, target, path = (each.decode() for each in found.groups())
        inner = data[found.end() :]
        return ThirdParty(source, path[1:], inner, _read(target.partition("-")[0], inner, depth - 1))
    return read_nmea(data)
