"""Commands about the radio ports and their modems."""

from dataclasses import astuple

from packetgui.modem.modes import Probe
from packetgui.ports.radio import TestableRadio
from packetgui.tnc.commands.invocation import Answer, Invocation, Refusal
from packetgui.tnc.port import Port

_LONGEST_PROBE = 30
_COUNTERS = ("sent", "sent I", "confirmed", "heard", "heard I", "accepted", "bad")


def dama(order: Invocation) -> Answer:
    if order.argument:
        order.tnc.dama_timeout = order.number()
    # TF 2.7b has used this letter for a figure that cannot be set, so it always answers.
    return f"{order.port.is_dama:d}" if order.is_classic or not order.argument else None


def duo_baud(order: Invocation) -> Answer:
    ports = order.tnc.radio_ports
    if not order.argument:
        return f"{any(port.interlocked_ports for port in ports):d}"
    is_on = order.number()
    for port in ports:
        port.interlocked_ports = [other for other in ports if is_on and other is not port]
    return None


def port_statistics(order: Invocation) -> Answer:
    text = order.argument.strip()
    if text == "-":
        for port in order.tnc.radio_ports:
            port.counters.clear()
        return None
    return _counted(order.checked_port(order.number(text, (0, 9))) if text else order.port)


def all_statistics(order: Invocation) -> Answer:
    ports = order.tnc.radio_ports
    lines = ["port baud " + ", ".join(_COUNTERS), *map(_counted, ports)]
    for port in ports:
        port.counters.clear()
    return "\r".join(lines)


def _counted(port: Port) -> str:
    return " ".join(map(str, (port.number, port.medium.rate, *(port.counters[name] for name in _COUNTERS))))


def _modem(order: Invocation) -> TestableRadio:
    radio = order.port.radio
    if not isinstance(radio, TestableRadio):
        raise Refusal("NO MODEM ON THIS PORT")
    return radio


def modem_test(order: Invocation) -> Answer:
    radio = _modem(order)
    match order.argument.lower().split():
        case [] | ["reset"] as words:
            return " ".join(map(str, astuple(radio.counters(reset=bool(words)))))
        case ["stop"]:
            radio.stop_probe()
        case [name, *seconds] if name in (probe.value for probe in Probe) and len(seconds) < 2:
            if not order.client.channels[0].call:
                raise Refusal("NO SOURCE CALLSIGN")
            if not order.tnc.may_transmit(order.client, order.port.number):
                raise Refusal("TRANSMITTER IS OFF")
            radio.start_probe(Probe(name), order.number(seconds[0], (1, _LONGEST_PROBE)) if seconds else 5)
        case _:
            raise Refusal("INVALID PARAMETER")
    return None


def modem_level(order: Invocation) -> Answer:
    if not order.argument:
        return str(_modem(order).level)
    _modem(order).level = order.number()
    return None
