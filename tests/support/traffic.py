"""Frames of other people's protocols and QSOs."""

from msgspec.structs import replace

from packetgui.ax25.address import Callsign
from packetgui.ax25.frame import Frame, Kind, Role
from tests.support.air import ui


def shifted(call, ssid=0):
    return bytes(2 * byte for byte in call.ljust(6).encode()) + bytes([0x60 + 2 * ssid])


def carrying(pid, data, source="DB0XYZ", destination="NODES"):
    return replace(ui(source, data, destination), pid=pid)


def between(source, destination, kind, info=b"", via=(), **fields):
    is_command = kind in (Kind.I, Kind.SABM, Kind.SABME, Kind.DISC)
    return Frame(
        Callsign.parse(destination),
        Callsign.parse(source),
        kind,
        Role.COMMAND if is_command else Role.RESPONSE,
        tuple(map(Callsign.parse, via)),
        info=info,
        **{"pid": 0xF0 if kind is Kind.I else None, **fields},
    )


NODES = b"".join(
    (
        b"\xffHANNOV",
        shifted("DB0BLN", 2) + b"BERLIN" + shifted("DB0AAA") + b"\xc0",
        shifted("DB0HH") + b"      " + shifted("DB0HH") + b"\xff",
    )
)
NETROM = shifted("DB0AAA") + shifted("DB0BLN", 2) + b"\x10"
CALL = NETROM + b"\1\2\0\0\1\4" + shifted("DL2BBB") + shifted("DB0AAA")
PING = bytes.fromhex("4500001c 00010000 40010000 2c000001 2c000002 08000000 00010001")
TCP = bytes.fromhex(
    "4500002d 00010000 40060000 2c000001 2c000002 04010017 00000001 00000002 50180200 00000000"
)
TCP += b"login"
ARP = bytes.fromhex("000300cc07040001") + shifted("DL2BBB") + b"\x2c\0\0\1" + bytes(7) + b"\x2c\0\0\2"
