"""KISS, Hayes and SLIP."""

import pytest

from packetgui.hostmode.framing import ENTRY
from packetgui.tnc.client import Mode
from packetgui.tnc.firmware import TF27
from packetgui.wire.kiss import LEAVE_KISS, KissPacket
from tests.support.air import Terminal, frame

HI = bytes.fromhex("86a240404040e0889862828282 61 03f04869")
DATAGRAM = b"\x45\0\xc0\xdb\x1b\r" + bytes(range(30))
AS_SLIP = b"\x45\0\xdb\xdc\xdb\xdd\x1b\r" + bytes(range(30)) + b"\xc0"


def test_at_k_makes_a_kiss_tnc_with_all_its_ports_until_the_return_frame():
    terminal = Terminal(ports=2, firmware=TF27)
    terminal.type(
        b"\x1b@K\r\xc0\x11\x0a\xc0\xc0\x06unknown\xc0\xc0\x10" + HI + b"\xc0\xc0\x20" + HI + b"\xc0"
    )
    assert (terminal.sent(1), terminal.sent(2)) == ([], ["fm DL1AAA to CQ ctl UI^ pid F0"])
    terminal.hear("fm A to DL1AAA ctl SABM+")
    assert (terminal.type(), terminal.sent()) == (
        KissPacket(0, frame("fm A to DL1AAA ctl SABM+").encode()).encode(),
        [],
    )
    assert terminal.radios[1].access.tx_delay == 0.1
    assert terminal.type(LEAVE_KISS + b"\x1bT 2:\r") == b"* T 2:\r\n* 25 *\r\n"


def test_smack_is_spoken_once_the_program_has_used_it():
    terminal = Terminal(only=Mode.KISS)
    with_crc = b"\xc0\x80" + HI + b"\xbe\xd6\xc0"
    terminal.type(LEAVE_KISS + with_crc.replace(b"Hi", b"Ho") + with_crc)
    terminal.radios[0].on_frame(HI, 0)
    assert (len(terminal.sent()), terminal.type()) == (1, with_crc)


def test_ackmode_confirms_when_the_frame_has_left():
    terminal = Terminal(only=Mode.KISS)
    terminal.tnc.ports[1].medium.shows_carrier = False
    assert terminal.type(b"\xc0\x0c\1\2" + HI + b"\xc0") == b""
    terminal.wait(1)
    assert terminal.type() == b"\xc0\x0c\1\2\xc0"


def test_the_link_of_a_kiss_program_is_left_alone_by_a_host_with_the_same_callsign():
    terminal = Terminal(only=Mode.KISS)
    terminal.tnc.add_client(call=frame("fm DL1AAA to A ctl SABM+").source)
    terminal.type(KissPacket(0, frame("fm DL1AAA to A ctl SABM+").encode()).encode()), terminal.sent()
    terminal.hear("fm A to DL1AAA ctl RR0+")
    assert terminal.sent() == []
    terminal.hear("fm A to DL1AAA ctl DISC+"), terminal.hear("fm A to DL1AAA ctl SABM+")
    assert terminal.sent() == ["fm DL1AAA to A ctl UA-"]


@pytest.fixture
def modem():
    modem = Terminal(ports=2)
    assert modem.type(b"\x1b#at\rATE0\r").endswith(b"ATE0\r\r\nOK\r\n")
    return modem


def online(modem, command=b"ATDP DB0XYZ\r"):
    modem.type(command), modem.hear("fm DB0XYZ to DL1AAA ctl UA-"), modem.sent()
    assert modem.type() == b"\r\nCONNECT\r\n"


@pytest.mark.parametrize(
    ("typed", "answer"),
    [
        (b"at", b"OK"),
        (b"AT S20=?", b"256 OK"),
        (b"ATS21=100S21?", b"100 OK"),
        (b"AT S22=3 S25=0 S22? S25?", b"3 0 OK"),
        (b"AT S30=2E0AAA-1 S30?", b"2E0AAA-1 OK"),
        (b"ATI1I4Z", b"1200 TNC3 OK"),
        (b"ATV0", b"0"),
        *(
            (wrong, b"ERROR")
            for wrong in (
                b"ATO",
                b"ATDT",
                b"ATD P",
                b"ATS21=0",
                b"ATS22=8",
                b"ATS99?",
                b"AT%",
                b"ATS30=\xff",
                b"ATS30=\xb5",
                b"ATD TOOLONGCALL",
            )
        ),
    ],
)
def test_hayes_commands(modem, typed, answer):
    assert modem.type(typed + b"\r").split() == answer.split()


