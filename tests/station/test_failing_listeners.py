"""A fault in one part of the program costs no link."""

import logging

import pytest

from packetgui.station.signal import Signal
from tests.support.bench import received


def fail(*_):
    raise ValueError("broken")


@pytest.fixture
def as_released(monkeypatch):
    monkeypatch.setattr(Signal, "raises", False)


def test_in_tests_a_listeners_failure_is_raised():
    signal = Signal()
    signal.connect(fail)
    with pytest.raises(ValueError, match="broken"):
        signal.emit()


@pytest.mark.parametrize("place", ["monitor", "channel", "transcript", "station", "heard list"])
def test_the_link_and_the_other_listeners_go_on(as_released, bench, loop, caplog, monkeypatch, place):
    station = bench.start()
    channel = station.channels[1]
    signals = {
        "monitor": station.monitored,
        "channel": channel.changed,
        "transcript": channel.transcript.shown,
        "station": station.noticed,
    }
    later = []
    if place == "heard list":
        monkeypatch.setattr(station.heard, "hear", fail)
    else:
        signals[place].connect(fail)
        signals[place].connect(lambda *_: later.append(True))
    bench.call()
    station.warn("Look here.")
    for number in range(20):
        bench.tell_peer(b"%d\r" % number)
    channel.send_text("still here\n")
    loop.wait(60)
    assert channel.progress.phase.name == "CONNECTED"
    assert received(channel).split() == [b"%d" % number for number in range(20)]
    assert bench.peer_received() == b"still here\r"
    assert later or place == "heard list"
    assert [(each.levelno, str(each.exc_info[1])) for each in caplog.records] == [(logging.ERROR, "broken")]
