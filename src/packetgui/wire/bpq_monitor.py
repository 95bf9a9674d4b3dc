"""This module reads the monitor that a BPQ node sends in its BPQTermTCP mode.

The node sends each frame as text, so a frame can only be rebuilt in part. Text data has lost its top bits and
its control characters, and always ends in CR. Of other protocols, such as NET/ROM, only the PID is kept.

Limits: a record of more than 4096 bytes is dropped, and a frame's data is cut after 256 bytes and its CR.
"""

import re

from packetgui.ax25.address import Callsign
from packetgui.ax25.frame import PID_IP, PID_TEXT, Frame, Kind, Role

MODE = b"BPQTermTCP"
"""This third line of the login chooses the mode."""
SWITCH_ON = b"\\\\\\\\ffffffff 1 1 1 1 0 0 0\r"
"""This asks for all ports, the node's own frames, control frames, NODES broadcasts and the colour byte.

It must be a write of its own, since the node drops whatever shares its packet.
"""
MAX_RECORD = 4096
_MAX_INFO = 257
_START = b"\xff\x1b"
_END = b"\xfe"
_RECORD = re.compile(
    rb".\d\d:\d\d:\d\d[RT] (?P<source>[^\s>,]{1,9})>(?P<destination>[^\s,]{1,9})"
    rb"(?P<path>(?:,[^\s,]{1,10}){0,8}) Port=\d+ <(?P<name>[A-Z]{1,5})(?P<role> [CR])?(?P<poll> [PF])?"
    rb"(?: S(?P<ns>[0-7]))?(?: R(?P<nr>[0-7]))?>(?: \[[^\]\r]*\])?(?P<rest>.*)",
    re.DOTALL,
)
_KINDS = {kind.name.encode(): kind for kind in Kind} | {b"C": Kind.SABM, b"D": Kind.DISC}
_ROLES = {b" C": Role.COMMAND, b" R": Role.RESPONSE}
_PIDS = {b" NET/ROM": 0xCF, b" NODES": 0xCF, b" INP3": 0xCF, b" <IP>": PID_IP, b" ARP": 0xCD}


class BpqMonitorDecoder:
    """A BpqMonitorDecoder finds the monitored frames in the node's bytes, and drops everything else."""

    def __init__(self) -> None:
        self._unfinished = b""

    def feed(self, data: bytes) -> list[Frame]:
        *parts, rest = (self._unfinished + data).split(_END)
        self._unfinished = rest[-(len(_START) + MAX_RECORD) :]
        records = (part.rpartition(_START)[2] for part in parts if _START in part)
        return [frame for record in records if len(record) <= MAX_RECORD and (frame := _parse(record))]


def _parse(record: bytes) -> Frame | None:
    found = _RECORD.fullmatch(record)
    if not (found and (kind := _KINDS.get(found["name"]))):
        return None
    digipeaters = found["path"].split(b",")[1:]
    pid, info = _payload(found["rest"]) if kind.has_pid else (None, b"")
    return Frame(
        destination=_callsign(found["destination"]),
        source=_callsign(found["source"]),
        kind=kind,
        role=_ROLES.get(found["role"], Role.VERSION_1),
        path=tuple(_callsign(each.removesuffix(b"*")) for each in digipeaters),
        repeated=max((hop for hop, each in enumerate(digipeaters, 1) if each.endswith(b"*")), default=0),
        poll=bool(found["poll"]),
        nr=int(found["nr"] or 0) if kind.is_numbered else 0,
        ns=int(found["ns"] or 0) if kind is Kind.I else 0,
        pid=pid,
        info=info,
    )


def _callsign(text: bytes) -> Callsign:
    return Callsign.from_shown(text.decode("ascii", "ignore"))


def _payload(rest: bytes) -> tuple[int | None, bytes]:
    """Return the PID and the data, from what follows the header."""
    if rest.startswith(b":\r"):
        return PID_TEXT, rest[2:][:_MAX_INFO]
    return next((pid for words, pid in _PIDS.items() if rest.startswith(words)), None), b""
