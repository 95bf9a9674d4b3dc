import json
import random
import sqlite3
import threading
from contextlib import closing
from itertools import count
from pathlib import Path
from zipfile import ZipFile

import pytest

from packetgui.errors import PacketError
from packetgui.features.logbook import store as log
from packetgui.store import locks
from packetgui.store.backup import back_up
from packetgui.store.backup_format import MANIFEST
from packetgui.store.files import StoreError
from packetgui.store.profile import Profile
from packetgui.store.restore import restore
from tests.support.profiles import FIRST, files_of, unpack_sample

BACKUP = FIRST / "backup.zip"


@pytest.fixture
def profile(tmp_path):
    """The sample, and changes since its backup."""
    profile = unpack_sample(tmp_path / "profile")
    profile.settings.write_text('call = "DL9NEW"\n')
    (profile.downloads / "new.bin").write_bytes(b"new")
    return profile


def make_zip(path, files, version=1):
    with ZipFile(path, "w") as archive:
        for name, data in {**files, MANIFEST: json.dumps({"version": version, "files": [*files]})}.items():
            archive.writestr(name, data)
    return path


def test_a_restore_keeps_what_it_replaces_and_leaves_the_passwords(profile, tmp_path):
    (profile.data / "station.db-wal").write_bytes(b"of the old database")
    before = files_of(profile.data)
    [kept] = restore(profile, BACKUP)
    assert files_of(kept) | {"passwords.json": profile.secrets.read_bytes()} == before
    now = {name: data for name, data in files_of(profile.data).items() if not name.startswith(kept.name)}
    assert now == files_of(unpack_sample(tmp_path / "sample").data)
    assert restore(profile, BACKUP) != [kept]


def test_a_backup_has_neither_passwords_nor_itself(profile):
    for _ in range(2):
        back_up(profile, path := profile.downloads / "b.zip")
    with ZipFile(path) as archive:
        names = set(archive.namelist())
    assert names ^ set(files_of(profile.data)) == {MANIFEST, "passwords.json", "downloads/b.zip"}


def test_a_backup_during_writes_holds_whole_transactions(profile, tmp_path):
    database, stop, confirmed = profile.database(False), threading.Event(), []

    def write():
        for first in count(100, 50):
            log.save(database, [log.LogEntry(first + n, 0, 0, "PAIR") for n in range(50)])
            confirmed.append(first)
            if stop.wait(0.001):
                return

    # An open connection keeps the newest rows out of the main file.
    with closing(sqlite3.connect(database)) as reader:
        reader.execute("SELECT * FROM log").fetchall()
        (writer := threading.Thread(target=write)).start()
        try:
            while not confirmed and writer.is_alive():
                stop.wait(0.01)
            at_least = 50 * len(confirmed)
            back_up(profile, tmp_path / "b.zip")
        finally:
            stop.set(), writer.join()
    restore(copy := Profile.at(tmp_path / "copy"), tmp_path / "b.zip")
    _, rows = log.search(copy.database(False), {"pair": []})
    assert rows >= at_least > 0 and rows % 50 == 0


def test_a_backup_replaces_no_other_file(profile):
    before = files_of(profile.data)
    with pytest.raises(StoreError, match="Choose another name"):
        back_up(profile, profile.database(False))
    assert files_of(profile.data) == before


def test_an_empty_profile_does_not_replace_a_backup(tmp_path):
    with pytest.raises(StoreError, match="nothing to back up"):
        back_up(Profile.at(tmp_path / "mistyped"), tmp_path / "b.zip")


def test_a_damaged_database_does_not_replace_a_good_backup(profile, tmp_path):
    back_up(profile, path := tmp_path / "out" / "b.zip")
    before = files_of(path.parent)
    with profile.database(False).open("r+b") as file:
        file.seek(4096), file.write(b"\xff" * 4096)
    with pytest.raises(StoreError, match=r"profile.station\.db is damaged"):
        back_up(profile, path)
    assert files_of(path.parent) == before


