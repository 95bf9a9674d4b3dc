"""What is shown of a link may be cleared or drawn again. The link itself does not notice."""

import pytest

from packetgui.features.mail import manual
from packetgui.features.mail.service import MailService
from packetgui.station import transcript
from packetgui.station.transcript import Entry, EntryKind, Transcript
from tests.support.bench import received
from tests.support.pair import Pair


def clear(text):
    text.clear()
    return list(text.replay())  # As the window does.


def test_clearing_the_text_keeps_the_peers_character_set(bench):
    pair = Pair(bench, theirs={"charset": "cp437", "connect_text": "Grüße"})
    ours, theirs = pair.link()
    assert clear(ours.transcript) == []
    pair.ask(ours, "ü")
    assert received(theirs) == b"\x81\r"


@pytest.mark.parametrize("forget", [clear, lambda text: text.add(Entry(EntryKind.OWN, "x"))])
def test_the_character_set_outlives_the_text_that_showed_it(monkeypatch, forget):
    monkeypatch.setattr(transcript, "MAX_ENTRIES", 1)
    text = Transcript("auto")
    text.add(Entry(EntryKind.REMOTE, b"Gr\x81\xe1e\r"))
    forget(text)
    list(text.replay())
    assert text.encode("ü") == b"\x81"


def test_the_character_set_is_found_again_after_another_was_tried():
    text = Transcript("auto")
    text.add(Entry(EntryKind.REMOTE, b"Gr\x81\xe1e\r"))
    clear(text)
    text.set_charset("latin-1")
    text.set_charset("auto")
    assert text.encode("ü") == b"\x81"


def test_clearing_the_text_keeps_a_colour_and_half_a_character():
    text = Transcript("auto")
    live = []
    text.shown.connect(live.append)
    text.add(Entry(EntryKind.REMOTE, b"\x1b[31mGr\xc3"))
    clear(text)
    text.add(Entry(EntryKind.REMOTE, b"\xbc"))
    assert [(span.text, span.style.foreground) for span in live[-1].spans] == [("ü", 1)]
    assert list(text.replay()) == live[-1:]


def test_clearing_the_text_keeps_the_kind_of_mailbox(bench):
    pair = Pair(bench, theirs={"connect_text": "[BPQ-6.0.25.23-B2FWIHJM$]"})
    mail = MailService(pair.us)
    ours, _ = pair.link()
    clear(ours.transcript)
    assert manual.read_command(mail, ours, "2      24-Dec PN       4 DL1AAA         DL2BOB Hello") == "R 2"
