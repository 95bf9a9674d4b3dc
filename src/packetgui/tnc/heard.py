"""This module records where and when the TNC heard other stations, and which of them speak AX.25 2.2."""

from collections.abc import Hashable
from datetime import datetime
from typing import TypeVar

from packetgui.ax25.address import Callsign
from packetgui.ax25.frame import Frame, Kind
from packetgui.ax25.service import TncHeardEntry

_COUNTED_KINDS = (Kind.I, Kind.RR, Kind.REJ, Kind.RNR)
_MAX_REMEMBERED = 1000
_Key = TypeVar("_Key", bound=Hashable)
_Value = TypeVar("_Value")


def remember(recent: dict[_Key, _Value], key: _Key, value: _Value, limit: int = _MAX_REMEMBERED) -> None:
    """Store the entry as the newest, and drop the oldest ones beyond `limit`."""
    recent.pop(key, None)
    recent[key] = value
    while len(recent) > limit:
        del recent[next(iter(recent))]


class HeardStation(TncHeardEntry, frozen=True):
    first: datetime
    frames: tuple[int, ...] = (0,) * len(_COUNTED_KINDS)
    """These are the counts of its I, RR, REJ and RNR frames."""


class TncHeardList:
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.is_on = 1
        self.limit = 50
        self.stations: dict[Callsign, HeardStation] = {}
        self.fixed_ports: dict[Callsign, int] = {}
        """The operator has set these with @L. They override the port where a station was heard."""
        self.speak_2_2: dict[Callsign, None] = {}
        """This is an ordered set of the stations with which an AX.25 2.2 link has worked."""

    def hear(self, frame: Frame, port: int, when: datetime) -> None:
        if self.is_on:
            old = self.stations.get(frame.source) or HeardStation(when, port, 0, when)
            frames = tuple(
                count + (frame.kind is kind) for count, kind in zip(old.frames, _COUNTED_KINDS, strict=True)
            )
            new = HeardStation(when, port, old.size + len(frame.info), old.first, frames)
            remember(self.stations, frame.source, new, self.limit)

    def port_of(self, call: Callsign) -> int | None:
        station = self.stations.get(call)
        return self.fixed_ports.get(call, station.port if station else None)
