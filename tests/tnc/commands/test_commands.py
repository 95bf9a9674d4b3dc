import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from packetgui import __version__
from packetgui.ax25.address import Callsign
from packetgui.hostmode.framing import Request, take_reply
from packetgui.hostmode.monitor import Monitored
from packetgui.tnc.commands.dispatch import answer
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
    harness = TncHarness()
    assert harness.ask(command) is None
    assert harness.ask(query) == shown


def test_version_and_units():
    harness = TncHarness()
    assert harness.ask("#ver") == f"TURBO-FIRMWARE 182 packetgui {__version__}"
    harness.ask("T 300"), harness.ask("@T2 1500")
    assert (harness.radios[0].access.tx_delay, harness.client.channels[4].settings.ack_delay) == (0.3, 1.5)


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
    harness = TncHarness(firmware=firmware, ports=ports)
    reply = answer(harness.tnc, harness.client, Request(channel, True, name.encode() + rest))
    line = bytearray(reply.encode())
    assert (take_reply(line), line) == (reply, b"")


def test_calling_talking_and_hanging_up():
    harness = TncHarness()
    harness.ask("C DB0XYZ DB0AAA", 1)
    harness.ask(b"early", 1)
    assert harness.ask("L", 1) == "0 0 1 0 1 1"
    harness.hear("fm DB0XYZ to DL1AAA via DB0AAA ctl UA-")
    assert harness.ask("L", 1) == "0 0 1 0 1 1"
    harness.hear("fm DB0XYZ to DL1AAA via DB0AAA* ctl UA-")
    harness.hear("fm DB0XYZ to DL1AAA via DB0AAA* ctl I00^ pid F0", b"x" * 300)
    harness.hear("fm DB0XYZ to DL1AAA via DB0AAA* ctl DISC+")
    assert harness.ask("G0", 1) == b"x" * 256
    assert harness.drain(1) == [
        "(1) CONNECTED to DB0XYZ via DB0AAA",
        b"x" * 44,
        "(1) DISCONNECTED fm DB0XYZ via DB0AAA",
    ]
    assert harness.ask("#left", 1) == "0 1"


def test_conflicts_are_refused():
    assert TncHarness(call=None).ask("C A", 1) == TncHarness(call=None).ask(b"x") == "!NO SOURCE CALLSIGN"
    harness = TncHarness()
    harness.ask("C DB0XYZ", 1)
    assert harness.ask("C DL2BBB", 1) == "!CHANNEL ALREADY CONNECTED"
    assert harness.ask("I A", 1) == "!NOT WHILE CONNECTED"
    assert harness.ask("D", 2) == "CHANNEL NOT CONNECTED"
    assert harness.ask("L", 11) == "!INVALID CHANNEL NUMBER"


def test_a_channel_falls_back_to_channel_0():
    harness = TncHarness()
    harness.ask("I DL1AAA-1", 1), harness.ask("O 2", 1)
    harness.hear("fm DB0XYZ to DL1AAA-1 ctl SABM+")
    harness.ask("N 3")
    assert [harness.ask(name, 1) for name in "ION"] == ["DL1AAA-1", "2", "10"]
    harness.hear("fm DB0XYZ to DL1AAA-1 ctl DISC+")
    assert [harness.ask(name, 1) for name in "ION"] == ["DL1AAA", "5", "3"]


def test_two_hundred_callers_are_taken_and_the_next_is_refused():
    harness = TncHarness(channels=200)
    harness.ask("M N"), harness.ask("Y 200")
    for number in range(201):
        harness.hear(f"fm C{number} to DL1AAA ctl SABM+")
    assert harness.sent()[-2:] == ["fm DL1AAA to C199 ctl UA-", "fm DL1AAA to C200 ctl DM-"]
    assert answer(harness.tnc, harness.client, Request(255, True, b"G")).body == bytes(range(1, 202))
    assert harness.drain(200) + harness.drain(0) == ["(200) CONNECTED to C199", "CONNECT REQUEST fm C200"]


def test_without_2_2_sabme_gets_dm_and_the_sabm_after_it_a_link_with_connect_text():
    harness = TncHarness()
    harness.ask("U 1 Hello"), harness.ask("#ax25 0")
    harness.hear("fm DB0XYZ to DL1AAA ctl ?7FH+")
    harness.hear("fm DB0XYZ to DL1AAA ctl SABM+")
    assert harness.radios[0].sent[-1].info == b"Hello\r"
    assert [header.split(" ctl ")[1] for header in harness.sent()] == ["DM-", "UA-", "I00^ pid F0"]


def test_with_x_0_nothing_reaches_the_radio():
    harness = TncHarness()
    harness.ask("X 0"), harness.ask(b"cq"), harness.ask("C DB0XYZ", 1)
    harness.hear("fm A to DL1AAA ctl SABM+")
    harness.hear("fm A to B via DL1AAA ctl UI^ pid F0")
    harness.tnc.expire(100)
    assert harness.sent() == []


