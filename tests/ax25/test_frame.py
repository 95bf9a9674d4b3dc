import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from packetgui.ax25.address import Callsign, Route
from packetgui.ax25.frame import Frame, FrameError, Kind, Role, mark_repeated
from packetgui.errors import InputError
from tests.support.shared import recordings

HI = bytes.fromhex("86A240404040E0 88986282828261 03 F0 4869")
A, CQ = Callsign("DL1AAA"), Callsign("CQ")


def test_a_ui_frame_as_thefirmware_sends_it():
    frame = Frame(CQ, A, Kind.UI, pid=0xF0, info=b"Hi")
    assert frame.encode() == HI
    assert Frame.decode(HI) == frame


def test_every_frame_that_thefirmware_sent_is_encoded_back_to_its_bytes():
    sent = [line["data"] for lines in recordings().values() for line in lines if line["dir"] == "tnc>air"]
    assert len(sent) > 250
    assert [Frame.decode(data).encode() for data in sent] == sent


@pytest.mark.parametrize("modulo", [8, 128])
@pytest.mark.parametrize("role", Role)
@pytest.mark.parametrize("kind", [kind for kind in Kind if kind is not Kind.UNKNOWN])
def test_every_type_survives_a_round_trip(kind, role, modulo):
    frame = Frame(
        *(CQ, Callsign("DL/1", 15), kind, role),
        path=tuple(Callsign("DB0AAA", ssid) for ssid in range(8)),
        repeated=3,
        poll=True,
        nr=modulo - 2 if kind.is_numbered else 0,
        ns=modulo - 1 if kind is Kind.I else 0,
        pid=0xCF if kind.has_pid else None,
        info=b"\x00\xc0",
        dama=True,
        modulo=modulo,
    )
    assert Frame.decode(frame.encode(), modulo) == frame


def test_modulo_128_puts_the_poll_bit_in_the_second_byte():
    assert Frame(CQ, A, Kind.I, poll=True, nr=100, ns=65, modulo=128).control == bytes([130, 201])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "no end"),
        (HI[:14], "control field"),
        (b"Keepalive", "wrong place"),
        (Frame(CQ, A, Kind.UI, path=(A,) * 9).encode(), "eight digipeaters"),
    ],
)
def test_what_is_no_frame_names_its_fault(data, cause):
    with pytest.raises(FrameError, match=cause):
        Frame.decode(data)


@settings(max_examples=500)
@given(st.sampled_from([b"", HI[:7], HI[:14]]), st.binary(max_size=80), st.sampled_from([8, 128]))
def test_any_bytes_give_a_frame_or_a_named_error(start, rest, modulo):
    try:
        frame = Frame.decode(start + rest, modulo)
    except FrameError as error:
        assert str(error)
    else:
        assert Frame.decode(frame.encode(), modulo) == frame


def test_repeating_changes_one_bit():
    frame = Frame(CQ, A, Kind.UI, path=(Callsign("ONE"), Callsign("TWO")), repeated=1)
    assert mark_repeated(frame.encode(), 1) == replace(frame, repeated=2).encode()


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        (" dl1aaa-0 ", "DL1AAA"),
        ("db0xyz-8 via db0aaa,db0bbb-15", "DB0XYZ-8 via DB0AAA DB0BBB-15"),
        ("2:echo V digi", "2:ECHO via DIGI"),
        ("13CB01 DL/1", "13CB01 via DL/1"),
    ],
)
def test_routes_are_read_as_people_type_them(typed, shown):
    assert str(Route.parse(typed)) == shown


@pytest.mark.parametrize("typed", ["", "TOOLONG", "DL1AAA-16", "DL1AAA-", "-1", "STRAß", "A " * 10])
def test_bad_routes_are_refused(typed):
    with pytest.raises(InputError):
        Route.parse(typed)


@pytest.mark.parametrize("base", ["A,B", "2:X", "dl1", "A\rB", "A B", ""])
def test_a_heard_call_that_would_change_a_command_is_not_plain(base):
    assert not Route(Callsign(base)).is_plain
