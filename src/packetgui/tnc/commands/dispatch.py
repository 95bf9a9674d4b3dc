"""This module parses a host's request, carries it out and makes the reply."""

from packetgui.ax25.address import show_controls, split_port
from packetgui.ax25.frame import Frame, Kind
from packetgui.hostmode.framing import BUSY_TEXT, EXTENDED_POLL, Code, Reply, Request
from packetgui.tnc.channel import TncChannel
from packetgui.tnc.client import Client
from packetgui.tnc.commands.invocation import Answer, Invocation, Refusal, Scope, has_port_prefixes
from packetgui.tnc.commands.table import COMMANDS
from packetgui.tnc.engine import Tnc

_BY_NAME = {command.name: command for command in COMMANDS}
_LONGEST_NAME = max(map(len, _BY_NAME))
_TAKE_A_PORT = ("#BAUD", "X", "B")


def answer(tnc: Tnc, client: Client, request: Request) -> Reply:
    """Carry out one hostmode request, a command or data, and return its reply. A refusal becomes code 2."""
    number = request.channel
    text = request.body.decode("latin-1")
    if number == EXTENDED_POLL and request.is_command and text.strip().upper() in ("G", "G0", "G1"):
        return Reply(number, Code.TEXT, bytes(waiting + 1 for waiting in client.waiting()))
    try:
        if number >= len(client.channels):
            raise Refusal("INVALID CHANNEL NUMBER")
        if not request.is_command:
            send(tnc, client, client.channels[number], request.body)
            return Reply(number, Code.DONE)
        result = run(tnc, client, client.channels[number], text)
    except Refusal as refusal:
        return Reply(number, Code.REFUSED, str(refusal).encode("latin-1"))
    if isinstance(result, str):
        # Old programs have room for one line. As on a TNC3, a list goes to the monitor.
        first, *rest = result.split("\r")
        client.monitor.unread += rest
        return Reply(number, Code.TEXT, first.encode("latin-1"))
    return result or Reply(number, Code.DONE)


def run(tnc: Tnc, client: Client, channel: TncChannel, text: str) -> Answer:
    """Parse and run one command on this channel, and return its answer. Raise Refusal if it is not valid."""
    invocation = parse(tnc, client, channel, text)
    if not invocation or _is_overruled(invocation):
        return None
    result = invocation.command.run(invocation)
    if invocation.argument and invocation.command.scope is not Scope.NONE:
        tnc.on_setting()
    return result


def _is_overruled(invocation: Invocation) -> bool:
    """Return whether a shared client tries to change the operator's radio settings.

    Such a command is silently ignored, since a refusal would stop some programs.
    """
    is_shared = invocation.command.scope in (Scope.TNC, Scope.PORT) or invocation.command.name == "#LEVEL"
    return is_shared and bool(invocation.argument) and invocation.client.tx_gate is not None


def parse(tnc: Tnc, client: Client, channel: TncChannel, text: str) -> Invocation | None:
    """Return the command that `text` gives, or None for a blank line. Raise Refusal for an unknown one."""
    port, text = split_port(text) if has_port_prefixes(tnc) else (None, text)
    # To TheFirmware a CR is a value, which it reads as zero.
    text = text.strip(" " if tnc.firmware.is_classic else " \r\n")
    if text in ("", "@"):
        return None
    upper = text.encode("latin-1").upper().decode("latin-1")
    starts = (upper[:length] for length in range(_LONGEST_NAME, 0, -1))
    command = next((_BY_NAME[name] for name in starts if name in _BY_NAME and tnc.firmware.has(name)), None)
    if command is None:
        if text[0] == "@":
            raise Refusal(f"INVALID EXTENDED COMMAND: {show_controls(upper[1])}")
        raise Refusal(f"INVALID COMMAND: {show_controls(upper[0])}")
    argument = text[len(command.name) :].lstrip(" ")
    if has_port_prefixes(tnc) and (command.scope is Scope.PORT or command.name in _TAKE_A_PORT):
        named, rest = split_port(argument)
        argument = rest.lstrip(" ")
        if named is not None:
            port = named
    return Invocation(tnc, client, channel, command, argument, port)


def send(tnc: Tnc, client: Client, channel: TncChannel, data: bytes) -> None:
    """Send data on the channel's link, or as unproto on channel 0. Raise Refusal if it cannot be queued."""
    if not client.free_buffers and (channel.link or not channel.number):
        raise Refusal(BUSY_TEXT)
    if channel.number == 0:
        if not channel.call:
            raise Refusal("NO SOURCE CALLSIGN")
        route = client.unproto
        poll = bool(client.polls_unproto)
        frame = Frame(
            route.peer, channel.call, Kind.UI, path=route.path, poll=poll, pid=channel.pid, info=data
        )
        port = tnc.ports[channel.default_port if route.port is None else route.port]
        if port.is_full_for(client):
            raise Refusal(BUSY_TEXT)
        tnc.transmit(client, port.number, frame.encode())
    elif (end := channel.unread_end) and (client.monitor.raw or not channel.link):
        # It was meant for the link that has just ended. Our own host asks `#left` what became of it.
        end.unsent += 1
    elif channel.link:
        tnc.send(channel, data)
