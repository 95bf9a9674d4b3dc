"""Writing to models of real BBSes: addresses, subjects, receipts, and a BBS that breaks off."""

import pytest

from packetgui.mail.export import as_text
from packetgui.mail.records import Folder, Message
from packetgui.mail.store import MailStore
from tests.support.models.bbs import BpqModel, FbbModel, JnosModel, ModelLine
from tests.support.models.scripted_bbs import run_mail

NO_ROUTE = "@BBS specified, but no forwarding info is available - msg may not be delivered"


def send(loop, folder, model, **values):
    values = {"to": "DL2BBB", "subject": "Test", "text": "text\n"} | values
    MailStore(folder / "mail.db").save(Message(Folder.OUTBOX, **values))
    [message], report = run_mail(loop, ModelLine(model), folder)
    return message, report


def test_what_the_bbs_says_is_shown_and_kept_with_number_and_bid(loop, tmp_path):
    model = BpqModel()
    model.remark = NO_ROUTE.encode() + b"\r"
    message, report = send(loop, tmp_path, model, to="DL2BBB@DB0ZZZ")
    assert report.remarks == [f"DB0TST says about “Test”: {NO_ROUTE}"]
    assert message.folder is Folder.SENT
    assert message.number == 77
    assert message.bid == "77_DB0TST"
    assert as_text(message).endswith(f"DB0TST said:\nMessage: 77 Bid: 77_DB0TST Size: 6\n{NO_ROUTE}\n")


@pytest.mark.parametrize(("kind", "number"), [(BpqModel, 77), (FbbModel, 177), (JnosModel, 0)])
def test_a_plain_receipt_is_kept_and_not_announced(loop, tmp_path, kind, number):
    message, report = send(loop, tmp_path, kind())
    assert message.number == number
    assert message.note
    assert report.remarks == []
    assert report.sent == 1


@pytest.mark.parametrize(
    ("to", "is_bulletin", "command"),
    [
        ("TECH@#NDS.DEU.EU", True, b"SB TECH @ #NDS.DEU.EU"),
        ("12345@NTSNY", False, b"ST 12345 @ NTSNY"),
        ("k1a0b1@ntson", False, b"ST K1A0B1 @ NTSON"),
        ("DL2BBB@DB0NTS", False, b"SP DL2BBB @ DB0NTS"),
    ],
)
def test_the_address_chooses_the_command(loop, tmp_path, to, is_bulletin, command):
    model = BpqModel()
    send(loop, tmp_path, model, to=to, is_bulletin=is_bulletin)
    assert model.taken == [(command, b"Test", b"text\r")]


@pytest.mark.parametrize(
    ("subject", "kept"), [("x" * 59, "x" * 59), ("x" * 60, "x" * 59), ("ü" * 30, "ü" * 29)]
)
def test_the_writer_is_told_of_a_subject_that_is_cut(loop, tmp_path, subject, kept):
    model = BpqModel()
    message, report = send(loop, tmp_path, model, subject=subject)
    assert model.taken[0][1].decode() == kept
    assert message.subject == subject
    told = [f"DB0TST takes 59 bytes of a subject, so it was cut to “{kept}”."]
    assert report.remarks == ([] if kept == subject else told)


def test_no_line_is_longer_than_jnos_reads_at_once(loop, tmp_path):
    model = JnosModel()
    send(loop, tmp_path, model, text="x" * 127 + "/EX\nend\n")
    assert max(map(len, model.taken[0][2].split(b"\r"))) < 127


@pytest.mark.parametrize(
    ("details", "sent"), [({"home_box": b"DB0XYZ.#NDS.DEU.EU"}, [b"HOME DB0XYZ.#NDS.DEU.EU"]), ({}, [])]
)
def test_bpq_gets_the_home_bbs_once_if_the_settings_hold_one(loop, tmp_path, details, sent):
    model = BpqModel()
    model.home = b""
    for _ in range(2):
        run_mail(loop, ModelLine(model), tmp_path, details=details)
    assert [each for each in model.commands if each.startswith(b"HOME")] == sent


@pytest.mark.parametrize(
    "words",
    [
        b"de DB0TST>\r",
        b"[BPQ-6.0.25.23-B2FWIHJM$]\r",
        b"Returned to Node AAANOD:DB0AAA\r",
        b"AAANOD:DB0AAA} Invalid command\r",
        b"Wieder da\r=>",
    ],
)
def test_a_bbs_that_leaves_its_editor_gets_no_end_mark(loop, tmp_path, words):
    model = BpqModel()
    respond = model.respond
    model.respond = lambda data: respond(data) + (words if data == b"text\r" else b"")
    message, report = send(loop, tmp_path, model)
    assert model.taken == []
    assert message.folder is Folder.OUTBOX
    assert not message.in_doubt
    assert "broke off" in report.problems[0]


def test_other_words_during_the_text_do_not_stop_it(loop, tmp_path):
    model = BpqModel()
    respond = model.respond
    model.respond = lambda data: (
        respond(data) + (b"*** Message from DL3CCC: hi\r" if data == b"text\r" else b"")
    )
    _, report = send(loop, tmp_path, model)
    assert report.sent == 1
    assert report.remarks == []


def test_a_held_message_is_sent_only_after_it_is_released(loop, tmp_path):
    model = BpqModel()
    message, report = send(loop, tmp_path, model, in_doubt=True)
    assert "is held in the outbox" in report.problems[0]
    assert model.taken == []
    assert MailStore(tmp_path / "mail.db").release() == [message.id]
    run_mail(loop, ModelLine(model), tmp_path)
    assert len(model.taken) == 1
