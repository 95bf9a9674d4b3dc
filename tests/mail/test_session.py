"""Runs against scripts. Kantronics and DieBox follow their documents, since neither was run."""

from datetime import UTC, datetime
from itertools import count

import pytest

from packetgui.errors import InputError
from packetgui.mail import outgoing, passwords
from packetgui.mail.broadcasts import announces_mail, header_rows
from packetgui.mail.records import Folder, Message
from packetgui.mail.store import MailStore
from packetgui.mail.to_message import parse_date
from tests.support.air import ui
from tests.support.cuts import ways_to_cut
from tests.support.models.scripted_bbs import ScriptLine, run_mail

BODY = b"Hello\r\r73\r"
BOXES = {
    "Kantronics": (
        b"[KPC3P-8.2-HM$]\r99845 BYTES AVAILABLE\r",
        b"ENTER COMMAND: B,J,K,L,R,S, or Help >\r",
        {
            b"LM": (
                b"MSG#  ST SIZE  TO     FROM   DATE              SUBJECT\r36    PH 10    DL1AAA "
                b"DL2BBB 12/21/26 03:42:00 Antenna talk\r"
            ),
            b"R 36": (
                b"MSG#36 12/21/26 03:42:00 FROM DL2BBB TO DL1AAA\rSUBJECT: Antenna talk\rPATH: DB0TST\r\r"
            )
            + BODY,
            b"K 36": b"MESSAGE DELETED\r",
        },
        {b"SP DL2BBB": b"SUBJECT: ", b"Test": b"ENTER MESSAGE 37--END WITH CTRL-Z OR /EX ON A SINGLE LINE\r"},
        (b"/EX", b"MESSAGE SAVED\r"),
    ),
    "DieBox": (
        b"Login: 21.12.2026 03:42 UTC\r",
        b"(DL1AAA) DL1AAA de DB0TST>",
        {
            b"L DL1AAA 1-": b"   1 DL2BBB 21.12.26 03:42     10  Antenna talk\r",
            b"L DL1AAA 1": b"   1 DL2BBB 21.12.26 03:42     10  Antenna talk\r",
            b"R DL1AAA 1": (
                b"DL1AAA   @DB0TST de:DL2BBB 21.12.26 03:42 999     10 Bytes\r"
                b"Antenna talk\r*** Bulletin-ID: 1 ***\r\r"
            )
            + BODY,
            b"E DL1AAA 1": b"",
        },
        {b"S DL2BBB": b"Wie soll es heissen?\r", b"Test": b"Bitte Text:\r"},
        (b"***END", b"Nachricht gespeichert\r"),
    ),
}
FBB = b"[FBB-7.0.11-AB1FHMRX$]\r", b"(1) DB0TST BBS>\r"


def script(greeting, prompt, answers, questions=(), cut=lambda data: [data]):
    def respond(data):
        key = data.strip()
        if key in questions:
            return questions[key]
        if key.startswith(b"E "):  # DieBox's words for it are not known, but its list shows the result.
            del answers[b"L DL1AAA 1-"]
        return b"" if key in (b"B", b"Q", b"text") else answers.get(key, b"") + prompt

    return ScriptLine(greeting + prompt, respond, cut)


def queue(folder, **values):
    return MailStore(folder / "mail.db").save(
        Message(Folder.OUTBOX, **{"to": "DL2BBB", "subject": "Test", "text": "text\n"} | values)
    )


@pytest.mark.parametrize("way", range(3))
@pytest.mark.parametrize("name", BOXES)
def test_a_whole_run(loop, tmp_path, name, way):
    greeting, prompt, answers, questions, verdict = BOXES[name]
    line = script(
        greeting,
        prompt,
        {**answers, verdict[0]: verdict[1]},
        questions,
        lambda data: list(ways_to_cut(data))[way],
    )
    queue(tmp_path)
    (got, sent), report = run_mail(loop, line, tmp_path, erase=True)
    assert (got.sender, got.subject, got.text, sent.folder) == (
        "DL2BBB",
        "Antenna talk",
        "Hello\n\n73\n",
        Folder.SENT,
    )
    assert got.date == datetime(2026, 12, 21, 3, 42, tzinfo=UTC).timestamp()
    assert report.problems == []
    assert sum(data[:2] in (b"K ", b"E ") for data in line.written) == 1


