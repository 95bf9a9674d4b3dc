from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from packetgui import __version__
from packetgui.ax25.address import Callsign
from packetgui.hostmode.framing import Request, take_reply
from packetgui.hostmode.monitor import Monitored
from packetgui.tnc.commands import answer
from packetgui.tnc.commands.invocation import Scope
from packetgui.tnc.commands.table import COMMANDS, commands_of
from packetgui.tnc.commands.table import settings as table_settings
from packetgui.tnc.firmware import FIRMWARES
from tests.support.air import TncHarness, frame


@pytest.mark.parametrize(
    ("command", "query", "shown"),
    [
        ("f 2500", "F", "2500"),
        ("I dl2bbb-0", "i", "DL2BBB"),
        ("N5", "N", "5"),
        ("O 7\r", "O", "7"),
        ("P 128", "P", "128"),
        ("R 0", "R", "0"),
        ("T 1:100", "T", "100"),
        ("1:t 330", "T 1:", "330"),
        ("W 50", "W", "50"),
        ("X 0", "X", "0"),
        ("Y 3", "Y", "3 (0)"),
        ("@T2 150", "@T2", "150"),
        ("@t3 0", "@T3", "0"),
        ("U 1 Grüß Gott", "U", "1 Grüß Gott"),
        ("M us -N0CALL", "M", "US - N0CALL"),
        ("C APRS v WIDE1-1,WIDE2-2", "C", "APRS via WIDE1-1 WIDE2-2"),
        ("K 21.12.26 17:36:00 1", "K", "1 21.12.26 17:36:00"),
        ("#raw 1", "#RAW", "1"),
    ],
)
def test_what_is_set_can_be_read(command, query, shown):
    desk = TncHarness()
    assert desk.ask(command) is None
    assert desk.ask(query) == shown


def test_version_and_units():
    desk = TncHarness()
    assert desk.ask("#ver") == f"TURBO-FIRMWARE 182 packetgui {__version__}"
    desk.ask("T 300"), desk.ask("@T2 1500")
    assert (desk.radios[0].access.tx_delay, desk.client.channels[4].settings.ack_delay) == (0.3, 1.5)


@pytest.mark.parametrize(
    ("command", "refusal"),
    [("N abc", "INVALID VALUE: abc"), ("T 2:5", "INVALID VALUE: 2"), ("K 31.02.26", "INVALID PARAMETER")],
)
def test_bad_values_change_nothing(command, refusal):
    assert TncHarness().ask(command) == "!" + refusal


@settings(max_examples=1500)
@given(
    st.sampled_from(["", *(command.name for command in COMMANDS)]),
    st.binary(min_size=1, max_size=12)
    | st.text("0129:+-/. ,Av\r\xb2", min_size=1, max_size=8).map(lambda text: text.encode("latin-1")),
    st.sampled_from([0, 1, 11, 255]),
    st.sampled_from(list(FIRMWARES.values())),
    st.integers(1, 2),
)
def test_any_command_gets_one_well_formed_reply(name, rest, channel, firmware, ports):
    desk = TncHarness(firmware=firmware, ports=ports)
    reply = answer(desk.tnc, desk.client, Request(channel, True, name.encode() + rest))
    line = bytearray(reply.encode())
    assert (take_reply(line), line) == (reply, b"")


def test_calling_talking_and_hanging_up():
    desk = TncHarness()
    desk.ask("C DB0XYZ DB0AAA", 1)
    desk.ask(b"early", 1)
    assert desk.ask("L", 1) == "0 0 1 0 1 1"
    desk.hear("fm DB0XYZ to DL1AAA via DB0AAA ctl UA-")
    assert desk.ask("L", 1) == "0 0 1 0 1 1"
    desk.hear("fm DB0XYZ to DL1AAA via DB0AAA* ctl UA-")
    desk.hear("fm DB0XYZ to DL1AAA via DB0AAA* ctl I00^ pid F0", b"x" * 300)
    desk.hear("fm DB0XYZ to DL1AAA via DB0AAA* ctl DISC+")
    assert desk.ask("G0", 1) == b"x" * 256
    assert desk.drain(1) == [
        "(1) CONNECTED to DB0XYZ via DB0AAA",
        b"x" * 44,
        "(1) DISCONNECTED fm DB0XYZ via DB0AAA",
    ]
    assert desk.ask("#left", 1) == "0 1"


