"""The doctor's questions, on a simulated clock: whatever the TNC's state, nothing reaches the air."""

from unittest.mock import Mock

import numpy as np
import pytest

from packetgui.errors import DeviceError
from packetgui.features.setup.doctor import device_files, sound
from packetgui.features.setup.doctor.findings import Grade
from packetgui.host.detect import detect_tnc
from packetgui.hostmode.framing import ENTRY
from packetgui.ports.sound import card
from packetgui.ports.sound_options import SoundOptions
from packetgui.tnc.client import Mode
from tests.support.lines import Recorder

STATES = {
    "terminal mode": (b"", True),
    "a half-typed text": (b"hello wor", True),
    "a half-typed command": (b"\x1bC DB0XYZ", True),
    "no echo": (b"\x1bE 0\r", False),
    "hostmode": (ENTRY, True),
    "after a channel byte": (ENTRY + b"\0", True),
    "inside data": (ENTRY + b"\0\0\x60abc", False),
    "KISS": (b"\x1b@K\r", False),
}


@pytest.mark.parametrize("state", STATES)
def test_a_question_sends_nothing_and_keeps_the_mode(make_bench, loop, state):
    bench = make_bench("tf", channels=20)
    typed, answers = STATES[state]
    bench.to_tnc(b"\x1bI DL1AAA\r" + typed)
    mode = bench.client.mode
    assert (mode is Mode.KISS) == (state == "KISS")
    name = loop.run_until_complete(detect_tnc(loop.run_until_complete(bench.open(None)), None))
    loop.wait(30)
    assert (name, bench.sent_by(), bench.client.mode) == ("TheFirmware 2.7b" if answers else None, [], mode)


def test_the_bench_would_show_a_transmission(bench, loop):
    bench.to_tnc(b"\x1bI DL1AAA\rhello\r")
    loop.wait(30)
    assert bench.sent_by()


def test_a_tnc_in_converse_mode_gets_no_line_end(loop):
    async def ask():
        stream = Recorder(lambda data: data)
        with pytest.raises(DeviceError, match="echoes, but has no hostmode"):
            await detect_tnc(stream, 9600)
        return stream.written

    assert loop.run_until_complete(ask()) == b"\1" * 5 + b"\x18\x1b\x18"


@pytest.mark.parametrize(
    ("amplitude", "grade", "words"),
    [
        (0, Grade.NOTE, "silent"),
        (0.005, Grade.NOTE, "Too quiet"),
        (0.3, Grade.GOOD, "-10 dB"),
        (1, Grade.PROBLEM, "clipping"),
    ],
)
def test_the_level_is_measured_with_the_output_shut(monkeypatch, amplitude, grade, words):
    class Input:
        samplerate, read_available = 48000, 48000
        __init__ = start = close = lambda *_: None

        def read(self, count):
            return np.full((count, 1), amplitude, np.float32), False

    class Library:
        """It has no OutputStream."""

        InputStream = Input

    monkeypatch.setattr(card, "_library", lambda: Library)
    monkeypatch.setattr(card, "find_sound_devices", lambda way: {"USB": 0})
    finding = sound.rate_level(sound.measure(SoundOptions(input="USB")))
    assert finding.grade is grade and words in str(finding)


def test_the_port_check_names_what_is_closed_and_modem_manager(monkeypatch, tmp_path):
    (port := tmp_path / "ttyUSB0").touch()
    for name, vendor in (("hidraw98", "0D8C"), ("hidraw99", "046D")):
        (folder := tmp_path / name / "device").mkdir(parents=True)
        (folder / "uevent").write_text(f"DRIVER=hid-generic\nHID_ID=0003:0000{vendor}:0000013C\n")
    monkeypatch.setattr(device_files, "_HID_DEVICES", tmp_path)
    monkeypatch.setattr(device_files, "find_serial_ports", lambda: [str(port)])
    monkeypatch.setattr(device_files, "is_running", "ModemManager".__eq__)
    monkeypatch.setattr(device_files.os, "access", lambda name, mode: mode == device_files.os.F_OK)
    groups = {str(port): 20, "/dev/hidraw98": 0}
    monkeypatch.setattr(device_files, "Path", lambda name: Mock(stat=lambda: Mock(st_gid=groups[name])))
    monkeypatch.setattr("grp.getgrall", lambda: [Mock(gr_name="dialout", gr_gid=20)])
    serial, cm108, manager = device_files.check_unused([])
    assert "no permission" in serial.text and "usermod -aG dialout" in serial.remedy
    assert "/dev/hidraw98" in cm108.text and "udev" in cm108.remedy
    assert "ModemManager" in manager.text
