"""A restore takes only what will open, and puts nothing on the air."""

import json
import os
import sqlite3
import sys
import tracemalloc
from contextlib import closing
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZipFile

import pytest

from packetgui.mail.records import Folder, Message
from packetgui.mail.store import MailStore
from packetgui.station.settings import load_settings
from packetgui.store import backup_format
from packetgui.store.backup_format import MANIFEST
from packetgui.store.files import MEGABYTE
from packetgui.store.profile import Profile
from tests.support.profiles import FIRST, files_of, unpack_sample

PRACTICE = "--call", "DL1AAA", "--device", "practice:?air=115200"


def make_backup(path, files, compression=ZIP_DEFLATED):
    """A number stands for so many megabytes of blanks."""
    with ZipFile(path, "w", compression, compresslevel=2) as archive:
        for name, data in {MANIFEST: json.dumps({"version": 1, "files": [*files]}), **files}.items():
            with archive.open(name, "w") as file:
                if isinstance(data, int):
                    file.writelines([b" " * MEGABYTE] * data)
                else:
                    file.write(os.fsencode(data))
    return path


@pytest.fixture
def refusal(run_here, tmp_path):
    """Restore into the sample profile, check that this fails and changes nothing, and return the words."""
    folder = unpack_sample(tmp_path / "profile").data

    def restore(backup):
        before = files_of(folder)
        status, _, said = run_here(folder, "restore", backup)
        assert status == 1
        assert files_of(folder) == before
        assert ".packetgui-writing" not in said
        return said

    return restore


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"settings.toml": "channels = 999"}, "settings.toml, setting “channels”"),
        ({"settings.toml": "transmitt = false"}, "There is no such setting"),
        ({"settings.toml": 'devices = ["nonsense://x"]'}, "setting “devices”"),
        ({"settings.toml": "[channel.1]\npacket_length = 0"}, "channel.1.packet_length"),
        ({"settings.toml": "a = " + "[" * 5000}, "not valid TOML"),
        ({"window.ini": "[General]\nversion=2\n"}, "needs a newer packetgui"),
    ],
)
def test_settings_that_would_not_open_are_refused(refusal, tmp_path, files, words):
    assert words in refusal(make_backup(tmp_path / "b.zip", files))


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("station.db", "DROP TABLE log"),
        ("station.db", "ALTER TABLE listed DROP COLUMN number"),
        ("station.db", "PRAGMA user_version = 0"),
        ("station.db", "UPDATE mail SET folder = 'nonsense'"),
        ("station.db", "UPDATE routes SET origin = 'nonsense'"),
        (
            "mailbox.db",
            "PRAGMA writable_schema = 1; DELETE FROM sqlite_master; PRAGMA writable_schema = RESET; VACUUM",
        ),
    ],
)
def test_a_database_that_would_not_open_is_refused(refusal, tmp_path, name, damage):
    path = unpack_sample(tmp_path / "source").data / name
    with closing(sqlite3.connect(path)) as database:
        database.executescript(damage)
    assert "would not open" in refusal(make_backup(tmp_path / "b.zip", {name: path.read_bytes()}))


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({MANIFEST: 30}, "limit of 20 MB"),
        ({"downloads/a": 110, "downloads/b": 110}, "the limit for a backup of its size"),
        ({"settings.toml": 30}, "limit of 5 MB"),
        ({"window.ini": 30}, "limit of 1 MB"),
    ],
)
def test_a_zip_bomb_is_refused_at_a_stated_limit(refusal, tmp_path, files, words):
    backup = make_backup(tmp_path / "b.zip", files)
    tracemalloc.start()
    try:
        assert words in refusal(backup)
        assert tracemalloc.get_traced_memory()[1] < 20 * MEGABYTE
    finally:
        tracemalloc.stop()


def test_a_compression_that_cannot_be_bounded_is_refused(refusal, tmp_path):
    assert "not a packetgui backup" in refusal(make_backup(tmp_path / "b.zip", {}, ZIP_BZIP2))


