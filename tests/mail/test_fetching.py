"""Fetching from models of BPQ, FBB and JNOS: turn-arounds, ends of messages, and honest reports."""

import random
from pathlib import Path

import pytest
from msgspec.structs import replace

from packetgui.mail import bbs_lists
from packetgui.mail import store as mail
from packetgui.mail.records import Folder, Message
from packetgui.mail.store import MailStore
from packetgui.store import database
from tests.fuzz.target import in_memory
from tests.support.models.bbs import BpqModel, FbbModel, JnosModel, ModelLine, Post
from tests.support.models.scripted_bbs import run_mail

MODELS = pytest.mark.parametrize("kind", [BpqModel, FbbModel, JnosModel])
FIVE = [b"Text %d\r\r73\r" % number for number in range(5)]
PAT_HEADER = b"Body: 7\rContent-Type: text/plain\rFrom: DL2BBB\rSubject: Subject\r\r"
LONG_HEADER = b"MID: ABCDEFGHIJKL\rDate: 2026/12/21 03:36\rType: Private\rFrom: DL2BBB\rTo: DL1AAA\r" * 3


def call(loop, folder, model, **options):
    line = ModelLine(model, options.pop("limit", None), options.pop("stall", 0.0))
    messages, report = run_mail(loop, line, folder, **options)
    return sorted(messages, key=lambda each: each.id), report, line


def texts(messages):
    return [each.text.replace("\n", "\r").encode() for each in messages if each.folder is Folder.INBOX]


def imitations(model, number):
    """Return the pieces of a text that pretends to be over."""
    following = Post(number + 1, b"forged\r")
    mark = model.end_mark(number)
    return [mark, model.prompt(), mark + model.prompt(), mark + model.show(following), b"\r", b"Note : x\r"]


@pytest.mark.parametrize(("kind", "turns"), [(BpqModel, 5), (FbbModel, 6)])
def test_five_messages_take_few_turn_arounds_and_no_wait(loop, tmp_path, kind, turns):
    model = kind(*FIVE)
    messages, report, line = call(loop, tmp_path, model, erase=True)
    assert texts(messages) == FIVE
    assert report.problems == []
    assert model.posts == []
    assert len(line.written) == turns
    assert line.waits == []


def test_many_messages_are_asked_for_ten_at_a_time(loop, tmp_path):
    model = BpqModel(*(b"%d\r" % number for number in range(23)))
    messages, _, _ = call(loop, tmp_path, model, erase=True)
    assert len(messages) == 23
    assert [len(each.split()) - 1 for each in model.commands if each[:1] in b"RK"] == [10, 10, 3] * 2


def test_jnos_mail_that_was_read_before_is_fetched_without_a_wait(loop, tmp_path):
    model = JnosModel(*FIVE[:4])
    for post in model.posts:
        post.is_read = True
    messages, report, line = call(loop, tmp_path, model, erase=True)
    assert texts(messages) == FIVE[:4]
    assert messages[0].sender == "dl2bbb@db0tst.example"
    assert report.problems == []
    assert model.posts == []
    assert line.waits == [10.0], "only the wait for a greeting, which JNOS gives after a line"


def test_jnos_mail_is_not_read_again_when_its_size_has_grown_by_the_read_mark(loop, tmp_path):
    model = JnosModel(b"Hello\r")
    call(loop, tmp_path, model)
    model.commands.clear()
    call(loop, tmp_path, model)
    assert model.commands == [b"XM 0", b"LA", b"B"]


def test_jnos_mail_that_is_stored_without_its_message_id_is_not_stored_twice(loop, tmp_path):
    [message], _, _ = call(loop, tmp_path / "first", JnosModel(b"Hello\r"))
    MailStore(tmp_path / "mail.db").receive(replace(message, bid="", text="Hello\n\n", identity=b"other"))
    messages, _, _ = call(loop, tmp_path, JnosModel(b"Hello\r"))
    assert len(messages) == 1


def test_a_bbs_that_is_only_slow_to_greet_stays_in_sync(loop, tmp_path):
    line = ModelLine(BpqModel(*FIVE), stall=20.0, first_silence=15.0)
    messages, report = run_mail(loop, line, tmp_path)
    assert line.written[0] == b"\r"
    assert len(messages) == 5
    assert report.problems == []


