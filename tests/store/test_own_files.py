"""Nothing that writes to a chosen path may change the files that a profile consists of."""

import os
import stat
import sys
from pathlib import Path

import pytest

from packetgui.store import own_files, settings_file
from packetgui.store.downloads import check_writable, save_new
from packetgui.store.files import StoreError, open_in_place, write_bytes
from packetgui.store.profile import Profile, folder_of
from tests.support.pair import Pair
from tests.support.profiles import files_of, unpack_sample

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="it needs POSIX links and devices")
REFUSAL = "is part of a packetgui profile"
OWN_NAMES = [
    *("station.db", "station.db-wal", "station.db-shm", "station.db-journal", "STATION.DB", "station.db."),
    *("practice.db", "mailbox.db", "mailbox.db-wal", "practice-own-box.db", "practice-mail-box.db"),
    *("settings.toml", "window.ini", "passwords.json", "errors.log", "restore-unfinished"),
    *("in-use.lock", "window.lock", "tnc-turbo.json", "restore-unfinished/below"),
    *("downloads", "7plus", "profiles"),
]


@pytest.fixture
def profile(tmp_path):
    return unpack_sample(tmp_path / "profile")


@pytest.mark.parametrize("write", [lambda path: write_bytes(path, b"x"), open_in_place])
def test_every_own_name_is_refused(profile, write):
    before = files_of(profile.data)
    for name in OWN_NAMES:
        with pytest.raises(StoreError, match=REFUSAL):
            write(profile.data / name)
    assert files_of(profile.data) == before


def test_other_names_and_other_folders_are_free(profile, tmp_path):
    for path in (profile.data / "mail.mbox", profile.downloads / "errors.log", tmp_path / "settings.toml"):
        write_bytes(path, b"x")
        assert path.read_bytes() == b"x"


def test_collected_7plus_parts_are_kept(profile):
    part = save_new(profile.data / "7plus" / "key", "photo.p01", b"part")
    with pytest.raises(StoreError, match=REFUSAL):
        write_bytes(part, b"x")


@posix_only
def test_links_and_relative_paths_are_seen_through(profile, tmp_path, monkeypatch):
    own_files.protect(profile)
    monkeypatch.chdir(tmp_path)
    Path("soft").symlink_to("profile/station.db")
    Path("dangling").symlink_to("profile/station.db-wal")
    Path("folder").symlink_to("profile")
    Path("hard").hardlink_to("profile/station.db")
    for name in ("soft", "dangling", "folder/settings.toml", "hard", "new/../profile/station.db"):
        with pytest.raises(StoreError, match=REFUSAL):
            write_bytes(Path(name), b"x")


@posix_only
def test_a_database_that_lives_elsewhere_is_protected_there(profile, tmp_path):
    own_files.protect(profile)
    profile.database(False).rename(tmp_path / "moved")
    profile.database(False).symlink_to(tmp_path / "moved")
    for name in ("moved", "moved-wal"):
        with pytest.raises(StoreError, match=REFUSAL):
            write_bytes(tmp_path / name, b"x")


@posix_only
def test_a_hard_link_to_an_unknown_profile_is_not_written_through(profile, tmp_path):
    before = files_of(profile.data)
    (tmp_path / "hard").hardlink_to(profile.database(False))
    open_in_place(tmp_path / "hard").close()
    assert files_of(profile.data) == before


@pytest.mark.skipif(sys.platform != "linux", reason="it moves the default profile with XDG variables")
def test_the_default_and_the_named_profiles_are_protected_while_empty(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    folder_of("club").mkdir(parents=True)
    for path in (Profile.at().settings, Profile.at().database(False), folder_of("club") / "settings.toml"):
        with pytest.raises(StoreError, match=REFUSAL):
            write_bytes(path, b"x")


def test_an_own_file_is_written_when_the_caller_says_so(profile):
    settings_file.update(profile.settings, {"name": "Ola"})
    assert settings_file.load(profile.settings)["name"] == "Ola"


@posix_only
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_bytes(tmp_path / "pipe", b"through")
    assert os.read(reader, 100) == b"through"
    assert stat.S_ISFIFO((tmp_path / "pipe").stat().st_mode)
    os.close(reader)


@pytest.mark.parametrize("name", ["station.db-wal", "restore-unfinished", "Passwords.json", "tnc-tf.json"])
def test_a_download_into_the_profile_gets_another_name(profile, name):
    assert save_new(profile.data, name, b"x").name == f"_{name}"


def test_no_download_folder_takes_an_own_name(profile):
    for use in (check_writable, lambda folder: save_new(folder, "file", b"x")):
        with pytest.raises(StoreError, match=REFUSAL):
            use(profile.restore_mark)
    assert not profile.restore_mark.exists()


def test_a_shared_folder_that_is_a_profile_neither_gives_nor_takes_own_files(bench, profile):
    pair = Pair(bench, theirs={"remote_folder": str(profile.data)})
    ours, _ = pair.link()
    pair.them.contacts.update("DL1AAA", remote="files")
    assert "station.db" not in pair.ask(ours, "//DIR")
    assert "no such file" in pair.ask(ours, "//R passwords.json")
    pair.ask(ours, "//W restore-unfinished\ntext\n//END")
    assert not profile.restore_mark.exists()
    assert (profile.data / "_restore-unfinished").read_text() == "text\n"
