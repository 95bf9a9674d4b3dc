"""A shared port drops a connection that does not open like its protocol."""

import ssl
from contextlib import suppress

import pytest

from packetgui.errors import DeviceError
from packetgui.hostmode.framing import ENTRY, Request
from packetgui.tnc.opening_check import OpeningCheck
from packetgui.wire.agwpe import AgwpeMessage
from packetgui.wire.kiss import KissCommand, KissPacket
from tests.support.air import ui
from tests.support.shack import Shack

FRAME = ui("DL1AAA-5", b"hello").encode()
SENDS = {
    "kiss": KissPacket(KissCommand.DATA, FRAME).encode(),
    "hostmode": b"\r\x18\x1bI DL1AAA-5\rhello\r",
    "agwpe": AgwpeMessage("K", payload=b"\0" + FRAME).encode(),
}


def tls_hello():
    outgoing = ssl.MemoryBIO()
    with suppress(ssl.SSLWantReadError):
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).wrap_bio(
            ssl.MemoryBIO(), outgoing, server_hostname="localhost"
        ).do_handshake()
    return outgoing.read()


STRANGERS = {
    "TLS": tls_hello(),
    "SSL 2": b"\x80\x2e\x01\x03\x01\x00\x15\x00\x00\x00\x10",
    **{
        f"HTTP {verb}": f"{verb} /kiss HTTP/1.1\r\nHost: localhost\r\n\r\n".encode()
        for verb in ("GET", "POST", "PUT", "DELETE", "PATCH", "PROPFIND", "reset")
    },
    "a long URL": b"GET /" + b"KISS" * 1000,
    "a proxy request": b"CONNECT localhost:443 HTTP/1.1\r\n\r\n",
    "HTTP/2": b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n",
    "SIP": b"OPTIONS sip:nm SIP/2.0\r\n",
    "SSH": b"SSH-2.0-OpenSSH_9.2p1\r\n",
    "SMTP": b"EHLO localhost\r\n",
    "Redis": b"*1\r\n$4\r\nPING\r\n",
    "XMPP": b"<?xml version='1.0'?>",
    "JSON": b'{"id": 1}\n',
    "SOCKS 5": b"\x05\x01\x00\x05\x01\x00\x01\x7f\0\0\1\0\x50",
    "the greeting of SOCKS 5": b"\x05\x01\x00",
    "Modbus": b"\0\x07\0\0\0\x06\x01\x03\0\0\0\x01",
    "STUN, as a browser sends it for WebRTC": b"\0\x01\0\0\x21\x12\xa4\x42" + b"random\rbytes",
    "RDP": b"\x03\x00\x00\x13\x0e\xe0\0\0\0\0\0\x01\0\x08\0\x03\0\0\0",
    "PostgreSQL": b"\0\0\0\x08\x04\xd2\x16\x2f",
    "SMB": b"\0\0\0\x85\xffSMBr\0\0\0\0\x18\x53\xc8",
    "MQTT": b"\x10\x0c\0\x04MQTT\x04\x02\0\x3c\0\0",
}
CLIENTS = [
    ("kiss", b""),
    ("kiss", b"\xc0\xc0\xc0\x01\x1e\xc0"),
    ("kiss", b"\xc0\x80" + FRAME + b"\x12\x34\xc0"),  # Linux tries SMACK first.
    ("kiss", b"\0" + FRAME + b"\xc0"),
    ("kiss", b"\r\r"),
    ("kiss", b"\x01\x1e\xc0"),
    ("kiss", b"\0\0\0\x03\x11\x18\r\n"),
    ("kiss", b"\x1b@K\r"),
    ("kiss", b"\x11\x18\x1b@K"),
    ("kiss", b"\x01\x01\x05JHOST0\xc0\xff\xc0"),
    ("kiss", b"\x03*\rKISS ON\rRESTART\r"),
    ("kiss", b"\r\nINT KISS\r\nRESET\r\n"),
    ("kiss", b"XFLOW OFF\rHBAUD 9600\r"),
    ("kiss", b"TC 1\rTN 2,0\r"),
    ("hostmode", b""),
    ("hostmode", ENTRY + Request(0, True, b"JHOST0").encode()),
    ("hostmode", b"\x01" * 300),
    ("hostmode", b"\0\0\0\x11\x18\x1b"),
    ("hostmode", Request(0, True, b"G").encode()),
    ("hostmode", Request(4, True, b"L").encode()),
    ("hostmode", Request(255, True, b"G").encode()),
    ("hostmode", b"\xaa\xaa\x00\x01\x00G\x12\x34"),
    ("hostmode", b"\xc0\xff\xc0"),
    ("hostmode", b"\xff\xfb\x1f\xff\xfd\x03"),  # PuTTY's telnet options.
    ("hostmode", b"help\r\n"),
    ("hostmode", b"ATZ\r"),
    ("hostmode", "Grüß Gott\r".encode()),
    ("agwpe", b""),
    ("agwpe", AgwpeMessage("R").encode()),
    ("agwpe", AgwpeMessage("P", payload=bytes(510)).encode()),
    ("agwpe", b"\0\xcc\xcc\xccG\xcc\0\xcc" + b"\0\xcc" * 10 + bytes(4) + b"\xcc" * 4),
]


def passes(protocol, pieces):
    check = OpeningCheck(protocol, "the port")
    try:
        for piece in pieces:
            check.inspect(piece)
    except DeviceError:
        return False
    return True


def ways_to_cut(data):
    return [data], [bytes([byte]) for byte in data]


@pytest.mark.parametrize("protocol", SENDS)
@pytest.mark.parametrize("stranger", STRANGERS)
def test_another_protocol_is_dropped_before_the_frame_that_it_carries(protocol, stranger):
    for pieces in ways_to_cut(STRANGERS[stranger] + SENDS[protocol][:-1]):
        assert not passes(protocol, pieces)


@pytest.mark.parametrize(("protocol", "opening"), CLIENTS, ids=lambda value: repr(value)[:30])
def test_the_ways_in_which_real_programs_open_pass(protocol, opening):
    later = SENDS[protocol] + (b"" if protocol == "agwpe" else STRANGERS["HTTP GET"])
    for pieces in ways_to_cut(opening + later):
        assert passes(protocol, pieces)


@pytest.mark.parametrize("protocol", SENDS)
def test_each_listener_hangs_up_on_a_stranger_and_sends_nothing(loop, monkeypatch, tmp_path, protocol):
    shack = Shack(loop, monkeypatch, tmp_path, "kiss://COM1")
    stranger = shack.guest(protocol)
    stranger.write(STRANGERS["TLS"] + SENDS[protocol])
    loop.wait(10)
    assert stranger.line.is_lost
    assert shack.aired() == []
    shack.guest(protocol).write(SENDS[protocol])
    loop.wait(10)
    assert len(shack.aired()) == 1
