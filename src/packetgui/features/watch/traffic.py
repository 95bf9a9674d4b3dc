"""This module learns from the monitored frames who hears whom, who talks to whom, and the channel load."""

from collections import OrderedDict
from itertools import pairwise
from typing import TypeVar

from msgspec import Struct, field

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
"""The FCS and a flag add so many bytes to each frame."""

Pair = tuple[Callsign, Callsign]
_Key = TypeVar("_Key")


class PortTraffic(Struct):
    """A PortTraffic holds what was seen on one radio port. Both tables have the oldest entry first."""

    hears: OrderedDict[tuple[str, str], float] = field(default_factory=OrderedDict)
    """This says when a listener was last seen to hear a sender. The empty name is our station."""
    bits: OrderedDict[int, float] = field(default_factory=OrderedDict)
    """This counts the bits that were on the air, by the minute since 1970."""

    def network(self, since: float, limit: int) -> tuple[list[str], set[tuple[str, str]]]:
        """Return up to `limit` stations that were active last, and who of them hears whom."""
        recent = [pair for pair, when in reversed(self.hears.items()) if when >= since]
        calls = list(dict.fromkeys(call for pair in recent for call in pair))[:limit]
        hears = {pair for pair in recent if pair[0] in calls and pair[1] in calls}
        return _by_neighbourhood(calls, hears), hears

    def load(self, now: float, minutes: int, steps: int, speed: int) -> list[float]:
        """Return the share of each step that frames took, oldest first. The last step holds `now`."""
        size = minutes // steps
        first = (int(now // 60) // size + 1 - steps) * size
        starts = range(first, first + steps * size, size)
        sums = (sum(self.bits.get(start + minute, 0) for minute in range(size)) for start in starts)
        return [min(1.0, bits / speed / (60 * size)) for bits in sums]


class Traffic:
    """A Traffic keeps a PortTraffic for each port, and a list of the QSOs between other stations."""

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
        """Return the QSOs between other stations, or only those of `call`, the newest first."""
        return [pair for pair in reversed(self._links) if call is None or call in pair]

    def _forget(self) -> None:
        """Drop everything, since the devices have changed."""
        self.ports.clear()
        self._links.clear()

    def _hear(self, heard: Monitored) -> None:
        # Port 0 is our own PMS, which takes no airtime.
        if heard.repaired or heard.recorded or heard.port == 0:
            return
        frame = heard.frame
        when = time_of(heard).timestamp()
        frequency = self.ports.setdefault(port_of(heard), PortTraffic())
        minute = int(when // 60)
        size = len(heard.raw or frame.encode()) + _FRAMING
        _remember(frequency.bits, minute, frequency.bits.get(minute, 0) + 8 * size, DAY)
        senders = [frame.source, *frame.path[: frame.repeated]]
        proven = list(pairwise(reversed(senders)))
        if frame.role is Role.RESPONSE or frame.kind is Kind.I:
            # It answers, so a frame has come the other way.
            proven += pairwise([frame.source, *frame.path, frame.destination])
        names = [(self._name(to), self._name(of)) for to, of in proven if not (is_alias(to) or is_alias(of))]
        if not is_alias(senders[-1]):
            names.append(("", self._name(senders[-1])))
        for listener, sender in names:
            if listener != sender:
                _remember(frequency.hears, (listener, sender), when, MAX_PAIRS)
        ends = min(frame.source, frame.destination), max(frame.source, frame.destination)
        if frame.kind.is_numbered and all(map(self._name, ends)):
            _remember(self._links, ends, when, MAX_PAIRS)

    def _name(self, call: Callsign) -> str:
        """Return the callsign as text, or an empty string if it is one of ours."""
        settings = self._station.settings
        name = str(call)
        is_ours = name == settings.call or any(name == each.call for each in settings.channel.values())
        return "" if is_ours else name or "?"


def _by_neighbourhood(calls: list[str], hears: set[tuple[str, str]]) -> list[str]:
    """Order the calls so that those who hear each other are together, and stay so from frame to frame."""
    ordered: list[str] = []
    waiting = sorted(calls, reverse=True)
    while waiting:
        if (call := waiting.pop()) not in ordered:
            ordered.append(call)
            near = (other for pair in hears if call in pair and all(pair) for other in pair)
            waiting += sorted(near, reverse=True)
    return ordered


def _remember(table: OrderedDict[_Key, float], key: _Key, value: float, limit: int) -> None:
    table[key] = value
    table.move_to_end(key)
    if len(table) > limit:
        table.popitem(last=False)
