"""What comes from a telnet host: its commands, its login, and BPQ's monitor."""

from packetgui.ax25.frame import Frame
from packetgui.wire import bpq_monitor
from packetgui.wire.telnet import HostKind, TelnetDecoder, encode_text
from packetgui.wire.telnet_login import BpqLogin, Login
from tests.fuzz.target import fed_alike, joined, pieces, setting

_PASSWORD = b"Geheim42"
_KINDS = list(HostKind)

STREAMS = [b"\xff\xfb\x03a\r\n\xff\xffb\r\0\xff\xfa\x18\x01\xff\xf0c\n\xff\xf9\xffy"]


def stream(data):
    assert b"\n" not in fed_alike(TelnetDecoder, data)
    text = data.replace(b"\n", b"\r")
    assert TelnetDecoder().feed(encode_text(text)) == text


LOGINS = [
    b"\0" + joined(b"\xff\xfb\x01Hi\r\nlogin: ", b"Password [1f] : ", b"Geheim42\r\nWelcome>", b"password:"),
    b"\1" + joined(b"Callsign : ", b"Password : ", b"\r\nLogon Ok.\r\n[FBB-7.0.11-B$]\r\xff"),
    b"\2" + joined(b"password:"),
    b"\3" + joined(b"Callsign :\r", b"Password :\r", b"Invalid GEHEIM42\rCallsign :\r"),
]


def login(data):
    """The host pauses after each piece. The password leaves once at most, and never after the login."""
    choice, data = setting(data)
    kind = _KINDS[choice % len(_KINDS)]
    login = BpqLogin(b"anna", 0, 0) if kind is HostKind.BPQ else Login(kind, b"anna", 0)
    sent = b""
    for piece in [*pieces(data), b"", b"", b""]:
        if login.wants_password:
            login.give_password(_PASSWORD)
        sent += login.take_answer(0)
        was_over = login.is_over
        login.feed(piece, 0)
        if not login.is_over:
            assert login.deadline <= 30
            login.expire()
        assert not (was_over and (login.has_answer or login.wants_password))
    assert login.is_over
    assert sent.count(_PASSWORD) <= 1
    assert sent.count(b"anna") <= 1
    if _PASSWORD in sent:
        assert _PASSWORD not in login.last_words


MONITORS = [
    b"\xff\xff1|1 Radio|\xff\x1b\x1118:02:07R DL2BBB-5>CQ,WIDE1-1* Port=2 <I C P S1 R2>:\rHello\r\xfe",
    b"\xff\x1b[18:02:14T DL1AAA>DL0NIL Port=2 <C C P>\r\xfe",
    b"\xff\x1b[18:02:14T DL1AAA>NODES Port=2 <UI C> NODES broadcast from A\r\xfe",
]


def monitor(data):
    for frame in fed_alike(bpq_monitor.BpqMonitorDecoder, data):
        assert Frame.parse(frame.encode())