def test_conflicts_are_refused():
    assert TncHarness(call=None).ask("C A", 1) == TncHarness(call=None).ask(b"x") == "!NO SOURCE CALLSIGN"
    desk = TncHarness()
    desk.ask("C DB0XYZ", 1)
    assert desk.ask("C DL2BBB", 1) == "!CHANNEL ALREADY CONNECTED"
    assert desk.ask("I A", 1) == "!NOT WHILE CONNECTED"
    assert desk.ask("D", 2) == "CHANNEL NOT CONNECTED"
    assert desk.ask("L", 11) == "!INVALID CHANNEL NUMBER"


def test_a_channel_falls_back_to_channel_0():
    desk = TncHarness()
    desk.ask("I DL1AAA-1", 1), desk.ask("O 2", 1)
    desk.hear("fm DB0XYZ to DL1AAA-1 ctl SABM+")
    desk.ask("N 3")
    assert [desk.ask(name, 1) for name in "ION"] == ["DL1AAA-1", "2", "10"]
    desk.hear("fm DB0XYZ to DL1AAA-1 ctl DISC+")
    assert [desk.ask(name, 1) for name in "ION"] == ["DL1AAA", "5", "3"]


def test_two_hundred_callers_are_taken_and_the_next_is_refused():
    desk = TncHarness(channels=200)
    desk.ask("M N"), desk.ask("Y 200")
    for number in range(201):
        desk.hear(f"fm C{number} to DL1AAA ctl SABM+")
    assert desk.sent()[-2:] == ["fm DL1AAA to C199 ctl UA-", "fm DL1AAA to C200 ctl DM-"]
    assert answer(desk.tnc, desk.client, Request(255, True, b"G")).body == bytes(range(1, 202))
    assert desk.drain(200) + desk.drain(0) == ["(200) CONNECTED to C199", "CONNECT REQUEST fm C200"]


def test_without_2_2_sabme_gets_dm_and_the_sabm_after_it_a_link_with_connect_text():
    desk = TncHarness()
    desk.ask("U 1 Hello"), desk.ask("#ax25 0")
    desk.hear("fm DB0XYZ to DL1AAA ctl ?7FH+")
    desk.hear("fm DB0XYZ to DL1AAA ctl SABM+")
    assert desk.radios[0].sent[-1].info == b"Hello\r"
    assert [header.split(" ctl ")[1] for header in desk.sent()] == ["DM-", "UA-", "I00^ pid F0"]


def test_with_x_0_nothing_reaches_the_radio():
    desk = TncHarness()
    desk.ask("X 0"), desk.ask(b"cq"), desk.ask("C DB0XYZ", 1)
    desk.hear("fm A to DL1AAA ctl SABM+")
    desk.hear("fm A to B via DL1AAA ctl UI^ pid F0")
    desk.tnc.expire(100)
    assert desk.sent() == []


def test_only_frames_that_name_us_next_are_repeated():
    desk = TncHarness()
    for path in ["DB0AAA* DL1AAA DB0BBB", "DB0AAA DL1AAA", "DL1AAA-1", "DL1AAA*"]:
        desk.hear(f"fm A to B via {path} ctl UI^ pid F0")
    desk.ask("R 0")
    desk.hear("fm A to B via DL1AAA ctl UI^ pid F0")
    assert desk.sent() == ["fm A to B via DB0AAA DL1AAA* DB0BBB ctl UI^ pid F0"]


def test_raw_items_carry_the_whole_frame():
    desk = TncHarness(ports=2)
    desk.ask("#raw 1")
    desk.hear("fm A to B ctl ?E3H^", bytes(300), port=2)
    desk.ask("C 2:CQ"), desk.ask(b"cq")
    heard, own = map(Monitored.parse, desk.drain(0))
    expected = frame("fm A to B ctl ?E3H^", bytes(300))
    assert replace(heard, raw=None) == Monitored(expected, port=2) and heard.raw == expected.encode()
    assert own.own and desk.sent(port=2) == ["fm DL1AAA to CQ ctl UI^ pid F0"]


