"""File names with letters that the locale does not have."""

import os
import sys

import pytest

from packetgui.mail.records import Folder, Message
from packetgui.mail.store import MailStore
from tests.support.processes import run

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only there do file names follow the locale")
ASCII = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


def test_a_backup_with_such_a_name_is_restored(tmp_path):
    name = os.fsdecode("downloads/Łódź.txt".encode())
    (tmp_path / "old/downloads").mkdir(parents=True)
    (tmp_path / "old" / name).write_text("data")
    assert run(tmp_path / "old", "backup", tmp_path / "b.zip", env=os.environ | ASCII)[0] == 0
    assert run(tmp_path / "new", "restore", tmp_path / "b.zip", env=os.environ | ASCII)[0] == 0
    assert (tmp_path / "new" / name).read_text() == "data"


def test_a_strangers_file_with_such_a_name_is_saved(tmp_path):
    raw = "#BIN#4#$00000000#Łódź.txt\rdata".encode()
    id = MailStore(tmp_path / "station.db").receive(Message(Folder.INBOX, raw=raw, identity=b"1"))
    assert run(tmp_path, "mail", "read", id, "--save", tmp_path / "out", env=os.environ | ASCII)[0] == 0
    assert (tmp_path / "out/__d_.txt").read_text() == "data"
