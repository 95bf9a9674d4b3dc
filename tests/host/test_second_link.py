"""TheFirmware refuses a second link between the same two callsigns, so the host picks another SSID."""

import pytest

from tests.support.bench import notes


@pytest.fixture
def bench(make_bench):
    bench = make_bench("tf")

    def refuse_a_taken_pair(request):
        own = bench.client.channels[request.channel].call
        is_taken = any(call == own for _, call, _ in bench.runner.tnc.links)
        return "!STATION ALREADY CONNECTED" if is_taken else None

    bench.answers["C DB0XYZ"] = refuse_a_taken_pair
    return bench


def test_each_further_link_takes_the_next_free_ssid_but_not_the_mailbox_s(bench):
    bench.start(call="DL1AAA-6")
    for number in (1, 2, 3):
        assert notes(bench.call(number=number))[-1] == "Connected to DB0XYZ"
    assert [bench.tell_peer("C", number) for number in (1, 2, 3)] == ["DL1AAA-6", "DL1AAA-7", "DL1AAA-9"]


def test_without_a_free_ssid_the_refusal_is_shown_and_the_channel_keeps_its_callsign(bench, loop):
    bench.answers["C DB0XYZ"] = "!STATION ALREADY CONNECTED"
    bench.start()
    assert "STATION ALREADY CONNECTED" in notes(bench.call())[-1]
    loop.wait(1)
    assert bench.tell_tnc("I", 1) == "DL1AAA"
