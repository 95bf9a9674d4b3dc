"""This module defines a row of the command table, and one use of a command with its argument parsers."""

import re
from collections.abc import Callable
from enum import Enum

from msgspec import Struct

from packetgui.ax25.address import Callsign, Route, show_controls, split_port
from packetgui.errors import InputError
from packetgui.hostmode.framing import Reply
from packetgui.tnc.call_list import CallList
from packetgui.tnc.channel import TncChannel
from packetgui.tnc.client import Client, Mode
from packetgui.tnc.engine import Tnc
from packetgui.tnc.firmware import Emulation
from packetgui.tnc.port import Port

NOT_CONNECTED = "CHANNEL NOT CONNECTED"
_PLAUSIBLE_CALL = re.compile(r"(?=.{4,6}$)(?:[A-Z]*[0-9][A-Z]*[0-9]|[A-Z]+[0-9])[A-Z]+")
_MAX_LISTED = 8


class Refusal(Exception):
    """A Refusal rejects a request. Its text goes to the host under code 2."""


class Scope(Enum):
    """A Scope says what a setting belongs to. Settings of every scope but NONE are saved in NVRAM."""

    NONE = ""
    CLIENT = "host"
    TNC = "TNC"
    PORT = "port"
    CHANNEL = "channel"
    """When such a setting is made on channel 0, it also reaches every idle channel."""


Answer = Reply | str | None
"""A handler returns a whole reply, a text for code 1, or None for code 0. CR separates a text's lines."""
Handler = Callable[["Invocation"], Answer]


class Command(Struct, frozen=True):
    """A Command is one row of the command table: a name, its handler and its help text."""

    name: str
    run: Handler
    description: str
    scope: Scope = Scope.NONE
    limits: tuple[int, int] | None = None
    """This is the range of its numeric argument. A time is in the firmware's unit."""
    syntax: str = ""
    """This describes its other arguments, for #HELP and the manual."""
    stored_value: Callable[["Invocation"], str] | None = None
    """This returns the argument that restores the setting, where a query shows something else."""

    def limits_in(self, firmware: Emulation) -> tuple[int, int] | None:
        return firmware.limits.get(self.name, self.limits)


class Invocation(Struct, frozen=True):
    """An Invocation is one command with its argument, and the client and channel on which it was given.

    The methods that parse an argument raise Refusal if it is not valid.
    """

    tnc: Tnc
    client: Client
    channel: TncChannel
    command: Command
    argument: str = ""
    named_port: int | None = None

    @property
    def is_classic(self) -> bool:
        return self.tnc.firmware.is_classic

    @property
    def in_hostmode(self) -> bool:
        return self.client.mode in (Mode.HOST, Mode.EVENTS)

    @property
    def port(self) -> Port:
        """Return the port that the command names, or else the channel's."""
        channel = self.channel
        usual = channel.port if channel.link else channel.default_port
        return self.checked_port(usual if self.named_port is None else self.named_port)

    def checked_port(self, number: int) -> Port:
        if number not in self.tnc.ports:
            raise Refusal(f"INVALID VALUE: {number}")
        return self.tnc.ports[number]

    def number(self, text: str | None = None, limits: tuple[int, int] | None = None) -> int:
        """Parse `text` as a number within `limits`. The defaults are the argument and the command's range."""
        text = self.argument if text is None else text
        low, high = limits or self.command.limits_in(self.tnc.firmware) or (0, 0)
        if self.is_classic:
            # TheFirmware reads the leading digits into 16 bits, and none as zero. Old programs rely on both.
            text = str(int(re.split("[^0-9]", text)[0] or 0) % 65536)
        if not (re.fullmatch("[0-9]{1,9}", text) and low <= int(text) <= high):
            raise Refusal(f"INVALID VALUE: {show_controls(text)}")
        return int(text)

    def callsign(self, text: str) -> Callsign:
        route = self.route(text)
        if route.path or route.port is not None:
            raise Refusal("INVALID CALLSIGN")
        return route.peer

    def route(self, text: str) -> Route:
        prefix, rest = split_port(text)
        try:
            if prefix is None or has_port_prefixes(self.tnc):
                route = Route.parse(text)
            else:
                # With one port, TheFirmware takes `1:DB0X` for a callsign.
                route = Route.parse("00" + rest)
                route = Route(Callsign(f"{prefix}:{route.peer.base[2:]}", route.peer.ssid), route.path)
        except InputError as error:
            raise Refusal("INVALID CALLSIGN") from error
        is_checked = (
            self.is_classic and self.client.checks_calls and (self.channel.number or self.command.name != "C")
        )
        if is_checked and not _PLAUSIBLE_CALL.fullmatch(route.peer.base):
            raise Refusal("INVALID CALLSIGN")
        return route

    def call_list(self, text: str) -> CallList:
        """Parse `+` or `-`, followed by callsigns."""
        names = text[1:].replace(",", " ").split()
        if text[:1] not in ("+", "-") or len(names) > _MAX_LISTED:
            raise Refusal("INVALID PARAMETER")
        return CallList(tuple(map(self.callsign, names)), only_these=text[0] == "+")

    def spread_to_idle_channels(self) -> None:
        if self.channel.number == 0:
            for channel in self.client.channels[1:]:
                if not channel.link:
                    channel.follow(self.channel)


def has_port_prefixes(tnc: Tnc) -> bool:
    """Return whether `2:` before a command or callsign names a port."""
    return not tnc.firmware.is_classic or len(tnc.radio_ports) > 1
