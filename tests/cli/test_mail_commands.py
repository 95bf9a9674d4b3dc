"""The mail commands that need no mailbox."""

import json
import locale
import os

import pytest

from packetgui.mail.records import Folder, Message
from packetgui.mail.store import MailStore
from tests.support.processes import run


@pytest.mark.parametrize("style", ["mbox", "text"])
def test_an_export_is_utf_8_in_any_locale(tmp_path, style):
    MailStore(tmp_path / "station.db").save(Message(Folder.INBOX, sender="SP9AAA", text="Grüße, Łódź\n"))
    latin_1 = os.environ | {"LC_ALL": "C", "PYTHONIOENCODING": "latin-1"}
    status, output, _ = run(tmp_path, "mail", "export", "--format", style, env=latin_1)
    assert status == 0
    assert "Grüße, Łódź".encode() in output


@pytest.mark.parametrize(("charset", "status"), [("iso8859-1", 0), ("utf-8", 1), ("ascii", 1)])
def test_a_message_may_be_written_in_the_charset_of_the_locale(
    run_here, tmp_path, monkeypatch, charset, status
):
    monkeypatch.setattr(locale, "getencoding", lambda: charset)
    arguments = ("mail", "send", "DL2BBB", "--subject", "Köln")
    assert run_here(tmp_path, *arguments, input=b"Gr\xfc\xdfe\n")[0] == status
    store = MailStore(tmp_path / "station.db")
    assert [store.get(each.id).text for each in store.summaries()] == ([] if status else ["Grüße\n"])


def test_held_mail_is_released_one_by_one_or_all_at_once(tmp_path):
    store = MailStore(tmp_path / "station.db")
    first, *_ = (store.save(Message(Folder.OUTBOX, to="DL2BBB", in_doubt=True)) for _ in range(3))
    assert "1 message is released" in run(tmp_path, "mail", "release", first)[2]
    status, _, errors = run(tmp_path, "mail", "release", first)
    assert status == 1
    assert "not held" in errors
    assert "2 messages are released" in run(tmp_path, "mail", "release")[2]
    assert not any(each.in_doubt for each in store.summaries())


def test_the_writer_hears_of_a_long_subject_at_once(tmp_path):
    assert "keep only 59 bytes" in run(tmp_path, "mail", "send", "DL2BBB", "--subject", "x" * 60)[2]


def test_routing_lines_and_all_that_came_can_be_printed(tmp_path):
    line = "R:261220/2210Z @:DB0ZZZ #:4711"
    raw = f"Cc: DL3CCC\r\r{line}\r\rText\r".encode()
    id = MailStore(tmp_path / "station.db").receive(
        Message(Folder.INBOX, text="Text\n", raw=raw, identity=b"1")
    )
    assert run(tmp_path, "mail", "read", id, "--raw")[1].splitlines() == raw.splitlines()
    assert json.loads(run(tmp_path, "mail", "list", "--json")[1])["routing"] == [line]
