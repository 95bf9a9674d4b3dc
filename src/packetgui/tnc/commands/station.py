"""Commands about what the station hears, answers and repeats."""

import re

from packetgui.ax25.address import show_controls, split_port
from packetgui.hostmode.stamp import AMERICAN, EUROPEAN, TIME
from packetgui.tnc.call_list import CallList
from packetgui.tnc.commands.invocation import Answer, Invocation, Refusal

_MAX_GREETING = 72
_MOST_IGNORED = 30


def clock(order: Invocation) -> Answer:
    client = order.client
    if not order.argument:
        return f"{client.stamps} {client.clock.show(order.tnc.clock(client))}"
    for word in order.argument.split():
        style = next((style for style in (TIME, EUROPEAN, AMERICAN) if style[2] in word), None)
        if style is None:
            client.stamps = order.number(word)
        elif not client.clock.set(word, style, order.tnc.clock(client)):
            if not (order.is_classic and style != TIME and re.fullmatch(r"[0-9]{2}([./][0-9]{2}){2}", word)):
                raise Refusal("INVALID PARAMETER")
            client.clock.odd_date = word
    return None


def monitor(order: Invocation) -> Answer:
    state = order.client.monitor
    if not order.argument:
        return f"{state.letters if state.letters.strip('C') else 'N'} {state.calls}".strip()
    found = re.fullmatch(r"(N *|[IUSC, ]*)([+-].*)?", order.argument.strip().upper())
    if not found:
        raise Refusal("INVALID PARAMETER")
    if found[2]:
        state.calls = order.call_list(found[2])
    if found[1]:
        state.letters = "".join(letter for letter in "IUSC" if letter in found[1])
    return None


def greeting(order: Invocation) -> Answer:
    client = order.client
    if not order.argument:
        return show_controls(kept_greeting(order))
    found = re.fullmatch("([0-9]+) *(.*)", order.argument, re.DOTALL)
    if not found:
        raise Refusal("INVALID PARAMETER")
    greet, text = order.number(found[1]), found[2].encode("latin-1") or client.greeting
    if len(text) > _MAX_GREETING:
        raise Refusal("MESSAGE TOO LONG")
    if greet and not text:
        raise Refusal("NO MESSAGE AVAILABLE")
    client.greet, client.greeting = greet, text
    return None


def kept_greeting(order: Invocation) -> str:
    return f"{order.client.greet} {order.client.greeting.decode('latin-1')}".rstrip(" ")


def transmitter(order: Invocation) -> Answer:
    tnc, client, port = order.tnc, order.client, order.port.number
    if not order.argument:
        return f"{tnc.may_transmit(client, port or 1):d}"
    if order.named_port is None:
        client.transmit_switch, client.silent_ports = order.number(), set()
    else:
        silent = set(client.silent_ports if client.transmit_switch else tnc.ports)
        for named, value in map(split_port, order.argument.split()):
            number = port if named is None else order.checked_port(named).number
            silent = silent - {number} if order.number(value) else silent | {number}
        client.transmit_switch, client.silent_ports = 1, silent
    tnc.enforce_switches(client)
    return None


def kept_transmitter(order: Invocation) -> str:
    client = order.client
    return " ".join(f"{port}:0" for port in sorted(client.silent_ports) if port) or str(
        client.transmit_switch
    )


def caller_limit(order: Invocation) -> Answer:
    client = order.client
    if not order.argument:
        return f"{client.caller_limit} ({client.links_in_use})"
    client.caller_limit = order.number(limits=(0, len(client.channels) - 1))
    return None


def callers(order: Invocation) -> Answer:
    if not order.argument:
        return str(order.client.callers) or "-"
    order.client.callers = order.call_list(order.argument)
    return None


def ignored(order: Invocation) -> Answer:
    client = order.client
    if not order.argument:
        return " ".join([f"{client.ignored.only_these:d}", *map(str, client.ignored.calls)])
    found = re.fullmatch(r"(?:([01])(?![^ +-]))? *([+-]?)(.*)", order.argument.strip(), re.DOTALL)
    assert found
    old, named = client.ignored.calls, tuple(map(order.callsign, found[3].replace(",", " ").split()))
    if found[2] == "-":
        calls = tuple(call for call in old if named and call not in named)
    else:
        calls = tuple(dict.fromkeys(old + named)) if found[2] or not named else named
    if len(calls) > _MOST_IGNORED:
        raise Refusal("MESSAGE TOO LONG")
    client.ignored = CallList(calls, found[1] == "1" if found[1] else client.ignored.only_these)
    return None


def digipeater(order: Invocation) -> Answer:
    client = order.client
    if not order.argument:
        return f"{client.digipeat} {client.digipeated}".strip()
    mode, *listed = re.split(r" *(?=[+-])", order.argument, maxsplit=1)
    calls = order.call_list(listed[0]) if listed else client.digipeated
    client.digipeat, client.digipeated = order.number(mode) if mode else client.digipeat, calls
    return None


def heard_list(order: Invocation) -> Answer:
    heard = order.tnc.heard
    match [order.number(word, (0, 999)) for word in order.argument.split()]:
        case []:
            summary = f"{heard.is_on} - heard {len(heard.stations)} (max {heard.most})"
            return "\r".join([summary, *(_heard_lines(order) if order.channel.number == 0 else ())])
        case [0 | 1 as is_on]:
            heard.is_on = is_on
        case [2]:
            heard.stations.clear()
        case [most] | [2, most] | [0 | 1, most] as words if most:
            heard.most, heard.is_on = most, words[0] if words[0] < 2 else heard.is_on
            heard.stations = dict(list(heard.stations.items())[-most:])
        case _:
            raise Refusal("INVALID PARAMETER")
    return None


def _heard_lines(order: Invocation) -> list[str]:
    clock, lines = order.client.clock, []
    for call, station in sorted(order.tnc.heard.stations.items()):
        port = f"{station.port}:" if order.client.shows_ports else ""
        times = " ".join(clock.show(when + clock.offset) for when in (station.first, station.when))
        frames = " ".join(f"{count:4}{letter}" for count, letter in zip(station.frames, "irjn", strict=True))
        lines.append(f"{port}{call!s:9} {times} {frames}")
    return lines


def fixed_ports(order: Invocation) -> Answer:
    known = order.tnc.heard.fixed_ports
    if not order.argument:
        return " ".join(f"{port}:{call}" for call, port in known.items()) or "-"
    if order.argument.strip() == "-":
        known.clear()
        return None
    port, given = order.port.number, {}
    for word in order.argument.split():
        route = order.route(word)
        port = given[route.peer] = port if route.port is None else order.checked_port(route.port).number
    if len(known | given) > 20:
        raise Refusal("MESSAGE TOO LONG")
    known |= given
    return None


def mailbox(order: Invocation) -> Answer:
    if not any(client.owner is order.client for client in order.tnc.clients):
        raise Refusal("NO MAILBOX FOR THIS HOST")
    if not order.argument:
        return str(order.client.has_service)
    order.client.has_service = order.number()
    return None
