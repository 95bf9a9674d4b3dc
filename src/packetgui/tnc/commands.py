"""The command table, and the way from a host's request to its reply."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto

from packetgui.ax25.address import show_controls, split_port
from packetgui.ax25.frame import PID_TEXT, Frame, Kind
from packetgui.hostmode.framing import BUSY_TEXT, EXTENDED_POLL, Code, Reply, Request
from packetgui.tnc import handlers
from packetgui.tnc.channel import Channel
from packetgui.tnc.engine import Tnc
from packetgui.tnc.handlers import Answer, Order, Refusal
from packetgui.tnc.seat import Seat


class Scope(Enum):
    SEAT = auto()
    MONITOR = auto()
    PORT = auto()
    CHANNEL = auto()
    """Set on channel 0, it also reaches every idle channel."""
    ALL_CHANNELS = auto()


@dataclass(frozen=True, slots=True)
class Number:
    """A command that shows or sets one attribute."""

    scope: Scope
    attribute: str
    low: int
    high: int
    is_time: bool = False
    """Milliseconds for the host, seconds inside."""

    def __call__(self, order: Order) -> Answer:
        if self.scope is Scope.PORT and (prefix := split_port(order.argument))[0] is not None:
            order = replace(order, port=prefix[0], argument=prefix[1].strip())
        holders = self._holders(order)
        if not order.argument:
            return str(round(getattr(holders[0], self.attribute) * (1000 if self.is_time else 1)))
        value = order.number(self.low, self.high)
        for holder in holders:
            setattr(holder, self.attribute, value / 1000 if self.is_time else value)
        if self.scope is Scope.PORT:
            order.tnc.radios[order.checked_port(order.port)].access_changed()
        elif self.scope is Scope.CHANNEL:
            order.spread_to_idle_channels()
        return None

    def _holders(self, order: Order) -> list[object]:
        match self.scope:
            case Scope.SEAT:
                return [order.seat]
            case Scope.MONITOR:
                return [order.seat.monitor]
            case Scope.PORT:
                return [order.tnc.radios[order.checked_port(order.port)].access]
            case Scope.CHANNEL:
                return [order.channel.settings]
            case Scope.ALL_CHANNELS:
                return [channel.settings for channel in order.seat.channels]


_starting_round_trip = Number(Scope.CHANNEL, "round_trip", 1, 65_535, is_time=True)


def _round_trip(order: Order) -> Answer:
    if order.channel.link and not order.argument:
        return str(round(order.channel.link.round_trip.smoothed * 1000))
    return _starting_round_trip(order)


COMMANDS: dict[str, Callable[[Order], Answer]] = {
    "C": handlers.connect,
    "D": handlers.disconnect,
    "E": Number(Scope.SEAT, "echo", 0, 1),
    "F": _round_trip,
    "G": handlers.get,
    "I": handlers.own_call,
    "JHOST": Number(Scope.SEAT, "mode", 0, 2),
    "K": handlers.clock,
    "L": handlers.link_counts,
    "M": handlers.monitor,
    "N": Number(Scope.CHANNEL, "tries", 0, 200),
    "O": Number(Scope.CHANNEL, "window", 1, 7),
    "P": Number(Scope.PORT, "persistence", 0, 255),
    "R": Number(Scope.SEAT, "digipeat", 0, 1),
    "T": Number(Scope.PORT, "tx_delay", 0, 10_000, is_time=True),
    "U": handlers.greeting,
    "V": handlers.version,
    "W": Number(Scope.PORT, "slot_time", 0, 30_000, is_time=True),
    "X": handlers.transmitter,
    "Y": handlers.caller_limit,
    "@B": lambda order: str(order.seat.free_buffers),
    "@D": Number(Scope.PORT, "full_duplex", 0, 1),
    "@I": Number(Scope.ALL_CHANNELS, "ipoll_limit", 0, 256),
    "@T2": Number(Scope.ALL_CHANNELS, "ack_delay", 0, 65_535, is_time=True),
    "@T3": Number(Scope.ALL_CHANNELS, "idle_check", 0, 3_600_000, is_time=True),
    "@TA": Number(Scope.PORT, "tx_tail", 0, 2550, is_time=True),
    "#BOX": handlers.mailbox,
    "#LEFT": handlers.left_over,
    "#LEVEL": handlers.modem_level,
    "#RAW": Number(Scope.MONITOR, "raw", 0, 1),
    "#TEST": handlers.modem_test,
    "#VER": handlers.version,
}
_LONGEST_FIRST = sorted(COMMANDS, key=len, reverse=True)


def answer(tnc: Tnc, seat: Seat, request: Request) -> Reply:
    number, text = request.channel, request.body.decode("latin-1")
    if number == EXTENDED_POLL and request.is_command and text.strip().upper() in ("G", "G0", "G1"):
        return Reply(number, Code.TEXT, bytes(waiting + 1 for waiting in seat.waiting()))
    try:
        if number >= len(seat.channels):
            raise Refusal("INVALID CHANNEL NUMBER")
        if not request.is_command:
            _send(tnc, seat, seat.channels[number], request.body)
            return Reply(number, Code.DONE)
        result = _run(tnc, seat, seat.channels[number], text)
    except Refusal as refusal:
        return Reply(number, Code.REFUSED, str(refusal).encode("latin-1"))
    if isinstance(result, str):
        return Reply(number, Code.TEXT, result.encode("latin-1"))
    return result or Reply(number, Code.DONE)


def _run(tnc: Tnc, seat: Seat, channel: Channel, text: str) -> Answer:
    port, text = split_port(text)
    text = text.strip(" \r\n")
    if text in ("", "@"):
        return None
    shouted = text.encode("latin-1").upper().decode("latin-1")
    name = next((name for name in _LONGEST_FIRST if shouted.startswith(name)), None)
    if name is None:
        if text[0] == "@":
            raise Refusal(f"INVALID EXTENDED COMMAND: {show_controls(shouted[1])}")
        raise Refusal(f"INVALID COMMAND: {show_controls(shouted[0])}")
    return COMMANDS[name](Order(tnc, seat, channel, text[len(name) :].lstrip(" "), port))


def _send(tnc: Tnc, seat: Seat, channel: Channel, data: bytes) -> None:
    if channel.number == 0:
        if not channel.call:
            raise Refusal("NO SOURCE CALLSIGN")
        route = seat.unproto
        frame = Frame(route.peer, channel.call, Kind.UI, path=route.path, pid=PID_TEXT, info=data)
        tnc.transmit(seat, route.radio_port, frame.encode())
    elif (end := channel.unread_end) and (seat.monitor.raw or not channel.link):
        # It was meant for the link that has just ended. Our own host asks `#left` what became of it.
        end.unsent += 1
    elif channel.link:
        if not seat.free_buffers:
            raise Refusal(BUSY_TEXT)
        tnc.act(channel, channel.link.send(data, tnc.now))