@pytest.mark.parametrize(
    ("files", "version", "words"),
    [
        ({"downloads/../../outside": "x"}, 1, "no place"),
        ({"../outside": "x"}, 1, "no place"),
        ({"downloads//outside": "x"}, 1, "no place"),
        ({"passwords.json": "x"}, 1, "no place"),
        ({"station.db/x": "x"}, 1, "no place"),
        ({"downloads": "x"}, 1, "no place"),
        ({"settings.toml": ""}, 2, "newer packetgui"),
        ({"settings.toml": ""}, "1", "not a packetgui backup"),
        ({"settings.toml": "version = 2"}, 1, "newer packetgui"),
        ({"settings.toml": "call = "}, 1, "not valid TOML"),
        ({"mailbox.db": "x" * 200}, 1, "is damaged"),
    ],
)
def test_a_bad_backup_changes_nothing(profile, tmp_path, files, version, words):
    path = make_zip(tmp_path / "b.zip", files, version)
    before = files_of(tmp_path)
    with pytest.raises(PacketError, match=words):
        restore(profile, path)
    assert files_of(tmp_path) == before


def test_a_backup_with_a_newer_database_is_refused(profile, tmp_path):
    with closing(sqlite3.connect(tmp_path / "a.db")) as database:
        database.execute("PRAGMA user_version = 99")
    with pytest.raises(StoreError, match="format 99"):
        restore(profile, make_zip(tmp_path / "b.zip", {"station.db": (tmp_path / "a.db").read_bytes()}))


def test_a_backup_with_a_wrong_bit_is_refused_or_restores_the_same(tmp_path):
    chance, good, refused = random.Random(1), BACKUP.read_bytes(), 0
    restore(Profile.at(tmp_path / "good"), BACKUP)
    for turn in range(80):
        data, folder = bytearray(good), tmp_path / str(turn)
        data[chance.randrange(-900 if turn % 2 else 0, 0 if turn % 2 else len(data))] ^= 1 << turn // 2 % 8
        (tmp_path / "b.zip").write_bytes(data)
        try:
            restore(Profile.at(folder), tmp_path / "b.zip")
        except StoreError as error:
            refused += 1
            assert "or is damaged" in str(error) and not files_of(folder)
        else:
            assert files_of(folder) == files_of(tmp_path / "good")
    assert refused > 40


def test_a_restore_and_any_other_use_exclude_each_other(profile):
    with locks.in_use(profile), locks.in_use(profile), pytest.raises(StoreError, match="is in use"):
        restore(profile, BACKUP)
    with locks.only_user(profile), pytest.raises(StoreError, match="being restored"), locks.in_use(profile):
        pass


def test_a_restore_does_not_go_on_without_its_lock(profile):
    (profile.data / "in-use.lock").write_text("x" * 200)
    with pytest.raises(StoreError, match=r"in-use\.lock is damaged"):
        restore(profile, BACKUP)


def fail_rename(patch, which, error):
    rename, calls = Path.rename, count()

    def failing(source, target):
        if next(calls) == which:
            raise error
        return rename(source, target)

    patch.setattr(Path, "rename", failing)


@pytest.mark.parametrize("which", [0, 3, 10])
def test_a_restore_that_cannot_move_a_file_puts_everything_back(profile, monkeypatch, which):
    before = files_of(profile.data)
    fail_rename(monkeypatch, which, PermissionError(13, "Permission denied"))
    with pytest.raises(StoreError, match="Permission denied"):
        restore(profile, BACKUP)
    assert files_of(profile.data) == before and not list(profile.data.glob("replaced-*"))


@pytest.mark.parametrize("which", [3, 10])
def test_half_a_restore_is_not_opened_and_can_be_run_again(profile, monkeypatch, which):
    before = files_of(profile.data)
    fail_rename(monkeypatch, which, KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        restore(profile, BACKUP)
    with pytest.raises(StoreError, match="broke off"), locks.in_use(profile):
        pass
    restore(profile, BACKUP)
    with locks.in_use(profile):
        assert "DL1AAA" in profile.settings.read_text("utf-8")
    assert set(before.values()) <= set(files_of(profile.data).values())