def test_too_long_a_directory_is_refused_in_both_directions(refusal, run_here, tmp_path, monkeypatch):
    monkeypatch.setattr(backup_format, "MAX_LIST_BYTES", 300)
    assert "list of files" in refusal(FIRST / "backup.zip")
    assert "list of files" in run_here(tmp_path / "profile", "backup", tmp_path / "b.zip")[2]
    assert not (tmp_path / "b.zip").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="it needs POSIX devices")
def test_a_device_or_a_pipe_is_no_backup(refusal, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for path in ("/dev/zero", tmp_path / "pipe"):
        assert "only an ordinary file" in refusal(path)


def test_a_profile_that_packs_like_a_zip_bomb_still_comes_back(run_here, tmp_path, monkeypatch):
    monkeypatch.setattr(backup_format, "unpacked_limit", lambda size: 100 * size)
    source = unpack_sample(tmp_path / "source")
    (source.downloads / "zeros").write_bytes(bytes(10 * MEGABYTE))
    assert run_here(source.data, "backup", tmp_path / "b.zip")[0] == 0
    assert run_here(tmp_path / "copy", "restore", tmp_path / "b.zip")[0] == 0
    assert (tmp_path / "copy/downloads/zeros").stat().st_size == 10 * MEGABYTE


def test_a_backup_of_bad_settings_is_made_with_a_warning(run_here, tmp_path):
    (tmp_path / "settings.toml").write_text("channels = 999")
    status, _, said = run_here(tmp_path, "backup", tmp_path / "b.zip")
    assert status == 0
    assert "A restore will refuse this backup" in said


@pytest.mark.parametrize(
    ("now", "files", "is_on"),
    [
        ("transmit = false", {"settings.toml": "transmit = true"}, False),
        ("Transmit = false\nchannels = 999", {"settings.toml": 'call = "DL1AAA"'}, False),
        ("transmit = false", {}, False),
        ("transmit = fal", {"settings.toml": ""}, False),
        ("transmit = true", {"settings.toml": "transmit = false"}, False),
        ("transmit = true", {"settings.toml": ""}, True),
    ],
)
def test_a_restore_never_switches_transmitting_on(run_here, tmp_path, now, files, is_on):
    (tmp_path / "settings.toml").write_text(now)
    status, _, said = run_here(tmp_path, "restore", make_backup(tmp_path / "b.zip", files))
    assert status == 0
    assert load_settings(tmp_path / "settings.toml").transmit is is_on
    assert ("Transmitting is switched off" in said) is not is_on


def test_a_restore_that_broke_off_does_not_forget_the_switch(run_here, tmp_path):
    Profile.at(tmp_path).restore_mark.touch()
    assert run_here(tmp_path, "restore", FIRST / "backup.zip")[0] == 0
    assert not load_settings(tmp_path / "settings.toml").transmit


def test_the_restored_outbox_is_held_until_it_is_released(run_here, tmp_path):
    store = MailStore(Profile.at(tmp_path).database(practice=True))
    store.save(Message(Folder.OUTBOX, sender="DL1AAA", to="DL2BBB", subject="Once", text="Hello\n"))
    run_here(tmp_path, "backup", tmp_path / "b.zip")
    _, _, said = run_here(tmp_path, "restore", tmp_path / "b.zip")
    assert "1 message in the outbox is held" in said
    run_here(tmp_path, "mail", "fetch", "MAIL", *PRACTICE)
    assert not store.summaries(Folder.SENT)
    assert run_here(tmp_path, "mail", "release", *PRACTICE)[0] == 0
    run_here(tmp_path, "mail", "fetch", "MAIL", *PRACTICE)
    assert [each.subject for each in store.summaries(Folder.SENT)] == ["Once"]


def test_what_must_be_put_back_into_a_tnc_is_neither_saved_nor_replaced(run_here, tmp_path):
    originals = unpack_sample(tmp_path).data / "tnc-originals.json"
    originals.write_text("at the backup")
    run_here(tmp_path, "backup", tmp_path / "b.zip")
    originals.write_text("today")
    assert run_here(tmp_path, "restore", tmp_path / "b.zip")[0] == 0
    assert originals.read_text() == "today"
