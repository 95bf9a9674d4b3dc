import struct

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from packetgui.tnc.seat import Mode
from packetgui.wire.agwpe import Decoder, Message
from tests.support.air import Terminal, frame

VIA_DIGI = b"\1DIGI\0junk\0"


class Client(Terminal):
    def __init__(self):
        super().__init__(only=Mode.AGWPE, call=None, ports=2)

    def say(self, kind, payload=b"", port=0, pid=0xF0, own="DL1AAA-5", peer="DB0XYZ"):
        return self.read(Message(kind, port, pid, own, peer, payload).encode())

    def read(self, data=b""):
        return [(each.kind, each.payload) for each in Decoder().feed(self.type(data))]


@pytest.fixture
def client():
    return Client()


def test_it_tells_its_ports(client):
    assert client.say("G") == [("G", b"2;Port1 packetgui 1200 Bd;Port2 packetgui 1200 Bd;\0")]
    assert client.say("g") == [("g", bytes([0, 255, 25, 3, 64, 10, 5, 0, 0, 0, 0, 0]))]
    assert client.say("P", bytes(510)) + client.say("?") + client.say("g", port=2) == []


def test_a_call_through_a_digipeater_with_any_pid_and_a_clean_end(client):
    client.say("v", VIA_DIGI, port=1)
    client.hear("fm DB0XYZ to DL1AAA-5 via DIGI* ctl UA-", port=2)
    client.hear("fm DB0XYZ to DL1AAA-5 via DIGI* ctl I00^ pid CF", b"node", port=2)
    assert Decoder().feed(client.type()) == [
        Message("C", 1, 0, "DB0XYZ", "DL1AAA-5", b"*** CONNECTED With Station DB0XYZ\r\0"),
        Message("D", 1, 0xCF, "DB0XYZ", "DL1AAA-5", b"node"),
    ]
    client.say("D", bytes(300), port=1, pid=0), client.say("d", port=1)
    assert client.say("Y", port=1) == [("Y", struct.pack("<I", 2))]
    assert [(each.pid, len(each.info)) for each in client.frames(2)[1:]] == [(0xF0, 256), (0xF0, 44)]
    client.hear("fm DB0XYZ to DL1AAA-5 via DIGI* ctl RR2-", port=2)
    client.hear("fm DB0XYZ to DL1AAA-5 via DIGI* ctl UA-", port=2)
    assert client.read() == [("d", b"*** DISCONNECTED From Station DB0XYZ\r\0")]


def test_only_a_registered_callsign_is_answered(client):
    client.hear("fm A to DL1AAA-5 ctl SABM+")
    assert client.say("X") + client.say("X", own="TOOLONGCA") == [("X", b"\1"), ("X", b"\0")]
    client.hear("fm B to DL1AAA-5 ctl SABM+")
    assert client.say("x") == [("C", b"*** CONNECTED To Station B\r\0")]
    client.hear("fm C to DL1AAA-5 ctl SABM+"), client.face.close()
    assert client.sent() == ["fm DL1AAA-5 to B ctl UA-", "fm DL1AAA-5 to B ctl DISC+"]


def test_a_call_that_cannot_be_made_is_reported(client):
    failed = [("d", b"*** DISCONNECTED RETRYOUT With DB0XYZ\r\0")]
    assert client.say("C", port=7) == client.say("v", b"\x09") == failed
    client.say("C"), client.wait(400)
    client.tnc.is_locked = True
    assert client.read() == client.say("C") == failed


def test_monitors_are_toggled(client):
    client.say("m"), client.say("k")
    client.hear("fm A to B ctl I12+ pid F0", b"hi")
    assert client.say("V", VIA_DIGI + b"\0bin", peer="CQ") == [
        ("K", b"\0" + frame("fm A to B ctl I12+ pid F0", b"hi").encode()),
        ("I", b" 1:Fm A To B <I S2 R1 pid=F0 Len=2 P=1 >[03:04:05]\rhi\r\0"),
        ("T", b" 1:Fm DL1AAA-5 To CQ Via DIGI <UI pid=F0 Len=4 P=0 >[03:04:05]\r\0bin\r\0"),
    ]
    client.say("m"), client.say("k"), client.hear("fm A to B ctl RR1v")
    [(_, first), *rest] = client.say("H")
    assert first.startswith(b"A         Fri,02Jan2026 03:04:05") and len(rest) == 19


@settings(max_examples=400)
@given(
    st.lists(
        st.tuples(st.sampled_from("RGgHXxmkMVKCvcDdyY"), st.binary(max_size=24), st.integers(0, 2)),
        max_size=8,
    )
)
def test_after_any_messages_it_still_answers(messages):
    client = Client()
    for radio in client.radios:
        radio.transmit = lambda data, now: None  # Raw frames need not be AX.25.
    for kind, payload, port in messages:
        client.say(kind, payload, port)
    assert client.say("R") == [("R", bytes.fromhex("d50700007f000000"))]


def test_a_reset_ends_the_link_and_what_nobody_will_read_is_not_acknowledged(client):
    client.say("X")
    for header in ("SABM+", "RR0+", "SABM+"):
        client.hear(f"fm DB0XYZ to DL1AAA-5 ctl {header}")
    assert [kind for kind, _ in client.read()] == ["C", "d"]
    client.hear("fm DB0XYZ to DL1AAA-5 ctl SABM+"), client.say("D", b"last words"), client.face.close()
    client.hear("fm DB0XYZ to DL1AAA-5 ctl I00+ pid F0", b"too late")
    assert client.sent()[-1].endswith("RNR0-")
