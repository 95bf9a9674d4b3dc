import pytest

from packetgui.ax25.address import Route
from packetgui.errors import InputError
from packetgui.features.soundmodem.calibration import LevelAdvisor, find_tx_delay
from packetgui.ports.radio import Audio, Reception
from packetgui.station.monitor_text import as_line
from tests.support.air import TncHarness, frame
from tests.support.bench import received


def test_the_shortest_tx_delay_is_found_and_the_old_one_put_back(bench, loop):
    station, steps = bench.start(), {}
    assert loop.run_until_complete(find_tx_delay(station, Route.parse("DIGI"), steps.__setitem__)) == 120
    assert steps[80] and not steps[70] and len(bench.sent_by()) <= 2 * 25
    with pytest.raises(InputError, match="does not repeat us"):
        loop.run_until_complete(find_tx_delay(station, Route.parse("NOBODY"), steps.__setitem__))
    loop.wait(1)
    assert bench.tell_tnc("T") == "250"


@pytest.mark.parametrize(
    ("noise", "packet", "words"),
    [
        (-90, None, "Silence"),
        (-5, None, "no packet yet"),
        (0, -12, "good"),
        (-20, -0.1, "Too loud"),
        (-20, -45, "Too quiet"),
    ],
)
def test_level_advice(noise, packet, words):
    advisor = LevelAdvisor()
    for level, eye in [(packet, [])] * (packet is not None) + [(noise, None)] * 50:
        advisor.add(Audio(None, 48000, level, eye))
    assert words in advisor.advice()[1]


def test_a_repaired_frame_is_shown_marked_and_reaches_nothing_else(bench, loop):
    station, lines = bench.start(digipeat=True), []
    channel = bench.call()
    other_program = bench.runner.tnc.add_client()
    station.monitored.connect(lambda heard: lines.append(as_line(heard)))
    for header in (
        "fm DB0XYZ to DL1AAA ctl I00+",
        "fm GHOST to CQ ctl UI^",
        "fm GHOST to CQ via DL1AAA ctl UI^",
    ):
        data = frame(header + " pid F0", b"guessed").encode()
        bench.runner.tnc.radios[1].on_frame(data, loop.time(), Reception(5.2, repaired=True))
    loop.wait(20)
    assert sum(line.endswith("5 dB [repaired]  guessed") for line in lines) == 3
    assert received(channel) == b"" and b"guessed" not in received(station.channels[0])
    assert ("GHOST", 1) not in station.heard.stations and bench.sent_by("GHOST") == []
    assert not any(each.frame.info == b"guessed" for each in other_program.monitor.unread)


def test_a_port_without_a_modem_refuses_tests():
    assert TncHarness().ask("#test low") == TncHarness().ask("#level 5") == "!NO MODEM ON THIS PORT"
