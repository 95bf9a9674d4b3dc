"""Dialogues recorded from FBB, LinBPQ and OpenBCM, fed whole, byte by byte and at random cuts."""

import re
from collections import Counter, deque

import pytest

from packetgui.mail import passwords
from packetgui.mail.attachments import attachments
from packetgui.mail.dialect import pattern
from packetgui.mail.dialects import DIALECTS
from packetgui.mail.expect import ends_with
from packetgui.mail.greeting import Greeting
from packetgui.mail.records import Row
from packetgui.mail.sending import ASKS_TEXT, ASKS_TITLE
from tests.support.cuts import ways_to_cut
from tests.support.models.scripted_bbs import DETAILS, ScriptLine, make_run
from tests.support.shared import MAILBOXES, recordings

NAMES = {"fbb": "FBB", "bpq": "BPQ", "obcm": "OpenBCM"}
SECRETS = {
    b"MD5": "md5testphrase",
    b"MD2": "md2testphrase",
    b"PW": "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789abcd",
}
TERMINATOR = rb"(?i)(/ex|\x1a|NNNN|\*\*\*END)\r\Z"


async def read_one(run, dialect, row):
    [(_, raw_message)] = [each async for each in run._read(dialect, [row], are_bulletins=False)]
    return raw_message


def dialogues(bbs):
    """{name: [what the BBS said, what the user said, ...]}, from the greeting on."""
    found = {}
    for name, lines in recordings(f"{bbs}-*", MAILBOXES).items():
        turns = []
        for line in lines:
            if not turns or turns[-1][0] != line["dir"]:
                turns.append([line["dir"], b""])
            turns[-1][1] += line["data"]
        start = next(
            (n for n, (_, data) in enumerate(turns) if re.search(rb"\[FBB|\[BPQ|OpenBCM V", data)), None
        )
        if not re.search("yapp|autobin|forward-in", name):
            found[name] = [
                data if way == "box>user" else data.replace(b"\r\n", b"\r") for way, data in turns[start:]
            ]
    return found


@pytest.mark.parametrize("way", range(4), ids=["whole", "byte by byte", "cut", "cut again"])
@pytest.mark.parametrize("bbs", NAMES)
def test_every_mail_dialogue(loop, tmp_path, bbs, way):
    dialect, seen, everything = DIALECTS[NAMES[bbs]], Counter(), dialogues(bbs)
    texts = {re.sub(TERMINATOR, b"", said) for turns in everything.values() for said in turns[1::2]}
    listed = [
        row
        for turns in everything.values()
        for said in turns[::2]
        for row in dialect.parse_rows(said.replace(b"\r\n", b"\r"))
    ]

    async def replay(name, turns):
        script = deque(zip(turns[1::2], [*turns[2::2], b""], strict=False))
        line = ScriptLine(
            turns[0], lambda data: script.popleft()[1], lambda data: list(ways_to_cut(data))[way]
        )
        run, _, _ = make_run(line, tmp_path)
        talk = run._dialogue
        await Greeting(talk, "DB0TST", "", "", {"name": DETAILS["name"]}).read()
        assert talk.dialect is dialect and not talk.learned_prompt
        while len(script) > 1:
            said, answer = script[0][0], script[0][1].replace(b"\r\n", b"\r")
            if (
                read := re.fullmatch(rb"[RV] (?:-H )?(?:[A-Za-z]\w* )?(\d+)\r", said)
            ) and b"Subj" in answer.replace(b"Title", b"Subj"):
                rows = [row for row in listed if row.number == int(read[1]) and row.subject in answer]
                ahead = [user for user, _ in script]
                raw_message = await read_one(
                    run, dialect, rows[0] if rows else Row(int(read[1]), "", False, "", "", "", 0, b"")
                )
                is_condensed = b"\rPath: !" in answer  # FBB's R, which we do not use.
                if is_condensed:
                    continue
                if raw_message is None:
                    # Never taken for whole, since the user has aborted it at the pager.
                    assert ahead[-len(script) - 1].strip().upper() in (b"A", b"N", b"Q"), name
                    continue
                assert (
                    raw_message.body in texts
                    or raw_message.body == b"Text after the routing lines.\r"
                    or re.fullmatch(rb"(x+\r)+", raw_message.body)  # Put on the BBS before the recordings.
                ), name
                seen["exact"] += raw_message.is_exact
                continue
            line.write(said)
            output = await talk.expect(lambda output: 1.0)
            reply = talk.before_prompt(output)
            if re.fullmatch(rb"(?i)(LM|LL \d+|L( .*)?|C( 1-)?)\r", said):
                expected = [each for each in reply.split(b"\r") if re.match(rb" *\d+ ", each)]
                assert len(dialect.parse_rows(reply)) == len(expected), name
                assert dialect.unparsed_rows(reply) == [], name
                seen["rows"] += len(expected)
            elif re.search(TERMINATOR, said) or said.endswith(b"/AB\r"):
                assert bool(pattern(dialect.confirmed).search(reply)) != said.endswith(b"/AB\r"), name
                seen["verdicts"] += 1
            elif reply is None and (
                scheme := {b"MD5": "md5", b"MD2": "md2", b"PW": "positions", b"SYS": "positions"}.get(
                    said.strip()
                )
            ):
                scheme = "md5" if "md5" in name else scheme
                secret = SECRETS.get(said.strip(), "abcdefghijklmnopqrstuvwxyz")
                assert passwords.is_challenged(scheme, output), name
                seen["passwords"] += passwords.answer(scheme, secret, output).lower() in script[0][0].lower()
            elif reply is None and "adduser" not in name:
                assert ends_with(ASKS_TITLE, output) or ends_with(ASKS_TEXT, output), (name, said)

    for name, turns in everything.items():
        loop.run_until_complete(replay(name, turns))
    assert len(everything) >= 10 and seen["exact"] >= 5 and seen["rows"] > 60 and seen["verdicts"] >= 7, seen
    assert seen["passwords"] >= {"fbb": 2, "bpq": 0, "obcm": 3}[bbs], seen


@pytest.mark.parametrize("way", range(4), ids=["whole", "byte by byte", "cut", "cut again"])
@pytest.mark.parametrize("is_damaged", [False, True])
def test_a_file_from_openbcm(loop, tmp_path, way, is_damaged):
    [lines] = recordings("obcm-autobin-down", MAILBOXES).values()
    offer, answer = (
        next(each["data"] for each in lines if mark in each["data"]) for mark in (b"#BIN#", b"-TX OK")
    )
    answer = answer.replace(b"\xff\xff", b"\xff")  # It was recorded over telnet.
    answers = {b"R DL1AAA 6\r": offer, b"#OK#\r": b"x" + answer[1:] if is_damaged else answer}
    line = ScriptLine(b"", answers.get, lambda data: list(ways_to_cut(data))[way])
    run, store, report = make_run(line, tmp_path)
    run._dialogue.dialect = dialect = DIALECTS["OpenBCM"]
    raw_message = loop.run_until_complete(
        read_one(run, dialect, Row(6, "DL1AAA", False, "", "", "", 700, b""))
    )
    if is_damaged:
        assert not (raw_message or store.summaries()) and "fails its check" in report.problems[0]
    else:
        [message] = store.full_messages(report.stored)
        [file] = attachments(message.raw)
        assert (message.text, file.name, file.data) == ("Text first.\n", "AB.BIN", answer[:700])
