"""Several radio ports, the digipeater, call lists and DAMA."""

import pytest
from msgspec.structs import replace

from packetgui.ax25.frame import Kind
from packetgui.tnc.firmware import TF27
from tests.support.air import Terminal, TncHarness, frame


@pytest.fixture
def harness():
    return TncHarness(ports=2)


def test_a_call_leaves_where_it_is_told_or_the_station_was_heard_or_the_channel_says(harness):
    harness.hear("fm HEARD to CQ ctl UI^ pid F0", port=2)
    harness.ask("#port 2", 4), harness.ask("@L 2:FIXED")
    for channel, route in enumerate(["1:HEARD", "HEARD", "OTHER", "DEFAUL", "FAR via HEARD", "FIXED"], 1):
        harness.ask(f"C {route}", channel)
    assert [[str(each.destination) for each in harness.frames(port)] for port in (1, 2)] == [
        ["HEARD", "OTHER"],
        ["HEARD", "DEFAUL", "FAR", "FIXED"],
    ]
    assert (harness.ask("T 100", 2), harness.ask("T 2:"), harness.ask("T")) == (None, "100", "250")


def test_texts_carry_the_port_unless_that_is_switched_off(harness):
    harness.hear("fm A to DL1AAA ctl SABM+", port=2)
    assert (harness.ask("G", 1), harness.ask("G")) == ("(1) CONNECTED to 2:A", "2:fm A to DL1AAA ctl SABM+")
    harness.ask("#mpm 0")
    assert (harness.ask("C", 1), harness.ask("G")) == ("A", "fm DL1AAA to A ctl UA-")


@pytest.mark.parametrize(
    ("command", "path", "ports"),
    [
        ("R 1", "THERE via DL1AAA", [2]),
        ("R 1", "OTHER via DL1AAA", [1]),
        ("R 1", "OTHER via DL1AAA THERE", [2]),
        ("H 2", "THERE via DL1AAA", [1]),
        ("R 2", "OTHER via DL1AAA", [2]),
        ("R 1 - A", "THERE via DL1AAA", []),
        ("R 1 + B", "THERE via DL1AAA", []),
        ("R + A", "THERE via DL1AAA", [2]),
        ("X 2:0", "THERE via DL1AAA", []),
    ],
)
def test_digipeating(harness, command, path, ports):
    harness.hear("fm THERE to CQ ctl UI^ pid F0", port=2)
    assert harness.ask(command) is None
    harness.hear(f"fm A-3 to {path} ctl UI^ pid F0")
    assert [port for port in (1, 2) if harness.sent(port)] == ports


def test_with_duo_baud_one_port_waits_for_the_other(harness):
    for port in harness.tnc.radio_ports:
        port.medium.shows_carrier = False
    harness.ask("#db 1"), harness.ask(bytes(200)), harness.ask("C 2:A", 1)
    harness.wait(1.5)
    assert (len(harness.sent(1)), harness.sent(2)) == (1, [])
    harness.wait(0.5)
    assert harness.sent(2) == ["fm DL1AAA to A ctl SABM+"]


def test_a_second_link_to_a_station_gets_a_free_ssid():
    harness = TncHarness(call="DL1AAA-6")
    for channel in (1, 2, 3):
        harness.ask("C DB0XYZ", channel)
    assert [str(each.source) for each in harness.frames()] == ["DL1AAA-6", "DL1AAA-7", "DL1AAA-9"]
    harness.ask("D", 2)
    assert harness.ask("I", 2) == "DL1AAA-6"


@pytest.mark.parametrize(
    ("commands", "answered"),
    [
        (["#c - A"], "B"),
        (["#c + A"], "A"),
        (["#c - A", "#c -"], "AB"),
        (["@N A"], "B"),
        (["@N A", "@N+ B"], ""),
        (["@N 1 A B", "@N - A"], "B"),
        (["@N A", "@N-"], "AB"),
    ],
)
def test_listed_callers_get_no_answer_at_all(harness, commands, answered):
    assert [harness.ask(command) for command in commands] == [None] * len(commands)
    harness.hear("fm A-1 to DL1AAA ctl SABM+"), harness.hear("fm B to DL1AAA ctl SABM+")
    assert "".join(each.destination.base for each in harness.frames()) == answered


