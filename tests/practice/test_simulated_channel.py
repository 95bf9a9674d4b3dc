import pytest

from packetgui.practice.simulated_channel import SimulatedChannel


def test_frames_take_their_airtime_and_stations_take_turns():
    frequency = SimulatedChannel(1200, 0)
    first, second, listener = (frequency.add_radio() for _ in range(3))
    heard, busy = [], []
    listener.on_frame = lambda data, now: heard.append((data[:1], now))
    listener.on_busy = lambda is_busy, now: busy.append(is_busy)
    first.transmit(b"a" * 147, 0), second.transmit(b"c" * 147, 0), first.transmit(b"b" * 147, 0)
    while frequency.deadline is not None:
        frequency.expire(frequency.deadline)
    assert heard == [(b"a", 1.25), (b"b", 2.25), (b"c", pytest.approx(3.6))]
    assert busy == [True, False, True, False]


def test_every_station_is_heard_within_seconds(make_bench, loop):
    bench = make_bench(rate=1200)
    loop.wait(8)
    assert {str(frame.source) for frame in bench.air} == {"BEACON", "ECHO", "DIGI"}