def test_a_number_that_has_changed_is_not_erased(loop, tmp_path):
    greeting, prompt, answers, _, _ = BOXES["DieBox"]
    line = script(
        greeting, prompt, {**answers, b"L DL1AAA 1": b"   1 DL3CCC 21.12.26 04:00     10  Another\r"}
    )
    _, report = run_mail(loop, line, tmp_path, erase=True)
    assert report.received == 1
    assert report.problems == ["Message 1 is stored here, but is still on the mailbox."]
    assert not any(data.startswith(b"E") for data in line.written)


def fbb_with(body, size=None):
    head = b"".join(
        b"%-12s: %s\r" % pair
        for pair in zip(
            (b"Von", b"Nach", b"Typ/Status", b"Datum", b"BID/MID", b"Meldung #", b"Titel"),
            (b"DL2BBB", b"DL1AAA", b"PN", b"21-Dec-26 03:42", b"7_X", b"7", b"Hi"),
            strict=True,
        )
    )
    listing = b"7      PNL  %5d DL1AAA        DL2BBB 1221/0342 Hi\r" % (size or len(body))
    return {b"LM": listing, b"V 7": head + b"\r" + body + b"\r         --- Ende der Nachricht 7 ---\r"}


def test_a_message_is_read_once_and_erasing_is_off_by_default(loop, tmp_path):
    lines = [script(*FBB, fbb_with(BODY)) for _ in range(2)]
    assert [run_mail(loop, line, tmp_path)[1].received for line in lines] == [1, 0]
    assert [line.written for line in lines] == [
        [b"O\r", b"LM\r", b"V 7\r", b"B\r"],
        [b"O\r", b"LM\r", b"B\r"],
    ]
    assert lines[0].silences == []


def test_a_message_that_falls_short_is_kept_marked_and_not_erased_until_it_comes_whole(loop, tmp_path):
    line = script(*FBB, fbb_with(b"half\r", size=20))
    [message], report = run_mail(loop, line, tmp_path, erase=True)
    assert message.in_doubt and "shorter" in report.problems[0] and b"K 7\r" not in line.written
    [message], _ = run_mail(loop, script(*FBB, fbb_with(b"half\rand the rest..\r")), tmp_path)
    assert not message.in_doubt and message.text.endswith("rest..\n")


@pytest.mark.parametrize(
    ("verdict", "in_doubt", "words"),
    [(b"Message has been cancelled\r", False, "did not take"), (b"Eh bien.\r", True, "not confirmed")],
)
def test_only_a_confirmation_empties_the_outbox_and_a_held_message_is_never_resent(
    loop, tmp_path, verdict, in_doubt, words
):
    questions = {b"SP DL2BBB": b"Enter the title : \r", b"Test": b"Enter the text, end with /EX : \r"}
    queue(tmp_path)
    queue(tmp_path, box="ELSEWHERE", subject="Not here")
    for run in range(2):
        line = script(*FBB, {b"/EX": verdict}, questions)
        (_, message), report = run_mail(loop, line, tmp_path)
        assert (message.folder, message.in_doubt) == (Folder.OUTBOX, in_doubt) and words in report.problems[0]
        assert line.written.count(b"SP DL2BBB\r") == (not (run and in_doubt))


def test_a_refused_address_gets_no_subject_and_no_text(loop, tmp_path):
    queue(tmp_path, subject="K 1")
    line = script(*FBB, {b"SP DL2BBB": b"*** Error : no\r"}, cut=lambda data: list(ways_to_cut(data))[1])
    assert "did not take" in run_mail(loop, line, tmp_path)[1].problems[0]
    assert b"K 1\r" not in line.written


def test_an_unknown_bbs_gets_no_command_and_a_silent_one_ends_the_run(loop, tmp_path):
    line = ScriptLine(b"Welcome to my station\rcmd>\r", lambda data: b"")
    assert "not known" in run_mail(loop, line, tmp_path)[1].problems[0] and line.written == []
    assert run_mail(loop, ScriptLine(b"".join(FBB), lambda data: b""), tmp_path)[1].problems == [
        "The mailbox has stopped answering."
    ]


