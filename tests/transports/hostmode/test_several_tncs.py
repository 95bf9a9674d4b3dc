"""Two hostmode TNCs, each on a frequency of its own, share one row of channels."""

from functools import partial

import pytest
from msgspec.structs import replace

from packetgui.ax25.address import Route
from packetgui.errors import DeviceError, InputError
from packetgui.host.autobaud import Autobaud
from packetgui.hostmode.commands import command_for_port, port_of_command
from packetgui.ports.url import parse_devices
from packetgui.session.events import Phase
from packetgui.station.settings import ChannelSettings, Settings
from packetgui.station.station import Station
from packetgui.station.tnc_commands import run_command
from packetgui.store.profile import Profile
from packetgui.store.tnc_originals import OriginalsFile
from packetgui.transports.hostmode.port_map import PortMap
from packetgui.transports.hostmode.transport import make_transports
from tests.support.bench import Bench, notes, received


class TwoTncs:
    def __init__(self, loop, folder, slots=(4, 4), is_first_plugged=True, **changes):
        self.loop = loop
        self.benches = {}
        for name, count in zip(("one", "two"), slots, strict=True):
            (folder / name).mkdir()
            self.benches[name] = Bench(loop, folder / name, "tf", count)
        self.one, self.two = self.benches.values()
        self.one.plugged = is_first_plugged
        settings = replace(Settings(call="DL1AAA", devices=("hostmode://one", "hostmode://two")), **changes)
        factory = partial(
            make_transports, wiring=lambda devices, *_: Autobaud(self.benches[devices[0].address].open)
        )
        self.station = Station(Profile.at(folder), settings, factory)
        self.channels = self.station.channels
        loop.run_until_complete(self.station.start())
        loop.until(lambda: self.station.is_ready if is_first_plugged else self.station.has_ready_device)

    def call(self, number, route):
        channel = self.channels[number]
        channel.connect(Route.parse(route))
        self.loop.until(lambda: channel.progress.phase is Phase.CONNECTED)
        return channel

    def be_called(self, bench, call="DL1AAA", peer_channel=1):
        before = set(self.station.busy_channels)
        bench.tell_peer(f"C {call}", peer_channel)
        self.loop.wait(10)
        [channel] = set(self.station.busy_channels) - before
        return channel


@pytest.fixture
def open_tncs(loop, tmp_path):
    return partial(TwoTncs, loop, tmp_path)


def test_the_port_chooses_the_tnc_and_each_link_keeps_its_own_text(open_tncs, loop):
    tncs = open_tncs()
    first = tncs.call(1, "DB0XYZ")
    second = tncs.call(2, "2:DB0XYZ")
    first.send_text("to one\n")
    second.send_text("to two\n")
    tncs.one.tell_peer(b"from one\r")
    tncs.two.tell_peer(b"from two\r")
    loop.wait(10)
    assert (tncs.one.peer_received(), tncs.two.peer_received()) == (b"to one\r", b"to two\r")
    assert (received(first), received(second)) == (b"from one\r", b"from two\r")
    assert {("DB0XYZ", 1), ("DB0XYZ", 2)} <= set(tncs.station.heard.stations)
    assert tncs.station.transports.port_choices == {1: "1: Hostmode one", 2: "2: Hostmode two"}


def test_a_caller_gets_a_free_channel_though_the_one_with_the_slots_number_is_busy(open_tncs, loop):
    tncs = open_tncs()
    ours = tncs.call(1, "1:DB0XYZ")
    theirs = tncs.be_called(tncs.two)
    assert (theirs.number, theirs.slot, str(theirs.progress.route)) == (2, 1, "2:DB0XYZ")
    theirs.send_text("hello\n")
    theirs.disconnect()
    loop.until(lambda: theirs.is_idle)
    assert (tncs.one.peer_received(), tncs.two.peer_received()) == (b"", b"hello\r")
    assert ours.progress.phase is Phase.CONNECTED


def test_a_call_finds_another_slot_if_a_caller_has_its_own(open_tncs, loop):
    tncs = open_tncs()
    first = tncs.call(1, "1:DB0XYZ")
    caller = tncs.be_called(tncs.two)
    first.disconnect()
    loop.until(lambda: first.is_idle)
    run_command(tncs.station, first, "2:D")
    tncs.call(1, "2:ECHO").send_text("echo\n")
    loop.until(lambda: b"echo\r" in received(first))
    assert first.slot != caller.slot
    assert caller.progress.phase is Phase.CONNECTED
    assert received(caller) == b""


def test_a_channel_is_added_for_a_caller_when_all_are_busy(open_tncs):
    tncs = open_tncs(slots=(1, 1), channels=1)
    tncs.call(1, "1:DB0XYZ")
    assert tncs.be_called(tncs.two).number == 2