def test_the_heard_list_and_the_counters(harness):
    harness.ask("M N"), harness.ask("H 2 2")
    for header in ("fm GONE to B ctl UI^", "fm B to DL1AAA ctl SABM+", "fm B to DL1AAA ctl I00+ pid F0"):
        harness.hear(header, b"x" * ("pid" in header))
    (
        harness.ask(b"y", 1),
        harness.wait(1),
        harness.hear("fm B to DL1AAA ctl RR1v"),
        harness.hear("fm A to B ctl REJ0v", port=2),
    )
    assert [harness.ask("H"), *harness.drain(0)] == [
        "1 - heard 2 (max 2)",
        "2:A         01/02/26 03:04:06 01/02/26 03:04:06    0i    0r    1j    0n",
        "1:B         01/02/26 03:04:05 01/02/26 03:04:06    1i    1r    0j    0n",
    ]
    assert harness.ask("@ST 1") == "1 1200 3 1 1 4 1 1 0"
    assert (
        harness.ask("#stat", 1)
        == "modulo=8 window=7 paclen=256 rtt=1000 sent=1 resent=0 confirmed=1 heard=1 accepted=1"
    )
    assert (harness.ask("@ST-"), harness.ask("@ST")) == (None, "1 1200 0 0 0 0 0 0 0")


def test_calls_use_2_2_only_when_told_or_after_such_a_contact(harness):
    def call():
        harness.frames(), harness.ask("C A", 1)
        return harness.frames()[0].kind

    assert call() is Kind.SABM
    harness.ask("D", 1), harness.hear("fm A to DL1AAA ctl SABME+"), harness.hear("fm A to DL1AAA ctl DISC+")
    assert call() is Kind.SABME
    (
        harness.hear("fm A to DL1AAA ctl DM-"),
        harness.hear("fm A to DL1AAA ctl UA-"),
        harness.hear("fm A to DL1AAA ctl DISC+"),
    )
    assert call() is Kind.SABM
    harness.ask("D", 1), harness.ask("#ax25 22")
    assert call() is Kind.SABME


def test_the_monitor_reads_the_2_2_link_of_others(harness):
    harness.hear("fm A to B ctl SABME+"), harness.drain(0)
    modulo_128_frame = replace(frame("fm B to A ctl I00^ pid F0", b"text"), modulo=128, nr=100, ns=9)
    harness.radios[0].on_frame(modulo_128_frame.encode(), 0)
    assert harness.drain(0) == ["1:fm B to A ctl I41^ pid F0", b"text"]


@pytest.mark.parametrize("shows_carrier", [True, False])
def test_a_dama_slave_sends_only_when_polled_and_then_at_once(harness, shows_carrier):
    harness.tnc.ports[1].medium.shows_carrier = shows_carrier
    harness.ask("C DB0XYZ", 1), harness.hear("fm DB0XYZ to DL1AAA ctl UA- [DAMA]"), harness.sent()
    (
        harness.ask(b"held", 1),
        harness.ask("C 2:CQ"),
        harness.ask(b"another frequency"),
        harness.ask("P 100"),
        harness.wait(200),
    )
    assert (harness.sent(1), len(harness.sent(2)), harness.ask("B"), harness.ask("P")) == ([], 1, "1", "100")
    access = harness.radios[0].access
    assert (access.persistence, access.full_duplex) == ((255, 0) if shows_carrier else (100, 1))
    harness.hear("fm DB0XYZ to DL1AAA ctl RR0+ [DAMA]")
    assert [header.split("ctl ")[1] for header in harness.sent()] == ["I00^ pid F0", "RR0-"]
    harness.ask(b"never", 1), harness.ask("X 0"), harness.hear("fm DB0XYZ to DL1AAA ctl DISC+ [DAMA]")
    access = harness.radios[0].access
    assert (harness.sent(), harness.ask("B"), access.persistence, access.full_duplex) == ([], "0", 100, 0)


def test_tf27_takes_port_prefixes_once_it_has_several():
    harness = TncHarness(ports=2, firmware=TF27)
    harness.ask("C 2:DB0XYZ", 1), harness.ask("T 2:10")
    assert (harness.sent(2), harness.radios[1].access.tx_delay) == (["fm DL1AAA to DB0XYZ ctl SABM+"], 0.1)


def test_a_client_without_a_program_does_not_overrule_one_with_it():
    terminal = Terminal()
    terminal.tnc.add_client(call=terminal.client.channels[0].call)
    terminal.type(b"\x1bX 0\r")
    terminal.hear("fm A to DL1AAA ctl SABM+"), terminal.hear("fm A to B via DL1AAA ctl UI^ pid F0")
    assert terminal.sent() == []


def test_what_waits_for_a_poll_is_sent_once_and_not_after_x_0(harness):
    harness.tnc.add_client().is_in_use = True
    harness.hear("fm DB0XYZ to DL1AAA ctl SABM+ [DAMA]"), harness.sent()
    harness.ask("C OTHER", 2), harness.wait(30), harness.hear("fm DB0XYZ to DL1AAA ctl RR0+ [DAMA]")
    assert [header.split("ctl ")[1] for header in harness.sent()] == ["SABM^", "RR0-"]
    assert [harness.ask(b"cq") for _ in range(1001)][-2:] == [None, "!TNC BUSY - LINE IGNORED"]
    harness.ask("X 0"), harness.hear("fm DB0XYZ to DL1AAA ctl RR0+ [DAMA]")
    assert harness.sent() == []