@pytest.mark.parametrize(
    ("typed", "port", "header"),
    [
        (b"ATDTDB0XYZ", 1, "DB0XYZ"),
        (b"at dp 2:db0xyz digi", 2, "DB0XYZ via DIGI"),
        (b"ATD PA3XYZ", 1, "PA3XYZ"),
    ],
)
def test_dialling(modem, typed, port, header):
    modem.type(typed + b"\r")
    assert modem.sent(port) == [f"fm DL1AAA to {header} ctl SABM+"]
    modem.wait(400)
    assert modem.type() == b"\r\nNO ANSWER\r\n"


def test_data_leaves_at_the_packet_length_or_after_the_pause(modem):
    modem.type(b"ATS20=4\r"), online(modem)
    modem.type(b"\0\xff\r\nAT"), modem.wait(0.4)
    assert [each.info for each in modem.frames()] == [b"\0\xff\r\n"]
    modem.wait(0.1)
    assert [each.info for each in modem.frames()] == [b"AT"]


@pytest.mark.parametrize(
    ("before", "keys", "after", "escapes"),
    [
        (1, b"+++", b"", True),
        (0.9, b"+++", b"", False),
        (1, b"+++", b"x", False),
        (1, b"++", b"", False),
        (1, b"++++", b"", False),
    ],
)
def test_the_escape_needs_its_pauses_and_is_data_otherwise(modem, before, keys, after, escapes):
    online(modem)
    modem.wait(before), modem.type(keys), modem.wait(0.9), modem.type(after), modem.wait(1.5)
    assert modem.type() == b"\r\nOK\r\n" * escapes
    assert b"".join(each.info for each in modem.frames()) == (b"" if escapes else keys + after)


def test_a_call_is_answered_and_data_waits_while_commands_are_typed(modem):
    modem.hear("fm A to DL1AAA ctl SABM+"), modem.hear("fm B to DL1AAA ctl SABM+")
    assert [header[-3:] for header in modem.sent()] == ["UA-", "DM-"]
    modem.wait(1), modem.type(b"+++"), modem.wait(1), modem.hear("fm A to DL1AAA ctl I00^ pid F0", b"kept")
    assert modem.type(b"ATD B\r").split() + modem.type(b"ATO\r").split() == [
        b"OK",
        b"BUSY",
        b"CONNECT",
        b"kept",
    ]
    (
        modem.wait(1),
        modem.type(b"+++"),
        modem.wait(1),
        modem.type(b"ATH\r"),
        modem.hear("fm A to DL1AAA ctl UA-"),
    )
    assert modem.type(b"ATS0=0\r") == b"\r\nNO CARRIER\r\n\r\nOK\r\n"
    modem.hear("fm A to DL1AAA ctl SABM+")
    assert modem.sent()[-1].endswith("DM-") and b"TURBO" in modem.type(b"AT&Q\r")


def test_our_host_gets_the_tnc_out_of_hayes_mode(bench):
    bench.to_tnc(b"\x1b#at\r")
    assert bench.start().transports.tnc().info.mode == "JHOST2" and not bench.sent_by()


@pytest.mark.parametrize("way", ["#slip", "Hayes"])
def test_slip_carries_datagrams_with_pid_cc(modem, way):
    if way == "Hayes":
        modem.type(b"ATS31=1\r"), online(modem)
    else:
        modem.type(b"AT&Q\r\x1bS1\r\x1bC DB0XYZ\r"), modem.hear("fm DB0XYZ to DL1AAA ctl UA-")
        modem.type(b"\x1b#slip 1\r\n"), modem.sent()
    modem.type(b"\xc0" + AS_SLIP + AS_SLIP[:5]), modem.type(AS_SLIP[5:])
    assert [(each.pid, each.info) for each in modem.frames()] == [(0xCC, DATAGRAM)] * 2
    modem.hear("fm DB0XYZ to DL1AAA ctl I20^ pid CC", DATAGRAM)
    assert modem.type() == b"\xc0" + AS_SLIP


def test_tab_begins_the_command_that_ends_slip():
    terminal = Terminal()
    terminal.type(b"\x1b#slip 1\r" + AS_SLIP + b"\t#slip 0\r" + ENTRY)
    assert (terminal.command(b"#slip"), terminal.sent()) == (b"\0\x010\0", [])
