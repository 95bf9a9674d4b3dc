import subprocess
import time
from zipfile import ZipFile

import pytest

from packetgui.store import contacts
from packetgui.store.backup import back_up
from packetgui.store.files import StoreError
from packetgui.store.profile import Profile
from packetgui.store.restore import restore
from tests.support.processes import command, run
from tests.support.window.file_dialogs import choose_file

PRACTICE = "--call", "DL1AAA", "--device", "practice:"


def test_beside_an_open_window_commands_work_but_no_second_window_and_no_restore(tmp_path):
    folder, backup = tmp_path / "profile", tmp_path / "b.zip"
    with subprocess.Popen(command(folder, *PRACTICE), stderr=subprocess.DEVNULL) as window:
        try:
            while window.poll() is None and not (folder / "practice.db").exists():
                time.sleep(0.05)
            status, _, errors = run(folder, *PRACTICE)
            assert status == 1 and "already open" in errors
            assert run(folder, "mail", "list", *PRACTICE)[0] == 0
            back_up(Profile.at(folder), backup)
            with pytest.raises(StoreError, match="is in use"):
                restore(Profile.at(folder), backup)
            assert window.poll() is None
        finally:
            window.kill()
    assert restore(Profile.at(folder), backup)


def test_the_layout_of_a_newer_release_is_left_alone(tmp_path):
    (tmp_path / "window.ini").write_text(text := "[General]\nversion=2\n")
    status, _, errors = run(tmp_path, *PRACTICE)
    assert status == 1 and "window.ini has format 2" in errors
    assert (tmp_path / "window.ini").read_text() == text


def test_the_menu_makes_a_backup_with_the_name_just_entered(open_window, tmp_path):
    operator = open_window()
    operator.choose("backup")
    operator.station.contacts.update("DL2BBB", name="Bea")
    choose_file(operator, tmp_path / "b.zip")
    with ZipFile(tmp_path / "b.zip") as archive:
        archive.extract("practice.db", tmp_path / "copy")
    assert contacts.Contact("DL2BBB", "Bea") in contacts.load(tmp_path / "copy" / "practice.db")