def test_only_frames_that_name_us_next_are_repeated():
    harness = TncHarness()
    for path in ["DB0AAA* DL1AAA DB0BBB", "DB0AAA DL1AAA", "DL1AAA-1", "DL1AAA*"]:
        harness.hear(f"fm A to B via {path} ctl UI^ pid F0")
    harness.ask("R 0")
    harness.hear("fm A to B via DL1AAA ctl UI^ pid F0")
    assert harness.sent() == ["fm A to B via DB0AAA DL1AAA* DB0BBB ctl UI^ pid F0"]


def test_raw_items_carry_the_whole_frame():
    harness = TncHarness(ports=2)
    harness.ask("#raw 1")
    harness.hear("fm A to B ctl ?E3H^", bytes(300), port=2)
    harness.ask("C 2:CQ"), harness.ask(b"cq")
    heard, own = map(Monitored.parse, harness.drain(0))
    expected = frame("fm A to B ctl ?E3H^", bytes(300))
    assert replace(heard, raw=None) == Monitored(expected, port=2)
    assert heard.raw == expected.encode()
    assert own.own
    assert harness.sent(port=2) == ["fm DL1AAA to CQ ctl UI^ pid F0"]


def test_a_channel_that_is_not_read_stops_its_peer():
    harness = TncHarness()
    harness.hear("fm A to DL1AAA ctl SABM+")
    for number in range(1100):
        harness.hear(f"fm A to DL1AAA ctl I0{number % 8}^ pid F0", b"%d" % number)
    assert harness.ask("L", 1) == "1 999 0 0 0 7"
    harness.sent()
    assert harness.drain(1)[1:] == [b"%d" % number for number in range(999)]
    assert harness.sent() == ["fm DL1AAA to A ctl RR7+"]


def test_data_is_refused_when_the_buffers_are_gone():
    harness = TncHarness()
    harness.ask("C A", 1)
    while harness.ask("@B") != "0":
        assert harness.ask(b"x", 1) is None
    assert harness.ask(b"x", 1) == "!TNC BUSY - LINE IGNORED"


def test_each_host_has_its_own_channels_and_monitor():
    harness = TncHarness()
    other = harness.tnc.add_client()
    harness.ask("I DL1AAA-2", client=other)
    harness.hear("fm A to DL1AAA-2 ctl SABM+")
    assert (harness.drain(1), harness.drain(1, other)) == ([], ["(1) CONNECTED to A"])
    assert harness.drain(0) == harness.drain(0, other) != []


def test_each_host_has_its_own_x_and_none_can_turn_the_operators():
    harness = TncHarness()
    other = harness.tnc.add_client(call=Callsign("OTHER"))
    harness.ask("X 0"), harness.ask("X 1", client=other)
    harness.ask(b"cq"), harness.ask(b"cq", client=other)
    harness.tnc.is_locked = True
    harness.ask("X 1", client=other), harness.ask(b"cq", client=other)
    assert harness.sent() == ["fm OTHER to CQ ctl UI^ pid F0"]


def test_a_tnc_that_stops_tells_its_peers():
    harness = TncHarness()
    harness.hear("fm A to DL1AAA ctl SABM+")
    harness.ask(b"never acknowledged", 1)
    harness.tnc.hang_up()
    assert harness.sent()[2:] == ["fm DL1AAA to A ctl DISC+"]
    assert not harness.tnc.links


def test_help_and_the_summary_go_to_the_monitor():
    harness = TncHarness()
    assert harness.ask("#help") == "Commands:"
    assert [line.split()[0] for line in harness.drain(0)] == [command.name for command in COMMANDS]
    assert harness.ask("1") == "Parameters:"
    assert {"I DL1AAA", "T 250", "#AP 1"} <= set(harness.drain(0))


@pytest.mark.parametrize("firmware", FIRMWARES.values(), ids=FIRMWARES)
def test_every_setting_takes_the_top_of_its_range_and_no_more(firmware):
    for command in (
        each for each in commands_of(firmware) if each.limits and each.scope.value and each.name != "U"
    ):
        harness = TncHarness(firmware=firmware, ports=2)
        (_, highest) = command.limits_in(firmware)
        harness.ask(f"{command.name} {highest}")
        shown = dict(settings_of(harness))
        assert shown.get(command.name, shown.get(f"1:{command.name}")) == str(highest), command.name
        assert (
            highest == 65535
            or harness.ask(f"{command.name} {highest + 1}") == f"!INVALID VALUE: {highest + 1}"
        )


def settings_of(harness):
    return table_settings(harness.tnc, harness.client, harness.client.channels[0], *list(Scope)[1:])


def test_a_channel_sends_and_takes_its_pid():
    harness = TncHarness()
    harness.ask("@P 187", 1), harness.hear("fm A to DL1AAA ctl SABM+"), harness.ask(b"up", 1)
    (
        harness.hear("fm A to DL1AAA ctl I00^ pid BB", b"down"),
        harness.hear("fm A to DL1AAA ctl I01^ pid CF", b"node"),
    )
    assert (harness.frames()[-1].pid, harness.drain(1)[1:]) == (0xBB, [b"down"])


def test_a_value_set_by_hand_holds_against_autoparameters_until_they_are_switched_on_again():
    harness = TncHarness()
    harness.ask("O 2"), harness.hear("fm A to DL1AAA ctl SABM+")
    assert (harness.ask("O", 1), harness.ask("#ap 1"), harness.ask("O", 1)) == ("2", None, "7")
