import random
from datetime import datetime, timedelta

import pytest

from packetgui.ax25.address import Route
from packetgui.ax25.frame import Kind
from packetgui.station.run_mode import RunMode
from tests.support.air import frame
from tests.support.bench import FIRMWARES, notes, received

DATA = random.Random(1).randbytes(6000)


@pytest.mark.parametrize(
    ("firmware", "name", "mode", "tx_delay", "call"),
    [
        ("turbo", "TNC3 Turbo 1.82", "JHOST2", "T 300", "C 1:ECHO"),
        ("old turbo", "TNC3 Turbo 1.20", "JHOST1", "T 300", "C 1:ECHO"),
        ("tf", "TheFirmware 2.7b", "JHOST1", "T 30", "C ECHO"),
        ("wa8ded", "WA8DED", "JHOST1", "T 30", "C ECHO"),
        ("tfpcx", "TFPCX", "JHOST1", "T 30", "C 1:ECHO"),
        ("tracker", "SCS Tracker 2.7b", "JHOST1", "T 30", "C ECHO"),
    ],
)
def test_each_firmware_is_told_apart_and_spoken(make_bench, firmware, name, mode, tx_delay, call):
    bench = make_bench(firmware, channels=4)
    station = bench.start(tx_delay=300)
    bench.call("1:ECHO")
    assert (
        station.transports.tnc().info.name,
        station.transports.tnc().info.mode,
        station.channel_count,
    ) == (name, mode, 4)
    assert {tx_delay, call, "R 0", "Y 4"} <= set(bench.commands())
    assert any(command.startswith("K ") for command in bench.commands()) == (
        firmware not in ("wa8ded", "tfpcx")
    )


@pytest.mark.parametrize("firmware", FIRMWARES)
def test_data_goes_there_and_back_on_a_bad_channel(make_bench, loop, firmware):
    bench, rng = make_bench(firmware), random.Random(2)
    bench.frequency.loses = lambda data: rng.random() < 0.1
    bench.start(packet_length=200)
    channel = bench.call("ECHO via DIGI")
    channel.send(DATA)
    loop.until(lambda: len(received(channel)) >= len(DATA), 900)
    channel.disconnect()
    loop.until(lambda: channel.is_idle)
    assert received(channel) == DATA
    assert notes(channel)[1:] == ["Connected to ECHO via DIGI", "Disconnected from ECHO"]
    assert {len(each.info) for each in bench.sent_by() if each.kind is Kind.I} == {200}


def test_in_jhost2_the_host_sleeps_until_an_event(bench, loop):
    bench.start()
    channel = bench.call()
    loop.wait(20)
    bench.requests.clear()
    loop.wait(10)
    assert bench.commands() == ["G", "G"]
    bench.tell_peer(b"hello")
    loop.until(lambda: bench.air[-1].info == b"hello")
    loop.until(lambda: received(channel) == b"hello", 0.02)


def test_an_event_that_crosses_a_request_is_kept(bench, loop):
    bench.start()
    channel = bench.call("ECHO")
    bench.inward = lambda data: b"\x09\x08" + data if data[:2] != b"\x09\0" else data
    channel.send(DATA)
    loop.until(lambda: received(channel) == DATA)
    assert bench.notices == []
    assert any(request.channel == 9 and request.body == b"G" for request in bench.requests)


def test_a_frame_refused_as_busy_is_sent_again(bench, loop):
    refusals = iter([None, "!TNC BUSY - LINE IGNORED", None, "!TNC BUSY - LINE-IGNORED"] * 9)
    bench.answers[None] = lambda request: next(refusals, None)
    bench.start()
    bench.call().send(DATA)
    for text in ("one\n", "two\n", "three\n"):
        bench.station.channels[0].send_text(text)
    loop.until(lambda: bench.peer_received() == DATA)
    assert [each.info for each in bench.sent_by() if each.kind is Kind.UI] == [
        b"one\r",
        b"two\r",
        b"three\r",
    ]


def test_nothing_is_written_while_the_tnc_is_short_of_buffers(bench, loop):
    bench.start()
    channel = bench.call()
    channel.send(b"first")
    loop.wait(10)
    bench.answers["@B"] = "200"
    channel.send(b" second")
    loop.wait(30)
    assert (bench.peer_received(), channel.progress.unsent) == (b"first", 1)
    del bench.answers["@B"]
    loop.until(lambda: bench.peer_received() == b"first second")


