"""Commands that change what the line speaks."""

from dataclasses import replace

from packetgui.tnc.client import Mode
from packetgui.tnc.commands.invocation import Answer, Order, Refusal
from packetgui.tnc.engine import DAMA_TIMEOUT


def hostmode(order: Order) -> Answer:
    if not order.argument:
        return str(order.seat.mode.value if order.in_hostmode else 0)
    order.seat.mode = Mode(order.number())
    return None


def kiss(order: Order) -> Answer:
    if order.argument == "?":
        return "SMACK" if order.port.radio.speaks_smack else "KISS"
    # A program for TFPCR sends `@K text` to start the KISS TNC behind it, and wants to stay in hostmode.
    if (order.is_classic and order.in_hostmode) or order.argument:
        raise Refusal("INVALID EXTENDED COMMAND: K")
    order.tnc.hang_up(order.seat)
    order.seat.mode = Mode.KISS
    return None


def hayes(order: Order) -> Answer:
    order.seat.mode = Mode.HAYES
    return None


def slip(order: Order) -> Answer:
    seat = order.seat
    if not order.argument:
        return f"{seat.mode is Mode.SLIP:d}"
    if order.number():
        seat.mode, seat.selected = Mode.SLIP, order.channel.number
    elif seat.mode is Mode.SLIP:
        seat.mode = Mode.TERMINAL
    return None


def restart(order: Order) -> Answer:
    order.tnc.hang_up(order.seat)
    order.seat.mode, order.seat.has_restarted = Mode.TERMINAL, True
    return None


def reset(order: Order) -> Answer:
    tnc = order.tnc
    restart(order)
    order.seat.reset()
    for channel in order.seat.channels:
        while channel.take():
            pass
    # The ports are everybody's.
    if not any(seat.has_host for seat in tnc.seats if seat is not order.seat):
        tnc.dama_timeout = DAMA_TIMEOUT
        tnc.heard.reset()
        for port in tnc.ports.values():
            port.reset(replace(tnc.firmware.access))
    tnc.on_setting()
    return None
