"""This module defines what the hostmode driver reports about its TNC, beside the events of the links."""

from collections.abc import Callable
from dataclasses import dataclass

from packetgui.host.firmware import TncInfo
from packetgui.hostmode.monitor import Monitored
from packetgui.session.events import CallerRefused, Caution, ChannelEvent, SyncLost


@dataclass(frozen=True, slots=True)
class Online:
    """The TNC answers in hostmode, and has been set up."""

    tnc: TncInfo
    channels: int


@dataclass(frozen=True, slots=True)
class CaughtUp:
    """All that the TNC had stored is fetched, and its links are known."""


@dataclass(frozen=True, slots=True)
class Offline:
    """The TNC cannot be reached. The driver keeps trying."""

    cause: str


@dataclass(frozen=True, slots=True)
class Searching:
    """No TNC has answered yet. The text tells the operator what is being tried, and is empty at the end."""

    text: str


@dataclass(frozen=True, slots=True)
class SetupRefused:
    """The TNC has refused one of the commands that set it up."""

    command: str
    answer: str


TncEvent = Searching | Online | CaughtUp | Offline | SyncLost | SetupRefused | Caution
HostEvent = TncEvent | CallerRefused | Monitored | ChannelEvent
Emit = Callable[[HostEvent], None]
