"""A TNC is left with the settings that it had, also after a crash."""

import json

import pytest
from msgspec.structs import replace

from packetgui.ax25.frame import Kind
from packetgui.host.parameters import changed_by, value_in
from packetgui.station.run_mode import RunMode
from packetgui.station.settings import ChannelSettings
from packetgui.store.profile import Profile

HELD = ["I DL9OLD", "R 1", "Y 0", "M N + DB0ZZZ", "X 1", "U 1 Computer is off", "K 1", "T 21", "C QST DB0AAA"]
QUERIES = ["I", "R", "Y", "M", "X", "U", "T", "C", "N", "P", "@T3", "#AX25", "JHOST"]


def prepare(bench, settings=HELD):
    for setting in settings:
        assert bench.tell_tnc(setting) == ""
    bench.tell_tnc("I DL9OLD-3", 3)
    bench.tell_tnc("N 7", 4)
    return settings_in(bench)


def settings_in(bench):
    found = {query: bench.tell_tnc(query) for query in QUERIES}
    found["K"] = bench.tell_tnc("K").split()[0]
    found["channels"] = [
        (bench.tell_tnc("I", number), bench.tell_tnc("N", number)) for number in range(1, 11)
    ]
    return found


def file_of(bench):
    return Profile.at(bench.folder).tnc_originals


@pytest.fixture
def bench(make_bench):
    return make_bench("tf")


@pytest.mark.parametrize("firmware", ["tf", "wa8ded", "bundled"])
@pytest.mark.parametrize("purpose", RunMode)
@pytest.mark.parametrize("transmit", [True, False])
def test_everything_is_put_back(make_bench, firmware, purpose, transmit):
    bench = make_bench(firmware)
    before = prepare(bench)
    bench.start(
        purpose=purpose,
        transmit=transmit,
        tx_delay=400,
        ax25="2.2",
        channel={2: ChannelSettings(call="DL1AAA-2")},
        init_commands=("N 3", "p100", "@T3 9000", "U 1 Hello"),
    )
    assert settings_in(bench) != before
    bench.stop()
    assert settings_in(bench) == before
    assert bench.notices == []
    assert not file_of(bench).exists()


def test_so_is_what_changes_while_we_run(bench, loop):
    before = prepare(bench, [*HELD, "M IU -"])
    station = bench.start()
    station.channels[0].send_text("cq\n")
    loop.wait(1)
    station.change(replace(station.settings, tx_delay=90, init_commands=("M + DL2BBB", "P 9")))
    loop.wait(1)
    assert bench.tell_tnc("M") == "IUSC + DL2BBB"
    bench.stop()
    assert settings_in(bench) == before


def test_the_exit_list_runs_last(bench):
    prepare(bench)
    bench.start(exit_commands=("Y 2", "U 0"))
    bench.stop()
    assert bench.tell_tnc("Y") == "2 (0)"
    assert bench.tell_tnc("U") == "0 Computer is off"


def test_the_tx_delay_of_each_port_of_a_tnc3_is_read_without_risk(make_bench):
    bench = make_bench("turbo")
    delay = ["80"]
    bench.answers |= {"#baud 1:": "1200", "#baud 2:": "9600", "2:T": lambda request: f"2:{delay[0]}"}
    bench.answers["T 2:100"] = lambda request: delay.insert(0, "100") or "100"
    bench.answers["T 2:80"] = "80"
    bench.start(tx_delay=100)
    bench.stop()
    assert {"T 1:250", "T 2:80"} <= set(bench.commands())
    assert "T 2:" not in bench.commands()


def test_callers_get_no_old_connect_text(bench, loop):
    prepare(bench)
    station = bench.start()
    bench.tell_peer("C DL1AAA")
    loop.wait(10)
    assert station.busy_channels
    assert [frame.info for frame in bench.sent_by() if frame.info] == []


