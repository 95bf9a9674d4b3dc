"""This module runs the TNC commands that the operator types after Esc.

The station itself carries out those that change what it keeps track of, so that it and the TNC agree.
"""

import re

from msgspec.structs import replace

from packetgui.ax25.host_route import check_no_password, parse_route
from packetgui.errors import InputError
from packetgui.hostmode.commands import check_command, port_of_command
from packetgui.i18n import tr
from packetgui.station.channel import Channel
from packetgui.station.settings import check
from packetgui.station.station import Station


def run_command(station: Station, channel: Channel, text: str) -> None:
    """Carry out a command that the operator has typed on this channel."""
    check_no_password(text)
    text = check_command(text)
    found = re.fullmatch(r"(\d:)? *([A-Za-z]?) *(.*)", text)
    assert found
    port = found[1] or ""
    letter = found[2].upper()
    argument = found[3]
    settings = station.settings
    # A TNC would read "connect echo" as a call to ONNECT, and "info" as the callsign NFO.
    if letter and letter in "CDIX" and re.match(r"(\d:)? *[A-Za-z]{2,}( |$)", text):
        raise InputError(tr("A TNC command is one letter, then its value. For example: C DB0XYZ"))
    if letter == "X" and argument not in ("", "0", "1"):
        raise InputError(tr("X takes 0 or 1."))
    channel.note(tr("Command: {text}", text=text))
    if letter == "C" and argument and channel.number:
        station.dial(channel, parse_route(port + argument))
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
        _send_to_tnc(station, channel, text)


def _send_to_tnc(station: Station, channel: Channel, text: str) -> None:
    """Send the command to the TNC whose port it names, or else to that of the channel's link or the first."""
    port = port_of_command(text)
    tnc = station.transports.tnc(port)
    if channel.transport and not channel.is_idle and (port is None or tnc is channel.transport):
        channel.transport.command(channel.slot, text)
    elif channel.number:
        tnc.command(station.channels.free_slot(channel, tnc), text)
    else:
        tnc.command(0, text)
