"""This module says what a station is started for, and how its devices are set up for that."""

from enum import Enum, auto

from packetgui.ax25.address import Callsign
from packetgui.session.setup import StationSetup
from packetgui.station.settings import AX25_VERSIONS, Settings


class RunMode(Enum):
    """A RunMode says whether the station has an operator, places one call, or only listens."""

    OPERATE = auto()
    ONE_CALL = auto()
    """Callers are refused, since nobody would answer them."""
    LISTEN = auto()


def setup_for(mode: RunMode, settings: Settings) -> StationSetup:
    """Return what the transports need to know of the settings in this mode."""
    calls = {number: Callsign.parse(each.call) for number, each in settings.channel.items() if each.call}
    # A listener needs no callsign, and one that is given to a TNC without any cannot be taken back.
    is_named = mode is not RunMode.LISTEN
    return StationSetup(
        call=Callsign.parse(settings.call) if settings.call and is_named else None,
        channel_calls=calls if is_named else {},
        transmit=settings.transmit and mode is not RunMode.LISTEN,
        answer_calls=mode is RunMode.OPERATE,
        digipeat=settings.digipeat,
        mailbox=settings.mailbox,
        ax25=AX25_VERSIONS[settings.ax25],
        tx_delay=settings.tx_delay / 1000 or None,
        init_commands=settings.init_commands,
        exit_commands=settings.exit_commands,
        tnc_mailbox=settings.tnc_mailbox,
        shows_monitor=mode is not RunMode.ONE_CALL,
        only_listens=mode is RunMode.LISTEN,
        login_call=settings.call,
    )
