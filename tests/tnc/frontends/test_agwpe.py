import struct

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from packetgui.tnc.client import Mode
from packetgui.tnc.frontends.agwpe import DATA_SPACING
from packetgui.wire.agwpe import AgwpeDecoder, AgwpeMessage
from tests.support.air import Terminal, frame

VIA_DIGI = b"\1DIGI\0junk\0"


class AgwpeProgram(Terminal):
    def __init__(self):
        super().__init__(only=Mode.AGWPE, call=None, ports=2)

    def say(self, kind, payload=b"", port=0, pid=0xF0, own="DL1AAA-5", peer="DB0XYZ"):
        return self.read(AgwpeMessage(kind, port, pid, own, peer, payload).encode())

    def read(self, data=b""):
        return [(each.kind, each.payload) for each in AgwpeDecoder().feed(self.type(data))]


@pytest.fixture
def program():
    return AgwpeProgram()


def test_it_tells_its_ports(program):
    assert program.say("G") == [("G", b"2;Port1 packetgui 1200 Bd;Port2 packetgui 1200 Bd;\0")]
    assert program.say("g") == [("g", bytes([0, 255, 25, 3, 64, 10, 5, 0, 0, 0, 0, 0]))]
    assert program.say("P", bytes(510)) + program.say("?") + program.say("g", port=2) == []


def test_a_call_through_a_digipeater_with_any_pid_and_a_clean_end(program):
    program.say("v", VIA_DIGI, port=1)
    program.hear("fm DB0XYZ to DL1AAA-5 via DIGI* ctl UA-", port=2)
    program.hear("fm DB0XYZ to DL1AAA-5 via DIGI* ctl I00^ pid CF", b"node", port=2)
    assert AgwpeDecoder().feed(program.type()) == [
        AgwpeMessage("C", 1, 0, "DB0XYZ", "DL1AAA-5", b"*** CONNECTED With Station DB0XYZ\r\0"),
        AgwpeMessage("D", 1, 0xCF, "DB0XYZ", "DL1AAA-5", b"node"),
    ]
    program.say("D", bytes(300), port=1, pid=0), program.say("d", port=1)
    assert program.say("Y", port=1) == [("Y", struct.pack("<I", 2))]
    assert [(each.pid, len(each.info)) for each in program.frames(2)[1:]] == [(0xF0, 256), (0xF0, 44)]
    program.hear("fm DB0XYZ to DL1AAA-5 via DIGI* ctl RR2-", port=2)
    program.hear("fm DB0XYZ to DL1AAA-5 via DIGI* ctl UA-", port=2)
    assert program.read() == [("d", b"*** DISCONNECTED From Station DB0XYZ\r\0")]


def test_only_a_registered_callsign_is_answered(program):
    program.hear("fm A to DL1AAA-5 ctl SABM+")
    assert program.say("X") + program.say("X", own="TOOLONGCA") == [("X", b"\1"), ("X", b"\0")]
    program.hear("fm B to DL1AAA-5 ctl SABM+")
    assert program.say("x") == [("C", b"*** CONNECTED To Station B\r\0")]
    program.hear("fm C to DL1AAA-5 ctl SABM+"), program.frontend.close()
    assert program.sent() == ["fm DL1AAA-5 to B ctl UA-", "fm DL1AAA-5 to B ctl DISC+"]


def test_a_call_that_cannot_be_made_is_reported(program):
    failed = [("d", b"*** DISCONNECTED RETRYOUT With DB0XYZ\r\0")]
    assert program.say("C", port=7) == program.say("v", b"\x09") == failed
    program.say("C"), program.wait(400)
    program.tnc.is_locked = True
    assert program.read() == program.say("C") == failed


def test_monitors_are_toggled(program):
    program.say("m"), program.say("k")
    program.hear("fm A to B ctl I12+ pid F0", b"hi")
    assert program.say("V", VIA_DIGI + b"\0bin", peer="CQ") == [
        ("K", b"\0" + frame("fm A to B ctl I12+ pid F0", b"hi").encode()),
        ("I", b" 1:Fm A To B <I S2 R1 pid=F0 Len=2 P=1 >[03:04:05]\rhi\r\0"),
        ("T", b" 1:Fm DL1AAA-5 To CQ Via DIGI <UI pid=F0 Len=4 P=0 >[03:04:05]\r\0bin\r\0"),
    ]
    program.say("m"), program.say("k"), program.hear("fm A to B ctl RR1v")
    [(_, first), *rest] = program.say("H")
    assert first.startswith(b"A         Fri,02Jan2026 03:04:05")
    assert len(rest) == 19


