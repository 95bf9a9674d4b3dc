"""The questions of a first login to an FBB, in words that nobody can know."""

import pytest

from tests.support.models.scripted_bbs import DETAILS, ScriptLine, run_mail

SID = b"[FBB-7.0.11-AB1FHMRX$]\r"
PROMPT = b"(1) DB0TST BBS>\r"


def asking(questions):
    """Return a line to a BBS that repeats a question after an empty answer, and the list of its answers."""
    answers = []

    def respond(data):
        if data.strip() and len(answers) < len(questions):
            answers.append(data.strip())
        return questions[len(answers)] if len(answers) < len(questions) else PROMPT

    return ScriptLine(SID + questions[0], respond), answers


@pytest.mark.parametrize("end", [b":", b" ? ", b":\r", b" >", b" "])
def test_they_are_answered_in_fbbs_order(loop, tmp_path, end):
    line, answers = asking([b"\r" + word + end for word in (b"Nimi", b"Paikka", b"Koti", b"Posti")])
    _, report = run_mail(loop, line, tmp_path)
    assert answers == list(DETAILS.values())
    assert report.problems == []
    assert sum(line.silences) < 60


@pytest.mark.parametrize(("prompt", "paging"), [(b">\r", b"Ei sivutusta\r"), (PROMPT, b"0 rivia\r")])
def test_a_bare_prompt_and_a_page_length_of_zero_are_understood(loop, tmp_path, prompt, paging):
    line = ScriptLine(SID + prompt, lambda data: (paging if data.startswith(b"O") else b"") + prompt)
    _, report = run_mail(loop, line, tmp_path)
    assert report.problems == []
    assert line.written == [b"O\r", b"LM\r", b"B\r"]


def test_a_fifth_question_is_quoted_and_left_to_the_operator(loop, tmp_path):
    line, answers = asking([b"Nimi:", b"Paikka:", b"Koti:", b"Posti:", b"Puhelin:"])
    _, report = run_mail(loop, line, tmp_path)
    assert len(answers) == 4
    assert "Puhelin:" in report.problems[0]


@pytest.mark.parametrize("words", [b"Hello, there are 12 mess", b"Password : "])
def test_a_greeting_that_stalls_or_wants_a_password_does_not_get_the_name(loop, tmp_path, words):
    line, _ = asking([words])
    run_mail(loop, line, tmp_path)
    assert line.written == []
