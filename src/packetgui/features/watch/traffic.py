"""What the frames on the air tell of a frequency: who hears whom, who talks to whom, and its load."""

from collections import OrderedDict
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TypeVar

from packetgui.ax25.address import Callsign
from packetgui.ax25.frame import Kind, Role
from packetgui.hostmode.monitor import Monitored
from packetgui.station.heard import is_alias
from packetgui.station.monitor_text import port_of, time_of
from packetgui.station.station import Station

DAY = 24 * 60
MAX_PAIRS = 1000
USUAL_SPEED = 1200
_FRAMING = 3
"""Bytes of FCS and flag."""

Pair = tuple[Callsign, Callsign]
_Key = TypeVar("_Key")


@dataclass(slots=True)
class PortTraffic:
    """Both tables are oldest first."""

    hears: OrderedDict[tuple[str, str], float] = field(default_factory=OrderedDict)
    """When a listener was last seen to hear a sender. The empty listener or sender is our station."""
    bits: OrderedDict[int, float] = field(default_factory=OrderedDict)
    """For each minute since 1970."""

    def network(self, since: float, most: int) -> tuple[list[str], set[tuple[str, str]]]:
        """The stations that were active last, and who of them hears whom."""
        recent = [pair for pair, when in reversed(self.hears.items()) if when >= since]
        calls = list(dict.fromkeys(call for pair in recent for call in pair))[:most]
        hears = {pair for pair in recent if pair[0] in calls and pair[1] in calls}
        return _by_neighbourhood(calls, hears), hears

    def load(self, now: float, minutes: int, steps: int, speed: int) -> list[float]:
        """The share of each step that frames took, oldest first. The last step holds `now`."""
        size = minutes // steps
        first = (int(now // 60) // size + 1 - steps) * size
        starts = range(first, first + steps * size, size)
        sums = (sum(self.bits.get(start + minute, 0) for minute in range(size)) for start in starts)
        return [min(1.0, bits / speed / (60 * size)) for bits in sums]


class Traffic:
    def __init__(self, station: Station) -> None:
        self.ports: dict[int, PortTraffic] = {}
        self._links: OrderedDict[Pair, float] = OrderedDict()
        self._station = station
        station.monitored.connect(self._hear)
        station.heard.reloaded.connect(self._forget)

    def speed(self, port: int) -> int:
        station = self._station
        return (station.transports.tnc(port).air_rate(port) if station.devices else 0) or USUAL_SPEED

    def qsos(self, call: Callsign | None = None) -> list[Pair]:
        """Between other stations, the newest first."""
        return [pair for pair in reversed(self._links) if call is None or call in pair]

    def _forget(self) -> None:
        """The devices have changed."""
        self.ports.clear()
        self._links.clear()

    def _hear(self, heard: Monitored) -> None:
        # Port 0 is the personal mailbox, which takes no airtime.
        if heard.repaired or heard.recorded or heard.port == 0:
            return
        frame, when = heard.frame, time_of(heard).timestamp()
        frequency = self.ports.setdefault(port_of(heard), PortTraffic())
        minute, size = int(when // 60), len(heard.raw or frame.encode()) + _FRAMING
        _note(frequency.bits, minute, frequency.bits.get(minute, 0) + 8 * size, DAY)
        way = [frame.source, *frame.path[: frame.repeated]]
        proven = list(pairwise(reversed(way)))
        if frame.role is Role.RESPONSE or frame.kind is Kind.I:
            # It answers, so a frame has come the other way.
            proven += pairwise([frame.source, *frame.path, frame.destination])
        names = [(self._name(to), self._name(of)) for to, of in proven if not (is_alias(to) or is_alias(of))]
        names += [("", self._name(way[-1]))] * (not is_alias(way[-1]))
        for listener, sender in names:
            if listener != sender:
                _note(frequency.hears, (listener, sender), when, MAX_PAIRS)
        ends = min(frame.source, frame.destination), max(frame.source, frame.destination)
        if frame.kind.is_numbered and all(map(self._name, ends)):
            _note(self._links, ends, when, MAX_PAIRS)

    def _name(self, call: Callsign) -> str:
        settings, name = self._station.settings, str(call)
        is_ours = name == settings.call or any(name == each.call for each in settings.channel.values())
        return "" if is_ours else name or "?"


def _by_neighbourhood(calls: list[str], hears: set[tuple[str, str]]) -> list[str]:
    """An order that keeps together those who hear each other, and does not change with every frame."""
    ordered: list[str] = []
    waiting = sorted(calls, reverse=True)
    while waiting:
        if (call := waiting.pop()) not in ordered:
            ordered.append(call)
            near = (other for pair in hears if call in pair and all(pair) for other in pair)
            waiting += sorted(near, reverse=True)
    return ordered


def _note(table: OrderedDict[_Key, float], key: _Key, value: float, most: int) -> None:
    table[key] = value
    table.move_to_end(key)
    if len(table) > most:
        table.popitem(last=False)