@pytest.mark.parametrize(("kind", "step"), [(BpqModel, 1), (FbbModel, 3), (JnosModel, 7)])
def test_a_link_that_ends_at_any_point_loses_nothing_and_doubles_nothing(loop, kind, step):
    model = kind()
    wanted = [b"same\r", b"a\r" + imitations(model, model.first_number + 1)[2] + b"b\r", b"same\r"]
    with in_memory(database.MIGRATIONS, mail, bbs_lists):
        MailStore(Path()).save(Message(Folder.OUTBOX, to="DL2BBB", subject="out", text="text\n"))
        _, _, whole_call = call(loop, Path(), kind(*wanted), erase=True)
    for limit in range(0, whole_call.moved, step):
        model = kind(*wanted)
        with in_memory(database.MIGRATIONS, mail, bbs_lists):
            MailStore(Path()).save(Message(Folder.OUTBOX, to="DL2BBB", subject="out", text="text\n"))
            messages, first, _ = call(loop, Path(), model, erase=True, limit=limit)
            assert len(texts(messages)) + len(model.posts) >= len(wanted), limit
            assert first.problems or not model.posts, limit
            (raw_message, *messages), _, _ = call(loop, Path(), model, erase=True)
        assert texts(messages) == wanted, limit
        assert model.posts == [], limit
        assert len(model.taken) == 1 if raw_message.folder is Folder.SENT else raw_message.in_doubt, limit
        assert len(model.taken) <= 1, limit


def test_what_has_come_whole_before_the_link_ends_is_kept(loop, tmp_path):
    _, _, whole_call = call(loop, tmp_path / "whole", BpqModel(*FIVE))
    messages, _, _ = call(loop, tmp_path, BpqModel(*FIVE), limit=whole_call.moved - 40)
    assert texts(messages) == FIVE[:4]


@MODELS
def test_texts_that_imitate_end_marks_and_prompts_come_whole(loop, kind):
    for seed in range(150):
        chance = random.Random(seed)
        model = kind()
        wanted = [
            b"".join(chance.choices([*imitations(model, number), b"x" * chance.randrange(90) + b"\r"], k=4))
            for number in range(model.first_number, model.first_number + chance.randint(1, 3))
        ]
        model = kind(*wanted)
        with in_memory(database.MIGRATIONS, mail, bbs_lists):
            messages, report, _ = call(loop, Path(), model, erase=True, stall=chance.choice([0.0, 60.0]))
        assert texts(messages) == wanted, seed
        assert report.problems == [], seed
        assert model.posts == [], seed


@pytest.mark.parametrize("place", range(3))
@pytest.mark.parametrize("hidden", [b"Mid: ABCDEFGHIJKL\r", LONG_HEADER], ids=["one line", "many lines"])
def test_winlink_mail_whose_size_counts_hidden_lines_is_whole_at_once(loop, tmp_path, hidden, place):
    model = BpqModel(b"Hello\r", b"Hello\r", b"Hello\r")
    model.posts[place] = Post(place + 1, PAT_HEADER + b"Hello\r", hidden=hidden)
    messages, report, line = call(loop, tmp_path, model, erase=True)
    assert texts(messages) == [b"Hello\r"] * 3
    assert not any(each.in_doubt for each in messages)
    assert report.problems == []
    assert model.posts == []
    assert line.waits == []
    assert len(line.written) <= 6


@pytest.mark.parametrize("kind", [BpqModel, JnosModel])
@pytest.mark.parametrize("limit", [1, 3])
def test_a_bbs_may_take_fewer_numbers_at_once(loop, tmp_path, kind, limit):
    model = kind(*FIVE)
    respond = model.respond
    model.respond = lambda data: respond(b" ".join(data.split()[: limit + 1]) + b"\r")
    messages, report, line = call(loop, tmp_path, model, erase=True)
    assert texts(messages) == FIVE
    assert report.problems == []
    assert model.posts == []
    assert sum(line.waits) <= 10


def test_winlink_mail_with_less_text_than_its_own_header_says_is_not_erased(loop, tmp_path):
    model = BpqModel()
    model.posts = [Post(1, PAT_HEADER + b"He\r", hidden=b"Mid: ABCDEFGHIJKL\rllo")]
    [message], report, _ = call(loop, tmp_path, model, erase=True)
    assert message.in_doubt
    assert "shorter" in report.problems[0]
    assert len(model.posts) == 1


