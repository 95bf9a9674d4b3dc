"""How long a transmission gets, how much a device holds, and what that costs a link."""

import random
from functools import partial
from itertools import cycle

import pytest

from packetgui.ax25.events import Payload
from packetgui.ax25.frame import Kind
from packetgui.ports.kiss import KissPort
from packetgui.session.events import Phase
from packetgui.wire.kiss import KissCommand, KissPacket
from tests.support.air import ui
from tests.support.bench import notes
from tests.support.shack import Shack

DATA = random.Random(1).randbytes(10_240)
HARDWARE = ("kiss://COM1?", "kiss://COM1?ackmode=1&", "6pack://COM1?")
FLOOD = KissPacket(KissCommand.DATA, ui("DL1AAA-5", b"x" * 256).encode()).encode() * 60


@pytest.fixture
def open_shack(loop, monkeypatch, tmp_path):
    return partial(Shack, loop, monkeypatch, tmp_path)


def arrived(shack, number=1):
    unread = shack.peer.client.channels[number].unread
    return b"".join(item.data for item in unread if isinstance(item, Payload))


def seconds_to_send(shack, channel, data=DATA):
    start = shack.loop.time()
    before = arrived(shack)
    shack.do(lambda: channel.send(data))
    while len(arrived(shack)) < len(before + data) and shack.loop.time() < start + 2000:
        shack.loop.wait(0.2)
    assert arrived(shack) == before + data
    return shack.loop.time() - start


