"""This module holds the two ways of watching a frequency: the spy, and the count of its traffic."""

from packetgui.features.watch.spy import Spies
from packetgui.features.watch.traffic import Traffic
from packetgui.station.service import Service
from packetgui.station.station import Station


class WatchService(Service):
    """A WatchService feeds every monitored frame to the spies and to the traffic count."""

    def __init__(self, station: Station) -> None:
        self.spies = Spies(station)
        self.traffic = Traffic(station)
