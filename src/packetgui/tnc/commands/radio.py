"""This module handles the commands about the radio ports and their modems."""

from msgspec.structs import astuple

from packetgui.modem.modes import Probe
from packetgui.ports.radio import TestableRadio
from packetgui.tnc.commands.invocation import Answer, Invocation, Refusal
from packetgui.tnc.port import Port

_DEFAULT_PROBE_SECONDS = 5
_MAX_PROBE_SECONDS = 30
_COUNTERS = ("sent", "sent I", "confirmed", "heard", "heard I", "accepted", "bad")


def dama(invocation: Invocation) -> Answer:
    if invocation.argument:
        invocation.tnc.dama_timeout = invocation.number()
    # TF 2.7b has used this letter for a figure that cannot be set, so it always answers.
    return f"{invocation.port.is_dama:d}" if invocation.is_classic or not invocation.argument else None


def duo_baud(invocation: Invocation) -> Answer:
    ports = invocation.tnc.radio_ports
    if not invocation.argument:
        return f"{any(port.interlocked_ports for port in ports):d}"
    is_on = invocation.number()
    for port in ports:
        port.interlocked_ports = [other for other in ports if is_on and other is not port]
    return None


def port_statistics(invocation: Invocation) -> Answer:
    text = invocation.argument.strip()
    if text == "-":
        for port in invocation.tnc.radio_ports:
            port.counters.clear()
        return None
    return _counter_row(invocation.checked_port(invocation.number(text, (0, 9))) if text else invocation.port)


def all_statistics(invocation: Invocation) -> Answer:
    ports = invocation.tnc.radio_ports
    lines = ["port baud " + ", ".join(_COUNTERS), *map(_counter_row, ports)]
    for port in ports:
        port.counters.clear()
    return "\r".join(lines)


def _counter_row(port: Port) -> str:
    return " ".join(map(str, (port.number, port.medium.rate, *(port.counters[name] for name in _COUNTERS))))


def _modem(invocation: Invocation) -> TestableRadio:
    radio = invocation.port.radio
    if not isinstance(radio, TestableRadio):
        raise Refusal("NO MODEM ON THIS PORT")
    return radio


def modem_test(invocation: Invocation) -> Answer:
    radio = _modem(invocation)
    match invocation.argument.lower().split():
        case [] | ["reset"] as words:
            return " ".join(map(str, astuple(radio.counters(reset=bool(words)))))
        case ["stop"]:
            radio.stop_probe()
        case [name, *seconds] if name in (probe.value for probe in Probe) and len(seconds) < 2:
            if not invocation.client.channels[0].call:
                raise Refusal("NO SOURCE CALLSIGN")
            if not invocation.tnc.may_transmit(invocation.client, invocation.port.number):
                raise Refusal("TRANSMITTER IS OFF")
            length = (
                invocation.number(seconds[0], (1, _MAX_PROBE_SECONDS)) if seconds else _DEFAULT_PROBE_SECONDS
            )
            radio.start_probe(Probe(name), length)
        case _:
            raise Refusal("INVALID PARAMETER")
    return None


def modem_level(invocation: Invocation) -> Answer:
    if not invocation.argument:
        return str(_modem(invocation).level)
    _modem(invocation).level = invocation.number()
    return None