def test_a_channels_own_callsign_is_used_and_answered_on_either_tnc(open_tncs, loop):
    tncs = open_tncs(channel={3: ChannelSettings(call="DL1AAA-3")})
    ours = tncs.call(3, "2:ECHO")
    assert {str(each.source) for each in tncs.two.air if str(each.destination) == "ECHO"} == {"DL1AAA-3"}
    theirs = tncs.be_called(tncs.one, "DL1AAA-3")
    assert theirs is not ours
    assert theirs.call == "DL1AAA-3"
    theirs.disconnect()
    loop.until(lambda: theirs.is_idle)
    assert theirs.call == "DL1AAA"


def test_a_channel_never_calls_under_another_channels_callsign(open_tncs):
    tncs = open_tncs(
        slots=(2, 8), channel={2: ChannelSettings(call="DL1AAA-2"), 6: ChannelSettings("DL1AAA-6")}
    )
    with pytest.raises(InputError, match="no free channel with this callsign"):
        tncs.channels[6].connect(Route.parse("1:ECHO"))
    assert tncs.call(5, "1:ECHO").slot == 1
    assert not tncs.one.sent_by("DL1AAA-2")


def test_a_dead_tnc_holds_up_no_other_and_joins_when_it_is_back(open_tncs, loop):
    tncs = open_tncs(is_first_plugged=False)
    assert tncs.station.transports.fault == "The cable is out."
    with pytest.raises(DeviceError, match="cable is out"):
        tncs.channels[1].connect(Route.parse("1:DB0XYZ"))
    working = tncs.call(1, "2:DB0XYZ")
    tncs.one.plugged = True
    loop.until(lambda: tncs.station.is_ready)
    other = tncs.call(2, "1:DB0XYZ")
    other.send(bytes(2000))
    loop.wait(0.2)
    tncs.one.unplug()
    working.send_text("still here\n")
    loop.until(tncs.two.peer_received)
    assert not working.may_be_damaged


def test_commands_and_unproto_reach_the_tnc_of_their_port(open_tncs, loop):
    tncs = open_tncs(unproto="2:CQ")
    run_command(tncs.station, tncs.channels[0], "T 2:330")
    run_command(tncs.station, tncs.channels[0], "T 440")
    tncs.channels[0].send_text("cq\n")
    loop.wait(10)
    assert ("T 330" in tncs.one.commands(), "T 330" in tncs.two.commands()) == (False, True)
    assert ("T 440" in tncs.one.commands(), "T 440" in tncs.two.commands()) == (True, False)
    assert (tncs.one.sent_by(), [each.info for each in tncs.two.sent_by()]) == ([], [b"cq\r"])
    assert notes(tncs.channels[0]).count("TNC: done") == 2


def test_both_tncs_get_their_settings_back(open_tncs, loop, tmp_path):
    tncs = open_tncs(tx_delay=330)
    files = [OriginalsFile(Profile.at(tmp_path).tnc_originals, name) for name in tncs.benches]
    assert all(file.load() for file in files)
    loop.run_until_complete(tncs.station.close())
    assert not any(file.load() for file in files)
    assert "33" not in (tncs.one.tell_tnc("T"), tncs.two.tell_tnc("T"))


@pytest.mark.parametrize(
    ("urls", "is_alone", "station_to_tnc"),
    [
        ({1: "hostmode://tnc3"}, True, {None: None, 0: 0, 1: 1, 2: 2}),
        ({1: "hostmode://tnc3?port=2"}, True, {None: 2, 1: 2}),
        ({2: "hostmode://tnc3"}, False, {2: None}),
        ({1: "hostmode://tnc3?port=2", 3: "hostmode://tnc3?port=1"}, False, {None: 2, 1: 2, 3: 1}),
        ({2: "kiss://one", 4: "kiss://two"}, False, {0: 0, 2: 1, 4: 2}),
    ],
)
def test_port_numbers_are_translated_both_ways(urls, is_alone, station_to_tnc):
    ports = PortMap(dict(zip(urls, parse_devices(urls.values()), strict=True)), is_alone)
    assert {ours: ports.to_tnc(ours) for ours in station_to_tnc} == station_to_tnc
    named = [ours for ours in station_to_tnc if ours is not None]
    assert [ports.to_station(station_to_tnc[ours]) for ours in named] == named


@pytest.mark.parametrize(
    ("text", "port", "on_port_1"),
    [
        ("2:T 30", 2, "1:T 30"),
        ("T 2:30", 2, "T 1:30"),
        ("@T2 3:100", 3, "@T2 1:100"),
        ("#level 4:", 4, "#level 1:"),
        ("K 12:30:00", None, "K 12:30:00"),
        ("U 1 Back at 8:00", None, "U 1 Back at 8:00"),
        ("U 1 8:00 is when I am back", None, "U 1 8:00 is when I am back"),
    ],
)
def test_only_a_port_is_taken_for_a_port(text, port, on_port_1):
    assert port_of_command(text) == port
    assert command_for_port(text, 1) == on_port_1
