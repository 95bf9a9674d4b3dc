"""This module prepares the station's own texts for sending: it expands their macros, such as %n."""

import re
from datetime import datetime

from packetgui import __version__
from packetgui.errors import InputError
from packetgui.features.remote.language import language_of, part_in
from packetgui.i18n import in_language, tr
from packetgui.station.channel import Channel
from packetgui.station.station import Station

_TRIGGER = re.compile(rb"(?:\A|(?<=[\r\n]))(?=//|#(?:BIN|ABORT|OK|NO)#)|\x05(?=\x01)")


def escape_triggers(text: bytes) -> bytes:
    """Break up remote commands and file offers. An automatic text must never make the peer's program act."""
    return _TRIGGER.sub(b" ", text)


def language_on(station: Station, channel: Channel) -> str:
    """Return the language of the automatic texts on this channel."""
    if station.settings.callers_language and not channel.is_idle:
        return language_of(str(channel.partner))
    return "en"


def expand(text: str, station: Station, channel: Channel) -> str:
    """Return the part of the text that is in the caller's language, with its macros filled in."""
    settings = station.settings
    now = datetime.now().astimezone()
    language = language_on(station, channel)
    with in_language(language):
        request = tr("Please tell me your name: //NAME your name")
    peer = channel.partner if not channel.is_idle else None
    route = channel.progress.route
    name = station.contacts.of(peer).name if peer else ""
    values = {
        "c": str(peer or ""),
        "y": channel.call,
        "n": name or (peer.base if peer else ""),
        "?": "" if name else request,
        "v": f"packetgui {__version__}",
        "d": f"{now:%d.%m.%y}",
        "t": f"{now:%H:%M}",
        "z": f"{now:%Z}",
        "k": str(channel.number),
        "p": str(route.radio_port if route else 1),
        "b": "\a",
        "_": "\n",
        "%": "%",
    }

    def fill(part: str) -> str:
        return re.sub("%(.)", lambda macro: values.get(macro[1].lower(), macro[0]), part_in(language, part))

    values["i"] = fill(settings.news_text)
    return fill(text)


def send_beacon(station: Station) -> None:
    """Send the beacon text by unproto. Raise InputError if there is none."""
    if not station.settings.beacon_text:
        raise InputError(tr("There is no beacon text. Write one in the settings."))
    unproto = station.channels[0]
    unproto.send_text(expand(station.settings.beacon_text, station, unproto) + "\n")