@pytest.mark.parametrize("url", HARDWARE)
@pytest.mark.parametrize(
    ("options", "version", "commands", "limit"),
    [
        ("air=1200", "2.2", (), 15),
        ("air=300", "2.0", (), 15),
        ("air=300", "2.0", ("O 7",), 15),
        ("air=1200&maxtx=5", "2.2", (), 5),
    ],
)
def test_a_transmission_on_a_hardware_tnc_is_short(open_shack, url, options, version, commands, limit):
    shack = open_shack(url + options, ax25=version, init_commands=commands)
    half_a_minute = DATA[: 30 * shack.rate // 8]
    seconds_to_send(shack, shack.call(), half_a_minute)
    assert limit / 3 < shack.longest_transmission <= limit


@pytest.mark.parametrize("url", HARDWARE)
def test_the_answer_to_a_2_2_caller_is_short_too(open_shack, url):
    shack = open_shack(url)
    shack.do(lambda: shack.tell_peer("#ax25 22"))
    shack.do(lambda: shack.tell_peer("C DL1AAA"))
    channel = shack.station.channels[1]
    shack.loop.until(lambda: channel.progress.phase is Phase.CONNECTED)
    shack.loop.wait(5)  # For the caller's XID.
    seconds_to_send(shack, channel, DATA[:5000])
    assert shack.peer.client.channels[1].link.params.modulo == 128
    assert shack.longest_transmission <= 15


@pytest.mark.parametrize("url", HARDWARE)
def test_the_limit_holds_over_all_links_and_guests_together(open_shack, url):
    shack = open_shack(url)
    channels = [shack.call(number=number) for number in range(1, 10)]
    shack.guest("kiss").write(FLOOD)
    for channel in channels:
        shack.do(partial(channel.send, DATA[:768]))
    shack.loop.until(lambda: all(len(arrived(shack, each.number)) == 768 for each in channels), 200)
    assert shack.longest_transmission <= 15
    assert shack.ours.most_held <= 15


@pytest.mark.parametrize("url", [*HARDWARE, "kiss+tcp://127.0.0.1:8001", "agwpe://127.0.0.1:8000"])
def test_a_flood_is_sent_whole_and_the_device_never_holds_much(open_shack, url):
    shack = open_shack(url)
    shack.guest("kiss").write(FLOOD)
    shack.loop.wait(160)
    assert len(shack.aired()) == 60
    assert shack.ours.most_held <= 15
    assert shack.longest_transmission <= (15 if "COM1" in url else 30)


def test_a_busy_channel_does_not_let_frames_pile_up_in_the_tnc(open_shack):
    shack = open_shack("kiss://COM1")
    shack.guest("kiss").write(FLOOD)
    for _ in range(3):
        for _ in range(20):
            shack.do(partial(shack.theirs.give, ui("DB0XYZ", bytes(256)).encode()))
        shack.loop.wait(45)
    assert len(shack.aired()) > 5
    assert shack.ours.most_held <= 15
    assert shack.longest_transmission <= 15


@pytest.mark.parametrize("url", ["kiss://COM1", "kiss://COM1?ackmode=1"])
def test_a_long_burst_of_which_frames_are_lost_does_not_join_two_transmissions(open_shack, url):
    shack = open_shack(url)
    guest = shack.guest("kiss")
    guest.write(FLOOD[: len(FLOOD) // 60])
    shack.loop.wait(10)
    decoded = cycle([True, True, False])
    shack.theirs.deliver = lambda frame: next(decoded) and shack.device.hear(frame)
    for _ in range(24):
        shack.do(partial(shack.theirs.give, ui("DB0XYZ", bytes(256)).encode()))
    shack.loop.until(lambda: shack.keyed)
    guest.write(FLOOD)
    shack.loop.wait(90)
    assert len(shack.aired()) > 10
    assert shack.longest_transmission <= 15


def test_the_operators_line_does_not_wait_for_a_guests_flood(open_shack):
    shack = open_shack("kiss://COM1")
    shack.guest("kiss").write(FLOOD)
    shack.loop.wait(5)
    shack.do(lambda: shack.station.channels[0].send_text("CQ\n"))
    shack.loop.wait(15)
    assert b"CQ\r" in [frame.info for frame in shack.aired_frames()]


def test_a_paste_into_unproto_stops_at_transmit_off_and_the_operator_is_told(open_shack):
    shack = open_shack("kiss://COM1")
    unproto = shack.station.channels[0]
    shack.do(lambda: unproto.send(b"x" * 65_000))
    shack.loop.wait(8)
    shack.change(transmit=False)
    before = len(shack.aired())
    shack.loop.wait(60)
    assert 1 <= len(shack.aired()) - before <= 3
    assert any("not sent" in note for note in notes(unproto))


@pytest.mark.parametrize(("rate", "version"), [(1200, "2.0"), (1200, "2.2"), (9600, "2.0"), (9600, "2.2")])
def test_pacing_costs_a_link_no_throughput(open_shack, monkeypatch, rate, version):
    shack = open_shack(f"kiss+tcp://127.0.0.1:8001?air={rate}", ax25=version)
    channel = shack.call()
    seconds = []
    for needs_pacing in (True, False):
        shack.loop.wait(10)
        shack.dice.seed(1)
        monkeypatch.setattr(KissPort, "needs_pacing", needs_pacing)
        seconds.append(seconds_to_send(shack, channel))
    assert seconds[0] <= seconds[1] * 1.01


@pytest.mark.parametrize("url", ["kiss://COM1", "kiss+tcp://127.0.0.1:8001"])
def test_a_link_keeps_up_with_a_modem_that_is_faster_than_its_option_says(open_shack, url):
    shack = open_shack(url, rate=9600)
    at_1200_baud = len(DATA) * 8 / 1200
    assert seconds_to_send(shack, shack.call()) < at_1200_baud / 3


def test_the_last_disc_does_not_wait_behind_data(open_shack):
    shack = open_shack("kiss://COM1?air=300", init_commands=("O 7",))
    channel = shack.call()
    shack.do(lambda: channel.send(DATA))
    shack.loop.wait(2)
    shack.do(shack.tnc.hang_up)
    shack.loop.wait(10)
    assert [frame.kind for frame in shack.aired_frames()][:3] == [Kind.SABM, Kind.I, Kind.DISC]