def test_the_tnc_is_fed_one_window_ahead_and_the_counts_are_live(bench, loop):
    bench.start(init_commands=("O 2",))
    channel = bench.call()
    bench.frequency.loses = lambda data: True
    channel.send(DATA)
    loop.until(lambda: channel.progress.retries == 2)
    assert bench.tell_tnc("L", 1).split()[2:4] == ["2", "2"]
    assert (channel.progress.unsent, channel.progress.unacknowledged) == (22, 2)


def test_a_disconnect_delivers_first_and_only_then_says_d(bench, loop):
    bench.start()
    channel = bench.call()
    open_at_d = []
    bench.answers["D"] = lambda request: open_at_d.append(bench.tell_tnc("L", 1))
    channel.send(DATA)
    channel.disconnect()
    loop.until(lambda: channel.is_idle)
    assert (bench.peer_received(), open_at_d) == (DATA, ["0 0 0 0 0 4"])


def test_a_second_disconnect_gives_up_the_rest_and_says_so(bench, loop):
    bench.start()
    channel = bench.call()
    ends = []
    channel.closed.connect(ends.append)
    channel.send(DATA)
    loop.wait(0.08)
    channel.disconnect(), channel.disconnect()
    loop.until(lambda: channel.is_idle, 10)
    assert (ends[0].unconfirmed, ends[0].unsent) == (DATA[:1792], DATA[1792:])


@pytest.mark.parametrize("firmware", ["bundled", "tf"])
def test_when_the_peer_hangs_up_the_rest_is_accounted_for_and_never_reaches_the_next_link(
    make_bench, loop, firmware
):
    bench = make_bench(firmware)
    bench.start()
    channel = bench.call()
    ends = []
    channel.closed.connect(ends.append)
    channel.send(DATA)
    loop.until(lambda: len(bench.peer_received()) > 2000)
    bench.tell_peer("D")
    loop.until(lambda: channel.is_idle)
    arrived, left = bench.peer_received(), ends[0].unconfirmed + ends[0].unsent
    assert DATA.endswith(left) and len(DATA) - len(left) <= len(arrived) <= len(DATA) - len(ends[0].unsent)
    assert "were not sent" in notes(channel)[-1]
    bench.call().send(b"fresh")
    loop.wait(30)
    assert bench.peer_received() == arrived + b"fresh"


def test_an_acknowledgement_just_before_a_hang_up_counts(bench, loop):
    bench.start()
    channel = bench.call()
    channel.send(b"bye")
    loop.until(bench.peer_received)
    bench.tell_peer("D")
    loop.until(lambda: channel.is_idle)
    assert notes(channel)[-1] == "Disconnected by DB0XYZ"


def test_text_for_our_call_never_reaches_a_caller_who_took_the_channel_first(make_bench, loop):
    bench = make_bench("tf")
    channel = bench.start().channels[1]
    bench.tell_peer("C DL1AAA")
    while not bench.runner.tnc.links:
        loop.wait(0.001)
    channel.connect(Route.parse("ECHO"))
    channel.send(b"private")
    loop.wait(30)
    assert notes(channel)[-2:] == ["7 bytes were not sent: “private”", "Connected: called by DB0XYZ"]
    assert bench.peer_received() == b""


@pytest.mark.parametrize(
    ("route", "words"), [("NOBODY", "No answer from NOBODY"), ("DIGI", "DIGI is busy, or takes no calls")]
)
def test_a_call_that_fails_says_why(bench, route, words):
    bench.start()
    assert notes(bench.call(route))[-1] == words


@pytest.mark.parametrize("after", [0, 10])
def test_a_cancelled_call_sends_no_further_sabm(bench, loop, after):
    channel = bench.start().channels[1]
    channel.connect(Route.parse("NOBODY"))
    if after:
        loop.wait(after)
    channel.disconnect()
    before = len(bench.sent_by())
    loop.wait(100)
    assert notes(channel)[-1] == "The call to NOBODY was cancelled"
    assert Kind.SABM not in [each.kind for each in bench.sent_by()[before:]]


def test_a_refused_init_command_is_a_warning_and_the_rest_goes_on(bench):
    bench.start(init_commands=("@Z 1", "O 3"))
    assert bench.notices == ["The TNC refused “@Z 1”: INVALID EXTENDED COMMAND: Z"]
    assert bench.tell_tnc("O", 1) == "3"


