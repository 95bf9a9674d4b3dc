"""Estimates how long the operator's text will keep the frequency busy."""

import math

from packetgui.ax25.address import Route
from packetgui.ax25.airtime import AirtimeClock
from packetgui.ports.driver import air_rate_of
from packetgui.ports.sound_options import SoundOptions
from packetgui.station.channel import Channel
from packetgui.station.station import Station


def seconds_on_air(station: Station, channel: Channel, size: int) -> float:
    """Return the airtime of so many bytes on this channel, with each digipeater's repeat.

    It is 0 where nothing would go on the air. A hostmode TNC is taken to run at 1200 Bd.
    """
    route = channel.progress.route if channel.number else Route.parse(station.settings.unproto)
    if route is None or (channel.number and channel.is_idle):
        return 0.0
    port = 1 if route.port is None else route.port
    if port == 0 or not station.devices:
        return 0.0
    device = station.devices[min(port, len(station.devices)) - 1]
    if device.protocol == "axudp":
        return 0.0
    rate = SoundOptions.parse(device.options).bauds[0] if device.protocol == "sound" else air_rate_of(device)
    frames = math.ceil(size / channel.frame_length)
    each = AirtimeClock(rate).airtime(min(size, channel.frame_length), len(route.path))
    return frames * each * (1 + len(route.path))
