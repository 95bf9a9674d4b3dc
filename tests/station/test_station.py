import pytest
from msgspec.structs import replace

from packetgui.ax25.address import Callsign, Route
from packetgui.errors import InputError
from packetgui.station.settings import load_settings
from packetgui.station.tnc_commands import run_command
from tests.support.bench import notes, received


@pytest.mark.parametrize(
    ("change", "words"), [({"call": ""}, "callsign"), ({"transmit": False}, "switched off")]
)
def test_nothing_is_sent_without_a_callsign_or_with_the_switch_off(bench, loop, change, words):
    bench.tell_tnc("I DL1AAA")
    station = bench.start(digipeat=True, **change)
    with pytest.raises(InputError, match=words):
        station.channels[1].connect(Route.parse("ECHO"))
    with pytest.raises(InputError, match=words):
        station.channels[0].send_text("cq")
    bench.tell_peer("C DL1AAA"), bench.tell_peer("C ECHO via DL1AAA", 2)
    loop.wait(60)
    assert bench.sent_by() == [] and not any(frame.repeated for frame in bench.sent_by("DB0XYZ"))


def test_the_switch_stops_a_running_link_and_lets_it_go_on(bench, loop):
    station = bench.start()
    bench.call().send(bytes(9000))
    loop.wait(2)
    station.change(replace(station.settings, transmit=False))
    loop.wait(0.6)
    before = len(bench.sent_by())
    loop.wait(20)
    assert len(bench.sent_by()) == before
    station.change(replace(station.settings, transmit=True))
    loop.until(lambda: bench.peer_received() == bytes(9000))


@pytest.mark.parametrize("digipeat", [False, True])
def test_it_digipeats_only_when_asked(bench, loop, digipeat):
    bench.start(digipeat=digipeat)
    bench.tell_peer("C CQ via DL1AAA", 0), bench.tell_peer(b"cq", 0)
    loop.wait(10)
    assert len(bench.sent_by("DB0XYZ")) == 1 + digipeat


def test_a_link_to_oneself_through_a_digipeater(bench, loop):
    bench.start()
    channel = bench.call("DL1AAA via DIGI")
    channel.send(bytes(range(256)) * 12)
    loop.until(lambda: received(channel) == bytes(range(256)) * 12)
    channel.disconnect()
    loop.until(lambda: channel.is_idle)
    assert notes(channel)[1:] == ["Connected to DL1AAA via DIGI", "Disconnected from DL1AAA"]


def test_a_channel_keeps_its_own_callsign_and_packet_length(bench, loop):
    station = bench.start()
    station.change(station.settings.with_channel(3, call="dl1aaa-7", packet_length=10))
    for _ in range(2):
        run_command(station, station.channels[0], "N 9")
        loop.wait(1)
        bench.tell_peer("C DL1AAA-7")
        loop.until(lambda: not station.channels[3].is_idle)
        station.channels[3].send(bytes(25))
        station.channels[3].disconnect()
        loop.until(lambda: station.channels[3].is_idle)
    assert [len(frame.info) for frame in bench.sent_by("DL1AAA-7") if frame.info] == [10, 10, 5] * 2
    assert bench.notices == ["DB0XYZ has called you on channel 3."] * 2
    assert load_settings(station.profile.settings).of_channel(3).call == "DL1AAA-7"


def test_a_refused_caller_is_announced(bench, loop):
    bench.start(init_commands=("Y 0",))
    bench.tell_peer("C DL1AAA")
    loop.until(lambda: bench.notices)
    assert bench.notices == ["DB0XYZ called, and was refused: no channel was free for it."]


def test_tnc_commands(bench, loop):
    station = bench.start()
    channel = station.channels[1]
    for text in ("o", "?", "c echo"):
        run_command(station, channel, text)
        loop.wait(5)
    assert [note for note in notes(channel) if not note.startswith("Command")] == [
        "TNC: 5",
        "TNC: INVALID COMMAND: ?",
        "Calling ECHO…",
        "Connected to ECHO",
    ]
    run_command(station, channel, "X 0")
    assert not station.settings.transmit
    for text in ("jhost 0", "QRES", "@k", "G", "1:G", "a\rb", "connect echo", "INFO", "dir", "XYZ", "X 5"):
        with pytest.raises(InputError):
            run_command(station, channel, text)


def test_a_heard_call_cannot_smuggle_a_path_into_a_command(bench):
    with pytest.raises(InputError, match="cannot call"):
        bench.start().channels[1].connect(Route(Callsign("A,DIGI")))


@pytest.mark.parametrize("firmware", ["bundled", "tf"])
def test_the_heard_list_fills_and_is_kept(make_bench, loop, firmware):
    bench = make_bench(firmware)
    station = bench.start()
    bench.tell_peer("C CQ via DIGI", 0), bench.tell_peer(b"x", 0)
    bench.call("ECHO via DIGI")
    loop.wait(10)
    before = dict(station.heard.stations)
    assert {str(each.route): each.is_digipeater for each in before.values()} == {
        "BEACON": False,
        "DB0XYZ": False,
        "DIGI": True,
        "ECHO": False,
    }
    bench.stop()
    kept = bench.start(wait=False).heard
    assert dict(kept.stations) == dict(station.heard.stations)
    assert kept.stations["BEACON", 1] == before["BEACON", 1]
    assert str(kept.suggestions()[0]) == "ECHO via DIGI"


def test_a_damaged_database_is_reported_and_left_alone(bench, loop, tmp_path):
    (tmp_path / "station.db").write_bytes(b"not a database" * 100)
    station = bench.start()
    loop.wait(20)
    bench.stop()
    assert len(bench.notices) == 1 and "station.db" in bench.notices[0]
    assert station.heard.stations and (tmp_path / "station.db").read_bytes() == b"not a database" * 100


def test_d_on_an_idle_channel_does_not_cost_it_its_callsign(bench, loop):
    station = bench.start()
    for text in ("I DL1AAA-5", "D", "C ECHO"):
        run_command(station, station.channels[1], text)
        loop.wait(3)
    assert bench.sent_by() == [] != bench.sent_by("DL1AAA-5")


def test_a_channel_that_the_tnc_lacks_is_refused(make_bench):
    with pytest.raises(InputError, match="no channel 5"):
        make_bench(channels=4).start().channels[5].connect(Route.parse("ECHO"))
