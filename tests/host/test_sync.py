"""These tests bring a TNC in sync, and keep it there."""

import random

import pytest

from packetgui.host.autobaud import USUAL_SPEEDS
from packetgui.hostmode.framing import ENTRY
from packetgui.wire.kiss import LEAVE_KISS
from tests.support.bench import FakeFirmware, notes, received

LEFT_BEHIND = {
    "terminal mode": b"",
    "a half-typed line": b"\x1bC DB0",
    "terminal mode without echo": b"\x1bE 0\r",
    "hostmode": ENTRY,
    "JHOST2": ENTRY + b"\0\1\5JHOST2",
    "after a channel byte": ENTRY + b"\0",
    "after a type byte": ENTRY + b"\0\1",
    "inside a command": ENTRY + b"\0\1\x07JH",
    "at the start of a long command": ENTRY + b"\0\1\xff",
    "inside data": ENTRY + b"\3\0\x60abc",
    "after an entry string in hostmode": ENTRY + ENTRY,
}


@pytest.mark.parametrize("delay", [0.001, 0.2])
@pytest.mark.parametrize("state", LEFT_BEHIND)
def test_it_gets_in_sync_from_any_state_without_sending_data(make_bench, state, delay):
    bench = make_bench(channels=20)
    bench.delay = delay
    bench.to_tnc(LEFT_BEHIND[state])
    station = bench.start()
    assert (station.channel_count, bench.notices) == (20, [])
    # Only a frame that was cut already may be finished as data.
    was_cut = state in ("inside data", "after an entry string in hostmode")
    assert sum(not request.is_command for request in bench.requests) == was_cut


def test_a_tnc_without_echo_never_holds_a_full_line_of_filler(bench):
    bench.to_tnc(b"\x1bE 0\r")
    written = bytearray()
    bench.outward = lambda data: written.extend(data) or data
    bench.start()
    assert max(map(len, written.partition(ENTRY)[0].split(b"\x18"))) < 200


@pytest.mark.parametrize("chatter", [b"", b"\xc0\x00a frame from the air\xc0"])
def test_a_tnc_left_in_kiss_is_fetched_out(bench, chatter):
    in_kiss = bytearray()

    def outward(data):
        if LEAVE_KISS in in_kiss:
            return data
        in_kiss.extend(data)
        bench.to_host(chatter)
        return b""

    bench.outward = outward
    assert bench.start().transports.tnc().info.mode == "JHOST2"
    assert b"\xc0\x00" not in in_kiss


@pytest.mark.parametrize(("state", "seconds"), [("terminal mode", 5), ("terminal mode without echo", 50)])
def test_the_serial_speed_is_found(bench, loop, state, seconds):
    bench.speed = 9600
    # At a wrong speed, the TNC's monitor is noise.
    bench.inward = lambda data: data if bench.cable.speed == bench.speed else b"\xf8" * len(data)
    bench.to_tnc(LEFT_BEHIND[state])
    bench.start(USUAL_SPEEDS)
    assert bench.cable.speed == 9600
    assert loop.time() < seconds


def test_a_silent_line_is_reported_and_tried_again(bench, loop):
    bench.speed = 300
    station = bench.start(wait=False)
    loop.until(lambda: station.transports.fault)
    assert "No hostmode TNC answers on the cable" in station.transports.fault
    bench.speed = None
    loop.until(lambda: station.is_ready and not station.transports.fault)


@pytest.mark.parametrize("firmware", ["bundled", "wa8ded"])
@pytest.mark.parametrize("way", ["outward", "inward"])
@pytest.mark.parametrize("seed", range(20))
def test_after_a_lost_byte_it_warns_and_the_link_goes_on(make_bench, loop, firmware, way, seed):
    bench, rng = make_bench(firmware), random.Random(seed)
    bench.start()
    channel = bench.call("ECHO")
    writes_left = rng.randrange(25)

    def lose_one(data):
        nonlocal writes_left
        # An empty extended poll that loses its 01 is still a true reply, which nothing could notice.
        if len(data) > 4 or data == b"\xff\1\0":
            return data
        writes_left -= 1
        at = rng.randrange(len(data))
        return data[:at] + data[at + 1 :] if writes_left == -1 else data

    setattr(bench, way, lose_one)
    channel.send(b"before\r")
    loop.until(lambda: writes_left < 0, 300)
    loop.wait(15)
    channel.send(b"after\r")
    loop.until(lambda: received(channel).endswith(b"after\r"))
    assert any("may be damaged" in note for note in notes(channel))
    assert not any(b"\1\1" in frame.info for frame in bench.air)


def test_a_write_that_was_cut_is_never_called_delivered(bench, loop):
    bench.start()
    channel = bench.call()
    bench.outward = lambda data: data.replace(b"vital", b"vit")
    channel.send(b"vital")
    channel.disconnect()
    loop.until(lambda: channel.is_idle)
    assert notes(channel)[-1] == "5 bytes may not have arrived: “vital”"


def test_a_tnc_that_was_reset_is_set_up_again(bench, loop):
    station = bench.start()
    channel = bench.call()
    bench.frontend.close()
    bench.runner.tnc.clients.clear(), bench.runner.tnc.links.clear()
    bench.client = bench.runner.tnc.add_client()
    bench.frontend = FakeFirmware(bench)
    bench.to_host(b"\r\nTURBO-FIRMWARE\r\n")
    channel.send(b"too late\r")
    loop.until(lambda: channel.is_idle and station.is_ready)
    assert notes(channel)[-2:] == [
        "The TNC no longer has the link with DB0XYZ",
        "9 bytes were not sent: “too late”",
    ]
    assert (bench.tell_tnc("I"), bench.tell_tnc("JHOST")) == ("DL1AAA", "2")


@pytest.mark.parametrize("refusal", ["!INVALID COMMAND", "!Invalid channel number", "!?"])
def test_the_last_channel_is_found_whatever_the_words_of_the_refusal(bench, refusal):
    bench.answers[5, "L"] = refusal
    assert bench.start().channel_count == 4
    assert bench.notices == []
