"""What a station is started for, and how its TNC is set up for that."""

from enum import Enum, auto

from packetgui.ax25.address import Callsign
from packetgui.host.setup import Setup
from packetgui.station.settings import AX25_VERSIONS, Settings


class Purpose(Enum):
    OPERATE = auto()
    ONE_CALL = auto()
    """Callers are refused, since nobody would answer them."""
    LISTEN = auto()


def setup_for(purpose: Purpose, settings: Settings) -> Setup:
    return Setup(
        call=Callsign.parse(settings.call) if settings.call else None,
        channel_calls={n: Callsign.parse(each.call) for n, each in settings.channel.items() if each.call},
        transmit=settings.transmit and purpose is not Purpose.LISTEN,
        answer_calls=purpose is Purpose.OPERATE,
        digipeat=settings.digipeat,
        mailbox=settings.mailbox,
        ax25=AX25_VERSIONS[settings.ax25],
        tx_delay=settings.tx_delay / 1000 or None,
        init_commands=settings.init_commands,
        exit_commands=settings.exit_commands,
        restore=() if purpose is Purpose.OPERATE else ("X", "Y"),
    )
