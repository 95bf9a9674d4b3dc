import mailbox
import sqlite3
from contextlib import closing
from email import message_from_bytes, policy

import keyring
import pytest
from keyring.backends import fail

from packetgui.mail.export import export, forward, reply_to
from packetgui.mail.records import Folder, Message
from packetgui.mail.store import MailStore
from packetgui.store import secrets
from packetgui.store.database import MIGRATIONS, transaction

ODD = Message(
    Folder.INBOX,
    sender="A\nBcc: x",
    to="DL1AAA@DB0X.#NDS",
    subject="Grüße =?utf-8?q?x?=\nX: y",
    text="From here\nÄrger\n",
    identity=b"1",
)


@pytest.fixture
def store(tmp_path):
    return MailStore(tmp_path / "a.db")


@pytest.mark.parametrize(
    ("words", "found"), [("ärg", 1), ("grüße HERE", 1), ("here nowhere", 0), ('" OR * NEAR(', 0), ("-", 0)]
)
def test_search(store, words, found):
    store.receive(ODD)
    assert len(store.summaries(search=words)) == found


def test_trash_restores_and_what_is_deleted_for_good_does_not_come_back(store):
    store.receive(ODD)
    waiting = store.save(Message(Folder.OUTBOX))
    store.delete([1, waiting]), store.restore([1, waiting])
    assert set(store.counts()) == {(Folder.INBOX, ""), (Folder.DRAFTS, "")}
    store.delete([1]), store.delete([1])
    assert not store.receive(ODD) and store.get(1) is None and store.summaries(search="here") == []


def test_a_message_that_was_changed_cannot_be_claimed_and_none_twice(store):
    message = store.get(store.save(Message(Folder.OUTBOX, text="one")))
    assert [
        store.claim(each) for each in (Message(Folder.OUTBOX, message.id, text="two"), message, message)
    ] == [False, True, False]


def test_a_database_from_before_mail_keeps_its_heard_list(store):
    with transaction(store.path, MIGRATIONS[:1]) as database:
        database.execute("INSERT INTO called VALUES ('ECHO', 1)")
    assert store.receive(ODD)
    with closing(sqlite3.connect(store.path)) as database:
        assert database.execute("SELECT * FROM called").fetchall() == [("ECHO", 1)]


def test_mbox_is_read_by_python_and_headers_cannot_be_forged(tmp_path):
    (tmp_path / "a.mbox").write_text("".join(export([ODD, ODD], mbox=True)), encoding="utf-8")
    with closing(mailbox.mbox(tmp_path / "a.mbox")) as mbox:
        first, _ = (message_from_bytes(mbox.get_bytes(key), policy=policy.default) for key in mbox.iterkeys())
    assert (first["Subject"], first["Bcc"], first["X"]) == ("Grüße = ?utf-8?q?x?= X: y", None, None)
    assert first.get_content() == ">From here\nÄrger\n"


def test_reply_and_forward():
    assert (
        reply_to(ODD).text.endswith("wrote:\n> From here\n> Ärger\n")
        and reply_to(reply_to(ODD)).subject.count("Re:") == 1
    )
    assert forward(ODD).to == "" and "Ärger" in forward(ODD).text


class MemoryKeyring(fail.Keyring):
    def __init__(self):
        self.stored = {}

    def set_password(self, service, name, secret):
        self.stored[name] = secret

    def get_password(self, service, name):
        return self.stored.get(name)


def test_a_password_goes_into_the_keyring_or_else_a_private_file(tmp_path, monkeypatch):
    file = tmp_path / "passwords.json"
    assert secrets.load_secret(file, "box") == "" and not secrets.save_secret(file, "box", "first")
    assert secrets.load_secret(file, "box") == "first" and file.stat().st_mode & 0o77 == 0
    monkeypatch.setattr(keyring.core, "_keyring_backend", MemoryKeyring())
    assert secrets.save_secret(file, "box", "second")
    assert secrets.load_secret(file, "box") == "second" and "first" not in file.read_text()
