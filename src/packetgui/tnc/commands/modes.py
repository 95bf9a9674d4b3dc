"""Commands that change what the line speaks."""

from dataclasses import replace

from packetgui.tnc.client import Mode
from packetgui.tnc.commands.invocation import Answer, Invocation, Refusal
from packetgui.tnc.engine import DAMA_TIMEOUT


def hostmode(order: Invocation) -> Answer:
    if not order.argument:
        return str(order.client.mode.value if order.in_hostmode else 0)
    order.client.mode = Mode(order.number())
    return None


def kiss(order: Invocation) -> Answer:
    if order.argument == "?":
        return "SMACK" if order.port.radio.speaks_smack else "KISS"
    # A program for TFPCR sends `@K text` to start the KISS TNC behind it, and wants to stay in hostmode.
    if (order.is_classic and order.in_hostmode) or order.argument:
        raise Refusal("INVALID EXTENDED COMMAND: K")
    order.tnc.hang_up(order.client)
    order.client.mode = Mode.KISS
    return None


def hayes(order: Invocation) -> Answer:
    order.client.mode = Mode.HAYES
    return None


def slip(order: Invocation) -> Answer:
    client = order.client
    if not order.argument:
        return f"{client.mode is Mode.SLIP:d}"
    if order.number():
        client.mode, client.selected = Mode.SLIP, order.channel.number
    elif client.mode is Mode.SLIP:
        client.mode = Mode.TERMINAL
    return None


def restart(order: Invocation) -> Answer:
    order.tnc.hang_up(order.client)
    order.client.mode, order.client.has_restarted = Mode.TERMINAL, True
    return None


def reset(order: Invocation) -> Answer:
    tnc = order.tnc
    restart(order)
    order.client.reset()
    for channel in order.client.channels:
        while channel.take():
            pass
    # The ports are everybody's.
    if not any(client.has_host for client in tnc.clients if client is not order.client):
        tnc.dama_timeout = DAMA_TIMEOUT
        tnc.heard.reset()
        for port in tnc.ports.values():
            port.reset(replace(tnc.firmware.access))
    tnc.on_setting()
    return None
