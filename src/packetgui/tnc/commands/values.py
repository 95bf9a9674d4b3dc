"""This module handles the commands that show or set one number."""

from collections.abc import Callable, Sequence
from operator import attrgetter

from msgspec import Struct

from packetgui.ax25.settings import AS_KNOWN, ONLY_2_0, TRY_2_2, LinkSettings
from packetgui.tnc.commands.invocation import Answer, Invocation, Refusal, Scope

_SECONDS_BELOW = 16
"""TheFirmware takes a value of F below this as seconds."""


class Number(Struct, frozen=True):
    """A Number is a handler that shows or sets a numeric attribute, such as a port's TX delay."""

    attribute: str
    is_time: bool = False
    """The attribute is in seconds, and the host gives it in the firmware's unit."""
    target: str = "client"
    """This is the path from the invocation to the object that has the attribute, unless a port has it."""

    def __call__(self, invocation: Invocation) -> Answer:
        targets = self._targets(invocation)
        unit = invocation.tnc.firmware.time_unit if self.is_time else 1
        if not invocation.argument:
            return str(round(getattr(targets[0], self.attribute) / unit))
        value = invocation.number()
        for target in targets:
            setattr(target, self.attribute, round(value * unit, 3))
        self._changed(invocation)
        return None

    def _targets(self, invocation: Invocation) -> Sequence[object]:
        is_of_port = invocation.command.scope is Scope.PORT
        return [invocation.port.access if is_of_port else attrgetter(self.target)(invocation)]

    def _changed(self, invocation: Invocation) -> None:
        if invocation.command.scope is Scope.PORT:
            invocation.port.kiss_access.pop(self.attribute, None)
            invocation.port.access_changed()


class LinkNumber(Number, frozen=True):
    """A LinkNumber shows or sets a link setting of one channel, or of all the client's channels.

    Once it is set by hand, autoparameters leave it alone.
    """

    def _targets(self, invocation: Invocation) -> list[LinkSettings]:
        channels = (
            [invocation.channel] if invocation.command.scope is Scope.CHANNEL else invocation.client.channels
        )
        return [channel.settings for channel in channels]

    def _changed(self, invocation: Invocation) -> None:
        for settings in self._targets(invocation):
            settings.pinned = frozenset() if self.attribute == "auto" else settings.pinned | {self.attribute}
        if invocation.command.scope is Scope.CHANNEL:
            invocation.spread_to_idle_channels()


class IgnoredSetting(Struct, frozen=True):
    """An IgnoredSetting is stored and shown back but has no effect.

    It lets an old program's list of start commands run without an error.
    """

    default: str

    def __call__(self, invocation: Invocation) -> Answer:
        values = invocation.client.ignored_settings
        name = invocation.command.name
        if not invocation.argument:
            return values.get(name, self.default)
        if not invocation.command.limits and invocation.argument.upper().strip("NCRM "):
            raise Refusal("INVALID PARAMETER")
        values[name] = str(invocation.number()) if invocation.command.limits else invocation.argument.upper()
        return None


def round_trip(invocation: Invocation) -> Answer:
    link = invocation.channel.link
    if link and not invocation.argument:
        return str(round(link.round_trip.smoothed / invocation.tnc.firmware.time_unit))
    answer = LinkNumber("round_trip", is_time=True)(invocation)
    if invocation.argument and invocation.is_classic and invocation.number() < _SECONDS_BELOW:
        # WA8DED's T1 in seconds, which is twice the round trip.
        invocation.channel.settings.round_trip = invocation.number() / 2
        invocation.spread_to_idle_channels()
    return answer


def window(invocation: Invocation) -> Answer:
    link = invocation.channel.link
    return str(link.window) if link and not invocation.argument else LinkNumber("window")(invocation)


def auto_or_value(attribute: str, is_time: bool = False) -> Callable[[Invocation], str]:
    """Return a `stored_value` that gives "auto" while autoparameters choose the setting.

    A value that was set by hand must be told from an equal one that was not.
    """
    show = LinkNumber(attribute, is_time)
    return lambda invocation: (
        "auto" if invocation.channel.settings.follows_link(attribute) else str(show(invocation))
    )


def protocol_version(invocation: Invocation) -> Answer:
    link = invocation.channel.link
    if link and not invocation.argument:
        return str(TRY_2_2 if link.params.modulo == 128 else AS_KNOWN)
    if not invocation.argument:
        return str(invocation.channel.settings.version)
    if (version := invocation.number(limits=(ONLY_2_0, TRY_2_2))) not in (ONLY_2_0, AS_KNOWN, TRY_2_2):
        raise Refusal(f"INVALID VALUE: {version}")
    invocation.channel.settings.version = version
    invocation.spread_to_idle_channels()
    return None


def default_port(invocation: Invocation) -> Answer:
    if not invocation.argument:
        return str(invocation.channel.default_port)
    port = invocation.checked_port(invocation.number(limits=(0, 9)))
    for channel in [invocation.channel] if invocation.channel.number else invocation.client.channels:
        channel.default_port = port.number
    return None