def test_a_connect_text_that_the_tnc_forgot_is_typed_again(bench):
    prepare(bench, ["U 2 Off\rair"])
    bench.answers["U 0"] = lambda request: setattr(bench.client, "connect_text", b"")
    bench.start()
    bench.stop()
    assert bench.client.connect_text == b"Off\rair"
    assert bench.client.connect_text_mode == 2


@pytest.mark.parametrize("call_filter", ["M + DB0ZZZ", "M IU - DB0XYZ"])
def test_the_monitor_shows_all(bench, loop, call_filter):
    prepare(bench, [call_filter])
    sources = []
    bench.start().monitored.connect(lambda heard: sources.append(str(heard.frame.source)))
    bench.tell_peer(b"cq", 0)
    loop.wait(5)
    assert "DB0XYZ" in sources


def test_a_listener_gives_no_callsign_to_a_tnc_that_has_none(bench):
    bench.start(purpose=RunMode.LISTEN)
    bench.stop()
    assert bench.tell_tnc("I") == ""


@pytest.mark.parametrize("crashes", [1, 2])
def test_after_a_crash_the_next_run_puts_back_the_originals(bench, loop, crashes):
    before = prepare(bench)
    for _ in range(crashes):
        station = bench.start(tx_delay=400, init_commands=("N 3",))
        station.change(replace(station.settings, transmit=False))
        loop.wait(1)
        bench.crash()
    assert bench.tell_tnc("X") == "0"
    bench.start(purpose=RunMode.LISTEN)
    bench.stop()
    assert settings_in(bench) == before


@pytest.mark.parametrize(
    "last", ["X 0", "I DL1AAA", "M -", "R 0", "K 2", "C QST via DB0AAA", "I DL9OLD", "R 1"]
)
def test_a_crash_may_come_in_the_middle_of_a_change(bench, loop, last):
    before = prepare(bench)
    station = bench.start(wait=False, transmit=False)
    host = station.transports.tnc().host
    bench.answers[last] = lambda request: host._task.cancel() and None
    loop.until(lambda: station.is_ready or host._task.done())
    bench.tell_tnc("C CQ" if station.is_ready else "C")
    loop.create_task(host.stop())
    loop.until(host._task.done)
    assert host._task.cancelled()
    del bench.answers[last]
    bench.start()
    bench.stop()
    assert settings_in(bench) == before


def test_what_the_operator_set_after_the_crash_stays(bench):
    before = prepare(bench)
    bench.start()
    bench.crash()
    bench.tell_tnc("Y 3")
    bench.start()
    bench.stop()
    assert settings_in(bench) == before | {"Y": "3 (0)"}


@pytest.mark.parametrize("difference", ["address", "firmware", "callsign", "settings"])
def test_the_values_of_one_tnc_never_reach_another(bench, difference):
    prepare(bench)
    bench.start()
    bench.crash()
    address = "hostmode://other" if difference == "address" else "hostmode://cable"
    if difference == "firmware":
        bench.answers["V"] = "TF2.6"
    elif difference == "callsign":
        bench.tell_tnc("I DK0CLB")
    elif difference == "settings":
        prepare(bench, ["I DL1AAA", "R 1", "Y 4", "M IU", "K 0"])
    other = settings_in(bench) | {"JHOST": "0"}
    bench.start(devices=(address,))
    bench.stop()
    assert settings_in(bench) == other
    # The first one may come back.
    assert json.loads(file_of(bench).read_text())["tncs"][0]["channels"]["0"]["I"] == "DL9OLD"


def test_a_cable_that_was_out_loses_nothing(bench, loop):
    before = prepare(bench)
    station = bench.start()
    bench.unplug()
    loop.wait(5)
    bench.plugged = True
    loop.until(lambda: station.is_ready)
    bench.stop()
    assert settings_in(bench) == before


