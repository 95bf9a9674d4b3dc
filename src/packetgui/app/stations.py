"""This module joins a station to the transports, which the station itself does not import."""

from packetgui.station.run_mode import RunMode
from packetgui.station.settings import Settings
from packetgui.station.station import Station
from packetgui.store.profile import Profile
from packetgui.transports.factory import make_transports


def new_station(profile: Profile, settings: Settings, mode: RunMode = RunMode.OPERATE) -> Station:
    """Return a station that can open every kind of device. It opens none until it is started."""
    return Station(profile, settings, make_transports, mode)
