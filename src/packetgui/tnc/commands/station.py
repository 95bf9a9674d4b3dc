"""This module handles the commands about what the station hears, answers and repeats."""

import re

from packetgui.ax25.address import show_controls, split_port
from packetgui.hostmode.stamp import AMERICAN, EUROPEAN, TIME
from packetgui.tnc.call_list import CallList
from packetgui.tnc.commands.invocation import Answer, Invocation, Refusal
from packetgui.tnc.commands.values import Number

_MAX_CONNECT_TEXT = 72
_MAX_IGNORED = 30
_MAX_FIXED_PORTS = 20


def clock(invocation: Invocation) -> Answer:
    client = invocation.client
    if not invocation.argument:
        return f"{client.timestamps} {client.clock.show(invocation.tnc.clock(client))}"
    for word in invocation.argument.split():
        style = next((style for style in (TIME, EUROPEAN, AMERICAN) if style[2] in word), None)
        if style is None:
            client.timestamps = invocation.number(word)
        elif not client.clock.set(word, style, invocation.tnc.clock(client)):
            if not (
                invocation.is_classic and style != TIME and re.fullmatch(r"[0-9]{2}([./][0-9]{2}){2}", word)
            ):
                raise Refusal("INVALID PARAMETER")
            client.clock.literal_date = word
    return None


def monitor(invocation: Invocation) -> Answer:
    state = invocation.client.monitor
    if not invocation.argument:
        return f"{state.letters if state.letters.strip('C') else 'N'} {state.calls}".strip()
    found = re.fullmatch(r"(N *|[IUSC, ]*)([+-].*)?", invocation.argument.strip().upper())
    if not found:
        raise Refusal("INVALID PARAMETER")
    if found[2]:
        state.calls = invocation.call_list(found[2])
    if found[1]:
        state.letters = "".join(letter for letter in "IUSC" if letter in found[1])
    return None


def connect_text(invocation: Invocation) -> Answer:
    client = invocation.client
    if not invocation.argument:
        return show_controls(stored_connect_text(invocation))
    found = re.fullmatch("([0-9]+) *(.*)", invocation.argument, re.DOTALL)
    if not found:
        raise Refusal("INVALID PARAMETER")
    mode = invocation.number(found[1])
    text = found[2].encode("latin-1") or client.connect_text
    if len(text) > _MAX_CONNECT_TEXT:
        raise Refusal("MESSAGE TOO LONG")
    if mode and not text:
        raise Refusal("NO MESSAGE AVAILABLE")
    client.connect_text_mode = mode
    client.connect_text = text
    return None


def stored_connect_text(invocation: Invocation) -> str:
    return f"{invocation.client.connect_text_mode} {invocation.client.connect_text.decode('latin-1')}".rstrip(
        " "
    )


def transmitter(invocation: Invocation) -> Answer:
    tnc = invocation.tnc
    client = invocation.client
    port = invocation.port.number
    if not invocation.argument:
        return f"{tnc.may_transmit(client, port or 1):d}"
    if invocation.named_port is None:
        client.transmit_switch = invocation.number()
        client.silent_ports = set()
    else:
        silent = set(client.silent_ports if client.transmit_switch else tnc.ports)
        for named, value in map(split_port, invocation.argument.split()):
            number = port if named is None else invocation.checked_port(named).number
            silent = silent - {number} if invocation.number(value) else silent | {number}
        client.transmit_switch = 1
        client.silent_ports = silent
    tnc.enforce_switches(client)
    return None


def stored_transmitter(invocation: Invocation) -> str:
    client = invocation.client
    silent = " ".join(f"{port}:0" for port in sorted(client.silent_ports) if port)
    return silent or str(client.transmit_switch)


def caller_limit(invocation: Invocation) -> Answer:
    client = invocation.client
    if not invocation.argument:
        return f"{client.caller_limit} ({client.links_in_use})"
    client.caller_limit = invocation.number(limits=(0, len(client.channels) - 1))
    return None


def callers(invocation: Invocation) -> Answer:
    if not invocation.argument:
        return str(invocation.client.callers) or "-"
    invocation.client.callers = invocation.call_list(invocation.argument)
    return None


def ignored(invocation: Invocation) -> Answer:
    client = invocation.client
    if not invocation.argument:
        return " ".join([f"{client.ignored.only_these:d}", *map(str, client.ignored.calls)])
    found = re.fullmatch(r"(?:([01])(?![^ +-]))? *([+-]?)(.*)", invocation.argument.strip(), re.DOTALL)
    assert found
    old = client.ignored.calls
    named = tuple(map(invocation.callsign, found[3].replace(",", " ").split()))
    if found[2] == "-":
        calls = tuple(call for call in old if named and call not in named)
    else:
        calls = tuple(dict.fromkeys(old + named)) if found[2] or not named else named
    if len(calls) > _MAX_IGNORED:
        raise Refusal("MESSAGE TOO LONG")
    client.ignored = CallList(calls, found[1] == "1" if found[1] else client.ignored.only_these)
    return None


def digipeater(invocation: Invocation) -> Answer:
    client = invocation.client
    if not invocation.argument:
        return f"{client.digipeat} {client.digipeated}".strip()
    mode, *listed = re.split(r" *(?=[+-])", invocation.argument, maxsplit=1)
    calls = invocation.call_list(listed[0]) if listed else client.digipeated
    if mode:
        client.digipeat = invocation.number(mode)
    client.digipeated = calls
    return None


def heard_list(invocation: Invocation) -> Answer:
    heard = invocation.tnc.heard
    match [invocation.number(word, (0, 999)) for word in invocation.argument.split()]:
        case []:
            summary = f"{heard.is_on} - heard {len(heard.stations)} (max {heard.limit})"
            return "\r".join([summary, *(_heard_lines(invocation) if invocation.channel.number == 0 else ())])
        case [0 | 1 as is_on]:
            heard.is_on = is_on
        case [2]:
            heard.stations.clear()
        case [limit] | [2, limit] | [0 | 1, limit] as words if limit:
            heard.limit = limit
            if words[0] < 2:
                heard.is_on = words[0]
            heard.stations = dict(list(heard.stations.items())[-limit:])
        case _:
            raise Refusal("INVALID PARAMETER")
    return None


def _heard_lines(invocation: Invocation) -> list[str]:
    clock = invocation.client.clock
    lines = []
    for call, station in sorted(invocation.tnc.heard.stations.items()):
        port = f"{station.port}:" if invocation.client.shows_ports else ""
        times = " ".join(clock.show(when + clock.offset) for when in (station.first, station.when))
        frames = " ".join(f"{count:4}{letter}" for count, letter in zip(station.frames, "irjn", strict=True))
        lines.append(f"{port}{call!s:9} {times} {frames}")
    return lines


def fixed_ports(invocation: Invocation) -> Answer:
    known = invocation.tnc.heard.fixed_ports
    if not invocation.argument:
        return " ".join(f"{port}:{call}" for call, port in known.items()) or "-"
    if invocation.argument.strip() == "-":
        known.clear()
        return None
    port = invocation.port.number
    given = {}
    for word in invocation.argument.split():
        route = invocation.route(word)
        if route.port is not None:
            port = invocation.checked_port(route.port).number
        given[route.peer] = port
    if len(known | given) > _MAX_FIXED_PORTS:
        raise Refusal("MESSAGE TOO LONG")
    known |= given
    return None


def mailbox(invocation: Invocation) -> Answer:
    if not any(client.service_owner is invocation.client for client in invocation.tnc.clients):
        raise Refusal("NO MAILBOX FOR THIS HOST")
    return Number("has_service")(invocation)
