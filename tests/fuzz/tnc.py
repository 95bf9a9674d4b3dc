"""The software TNC in each of its protocols, and the personal mailbox."""

import random
from contextlib import nullcontext, suppress
from datetime import datetime
from functools import partial
from pathlib import Path
from types import SimpleNamespace

from packetgui.ax25.frame import Kind, Role
from packetgui.ax25.service import TncHeardEntry
from packetgui.errors import DeviceError
from packetgui.hostmode.framing import Request, take_reply
from packetgui.pms.commands import COMMANDS as PMS_COMMANDS
from packetgui.pms.mailbox import Pms
from packetgui.ports.radio import Radio
from packetgui.store import pms
from packetgui.tnc.client import Mode
from packetgui.tnc.commands.table import COMMANDS
from packetgui.tnc.engine import Tnc
from packetgui.tnc.firmware import TF27, TURBO
from packetgui.tnc.frontend import Frontend
from packetgui.tnc.opening_check import OpeningCheck
from packetgui.wire import kiss
from packetgui.wire.agwpe import AgwpeMessage
from tests.fuzz.air import FRAMES
from tests.fuzz.target import PEER, US, from_peer, in_memory, joined, pieces, setting

_EPOCH = datetime(2026, 1, 2)
_AIR = b"\xf6"
"""Marks a piece that the radio hears. The others come down the line."""
_CALL = _AIR + from_peer(Kind.SABM, poll=True).encode()
_UA = from_peer(Kind.UA, role=Role.RESPONSE, poll=True)
_ANSWER = _AIR + _UA.encode()
_DATA = _AIR + from_peer(Kind.I, info=b"//q\r").encode()


class _Silent(Radio):
    def transmit(self, frame, now):
        assert frame


def _talk(choice, steps, mode, only=None):
    """Return what the TNC has written."""
    radio = _Silent()
    written = bytearray()
    tnc = Tnc([radio], _EPOCH, TF27 if choice & 1 else TURBO)
    client = tnc.add_client(2, US)
    frontend = Frontend(tnc, client, written.extend, only=only)
    frontend.feed(mode, 0.0)
    written.clear()
    for number, step in enumerate(steps, 1):
        now = number * (2.0 if choice & 2 else 0.1)
        tnc.expire(now)
        if step.startswith(_AIR):
            radio.on_frame(step[1:], now)
        else:
            frontend.feed(step, now)
    frontend.close()
    return written


_ARGUMENTS = ("", " 1", " 1:DB0XYZ DB0AAA", " + DB0XYZ")
TNC_COMMANDS = [
    *(b"\0" + joined(*(f"\1{each.name}{tail}".encode() for tail in _ARGUMENTS)) for each in COMMANDS),
    b"\1" + joined(b"\0K 21.12.26", b"\0K 12/21/26", b"\0K 10:00:00", b"\0K 2", b"\0M IUSC", _CALL, b"\0G"),
    b"\0" + joined(b"\1C DB0XYZ", _ANSWER, b"\x81Hello", _DATA, b"\1G", b"\1G", b"\1L", b"\1D", b"\xffG"),
]


def commands(data):
    """Whole hostmode requests: each piece is a channel and a command."""

    def request(piece):
        is_command = piece[0] == 255 or piece[0] < 128
        return Request(piece[0] if is_command else piece[0] - 128, is_command, piece[1:257] or b"G").encode()

    choice, data = setting(data)
    steps = [piece if piece.startswith(_AIR) else request(piece) for piece in pieces(data)]
    _talk(choice, steps, b"\x1bJHOST1\r")


HOST_LINES = [
    b"\0" + joined(Request(1, True, b"C DB0XYZ").encode(), _ANSWER, b"\1\0\1Hi\1\1\0G\1\1\0L\0\1\0V"),
    b"\2" + joined(b"\0\1\5JHOST2", _CALL, b"\0\0\5a", b"\1" * 10),
]


def host_line(data):
    choice, data = setting(data)
    written = _talk(choice, pieces(data), b"", only=Mode.HOST)
    while take_reply(written):
        pass
    assert not written


def _line(opening, data, only=None):
    choice, data = setting(data)
    # AGWPE cannot resynchronise, and ends the connection.
    with suppress(DeviceError) if only is Mode.AGWPE else nullcontext():
        _talk(choice, pieces(data), opening, only)