def test_quitting_closes_links_runs_the_exit_list_and_leaves_terminal_mode(bench):
    bench.start(exit_commands=("U 1 Computer is off",))
    bench.call().send(DATA)
    bench.stop()
    assert bench.peer_received() == DATA and not bench.runner.tnc.links
    assert (bench.tell_tnc("U"), bench.tell_tnc("JHOST")) == ("1 Computer is off", "0")


def test_a_listener_cannot_transmit_and_puts_the_tnc_back(bench, loop):
    bench.start(purpose=RunMode.LISTEN, init_commands=("X 1",))
    bench.tell_peer("C DL1AAA")
    loop.wait(30)
    bench.stop()
    assert (bench.sent_by(), bench.tell_tnc("X"), bench.tell_tnc("Y")) == ([], "1", "4 (0)")


def test_a_vanished_device_is_reopened_and_its_link_goes_on(bench, loop):
    station = bench.start()
    channel = bench.call("ECHO")
    channel.send(DATA)
    loop.until(lambda: received(channel) and bench.client.waiting() == [])
    bench.unplug()
    loop.wait(30)
    assert (station.is_ready, station.transports.fault) == (False, "The cable is out.")
    bench.plugged = True
    loop.until(lambda: received(channel) == DATA)
    assert notes(channel)[-1] == "Connected to ECHO"


def test_what_the_tnc_stored_is_shown_with_its_times_and_live_links_are_picked_up(bench, loop):
    start = datetime.now()
    bench.runner.tnc.wall_clock = lambda: start + timedelta(seconds=loop.time())
    for command in ("I DL1AAA", "K 24.12.25 18:00:00"):
        bench.tell_tnc(command)
    bench.tell_peer("C DL1AAA"), bench.tell_peer(b"Merry Christmas\r")
    loop.wait(3600)
    bench.tell_peer("D")
    bench.tell_tnc("C ECHO", 2)
    loop.wait(20)
    bench.tell_tnc("G", 2)
    station = bench.start()
    stored, live = station.channels[1:3]
    assert [entry.content for entry in stored.transcript.entries] == [
        "Connected: called by DB0XYZ",
        b"Merry Christmas\r",
        "Disconnected by DB0XYZ",
    ]
    assert [f"{entry.when:%Y-%m-%d %H:%M}" for entry in stored.transcript.entries][::2] == [
        "2025-12-24 18:00",
        "2025-12-24 19:00",
    ]
    assert abs(bench.runner.tnc.clock(bench.client) - datetime.now()) < timedelta(minutes=1)
    assert notes(live) == ["Still connected to ECHO"]
    live.send(b"hello")
    loop.until(lambda: received(live) == b"hello")


@pytest.mark.parametrize(("firmware", "max_astray"), [("bundled", 0), ("tf", 1)])
def test_a_link_that_changes_hands_between_l_and_the_write(make_bench, loop, firmware, max_astray):
    bench = make_bench(firmware)
    bench.start()
    channel = bench.call()
    ends = []
    channel.closed.connect(ends.append)

    def change_hands(request):
        del bench.answers[None]
        for header in ("fm DB0XYZ to DL1AAA ctl DISC+", "fm DL9ZZZ to DL1AAA ctl SABM+"):
            bench.runner.tnc.radios[1].on_frame(frame(header).encode(), loop.time())

    bench.answers[None] = change_hands
    channel.send(DATA)
    loop.wait(5)
    assert ends[0].unconfirmed + ends[0].unsent == DATA
    assert len({each.info for each in bench.sent_by() if each.info}) == max_astray


def test_a_device_that_vanishes_with_data_on_the_line_draws_a_warning(bench, loop):
    bench.start()
    channel = bench.call()
    bench.inward = lambda data: (bench.unplug() or b"") if data.startswith(b"\1\7") else data
    bench.tell_peer(b"lost on the way")
    loop.until(lambda: not bench.plugged and bench.station.transports.fault)
    assert channel.may_be_damaged


def test_unproto_text_does_not_wait_for_a_device_to_return(bench, loop):
    unproto = bench.start().channels[0]
    bench.unplug()
    unproto.send(b"old news")
    loop.wait(10)
    bench.plugged = True
    loop.wait(60)
    assert (bench.sent_by(), notes(unproto)) == ([], ["8 bytes were not sent: “old news”"])
