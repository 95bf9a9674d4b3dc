"""Commands that show or set one number."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from packetgui.ax25.settings import AS_KNOWN, ONLY_2_0, TRY_2_2, LinkSettings
from packetgui.tnc.commands.invocation import Answer, Invocation, Refusal, Scope

_SECONDS_BELOW = 16


@dataclass(frozen=True, slots=True)
class Number:
    """An attribute of the seat, or else of what the command's scope names."""

    attribute: str
    is_time: bool = False
    """In the firmware's unit for the host, in seconds inside."""

    def __call__(self, order: Invocation) -> Answer:
        holders, unit = self._holders(order), order.tnc.firmware.time_unit if self.is_time else 1
        if not order.argument:
            return str(round(getattr(holders[0], self.attribute) / unit))
        value = order.number()
        for holder in holders:
            setattr(holder, self.attribute, round(value * unit, 3))
        self._changed(order)
        return None

    def _holders(self, order: Invocation) -> Sequence[object]:
        return [order.port.access if order.command.scope is Scope.PORT else order.client]

    def _changed(self, order: Invocation) -> None:
        if order.command.scope is Scope.PORT:
            order.port.guest_access.pop(self.attribute, None)
            order.port.access_changed()


class LinkNumber(Number):
    """A link setting: of one channel, or of all the seat's. Once set by hand, autoparameters leave it
    alone.
    """

    def _holders(self, order: Invocation) -> list[LinkSettings]:
        channels = [order.channel] if order.command.scope is Scope.CHANNEL else order.client.channels
        return [channel.settings for channel in channels]

    def _changed(self, order: Invocation) -> None:
        for settings in self._holders(order):
            settings.pinned = frozenset() if self.attribute == "auto" else settings.pinned | {self.attribute}
        if order.command.scope is Scope.CHANNEL:
            order.spread_to_idle_channels()


@dataclass(frozen=True, slots=True)
class IgnoredSetting:
    """It is taken and shown back, so that an old program's start list runs without an error."""

    default: str

    def __call__(self, order: Invocation) -> Answer:
        values, name = order.client.idle_values, order.command.name
        if not order.argument:
            return values.get(name, self.default)
        if not order.command.limits and order.argument.upper().strip("NCRM "):
            raise Refusal("INVALID PARAMETER")
        values[name] = str(order.number()) if order.command.limits else order.argument.upper()
        return None


def round_trip(order: Invocation) -> Answer:
    link = order.channel.link
    if link and not order.argument:
        return str(round(link.round_trip.smoothed / order.tnc.firmware.time_unit))
    answer = LinkNumber("round_trip", is_time=True)(order)
    if order.argument and order.is_classic and order.number() < _SECONDS_BELOW:
        # WA8DED's T1 in seconds, which is twice the round trip.
        order.channel.settings.round_trip = order.number() / 2
        order.spread_to_idle_channels()
    return answer


def window(order: Invocation) -> Answer:
    link = order.channel.link
    return str(link.window) if link and not order.argument else LinkNumber("window")(order)


def unless_automatic(attribute: str, is_time: bool = False) -> Callable[[Invocation], str]:
    """A value that was set by hand must be told from an equal one that was not."""
    show = LinkNumber(attribute, is_time)
    return lambda order: "auto" if order.channel.settings.follows_link(attribute) else str(show(order))


def protocol_version(order: Invocation) -> Answer:
    link = order.channel.link
    if link and not order.argument:
        return str(TRY_2_2 if link.terms.modulo == 128 else AS_KNOWN)
    if not order.argument:
        return str(order.channel.settings.version)
    if (version := order.number(limits=(ONLY_2_0, TRY_2_2))) not in (ONLY_2_0, AS_KNOWN, TRY_2_2):
        raise Refusal(f"INVALID VALUE: {version}")
    order.channel.settings.version = version
    order.spread_to_idle_channels()
    return None


def default_port(order: Invocation) -> Answer:
    if not order.argument:
        return str(order.channel.default_port)
    port = order.checked_port(order.number(limits=(0, 9)))
    for channel in [order.channel] if order.channel.number else order.client.channels:
        channel.default_port = port.number
    return None


def pid(order: Invocation) -> Answer:
    if not order.argument:
        return str(order.channel.pid)
    order.channel.pid = order.number()
    return None


def raw_monitor(order: Invocation) -> Answer:
    if not order.argument:
        return str(order.client.monitor.raw)
    order.client.monitor.raw = order.number()
    return None