terminal = partial(_line, b"")
hayes = partial(_line, b"\x1b#AT\r")
kiss_line = partial(_line, b"\x1b@K\r")
slip_line = partial(_line, b"\x1b#SLIP 1\r")
agwpe_line = partial(_line, b"", only=Mode.AGWPE)

TERMINAL = [
    b"\0" + joined(b"\x1bS1\r\x1bC DB0XYZ\r", _ANSWER, b"Hel\x08lo\x18\x15\x13\x11\x12\r", _DATA, b"\x1bL\r"),
    b"\1" + joined(b"\x1bU 2 Hi\r\x1bM IUSC\r", _CALL, _DATA, b"\x1bH\r"),
    *(b"\0\x1bM IUSC\r\x1bR 1\r" + joined(b"", _AIR + each, b"\x1bH\r") for each in FRAMES),
]
HAYES = [
    b"\2" + joined(b"ATE1V0S12=5S20=16\r", b"ATDT DB0XYZ\r", _ANSWER, b"Hi", _DATA, b"+++", b"ATO\rATH0\r"),
    b"\0" + joined(b"ATS30=DL1AAA S0?I1&VM1\rA/", _CALL, b"ATA\r", b"ATZ\rAT&F\rAT&Q\r"),
    b"\2" + joined(b"ATS31=1S22=3\r", _CALL, b"\xc0\x45\0\xdb\xdc\xc0"),
]
KISS_LINES = [
    b"\0" + joined(kiss.KissPacket(command, FRAMES[0]).encode(), _CALL, kiss.LEAVE_KISS)
    for command in kiss.KissCommand
]
SLIP_LINES = [
    b"\0" + joined(_CALL, b"\xc0\x45\0\xdb\xdc\xc0", _AIR + from_peer(pid=0xCC, info=b"E").encode())
]


def _message(kind, payload=b""):
    return AgwpeMessage(kind, 0, 0xF0, str(US), str(PEER), payload).encode()


AGWPE_LINES = [
    *(b"\0" + joined(_message(kind), _CALL, _DATA) for kind in "RGmkxXgyHYdc"),
    *(b"\0" + _message(kind, b"\1DB0AAA\0\0\0\0Hi") for kind in "MVv"),
    b"\0" + _message("K", b"\0" + FRAMES[0]),
    b"\0" + joined(_message("X") + _message("C"), _ANSWER, _message("D", b"Hi"), _DATA, _message("d")),
]

BOX = [
    *(b"\1XSYS\r%s\r%s all 1-2\r%s 1\r" % ((name.encode(),) * 3) for name in PMS_COMMANDS),
    b"\0s all @ww #30 Title\rtext\r***END\rl all;r 1;rep\rthanks\x1ach *;e all 1-\r",
    b"\0" + joined(b"s dl1aaa File\r#BIN#2#|0#$0#A\r", b"hi", b"r dl1aaa 1\r", b"#OK#\r"),
    b"\1xsys\rxed ctext.txt\r%C %N %D %<info.txt>\x1a\rxed info.txt\r%T\x1a\ri;xpw secret;xslv 1;xtp 16\r",
]


def box(data):
    choice, data = setting(data)
    link = SimpleNamespace(local=US, peer=PEER, port=1 - choice % 2, is_congested=False, send=len)
    link.hang_up = lambda: None
    context = SimpleNamespace(now=_EPOCH, heard={PEER: TncHeardEntry(_EPOCH, 1, 0)}, dial=lambda *_: None)
    with in_memory(pms.MIGRATIONS, pms):
        session = Pms(pms.PmsStore(Path()), random.Random(1)).answer(link, context)
        session.connected()
        for piece in pieces(data):
            session.received(piece)
        session.ended()
    assert choice & 1 or not session.is_sysop


OPENINGS = [b"KISS ON\r\xc0\0", b"\x11\x18\x1bJHOST1\r", b"GET / HTTP/1.1\r\n", b"\0\0\0\0R" + bytes(31)]


def opening(data):
    """A connection is dropped with a DeviceError or not at all, and always if it begins as TLS does."""
    for protocol in ("kiss", "hostmode", "agwpe"):
        with suppress(DeviceError):
            OpeningCheck(protocol, "").inspect(data)
        with suppress(DeviceError):
            OpeningCheck(protocol, "").inspect(b"\x16\x03" + data)
            raise AssertionError("TLS was let in")
