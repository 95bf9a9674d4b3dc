"""A list of callsigns that are the only ones let through, or the only ones kept out."""

from dataclasses import dataclass

from packetgui.ax25.address import Callsign


@dataclass(frozen=True, slots=True)
class CallList:
    calls: tuple[Callsign, ...] = ()
    only_these: bool = False

    def admits(self, *stations: Callsign) -> bool:
        """The SSID does not count."""
        listed = any(call.base == station.base for call in self.calls for station in stations)
        return not self.calls or listed == self.only_these

    def __str__(self) -> str:
        return " ".join(["+" if self.only_these else "-", *map(str, self.calls)]) if self.calls else ""
