"""The operator's own TNC commands (Esc).

Those that change what the station keeps track of are carried out by the station, so that both stay agreed.
"""

import re
from dataclasses import replace

from packetgui.ax25.address import Route
from packetgui.host.setup import check_command
from packetgui.i18n import tr
from packetgui.station.channel import Channel
from packetgui.station.settings import check
from packetgui.station.station import Station


def run_command(station: Station, channel: Channel, text: str) -> None:
    text = check_command(text)
    found = re.fullmatch(r"(\d:)? *([A-Za-z]?) *(.*)", text)
    assert found
    port, letter, argument, settings = found[1] or "", found[2].upper(), found[3], station.settings
    host = station.ready_host()
    channel.note(tr("Command: {text}", text=text))
    if letter == "C" and argument and channel.number:
        channel.connect(Route.parse(port + argument))
    elif letter == "C" and argument:
        station.change(replace(settings, unproto=check("unproto", port + argument)))
    elif letter == "D" and not channel.is_idle:
        channel.disconnect()
    elif letter == "I" and argument and not channel.number:
        station.change(replace(settings, call=check("call", argument)))
    elif letter == "I" and argument and channel.is_idle:
        station.change(settings.with_channel(channel.number, call=argument))
    elif letter == "X" and argument:
        station.change(replace(settings, transmit=argument == "1"))
    else:
        host.command(channel.number, text)
