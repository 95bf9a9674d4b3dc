"""The station's own texts: their macros, and the beacon."""

import asyncio
import re
from datetime import datetime

from packetgui import __version__
from packetgui.errors import InputError, PacketError
from packetgui.features.remote.language import language_of, part_in
from packetgui.i18n import in_language, tr
from packetgui.station.channel import Channel
from packetgui.station.station import Station

_SETS_OFF = re.compile(rb"(?:\A|(?<=[\r\n]))(?=//|#(?:BIN|ABORT|OK|NO)#)|\x05(?=\x01)")


def escape_triggers(text: bytes) -> bytes:
    """What we send unasked must never make the other station's program act in turn."""
    return _SETS_OFF.sub(b" ", text)


def language_on(station: Station, channel: Channel) -> str:
    """Of what is sent there by itself."""
    return (
        language_of(str(channel.partner))
        if station.settings.callers_language and not channel.is_idle
        else "en"
    )


def expand(text: str, station: Station, channel: Channel) -> str:
    settings, now, language = station.settings, datetime.now().astimezone(), language_on(station, channel)
    with in_language(language):
        request = tr("Please tell me your name: //NAME your name")
    peer, route = channel.partner if not channel.is_idle else None, channel.progress.route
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
    if not station.settings.beacon_text:
        raise InputError(tr("There is no beacon text. Write one in the settings."))
    unproto = station.channels[0]
    unproto.send_text(expand(station.settings.beacon_text, station, unproto) + "\n")


async def keep_beaconing(station: Station) -> None:
    """One that is due while nothing can be sent is left out."""
    waited = 0
    while True:
        await asyncio.sleep(60)
        settings = station.settings
        waited = waited + 1 if settings.beacon_interval and settings.beacon_text else 0
        if waited >= settings.beacon_interval > 0:
            waited = 0
            try:
                if (
                    settings.transmit
                    and settings.call
                    and station.devices
                    and station.transports.status_of(station.unproto_route).is_open
                ):
                    send_beacon(station)
            except PacketError as error:
                station.warn(tr("The beacon was not sent. {cause}", cause=error))
