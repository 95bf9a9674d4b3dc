"""The window on real audio devices, with a dummy rig for PTT."""

import ctypes
import gc
import random
import time

import numpy as np
import pytest
from msgspec.structs import replace

from packetgui.features.setup.ui.settings_form import SettingsForm
from packetgui.ports.url import DeviceUrl
from packetgui.station.settings import load_settings
from packetgui.ui.monitor.model import RECEPTION
from tests.support.bench import received
from tests.support.processes import run

rig_b = pytest.importorskip("tests.support.peers.sound_rig", reason="needs Linux")
# One at a time, since audio devices do not wait for a busy machine.
pytestmark = pytest.mark.xdist_group("sound server")
QUICK = ("P 255",)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """One for all, since ALSA reads its configuration once."""
    made = tmp_path_factory.mktemp("sound")
    with pytest.MonkeyPatch.context() as patch:
        for name, value in rig_b.sound_environment(made).items():
            patch.setenv(name, value)
        yield made


@pytest.fixture
def server(folder, stack):
    return stack.enter_context(rig_b.sound_server(folder))


@pytest.fixture
def rig(folder, stack, server):
    return stack.enter_context(rig_b.dummy_rig(folder))


@pytest.mark.parametrize(("baud", "size"), [(1200, 600), (9600, 5000)])
def test_a_qso_with_dire_wolf(folder, stack, rig, open_window, baud, size):
    remote = stack.enter_context(rig_b.direwolf_on_sound(folder, baud))
    operator = open_window(f"{rig_b.OUR_DEVICE}&baud={baud}&ptt={rig.ptt}", init_commands=QUICK)
    window, data = operator.window, random.Random(baud).randbytes(size)
    operator.until(lambda: "X" in remote.events)
    assert not rig.is_keyed
    operator.call("N0CALL-1")
    operator.chat(remote, "through the sound card")
    operator.page.channel.send(data)
    operator.until(lambda: rig.is_keyed and window.status.lamps["PTT"].text() == "● PTT")
    operator.until(lambda: remote.data.endswith(data))
    remote.send(data)
    operator.until(lambda: window.status.lamps["DCD"].text() == "● DCD")
    operator.until(lambda: received(operator.page.channel).endswith(data))
    operator.hang_up()
    model = window.monitor.model
    assert any(model.index(row, RECEPTION).data().endswith("dB") for row in range(model.rowCount()))
    assert window.heard.model.rows[0].quality > 12
    assert operator.soundmodem.pane.isVisible() and any(operator.soundmodem.pane.waterfall.rows)
    assert "Too loud" in operator.soundmodem.pane.advice.text()
    operator.finish()
    assert not rig.is_keyed


def test_dire_wolf_hears_our_fx25_and_answers_at_its_own_speed_are_followed(folder, stack, rig, open_window):
    remote = stack.enter_context(rig_b.direwolf_on_sound(folder, 9600))
    operator = open_window(f"{rig_b.OUR_DEVICE}&baud=1200,9600&framing=fx25", init_commands=QUICK)
    remote.ask("C")
    operator.until(lambda: "called by N0CALL-1" in operator.text)
    operator.chat(remote, "at your speed")
    operator.finish()
    assert b"FX.25" in (folder / "direwolf.log").read_bytes()


def hold_the_interpreter(seconds):
    ctypes.PyDLL(None).usleep(int(seconds * 1e6))