def test_quitting_without_the_tnc_says_so(bench, loop):
    bench.start()
    bench.unplug()
    loop.wait(5)
    bench.stop()
    assert "put back after the next run" in bench.notices[-1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("{", "is damaged"),
        ('{"version": 1, "tncs": [7]}', "is damaged"),
        ('{"version": 2}', "newer packetgui"),
    ],
)
def test_a_file_that_cannot_be_used_is_reported_and_left_alone(bench, text, words):
    before = prepare(bench)
    file_of(bench).write_text(text)
    bench.start()
    bench.stop()
    [notice] = bench.notices
    assert words in notice
    assert file_of(bench).read_text() == text
    assert settings_in(bench) == before


def test_the_file_cannot_make_the_tnc_call_or_reset(bench):
    channels = {"0": {"QRES": "1", "D": "", "Y": "many"}, "1": {"C": "DB0XYZ"}}
    record = {"address": "cable", "firmware": "TheFirmware 2.7b", "channels": channels, "ours": {}}
    file_of(bench).write_text(json.dumps({"version": 1, "tncs": [record]}))
    bench.start()
    bench.stop()
    assert not [each for each in bench.commands() if each.startswith(("Q", "D", "Y many", "C DB0XYZ"))]


@pytest.mark.parametrize(("held", "left"), [("NOCALL", "DL1AAA"), ("DL1AAA-1", "DL1AAA-1")])
def test_callers_go_to_the_mailbox_of_a_tnc3_when_we_quit(make_bench, held, left):
    bench = make_bench("turbo")
    prepare(bench, [f"I {held}", "Y 4"])
    bench.start(tnc_mailbox=True)
    assert bench.tell_tnc("Y") == "10 (0)"
    bench.stop()
    assert [bench.tell_tnc(query) for query in "IYM"] == [left, "0 (0)", "N"]


def test_and_to_that_of_a_software_tnc(make_bench, loop):
    bench = make_bench()
    bench.start(tnc_mailbox=True)
    bench.stop()
    bench.tell_peer("C DL1AAA")
    loop.wait(10)
    assert b"H shows the commands" in bench.peer_received()
    assert Kind.DM not in [frame.kind for frame in bench.sent_by()]


@pytest.mark.parametrize(
    ("command", "settings"),
    [
        ("t30", ["T"]),
        ("2:t 100", ["T 2:"]),
        ("W 1:10 2:20", ["W 1:", "W 2:"]),
        ("C 2:CQ", ["C"]),
        ("@T3 0", ["@T3"]),
        ("#mpm 0", ["#MPM"]),
        ("T", []),
        ("H 2", []),
        ("D", []),
        ("@ST -", []),
    ],
)
def test_only_settings_that_are_safe_to_ask_for_are_read(command, settings):
    assert changed_by(command) == settings


@pytest.mark.parametrize(
    ("setting", "answer", "value"),
    [
        ("Y", "10 (2)", "10"),
        ("K", "1 24.12.26 18:00:00", "1"),
        ("K", "24.12.26 18:00:00", None),
        ("T 2:", "1:250 2:80", "80"),
        ("R", "1 - DB0XYZ", "1 - DB0XYZ"),
        ("C", "CHANNEL NOT CONNECTED", None),
        ("X", "on", None),
    ],
)
def test_an_answer_that_is_not_understood_is_never_sent_back(setting, answer, value):
    assert value_in(answer, setting) == value


def test_stamps_stay_as_they_are_where_the_tnc_shows_only_its_clock(bench):
    bench.answers["K"] = "24.12.26 18:00:00"
    bench.start()
    bench.stop()
    assert bench.tell_tnc("K").startswith("0 ")


def test_the_links_in_use_may_follow_the_limit_without_a_blank():
    assert value_in("4(1)", "Y") == "4"


def test_clearing_the_call_filter_may_clear_the_kinds_of_frame_too(bench):
    prepare(bench)
    bench.answers["M -"] = lambda request: bench.tell_tnc("M N -") or "="
    bench.start()
    assert bench.tell_tnc("M") == "IUSC"
