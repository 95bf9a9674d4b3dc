"""What the commands do that are more than a stored number. Their texts are protocol, and never translated."""

import re
from dataclasses import astuple, dataclass, replace
from datetime import datetime

from packetgui import __version__
from packetgui.ax25.address import Callsign, Route, show_controls
from packetgui.errors import InputError
from packetgui.hostmode.framing import Reply
from packetgui.hostmode.stamp import AMERICAN, EUROPEAN, TIME
from packetgui.modem.modes import Probe
from packetgui.ports.radio import TestableRadio
from packetgui.tnc.channel import Channel
from packetgui.tnc.engine import Tnc
from packetgui.tnc.seat import Seat

NOT_CONNECTED = "CHANNEL NOT CONNECTED"
_MAX_GREETING = 72
_MAX_MONITOR_CALLS = 8
_LONGEST_PROBE = 30


class Refusal(Exception):
    """The text goes to the host under code 2."""


@dataclass(frozen=True, slots=True)
class Order:
    """One command, and where it was given."""

    tnc: Tnc
    seat: Seat
    channel: Channel
    argument: str
    port: int | None = None

    def number(self, low: int, high: int, text: str | None = None) -> int:
        # TF takes any text without digits for zero. Refusing it is safer: N 0 means endless retries.
        text = self.argument if text is None else text
        if not (re.fullmatch("[0-9]{1,9}", text) and low <= int(text) <= high):
            raise Refusal(f"INVALID VALUE: {show_controls(text)}")
        return int(text)

    def checked_port(self, port: int | None) -> int:
        if port is not None and port not in self.tnc.radios:
            raise Refusal(f"INVALID VALUE: {port}")
        return 1 if port is None else port

    def spread_to_idle_channels(self) -> None:
        if self.channel.number == 0:
            for channel in self.seat.channels[1:]:
                if not channel.link:
                    channel.follow(self.channel)


Answer = Reply | str | None
"""A whole reply, a text for code 1, or None for code 0."""


def connect(order: Order) -> Answer:
    tnc, channel = order.tnc, order.channel
    if not order.argument:
        if channel.number == 0:
            return str(order.seat.unproto)
        return str(tnc.route_of(channel)) if channel.link else NOT_CONNECTED
    try:
        route = Route.parse(order.argument)
    except InputError as error:
        raise Refusal("INVALID CALLSIGN") from error
    route = replace(route, port=order.port) if route.port is None else route
    port = order.checked_port(route.port)
    if channel.number == 0:
        order.seat.unproto = route
    elif not channel.call:
        raise Refusal("NO SOURCE CALLSIGN")
    elif channel.link:
        raise Refusal("CHANNEL ALREADY CONNECTED")
    elif (port, channel.call, route.peer) in tnc.links:
        raise Refusal("STATION ALREADY CONNECTED")
    else:
        tnc.act(channel, tnc.open_link(order.seat, channel, route).connect(tnc.now))
    return None


def disconnect(order: Order) -> Answer:
    channel = order.channel
    if channel.number == 0:
        raise Refusal("INVALID COMMAND: D")
    if not channel.link:
        channel.follow(order.seat.channels[0])
        return NOT_CONNECTED
    order.tnc.act(channel, channel.link.close(order.tnc.now))
    return None


def get(order: Order) -> Answer:
    only = order.number(0, 1) if order.argument else None
    reply = order.seat.get(order.channel, data=only != 1, status=only != 0)
    order.tnc.pace(order.channel)
    return reply


def link_counts(order: Order) -> Answer:
    counts = order.channel.counts()
    if order.channel.number == 0:
        counts = replace(counts, unread_data=len(order.seat.monitor.unread))
    return counts.format(order.channel.number)


def left_over(order: Order) -> Answer:
    end = order.channel.last_end
    return f"{end.unsent} {end.unconfirmed}" if end else "0 0"


def own_call(order: Order) -> Answer:
    if not order.argument:
        return str(order.channel.call or "")
    if order.channel.link:
        raise Refusal("NOT WHILE CONNECTED")
    order.channel.call = _callsign(order.argument)
    order.spread_to_idle_channels()
    return None


