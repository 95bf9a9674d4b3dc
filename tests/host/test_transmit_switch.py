"""What a hostmode TNC is given with Transmit off, and how much it holds when the switch is thrown."""

import pytest
from msgspec.structs import replace

from packetgui.ax25.frame import Kind
from packetgui.station.run_mode import RunMode
from tests.support.bench import notes

NO_X = dict.fromkeys(("X", "X 0", "X 1"), "!INVALID COMMAND: X")


def switch(bench, is_on):
    bench.station.change(replace(bench.station.settings, transmit=is_on))


def data_given(bench):
    return [request for request in bench.requests if not request.is_command]


def call_and_ask_for_a_repeat(bench, loop):
    """Return whether the call was taken, and whether the frame was repeated."""
    bench.air.clear()
    bench.tell_peer("C DL1AAA")
    bench.tell_peer("C CQ via DL1AAA", 0)
    bench.tell_peer(b"cq", 0)
    loop.wait(20)
    return bool(bench.station.busy_channels), any(frame.repeated for frame in bench.sent_by("DB0XYZ"))


@pytest.mark.parametrize("firmware", ["turbo", "bundled"])
def test_a_firmware_without_x_stops_answering_and_repeating_and_that_is_said(make_bench, loop, firmware):
    bench = make_bench(firmware)
    bench.answers |= NO_X
    bench.start(digipeat=True, init_commands=("Y 3",))
    assert bench.notices == []
    switch(bench, False)
    loop.wait(1)
    [notice] = bench.notices
    assert "may still tell callers that it is busy" in notice
    assert call_and_ask_for_a_repeat(bench, loop) == (False, False)
    switch(bench, True)
    loop.wait(1)
    assert bench.tell_tnc("Y") == "3 (0)"
    assert call_and_ask_for_a_repeat(bench, loop) == (True, True)


def test_so_does_one_that_takes_x_and_ignores_it(make_bench, loop):
    bench = make_bench("tf")
    bench.answers["X 0"] = "0"
    bench.start(transmit=False, digipeat=True, init_commands=("R 1",))
    assert call_and_ask_for_a_repeat(bench, loop) == (False, False)


def test_the_first_tnc3_firmware_is_known_without_a_version(make_bench):
    bench = make_bench("turbo")
    bench.answers |= {"#ver": "!INVALID COMMAND: #", "V": "!INVALID COMMAND: V", **NO_X}
    assert bench.start(tx_delay=250).transports.tnc().info.name == "TNC3 Turbo"
    assert "T 250" in bench.commands()


@pytest.mark.parametrize(("number", "query"), [(0, "@B"), (0, "C CQ"), (1, "L"), (1, "@B")])
def test_no_frame_follows_the_switch_whatever_question_it_crosses(make_bench, loop, number, query):
    bench = make_bench("tf")
    bench.start()
    bench.call().send(b"x" * 256)
    given = []

    def throw(request):
        if not given:
            switch(bench, False)
            given.append(len(data_given(bench)))

    bench.answers[query] = throw
    bench.station.channels[number].send(bytes(3000))
    loop.wait(30)
    assert given == [len(data_given(bench))]


@pytest.mark.parametrize("purpose", [RunMode.OPERATE, RunMode.ONE_CALL])
def test_nothing_of_ours_goes_out_when_x_is_put_back(make_bench, loop, purpose):
    bench = make_bench("tf")
    bench.start(purpose=purpose)
    channel = bench.call()
    channel.send(bytes(9000))
    loop.wait(2)
    switch(bench, False)
    loop.wait(2)
    bench.air.clear()
    bench.stop(timeout=0)
    assert bench.tell_tnc("X") == "1"
    assert not bench.runner.tnc.links
    loop.wait(60)
    assert bench.sent_by() == []
    assert "were not sent" in notes(channel)[-1]


def test_nor_when_a_listener_puts_it_back_after_a_crash(make_bench, loop):
    bench = make_bench("tf")
    bench.start()
    bench.call().send(bytes(9000))
    loop.wait(2)
    switch(bench, False)
    loop.wait(2)
    bench.crash()
    bench.air.clear()
    bench.start(purpose=RunMode.LISTEN)
    bench.stop()
    loop.wait(60)
    assert bench.tell_tnc("X") == "1"
    assert bench.sent_by() == []


def test_a_listener_leaves_the_links_of_others_alone(make_bench, loop):
    bench = make_bench("tf")
    bench.tell_tnc("I DL1AAA")
    bench.tell_peer("C DL1AAA")
    loop.wait(5)
    bench.start(purpose=RunMode.LISTEN)
    bench.stop()
    assert bench.runner.tnc.links


def test_x_is_put_back_only_when_the_tnc_has_worked_off_our_unproto_frames(make_bench, loop):
    bench = make_bench("tf", rate=1200)
    bench.start().channels[0].send(bytes(768))
    loop.wait(0.2)
    start = loop.time()
    switch(bench, False)
    bench.stop()
    assert loop.time() - start > 768 * 8 / 1200


@pytest.mark.parametrize(("firmware", "rate"), [("tf", 1200), ("turbo", 1200), ("turbo", 9600)])
def test_unproto_is_paced_by_airtime(make_bench, loop, firmware, rate):
    bench = make_bench(firmware, rate=rate)
    bench.start().channels[0].send(bytes(256 * 40))
    start = loop.time()
    waiting = []

    def sent():
        count = sum(frame.kind is Kind.UI for frame in bench.sent_by())
        waiting.append(len(data_given(bench)) - count)
        return count

    loop.until(lambda: sent() == 40, 200)
    frame_time = 256 * 8 / rate
    assert max(waiting) * frame_time < 10
    assert loop.time() - start < 1.6 * 40 * frame_time + 2


def test_and_waits_while_the_last_frames_still_fill_buffers(make_bench, loop):
    bench = make_bench("tf")
    bench.answers["@B"] = lambda request: str(900 - 9 * len(data_given(bench)))
    bench.start().channels[0].send(bytes(256 * 40))
    loop.wait(50)
    assert len(data_given(bench)) == 3