def test_a_tone_is_whole_while_the_window_is_busy_and_ptt_covers_it(folder, stack, rig, open_window):
    operator = open_window(f"{rig_b.OUR_DEVICE}&ptt={rig.ptt}", init_commands=QUICK)
    blocks = stack.enter_context(rig_b.tap(folder))
    operator.choose("set up")
    dialog = operator.dialog
    dialog.level.setValue(80)
    dialog.seconds.setValue(4)
    operator.click("Low tone")
    operator.until(lambda: rig.is_keyed)
    for _ in range(3):
        hold_the_interpreter(0.25)
        end = time.monotonic() + 0.75
        while time.monotonic() < end:
            gc.collect(0)
    operator.until(lambda: not rig.is_keyed)
    unkeyed = time.monotonic()
    operator.until(lambda: blocks[-1][0] > unkeyed + 0.5)

    audio = np.frombuffer(b"".join(data for _, data in blocks), "<i2").astype(float)
    first, last = np.flatnonzero(audio)[[0, -1]]
    tone = 0.8 * 32768 * np.sin(2 * np.pi * 1200 * np.arange(1, 4 * 48000) / 48000)
    assert last + 1 - first == len(tone) and abs(audio[first : last + 1] - tone).max() < 8
    assert max(when for when, data in blocks if any(data)) < unkeyed
    assert DeviceUrl.parse(load_settings(operator.station.profile.settings).devices[0]).number("level") == 80
    operator.click("High tone")
    operator.until(lambda: rig.is_keyed)
    operator.click("Close")
    operator.until(lambda: not rig.is_keyed, 2)
    operator.finish()


def test_hearing_ourselves_fills_the_counters_the_eye_and_a_recording(rig, open_window, tmp_path):
    operator = open_window("sound://?in=rx0&out=tx1&baud=9600", init_commands=QUICK)
    operator.soundmodem.record(tmp_path / "heard.wav")
    operator.station.channels[0].send_text("for the record\n")
    operator.choose("set up")
    dialog = operator.dialog
    dialog.seconds.setValue(2)
    operator.until(lambda: "1 good" in dialog.frames.text())
    operator.click("Pattern")
    operator.until(lambda: dialog.bit_errors.text().startswith("Pattern: 0 errors in 18"))
    assert "good" in dialog.advice.text()
    assert np.median(abs(np.array(dialog.eye.traces)[:, 8])) == pytest.approx(1, abs=0.2)
    operator.click("Reset")
    operator.until(lambda: "0 good" in dialog.frames.text())
    operator.click("Close")
    operator.click("Stop")
    operator.finish()
    assert b"DL1AAA>CQ:for the record" in run(tmp_path, "decode", tmp_path / "heard.wav")[1]


def test_a_card_that_vanishes_on_the_air_is_unkeyed_reported_and_reopened(
    folder, stack, server, rig, open_window
):
    operator = open_window(f"{rig_b.OUR_DEVICE}&baud=300&ptt={rig.ptt}", init_commands=QUICK)
    operator.station.channels[0].send(bytes(1000))
    operator.until(lambda: rig.is_keyed)
    server.kill()
    operator.until(lambda: operator.window.device_banner.text and not rig.is_keyed, 10)
    stack.enter_context(rig_b.sound_server(folder))
    operator.until(lambda: operator.station.is_ready and not operator.window.device_banner.text)
    assert not rig.is_keyed
    operator.finish()


def test_a_sound_card_is_chosen_and_tested_without_a_url(rig, open_window):
    operator = open_window()
    assert not operator.soundmodem.pane.isVisible()
    operator.do(lambda: operator.window.open_settings("devices"))
    editor = next(f.picker.editor for f in operator.dialog.findChildren(SettingsForm) if f.picker)
    editor.kind.setCurrentText("Sound card")
    operator.until(lambda: editor.sound.input.findText("rx1") > 0)
    for box, text in (
        (editor.sound.input, "rx1"),
        (editor.sound.output, "tx1"),
        (editor.sound.ptt, "rigctld (Hamlib)"),
    ):
        box.setCurrentText(text)
    editor.sound.ptt_address.setEditText(rig.ptt.partition(":")[2])
    operator.click("Test")
    operator.until(lambda: "was not keyed" in editor.result.text())
    operator.click("Save")
    operator.until(lambda: operator.station.sound_ports and operator.station.is_ready, 120)
    assert operator.station.settings.devices == (f"{rig_b.OUR_DEVICE}&baud=1200&ptt={rig.ptt}",)
    assert operator.soundmodem.pane.isVisible()
    operator.station.change(replace(operator.station.settings, transmit=False))
    operator.choose("set up")
    operator.click("Flags")
    assert "switched off" in operator.dialog.error.text() and not rig.is_keyed
    operator.click("Close")
    operator.finish()
