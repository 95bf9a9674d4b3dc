"""This module makes the payloads of an AGWPE server.

Programs match these texts, so they are never translated.
"""

import struct
from datetime import datetime

from packetgui.ax25.frame import Frame, Kind, Role
from packetgui.hostmode.status import LinkStatusKind
from packetgui.tnc.heard import TncHeardList
from packetgui.tnc.port import Port

_BAUD_CODES = {2400: 1, 4800: 2, 9600: 3}
_NO_AUTOMATIC_LEVEL = 0xFF
_HEARD_ENTRIES = 20
_POLL_NAMES = {Role.COMMAND: "P", Role.RESPONSE: "F", Role.VERSION_1: "PF"}


def port_list(ports: list[Port]) -> bytes:
    names = "".join(f"Port{port.number} packetgui {port.medium.rate} Bd;" for port in ports)
    return f"{len(ports)};{names}\0".encode()


def port_settings(port: Port, window: int) -> bytes:
    access = port.radio.access
    values = (access.tx_delay * 100, access.tx_tail * 100, access.persistence, access.slot_time * 100, window)
    settings = (min(255, round(value)) for value in (*values, len(port.channels)))
    return bytes([_BAUD_CODES.get(port.medium.rate, 0), _NO_AUTOMATIC_LEVEL, *settings]) + bytes(4)


def heard_list(heard: TncHeardList, port: int) -> list[bytes]:
    entries = [
        f"{call!s:9} {station.first:%a,%d%b%Y %H:%M:%S}  {station.when:%a,%d%b%Y %H:%M:%S}\0".encode()
        + _system_time(station.first)
        + _system_time(station.when)
        for call, station in reversed(heard.stations.items())
        if station.port == port
    ]
    return (entries + [bytes(33)] * _HEARD_ENTRIES)[:_HEARD_ENTRIES]


def _system_time(when: datetime) -> bytes:
    return struct.pack(
        "<8H", when.year, when.month, when.isoweekday() % 7, when.day, when.hour, when.minute, when.second, 0
    )


def link_text(what: LinkStatusKind, peer: str, we_called: bool) -> bytes:
    if what is LinkStatusKind.CONNECTED:
        words = "CONNECTED With Station" if we_called else "CONNECTED To Station"
    elif what is LinkStatusKind.FAILURE:
        words = "DISCONNECTED RETRYOUT With"
    else:
        words = "DISCONNECTED From Station"
    return f"*** {words} {peer}\r\0".encode("latin-1")


def monitor_text(frame: Frame, port: int, when: datetime) -> bytes:
    via = " Via " + ",".join(map(str, frame.path)) if frame.path else ""
    facts = [frame.kind.name]
    if frame.kind is Kind.I:
        facts.append(f"S{frame.ns}")
    if frame.kind.is_numbered:
        facts.append(f"R{frame.nr}")
    if frame.kind.has_pid:
        facts.append(f"pid={frame.pid or 0:02X} Len={len(frame.info)}")
    facts.append(f"{_POLL_NAMES[frame.role]}={frame.poll:d}")
    header = f" {port}:Fm {frame.source} To {frame.destination}{via} <{' '.join(facts)} >[{when:%H:%M:%S}]\r"
    return header.encode() + (frame.info + b"\r" if frame.kind.has_pid and frame.info else b"") + b"\0"