@settings(max_examples=400)
@given(
    st.lists(
        st.tuples(st.sampled_from("RGgHXxmkMVKCvcDdyY"), st.binary(max_size=24), st.integers(0, 2)),
        max_size=8,
    )
)
def test_after_any_messages_it_still_answers(messages):
    program = AgwpeProgram()
    for radio in program.radios:
        radio.transmit = lambda data, now: None  # Raw frames need not be AX.25.
    for kind, payload, port in messages:
        program.say(kind, payload, port)
    assert program.say("R") == [("R", bytes.fromhex("d50700007f000000"))]


def test_a_reset_ends_the_link_and_what_nobody_will_read_is_not_acknowledged(program):
    program.say("X")
    for header in ("SABM+", "RR0+", "SABM+"):
        program.hear(f"fm DB0XYZ to DL1AAA-5 ctl {header}")
    assert [kind for kind, _ in program.read()] == ["C", "d"]
    program.hear("fm DB0XYZ to DL1AAA-5 ctl SABM+"), program.say("D", b"last words"), program.frontend.close()
    program.hear("fm DB0XYZ to DL1AAA-5 ctl I00+ pid F0", b"too late")
    assert program.sent()[-1].endswith("RNR0-")


def answered(program, call="SABM+"):
    program.say("X")
    program.hear(f"fm DB0XYZ to DL1AAA-5 ctl {call}")
    program.read()


def hear_data(program, number, data, modulo=8):
    heard = replace(frame("fm DB0XYZ to DL1AAA-5 ctl I00^ pid F0", data), ns=number % modulo, modulo=modulo)
    program.radios[0].on_frame(heard.encode(), program.tnc.now)


def read_like_pat(program, seconds):
    """Return the messages of so many seconds. Of those that come within 10 ms, only the first is kept."""
    kept = []
    for _ in range(seconds * 100):
        kept += program.read()[:1]
        program.wait(0.01)
    return kept


def test_the_frames_behind_a_gap_come_singly_and_before_the_end_of_their_link(program):
    answered(program)
    pieces = [bytes([number]) * 200 for number in range(7)]
    for number in (1, 2, 3, 4, 5, 6, 0):
        hear_data(program, number, pieces[number])
    program.hear("fm DB0XYZ to DL1AAA-5 ctl DISC+")
    program.hear("fm DB0XYZ to DL1AAA-5 ctl SABM+")
    assert read_like_pat(program, 1) == [
        *(("D", piece) for piece in pieces),
        ("d", b"*** DISCONNECTED From Station DB0XYZ\r\0"),
        ("C", b"*** CONNECTED To Station DB0XYZ\r\0"),
    ]


def test_waiting_data_leaves_by_the_clock_and_holds_up_no_answer(program):
    answered(program)
    for number in range(3):
        hear_data(program, number, b"%d" % number)
    assert program.say("Y") == [("D", b"0"), ("Y", bytes(4))]
    program.has_room = False
    program.wait(5)
    assert program.read() == []
    program.has_room = True
    assert program.read() == [("D", b"1")]
    program.wait(DATA_SPACING)
    assert [each.payload for each in AgwpeDecoder().feed(bytes(program.output))] == [b"2"]


def test_a_peer_that_outruns_the_spacing_is_told_to_wait_and_loses_nothing(program):
    answered(program, "SABME+")
    count = 0
    while not program.client.channels[1].link.own_busy:
        hear_data(program, count, b"%d" % count, modulo=128)
        count += 1
        assert count < 2000
    program.wait(count * DATA_SPACING)
    assert [int(data) for kind, data in program.read() if kind == "D"] == list(range(count))


def test_no_data_from_after_a_reset_follows_the_data_that_waits(program):
    answered(program)
    hear_data(program, 0, b"a")
    hear_data(program, 1, b"b")
    program.hear("fm DB0XYZ to DL1AAA-5 ctl SABM+")
    hear_data(program, 0, b"b")
    assert [kind for kind, _ in read_like_pat(program, 1)] == ["D", "D", "d"]


def test_open_frames_are_counted_with_the_callsigns_in_either_order(program):
    answered(program)
    program.say("D", bytes(300))
    assert program.say("Y") == [("Y", struct.pack("<I", 2))]
    swapped = AgwpeMessage("Y", 0, 0, "DB0XYZ", "DL1AAA-5")
    assert AgwpeDecoder().feed(program.type(swapped.encode())) == [
        replace(swapped, payload=struct.pack("<I", 2))
    ]
    assert program.say("Y", own="DB0XYZ", peer="DL1AAA-6") == [("Y", bytes(4))]