def test_a_prompt_that_the_sysop_has_changed_is_learned(loop, tmp_path):
    numbers, answers = count(9), fbb_with(BODY)
    line = ScriptLine(
        FBB[0] + b"8:Anna de DB0TST >\r",
        lambda data: answers.get(data.strip(), b"") + b"%d:Anna de DB0TST >\r" % next(numbers),
    )
    assert run_mail(loop, line, tmp_path)[1].received == 1


def test_node_steps_and_a_password_at_login(loop, tmp_path):
    steps = {
        b"C DB0NOD": b"link setup\r*** connected to DB0NOD\r=>",
        b"C DB0TST": b"\rConnected to DB0TST\rPassword: ",
        b"-": b"\rDB0TST>  15 22 13 21 10\r",
        b"ovmuj": b"OpenBCM V1.13\r(DL1AAA)-->",
    }
    options = {
        "steps": ("C DB0NOD", "C DB0TST"),
        "scheme": "positions",
        "secret": "abcdefghijklmnopqrstuvwxyz",
    }
    line = script(b"", b"", {}, steps | {b"A LINES 0": b"\r(DL1AAA)-->", b"L DL1AAA 1-": b"\r(DL1AAA)-->"})
    assert run_mail(loop, line, tmp_path, **options)[1].problems == [] and line.written[-1] == b"Q\r"
    line = script(b"", b"", {}, {b"C DB0NOD": b"*** busy from DB0NOD\r"})
    assert (
        "busy from DB0NOD" in run_mail(loop, line, tmp_path, **options)[1].problems[0]
        and len(line.written) == 1
    )


def test_the_other_password_schemes():
    assert passwords.answer("flexnet", "54321", b"(3) 12345>\r") == b"35"
    table = "\n".join(f"{row:02}" * 13 + "x" for row in range(60))
    assert passwords.answer("diebox", table, b"Login: 21.12.26 04:42 UTC") == b"PRIV 0303"
    for scheme, secret in (("positions", "short"), ("md5", "x")):
        with pytest.raises(InputError):
            passwords.answer(scheme, secret, b"7 3 12 1 2\r")


def test_outgoing_text_cannot_end_early():
    text = "/ex\n nnnn\r\n***END\n#BIN#5\na\x1ab\n//e x\n.\n" + "x" * 78 + " /EX " + "y " * 100
    lines = outgoing.body_lines(text, "utf-8").split(b"\r")
    assert lines[:7] == [b">/ex", b"> nnnn", b">***END", b">#BIN#5", b"a^Zb", b">//e x", b">."] and lines[
        8
    ].startswith(b">/EX")
    assert [outgoing.subject_line(each, "utf-8") for each in ("a\r\nK 1", " ", "/AB")] == [
        b"a K 1",
        b"(no subject)",
        b">/AB",
    ]
    assert outgoing.normalize_address(" dl2bbb-7 @ db0xyz.#nds.deu.eu") == "DL2BBB@DB0XYZ.#NDS.DEU.EU"
    for bad in ("", "A;E", "A\rK 1", "A B"):
        with pytest.raises(InputError):
            outgoing.normalize_address(bad)


def test_a_date_without_a_year_is_not_in_the_future():
    assert parse_date("31-Dec 23:00Z", datetime(2027, 1, 2, tzinfo=UTC)) == datetime(
        2026, 12, 31, 23, tzinfo=UTC
    )


@pytest.mark.parametrize("text", ["01.01.0001 00:00", "31.12.9999 23:59"])
def test_a_date_that_cannot_be_shown_counts_as_none(text):
    assert parse_date(text, now := datetime(2027, 1, 2, tzinfo=UTC)) == now


def test_broadcasts():
    headers = ui(
        "GB7TST",
        b"2      B      5 TEST  @WW     G1AAA  261221 Club evening\r3      P      8 G1AAA "
        b"        G1AAA  261221 Private\r12346  #\r",
        "FBB",
    )
    assert [(row.number, row.is_bulletin, row.to, row.subject) for row in header_rows(headers)] == [
        (2, True, "TEST", b"Club evening"),
        (3, False, "G1AAA", b"Private"),
    ]
    beacons = [
        headers,
        ui("X", b"Mail For:G1AAA M0BBB", "MAIL"),
        ui("X", b"Mail for: g1aaa"),
        ui("X", b"G1AAAB", "MAIL"),
        ui("X", b"Hello G1AAA"),
    ]
    assert [announces_mail(each, "G1AAA") for each in beacons] == [True, True, True, False, False]


