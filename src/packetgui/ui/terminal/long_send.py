"""This module asks before sending a text that takes minutes on the air, such as a mistaken paste."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from packetgui.errors import InputError
from packetgui.i18n import tr, trn
from packetgui.station.airtime_estimate import seconds_on_air
from packetgui.station.channel import Channel
from packetgui.station.station import Station
from packetgui.ui.widgets.question import ask

_ASK_ABOVE_SECONDS = 60.0


def airtime_warning(station: Station, channel: Channel, size: int) -> str:
    """Return a sentence about the airtime of so many bytes, or nothing if it is short."""
    seconds = seconds_on_air(station, channel, size)
    if seconds <= _ASK_ABOVE_SECONDS:
        return ""
    return trn(
        "This will keep the frequency busy for about {n} minute.",
        "This will keep the frequency busy for about {n} minutes.",
        round(seconds / 60),
    )


def send_or_ask(
    parent: QWidget,
    station: Station,
    channel: Channel,
    text: str,
    run_guarded: Callable[[Callable[[], object]], object],
    sent: Callable[[], object],
) -> None:
    """Send the text at once, or when the operator has agreed. `sent` is called if it is on its way."""
    link = channel.link_number

    def send() -> None:
        if channel.link_number != link:
            raise InputError(tr("That link has ended, so nothing was sent."))
        channel.send_text(text.removesuffix("\n") + "\n")
        sent()

    warning = airtime_warning(station, channel, len(channel.transcript.encode(text)))
    if warning and station.settings.transmit:
        ask(parent.window(), warning, {tr("Send"): lambda: run_guarded(send)})
    else:
        run_guarded(send)
