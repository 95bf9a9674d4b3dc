"""This module estimates how long the operator's text will keep the frequency busy."""

import math

from packetgui.ax25.airtime import AirtimeClock
from packetgui.station.channel import Channel
from packetgui.station.station import Station


def seconds_on_air(station: Station, channel: Channel, size: int) -> float:
    """Return the airtime of so many bytes on this channel, with each digipeater's repeat.

    It is 0 where nothing would go on the air. A TNC that tells no speed is taken to run at 1200 Bd.
    """
    route = channel.progress.route if channel.number else station.unproto_route
    transport = channel.transport if channel.number else None
    if channel.number == 0 and station.devices:
        transport = station.transports.tnc(station.unproto_route.port)
    if not (route and transport and (rate := transport.air_rate(route.radio_port))):
        return 0.0
    frames = math.ceil(size / channel.frame_length)
    each = AirtimeClock(rate).airtime(min(size, channel.frame_length), len(route.path))
    return frames * each * (1 + len(route.path))
