"""A full disk and a read-only one are real here: a small tmpfs, mounted where only one process sees it."""

import json
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from packetgui.store.profile import Profile
from packetgui.store.restore import restore
from tests.support.profiles import FIRST, files_of, unpack_sample
from tests.support.small_disk import UNSHARE, can_mount


@pytest.mark.skipif(not can_mount(), reason="needs unshare, and leave to mount a tmpfs")
@pytest.mark.parametrize(
    ("fault", "words", "format"),
    [
        ("full", "disk is full|No space", "today"),
        ("read-only", "ead-only", "today"),
        ("read-only", "ead-only", "first"),
    ],
)
def test_a_disk_that_takes_nothing(run_here, tmp_path, fault, words, format):
    arguments = [*UNSHARE, sys.executable, "-m", "tests.support.small_disk", fault, tmp_path, format]
    result = subprocess.run(arguments, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert result.returncode == 0 and "Traceback" not in result.stderr, result.stderr
    seen = json.loads(result.stdout)
    assert seen.pop("is unchanged") and seen.pop("backup")[0] == 0
    assert "The antenna is up." in seen["read"] and seen.pop("read").endswith("First QSO")
    for name, (status, message) in seen.items():
        assert status == 1 and any(each in message for each in words.split("|")), (name, message)
        assert "Internal error" not in message
    restore(Profile.at(tmp_path / "rescued"), tmp_path / "rescue.zip")
    assert "Grüße" in run_here(tmp_path / "rescued", "mail", "list")[1]


@pytest.mark.parametrize("damage", [lambda data: b"x" * 100 + data[100:], lambda data: data[:9000]])
def test_a_damaged_database_is_named_and_left_alone_and_a_restore_mends_it(run_here, tmp_path, damage):
    path = unpack_sample(tmp_path).database(False)
    path.write_bytes(damaged := damage(path.read_bytes()))
    before = files_of(tmp_path)
    status, _, errors = run_here(tmp_path, "mail", "send", "DL2BBB", "--subject", "S", input=b"text")
    assert status == 1 and f"{path} is damaged" in errors and files_of(tmp_path) == before
    status, _, errors = run_here(tmp_path, "restore", FIRST / "backup.zip")
    [kept] = tmp_path.glob("replaced-*")
    assert status == 0 and str(kept) in errors and (kept / path.name).read_bytes() == damaged
    assert "DL2BBB" in run_here(tmp_path, "mail", "list")[1]


@pytest.mark.parametrize("name", ["settings.toml", "station.db"])
def test_a_profile_of_a_newer_release_is_left_alone(run_here, tmp_path, name):
    profile = unpack_sample(tmp_path)
    if name == "settings.toml":
        profile.settings.write_text("version = 99\n")
    else:
        with closing(sqlite3.connect(tmp_path / name)) as database:
            database.execute("PRAGMA user_version = 99")
    before = files_of(tmp_path)
    for arguments in (("mail", "list"), ("backup", tmp_path / "b.zip")):
        status, _, errors = run_here(tmp_path, *arguments)
        assert status == 1 and f"{tmp_path / name} has format 99, which needs a newer" in errors
    assert files_of(tmp_path) == before
