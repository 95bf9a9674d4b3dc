"""This module defines what the hostmode driver reports about its TNC, beside the events of the links."""

from collections.abc import Callable

from msgspec import Struct

from packetgui.host.firmware import TncInfo
from packetgui.hostmode.monitor import Monitored
from packetgui.session.events import CallerRefused, Caution, ChannelEvent, SyncLost


class Online(Struct, frozen=True):
    """The TNC answers in hostmode, and has been set up."""

    tnc: TncInfo
    channels: int


class CaughtUp(Struct, frozen=True):
    """All that the TNC had stored is fetched, and its links are known."""


class Offline(Struct, frozen=True):
    """The TNC cannot be reached. The driver keeps trying."""

    cause: str


class Searching(Struct, frozen=True):
    """No TNC has answered yet. The text tells the operator what is being tried, and is empty at the end."""

    text: str


class SetupRefused(Struct, frozen=True):
    """The TNC has refused one of the commands that set it up."""

    command: str
    answer: str


TncEvent = Searching | Online | CaughtUp | Offline | SyncLost | SetupRefused | Caution
HostEvent = TncEvent | CallerRefused | Monitored | ChannelEvent
Emit = Callable[[HostEvent], None]