PROMPT = b"(DL1AAA) DL1AAA de DB0TST>\r"


@pytest.mark.parametrize(
    ("greeting", "in_doubt"), [(b"TNC3BOX\r", False), (b"TNC3BOX (packetgui 1)\r", True)]
)
def test_a_message_that_stalls_after_a_prompt_in_its_text_is_not_erased(loop, tmp_path, greeting, in_doubt):
    answers = {
        b"L": b"   1 DL2BBB 21.12.26 03:32     60  #1 @ home\r",
        b"R": b"DL1AAA   @DB0TST de:DL2BBB 21.12.26 03:32 999     60 Bytes\r#1 @ home\r\rsee this:\r",
    }
    line = ScriptLine(greeting + PROMPT, lambda data: answers.get(data[:1], b"") + PROMPT)
    [message], report = run_mail(loop, line, tmp_path, erase=True)
    assert (message.subject, message.in_doubt, len(report.problems)) == ("#1 @ home", in_doubt, 1)
    assert not any(each.startswith(b"E") for each in line.written)


def test_another_users_words_confirm_nothing(loop, tmp_path):
    MailStore(tmp_path / "mail.db").save(Message(Folder.OUTBOX, to="DL2BBB", subject="x", text="hi"))
    answers = {
        b"S DL2BBB\r": b"Subject:\r",
        b"x\r": b"End with ***END:\r",
        b"hi\r": b"",
        b"***END\r": b"Not stored: the box is full.\r*** Message from DL3CCC: have you saved it?\r" + PROMPT,
    }
    line = ScriptLine(b"TNC3BOX\r" + PROMPT, lambda data: answers.get(data, PROMPT))
    [message], report = run_mail(loop, line, tmp_path)
    assert message.folder is Folder.OUTBOX and "the box is full" in report.problems[0]


def test_a_renumbered_bulletin_is_fetched_once_it_is_listed_again(loop, tmp_path):
    def bbs(number):
        head = b"G4BBB  > TEST     21.12.26 03:36z 1 Lines 3 Bytes #30 (30) @ WW\rSubj: %s\r\rzz\r\r"

        def answer(data):
            if data.startswith(b"R"):
                return head % (b"Wanted" if data == b"R TEST %d\r" % number else b"Other")
            return b"     1 G4BBB  > TEST.........%d 21.12.26 WW         3 999 Wanted\r" % number

        return ScriptLine(b"OpenBCM V1.13\r(X)-->", lambda data: answer(data) + b"(X)-->")

    run_mail(loop, bbs(19), tmp_path, lists_bulletins=True)
    _, report = run_mail(loop, bbs(17), tmp_path, topics=("TEST",), lists_bulletins=False)
    assert "new number" in report.problems[0]
    messages, _ = run_mail(loop, bbs(17), tmp_path, topics=("TEST",), lists_bulletins=True)
    assert "Wanted" in [each.subject for each in messages]


def test_node_steps_lead_to_the_bbs_or_end_the_run_with_the_nodes_answer(loop, tmp_path):
    answers = {
        b"C DB0TST-8\r": b"=>link setup...\r*** connected to DB0TST-8\rTNC3BOX\r" + PROMPT,
        b"C DB0OFF\r": b"link setup (0)...\r*** failure with DB0OFF\r=>",
    }
    there, lost = (ScriptLine(b"", lambda data: answers.get(data, PROMPT)) for _ in range(2))
    run_mail(loop, there, tmp_path, steps=("C DB0TST-8",))
    assert list(there.written) == [b"C DB0TST-8\r", b"L DL1AAA 1-\r", b"Q\r"]
    _, report = run_mail(loop, lost, tmp_path, steps=("C DB0OFF",))
    assert "failure with" in report.problems[0]
    assert list(lost.written) == [b"C DB0OFF\r"]
