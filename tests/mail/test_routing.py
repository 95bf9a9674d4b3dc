"""Routing lines: where a reply goes, and that the reader can reach all that came."""

import pytest

from packetgui.mail.export import as_mbox, as_received, as_text, reply_to
from packetgui.mail.records import Folder, Message
from tests.support.models.bbs import BpqModel, FbbModel, JnosModel, ModelLine
from tests.support.models.scripted_bbs import run_mail

NEWEST = "R:261221/0100Z 812@DB0VIA.#NRW.DEU.EU BPQ6.0.25"
OLDEST = "R:261220/2210Z @:DB0ZZZ.#BAY.DEU.EU #:4711 [Beispieldorf] $:4711_DB0ZZZ"


def fetch(loop, folder, text, kind=BpqModel):
    [message], _ = run_mail(loop, ModelLine(kind(text.replace("\n", "\r").encode())), folder)
    return message


@pytest.mark.parametrize("kind", [BpqModel, FbbModel, JnosModel])
@pytest.mark.parametrize(
    "oldest",
    [
        OLDEST,
        "R:261220/2210Z 7@DB0ZZZ.#BAY.DEU.EU",
        "R:261220/2210z @DB0ZZZ.#BAY.DEU.EU",
        "R:261220/2210z @DB0ZZZ.#BAY.DEU.EU (Ulm an der Donau) bcm1.42",
        "R:20261220/221033Z @: DB0ZZZ.#BAY.DEU.EU #:1",
        "R:261220/2210Z [sysop@example.org] @:DB0ZZZ.#BAY.DEU.EU",
    ],
)
def test_a_reply_goes_to_the_bbs_of_the_oldest_routing_line(loop, tmp_path, kind, oldest):
    message = fetch(loop, tmp_path, f"{NEWEST}\n{oldest}\n\nHello\n", kind)
    assert message.text == "Hello\n"
    assert reply_to(message).to == "DL2BBB@DB0ZZZ.#BAY.DEU.EU"


def test_a_reply_goes_to_the_bbs_that_openbcm_names():
    raw = b"\rDK5ORG > DL1AAA\rPath: DB0OBM<DB0ORG\rSent: 261220/2105Z @:DB0ORG.#BAY.DEU.EU #:88\r\rText\r"
    message = Message(Folder.INBOX, sender="DK5ORG", text="Text\n", raw=raw, identity=b"1")
    assert reply_to(message).to == "DK5ORG@DB0ORG.#BAY.DEU.EU"


def test_routing_lines_that_a_text_quotes_do_not_direct_the_reply(loop, tmp_path):
    assert reply_to(fetch(loop, tmp_path, f"Look:\n{OLDEST}\n")).to == "DL2BBB"


@pytest.mark.parametrize(
    "words", ["@:DB0XYZ is this line normal?", "@:DB0XYZ.#NDS.DEU.EU why?", "@:DB0XYZ is odd"]
)
def test_a_sentence_that_begins_like_a_routing_line_is_text(loop, tmp_path, words):
    text = f"R:261224/1200Z {words}\nI saw it.\n"
    message = fetch(loop, tmp_path, text)
    assert message.text == text
    assert reply_to(message).to == "DL2BBB"


@pytest.mark.parametrize("show", [as_text, as_mbox, as_received])
def test_routing_lines_are_shown_and_exported(loop, tmp_path, show):
    assert f"{NEWEST}\n{OLDEST}\n" in show(fetch(loop, tmp_path, f"{NEWEST}\n{OLDEST}\n\nHello\n"))


def test_a_line_that_is_stored_only_as_it_came_is_shown():
    line = "R:261224/1200Z @:DB0XYZ is this line normal?"
    message = Message(Folder.INBOX, text="", raw=f"Title: x\r\r{line}\r".encode(), identity=b"1")
    assert line in as_text(message)


def test_every_header_line_can_be_reached(loop, tmp_path):
    assert "Received: from db0tst.example\n" in as_received(fetch(loop, tmp_path, "Hello\n", JnosModel))
