"""The operator's own TNC commands (Esc).

Those that change what the station keeps track of are carried out by the station, so that both stay agreed.
"""

import re
from collections.abc import Callable
from dataclasses import replace

from packetgui.ax25.address import Route
from packetgui.errors import InputError
from packetgui.host.setup import check_command
from packetgui.i18n import tr
from packetgui.station.channel import Channel
from packetgui.station.settings import check
from packetgui.station.station import Station


def run_command(
    station: Station, channel: Channel, text: str, call: Callable[[Channel, Route], None] = Channel.connect
) -> None:
    text = check_command(text)
    found = re.fullmatch(r"(\d:)? *([A-Za-z]?) *(.*)", text)
    assert found
    port, letter, argument, settings = found[1] or "", found[2].upper(), found[3], station.settings
    host = station.ready_host()
    # A TNC would read "connect echo" as a call to ONNECT, and "info" as the callsign NFO.
    if letter and letter in "CDIX" and re.match(r"(\d:)? *[A-Za-z]{2,}( |$)", text):
        raise InputError(tr("A TNC command is one letter, then its value. For example: C DB0XYZ"))
    if letter == "X" and argument not in ("", "0", "1"):
        raise InputError(tr("X takes 0 or 1."))
    channel.note(tr("Command: {text}", text=text))
    if letter == "C" and argument and channel.number:
        call(channel, Route.parse(port + argument))
    elif letter == "D" and not channel.is_idle:
        channel.disconnect()
    elif argument and (letter in ("C", "X") or (letter == "I" and channel.is_idle)):
        if letter == "I" and channel.number:
            station.change(settings.with_channel(channel.number, call=argument))
        else:
            name = {"C": "unproto", "I": "call", "X": "transmit"}[letter]
            value = argument == "1" if letter == "X" else port + argument
            station.change(replace(settings, **{name: check(name, value)}))
        channel.note(tr("Saved in the settings"))
    else:
        host.command(channel.number, text)
