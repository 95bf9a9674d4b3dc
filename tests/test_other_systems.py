"""Guards for Windows and macOS, as far as Linux can act their part."""

import os
import sys
import zipfile
from datetime import datetime
from pathlib import Path

import pytest
import serial

from packetgui.errors import PacketError
from packetgui.hostmode.stamp import split_stamp
from packetgui.ports.streams import serial as serial_line
from packetgui.store import files, restore
from packetgui.store.audio_files import open_recording
from packetgui.store.downloads import safe_name
from packetgui.store.profile import Profile


@pytest.fixture
def windows(monkeypatch):
    """Only for the call: pytest and the libraries must go on knowing where they are."""

    def call(function, *arguments):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "platform", "win32")
            return function(*arguments)

    return call


@pytest.mark.parametrize(
    ("cause", "words"),
    [(FileNotFoundError(2, "not found"), "no such port"), (PermissionError(13, "denied"), "another program")],
)
def test_a_com_ports_failure_is_explained(cause, words):
    assert words in serial_line._explain(serial.SerialException(f"could not open port 'COM3': {cause!r}"))


def test_a_file_that_is_held_for_a_moment_is_still_replaced(windows, monkeypatch, tmp_path):
    refusals = [PermissionError(13, "denied")] * 2

    def replace(draft, target):
        if refusals:
            raise refusals.pop()
        os.replace(draft, target)  # noqa: PTH105

    monkeypatch.setattr(Path, "replace", replace)
    windows(files.write_bytes, tmp_path / "settings.toml", b"new")
    assert (tmp_path / "settings.toml").read_bytes() == b"new"


@pytest.mark.parametrize("name", ["COM1", "lpt².txt", "notes.txt:hidden"])
def test_no_file_gets_a_name_that_is_more_than_a_name(windows, tmp_path, name):
    assert safe_name(name) != name
    with pytest.raises(PacketError, match="no place"):
        windows(restore._home_of, zipfile.ZipInfo(f"downloads/{name}"), Profile.at(tmp_path), tmp_path)


def test_flac_is_read_without_a_descriptor(windows, monkeypatch, tmp_path):
    import soundfile

    soundfile.write(tmp_path / "tone.flac", [0.5] * 100, 8000)

    def samples():
        with monkeypatch.context() as patch:
            patch.delattr(os, "dup")
            with open_recording(tmp_path / "tone.flac") as recording:
                return [sample for block in recording.blocks for sample in block[:, 0]]

    assert windows(samples) == [0.5] * 100


def test_a_tnc_clock_in_1970_counts_as_not_set():
    assert split_stamp("text - 01.01.70 00:00:05") == ("text", None)
    assert split_stamp("text - 01.01.71 00:00:05") == ("text", datetime(1971, 1, 1, 0, 0, 5))
