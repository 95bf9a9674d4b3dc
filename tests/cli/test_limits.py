"""A file without end is refused at a stated limit, and what is stored is for its owner only."""

import os
import sys
from pathlib import Path

import pytest

from packetgui.errors import InputError
from packetgui.features.dos_import import dos_config
from packetgui.features.files import outgoing
from packetgui.store import secrets, settings_file, text_file
from packetgui.store.audio_files import open_recording
from packetgui.store.files import StoreError
from tests.support.profiles import FIRST

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it needs POSIX devices and permissions")
ZERO = Path("/dev/zero")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("decode", ZERO), "limit of 100 MB"),
        (("encode", ZERO), "7plus carries up to"),
        (("correct", ZERO, ZERO), "limit of 100 MB"),
    ],
)
def test_7plus_refuses_a_file_without_end(run_here, tmp_path, arguments, words):
    status, _, said = run_here(tmp_path, "7plus", *arguments, "-o", tmp_path / "out")
    assert status == 1
    assert words in said


@pytest.mark.parametrize(
    ("read", "words"),
    [
        (text_file.load, "up to 1 MB"),
        (dos_config.read, "up to 1 MB"),
        (outgoing.read_file, "up to 100 MB"),
        (settings_file.load, "limit of 5 MB"),
        (lambda path: secrets.load_secret(path, "name"), "limit of 20 MB"),
    ],
    ids=["editor", "import", "file to send", "settings", "passwords"],
)
def test_a_reader_refuses_a_file_without_end(read, words):
    with pytest.raises((InputError, StoreError), match=words):
        read(ZERO)


def test_the_editor_does_not_wait_for_a_pipe(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="not a text file"):
        text_file.load(tmp_path / "pipe")


def test_a_wav_header_without_end_is_refused(tmp_path):
    (tmp_path / "a.wav").write_bytes(b"RIFF\0\0\0\0WAVE" + bytes(100_000))
    with pytest.raises(InputError, match="first 1000 chunks"), open_recording(tmp_path / "a.wav"):
        pass


def test_settings_that_would_be_too_large_to_load_are_not_saved(tmp_path, monkeypatch):
    monkeypatch.setattr(settings_file, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="larger than the limit"):
        settings_file.update(tmp_path / "settings.toml", {"info_text": "x" * 1000})
    assert not (tmp_path / "settings.toml").exists()


@pytest.fixture
def open_umask():
    before = os.umask(0)
    yield
    os.umask(before)


def open_to_others(*paths):
    return [each.name for each in paths if each.stat().st_mode & 0o077]


@pytest.mark.parametrize("folder_exists", [False, True])
def test_a_new_profile_and_its_backup_are_the_owners_only(run_here, tmp_path, open_umask, folder_exists):
    folder = tmp_path / "profile"
    if folder_exists:
        folder.mkdir()
    run_here(folder, "mail", "send", "DL2BBB", "--subject", "Hi", "--call", "DL1AAA", input=b"Hi")
    settings_file.update(folder / "settings.toml", {"name": "Ola"})
    run_here(folder, "backup", tmp_path / "b.zip")
    assert not open_to_others(folder, folder / "station.db", folder / "settings.toml", tmp_path / "b.zip")


def test_what_a_restore_brings_and_keeps_is_the_owners_only(run_here, tmp_path, open_umask):
    (tmp_path / "settings.toml").touch(0o600)
    assert run_here(tmp_path, "restore", FIRST / "backup.zip")[0] == 0
    assert not open_to_others(*(each for each in tmp_path.iterdir() if each.suffix != ".lock"))
