"""This module filters stations by callsign, for the commands M, R, @N and #C."""

from msgspec import Struct

from packetgui.ax25.address import Callsign


class CallList(Struct, frozen=True):
    """A CallList is an allow list if `only_these` is set, and else a block list. An empty one admits all."""

    calls: tuple[Callsign, ...] = ()
    only_these: bool = False

    def admits(self, *stations: Callsign) -> bool:
        """Return whether these stations pass. They count as listed if any one is, whatever its SSID."""
        listed = any(call.base == station.base for call in self.calls for station in stations)
        return not self.calls or listed == self.only_these

    def __str__(self) -> str:
        return " ".join(["+" if self.only_these else "-", *map(str, self.calls)]) if self.calls else ""