def clock(order: Order) -> Answer:
    seat, now = order.seat, order.tnc.clock(order.seat)
    if not order.argument:
        return f"{seat.stamps} {now:{seat.date_style} {TIME}}"
    for word in order.argument.split():
        style = next((style for style in (TIME, EUROPEAN, AMERICAN) if style[2] in word), None)
        if style is None:
            seat.stamps = order.number(0, 2, word)
            continue
        try:
            given = datetime.strptime(word, style)
        except ValueError as error:
            raise Refusal("INVALID PARAMETER") from error
        now = order.tnc.clock(seat)
        day, time = (now, given) if style == TIME else (given, now)
        seat.clock_offset += datetime.combine(day.date(), time.time()) - now
        seat.date_style = seat.date_style if style == TIME else style
    return None


def monitor(order: Order) -> Answer:
    state = order.seat.monitor
    if not order.argument:
        calls = f" {'+' if state.only_these_calls else '-'} {' '.join(map(str, state.calls))}"
        return (state.letters if state.letters.strip("C") else "N") + (calls if state.calls else "")
    found = re.fullmatch(r"(N *|[IUSC, ]*)(?:([+-])(.*))?", order.argument.upper())
    if not found or len(names := (found[3] or "").replace(",", " ").split()) > _MAX_MONITOR_CALLS:
        raise Refusal("INVALID PARAMETER")
    if found[2]:
        state.calls, state.only_these_calls = tuple(map(_callsign, names)), found[2] == "+"
    if found[1]:
        state.letters = "".join(letter for letter in "IUSC" if letter in found[1])
    return None


def greeting(order: Order) -> Answer:
    seat = order.seat
    if not order.argument:
        return f"{seat.greet} {show_controls(seat.greeting.decode('latin-1'))}".strip()
    found = re.fullmatch("([0-9]+) *(.*)", order.argument, re.DOTALL)
    if not found:
        raise Refusal("INVALID PARAMETER")
    greet, text = order.number(0, 2, found[1]), found[2].encode("latin-1") or seat.greeting
    if len(text) > _MAX_GREETING:
        raise Refusal("MESSAGE TOO LONG")
    if greet and not text:
        raise Refusal("NO MESSAGE AVAILABLE")
    seat.greet, seat.greeting = greet, text
    return None


def transmitter(order: Order) -> Answer:
    if not order.argument:
        return f"{order.tnc.may_transmit(order.seat):d}"
    order.seat.transmit_switch = order.number(0, 1)
    if not any(order.tnc.may_transmit(seat) for seat in order.tnc.seats if seat.is_taken):
        for radio in order.tnc.radios.values():
            radio.discard_queue()
    return None


def caller_limit(order: Order) -> Answer:
    seat = order.seat
    if not order.argument:
        return f"{seat.caller_limit} ({seat.links_in_use})"
    seat.caller_limit = order.number(0, len(seat.channels) - 1)
    return None


def _modem(order: Order) -> TestableRadio:
    radio = order.tnc.radios[order.checked_port(order.port)]
    if not isinstance(radio, TestableRadio):
        raise Refusal("NO MODEM ON THIS PORT")
    return radio


def modem_test(order: Order) -> Answer:
    radio = _modem(order)
    match order.argument.lower().split():
        case [] | ["reset"] as words:
            return " ".join(map(str, astuple(radio.counters(reset=bool(words)))))
        case ["stop"]:
            radio.stop_probe()
        case [name, *seconds] if name in (probe.value for probe in Probe) and len(seconds) < 2:
            if not order.seat.channels[0].call:
                raise Refusal("NO SOURCE CALLSIGN")
            if not order.tnc.may_transmit(order.seat):
                raise Refusal("TRANSMITTER IS OFF")
            radio.start_probe(Probe(name), order.number(1, _LONGEST_PROBE, seconds[0]) if seconds else 5)
        case _:
            raise Refusal("INVALID PARAMETER")
    return None


def modem_level(order: Order) -> Answer:
    if not order.argument:
        return str(_modem(order).level)
    _modem(order).level = order.number(1, 100)
    return None


def mailbox(order: Order) -> Answer:
    if not any(seat.owner is order.seat for seat in order.tnc.seats):
        raise Refusal("NO MAILBOX FOR THIS HOST")
    if not order.argument:
        return str(order.seat.has_service)
    order.seat.has_service = order.number(0, 1)
    return None


def version(order: Order) -> Answer:
    return f"TURBO-FIRMWARE 182 packetgui {__version__}"


def _callsign(text: str) -> Callsign:
    try:
        return Callsign.parse(text)
    except InputError as error:
        raise Refusal("INVALID CALLSIGN") from error