def test_a_channel_that_is_not_read_stops_its_peer():
    desk = TncHarness()
    desk.hear("fm A to DL1AAA ctl SABM+")
    for number in range(1100):
        desk.hear(f"fm A to DL1AAA ctl I0{number % 8}^ pid F0", b"%d" % number)
    assert desk.ask("L", 1) == "1 999 0 0 0 7"
    desk.sent()
    assert desk.drain(1)[1:] == [b"%d" % number for number in range(999)]
    assert desk.sent() == ["fm DL1AAA to A ctl RR7+"]


def test_data_is_refused_when_the_buffers_are_gone():
    desk = TncHarness()
    desk.ask("C A", 1)
    while desk.ask("@B") != "0":
        assert desk.ask(b"x", 1) is None
    assert desk.ask(b"x", 1) == "!TNC BUSY - LINE IGNORED"


def test_each_host_has_its_own_channels_and_monitor():
    desk = TncHarness()
    other = desk.tnc.add_client()
    desk.ask("I DL1AAA-2", client=other)
    desk.hear("fm A to DL1AAA-2 ctl SABM+")
    assert (desk.drain(1), desk.drain(1, other)) == ([], ["(1) CONNECTED to A"])
    assert desk.drain(0) == desk.drain(0, other) != []


def test_each_host_has_its_own_x_and_none_can_turn_the_operators():
    desk = TncHarness()
    other = desk.tnc.add_client(call=Callsign("OTHER"))
    desk.ask("X 0"), desk.ask("X 1", client=other)
    desk.ask(b"cq"), desk.ask(b"cq", client=other)
    desk.tnc.is_locked = True
    desk.ask("X 1", client=other), desk.ask(b"cq", client=other)
    assert desk.sent() == ["fm OTHER to CQ ctl UI^ pid F0"]


def test_a_tnc_that_stops_tells_its_peers():
    desk = TncHarness()
    desk.hear("fm A to DL1AAA ctl SABM+")
    desk.ask(b"never acknowledged", 1)
    desk.tnc.hang_up()
    assert desk.sent()[2:] == ["fm DL1AAA to A ctl DISC+"] and not desk.tnc.links


def test_help_and_the_summary_go_to_the_monitor():
    desk = TncHarness()
    assert desk.ask("#help") == "Commands:"
    assert [line.split()[0] for line in desk.drain(0)] == [command.name for command in COMMANDS]
    assert desk.ask("1") == "Parameters:" and {"I DL1AAA", "T 250", "#AP 1"} <= set(desk.drain(0))


@pytest.mark.parametrize("firmware", FIRMWARES.values(), ids=FIRMWARES)
def test_every_setting_takes_the_top_of_its_range_and_no_more(firmware):
    for command in (
        each for each in commands_of(firmware) if each.limits and each.scope.value and each.name != "U"
    ):
        desk, (_, highest) = TncHarness(firmware=firmware, ports=2), command.limits_in(firmware)
        desk.ask(f"{command.name} {highest}")
        shown = dict(settings_of(desk))
        assert shown.get(command.name, shown.get(f"1:{command.name}")) == str(highest), command.name
        assert (
            highest == 65535 or desk.ask(f"{command.name} {highest + 1}") == f"!INVALID VALUE: {highest + 1}"
        )


def settings_of(desk):
    return table_settings(desk.tnc, desk.client, desk.client.channels[0], *list(Scope)[1:])


def test_a_channel_sends_and_takes_its_pid():
    desk = TncHarness()
    desk.ask("@P 187", 1), desk.hear("fm A to DL1AAA ctl SABM+"), desk.ask(b"up", 1)
    desk.hear("fm A to DL1AAA ctl I00^ pid BB", b"down"), desk.hear("fm A to DL1AAA ctl I01^ pid CF", b"node")
    assert (desk.frames()[-1].pid, desk.drain(1)[1:]) == (0xBB, [b"down"])


def test_a_value_set_by_hand_holds_against_autoparameters_until_they_are_switched_on_again():
    desk = TncHarness()
    desk.ask("O 2"), desk.hear("fm A to DL1AAA ctl SABM+")
    assert (desk.ask("O", 1), desk.ask("#ap 1"), desk.ask("O", 1)) == ("2", None, "7")
