import numpy as np
import soundfile

from packetgui.features.soundmodem import calibration
from packetgui.modem.transmitter import transmission
from packetgui.ui.monitor.model import PORT
from tests.support.air import ui


def test_a_recording_plays_into_the_monitor_alone(open_window, tmp_path):
    frames = [ui("DL9REC", b"from a file").encode(), bytes(range(1, 30))]
    soundfile.write(
        tmp_path / "a.flac",
        0.5 * np.concatenate([transmission(frames, baud, 48000) for baud in (1200, 9600)]),
        48000,
    )
    operator = open_window()
    window = operator.window
    operator.choose("open recording")
    operator.type(str(tmp_path / "a.flac"))
    operator.until(lambda: "2 frames from a.flac" in operator.soundmodem.playing.text, 120)
    operator.settle()
    model = window.monitor.model
    assert [model.index(n, PORT).data() for n, each in enumerate(model.rows) if each.recorded] == [
        "file:"
    ] * 2
    assert (
        "2 more are not AX.25" in operator.soundmodem.playing.text
        and ("DL9REC", 1) not in operator.station.heard.stations
    )
    operator.soundmodem.play(tmp_path / "missing.wav")
    operator.until(lambda: "Cannot read" in operator.soundmodem.playing.text)
    operator.choose("record")
    assert "needs the sound modem" in window.error_banner.text


def test_the_tx_delay_that_is_found_can_be_kept(open_window, monkeypatch):
    monkeypatch.setattr(calibration, "_LONGEST_DELAY", 120)
    monkeypatch.setattr(calibration, "_STEP", 60)
    monkeypatch.setattr(calibration, "_REST", 0)
    monkeypatch.setattr(calibration, "_REPEAT_TIMEOUT", 1.5)
    operator = open_window()
    operator.until(lambda: ("DIGI", 1) in operator.station.heard.stations)
    operator.choose("tx delay")
    operator.click("Start")
    operator.until(lambda: operator.dialog.ok.text() == "Use 120 ms")
    assert operator.dialog.steps.item(2).text() == "60 ms is too short"
    operator.click("Use 120 ms")
    assert operator.station.settings.tx_delay == 120
