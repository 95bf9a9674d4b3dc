"""This module handles the commands that switch a client's protocol or restart it."""

from msgspec.structs import replace

from packetgui.tnc.client import Mode
from packetgui.tnc.commands.invocation import Answer, Invocation, Refusal
from packetgui.tnc.link_manager import DAMA_TIMEOUT


def hostmode(invocation: Invocation) -> Answer:
    if not invocation.argument:
        return str(invocation.client.mode.value if invocation.in_hostmode else 0)
    invocation.client.mode = Mode(invocation.number())
    return None


def kiss(invocation: Invocation) -> Answer:
    if invocation.argument == "?":
        return "SMACK" if invocation.port.radio.speaks_smack else "KISS"
    # A program for TFPCR sends `@K text` to start the KISS TNC behind it, and wants to stay in hostmode.
    if (invocation.is_classic and invocation.in_hostmode) or invocation.argument:
        raise Refusal("INVALID EXTENDED COMMAND: K")
    invocation.tnc.hang_up(invocation.client)
    invocation.client.mode = Mode.KISS
    return None


def hayes(invocation: Invocation) -> Answer:
    invocation.client.mode = Mode.HAYES
    return None


def slip(invocation: Invocation) -> Answer:
    client = invocation.client
    if not invocation.argument:
        return f"{client.mode is Mode.SLIP:d}"
    if invocation.number():
        client.mode = Mode.SLIP
        client.selected = invocation.channel.number
    elif client.mode is Mode.SLIP:
        client.mode = Mode.TERMINAL
    return None


def restart(invocation: Invocation) -> Answer:
    invocation.tnc.hang_up(invocation.client)
    invocation.client.mode = Mode.TERMINAL
    invocation.client.has_restarted = True
    return None


def reset(invocation: Invocation) -> Answer:
    tnc = invocation.tnc
    restart(invocation)
    invocation.client.reset()
    for channel in invocation.client.channels:
        while channel.take():
            pass
    # All clients share the ports, so those are reset only if no other program is connected.
    if not any(client.has_host for client in tnc.clients if client is not invocation.client):
        tnc.dama_timeout = DAMA_TIMEOUT
        tnc.heard.reset()
        for port in tnc.ports.values():
            port.reset(replace(tnc.firmware.access))
    tnc.on_setting()
    return None