def test_a_text_that_imitates_a_whole_winlink_mail_is_read_to_its_real_end(loop, tmp_path):
    model = BpqModel()
    text = PAT_HEADER + b"Hello\r" + model.end_mark(1) + model.prompt() + b"and the real end\r"
    model.posts = [Post(1, text)]
    messages, report, _ = call(loop, tmp_path, model, erase=True, stall=60.0)
    assert texts(messages) == [text]
    assert report.problems == []


def test_mail_with_a_file_that_bpq_does_not_show_is_not_erased(loop, tmp_path):
    model = BpqModel()
    text = b"Message has Attachments\r\rHello\r\rAttachment a.jpg is a binary file\r"
    model.posts = [Post(1, text, hidden=bytes(9000))]
    [message], report, line = call(loop, tmp_path, model, erase=True)
    assert "Hello" in message.text
    assert "attachment that the mailbox does not show" in report.problems[0]
    assert len(model.posts) == 1
    assert line.waits == []


@pytest.mark.parametrize("kind", [BpqModel, FbbModel])
def test_a_message_that_is_cut_among_others_is_the_only_one_left(loop, tmp_path, kind):
    model = kind(*FIVE)
    model.posts[1].text += b"lost\r" * 30
    show = model.show
    model.show = lambda post: show(post).replace(b"lost\r", b"")
    messages, report, _ = call(loop, tmp_path, model, erase=True)
    assert sorted(texts(messages)) == FIVE
    assert [each.text for each in messages if each.in_doubt] == ["Text 1\n\n73\n"]
    assert len(report.problems) == 1
    assert [each.number for each in model.posts] == [model.first_number + 1]


@MODELS
def test_a_message_that_has_gone_since_the_list_is_reported_without_a_wait(loop, tmp_path, kind):
    model = kind(*FIVE)
    listing = model.listing()
    model.listing = lambda: listing
    line = ModelLine(model)
    del model.posts[0]
    messages, report = run_mail(loop, line, tmp_path, dialect=kind.__name__.removesuffix("Model").upper())
    assert sorted(texts(messages)) == FIVE[1:]
    assert f"Message {model.first_number} could not be read" in report.problems[0]
    assert sum(line.waits) <= 1, "a JNOS that the account names is woken at once"


@MODELS
def test_an_erase_that_the_bbs_refuses_is_a_problem(loop, tmp_path, kind):
    model = kind(*FIVE)
    model.protected = {model.first_number + 2}
    _, report, _ = call(loop, tmp_path, model, erase=True)
    [problem] = report.problems
    assert problem.startswith(
        f"Message {model.first_number + 2} is stored here, but is still on the mailbox."
    )
    assert "Not your message" in problem


@MODELS
@pytest.mark.parametrize("row", [b"7      ???? a new layout", b"> Q 7 for DL1AAA, 120 bytes: Hello"])
def test_a_list_line_that_is_not_understood_is_a_problem(loop, tmp_path, kind, row):
    model = kind(*FIVE)
    listing = model.listing
    model.listing = lambda: listing() + row + b"\r"
    messages, report, _ = call(loop, tmp_path, model)
    assert len(messages) == 5
    [problem] = report.problems
    assert " ".join(row.decode().split()) in problem


@pytest.mark.parametrize(
    ("kind", "count"),
    [(JnosModel, b"4 messages  -  0 new\r"), (FbbModel, b"You have 4 new (unread) message(s).\r")],
)
def test_a_count_that_the_list_does_not_match_is_a_problem(loop, tmp_path, kind, count):
    model = kind()
    model.listing = lambda: count
    _, report, _ = call(loop, tmp_path, model)
    assert report.problems == ["The mailbox counts 4 for you, but its list shows 0. Look there by hand."]


def test_a_row_that_jnos_lists_as_erased_is_neither_fetched_nor_missed(loop, tmp_path):
    model = JnosModel(*FIVE[:2])
    listing = model.listing
    model.listing = lambda: listing().replace(b"  N   1", b" DY   1")
    messages, report, _ = call(loop, tmp_path, model)
    assert texts(messages) == FIVE[1:2]
    assert report.problems == []


@pytest.mark.parametrize(
    ("kind", "words"),
    [(BpqModel, "Invalid Command"), (FbbModel, "*** Virhe : LM"), (JnosModel, "Permission denied.")],
)
def test_a_list_that_the_bbs_refuses_is_not_an_empty_list(loop, tmp_path, kind, words):
    model = kind(*FIVE)
    model.listing = lambda: words.encode() + b"\r"
    _, report, _ = call(loop, tmp_path, model)
    assert report.problems == [f"The mailbox did not list your mail: {words}"]
