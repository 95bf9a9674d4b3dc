"""Debian's FBB in each of its languages, and with texts that a sysop has rewritten."""

import asyncio
import select
from datetime import UTC, datetime
from pathlib import Path

import pytest

from packetgui.mail.expect import QUIET_TIME, MailError
from packetgui.mail.records import Folder, Message
from packetgui.mail.store import MailStore
from tests.support.models.scripted_bbs import DETAILS, run_mail

fbb = pytest.importorskip("tests.support.peers.fbb", reason="needs Linux")
LANGUAGES = sorted(file.stem for file in Path("/etc/ax25/fbb/lang").glob("*.txt")) or ["english"]
BODIES = {
    b"Plain": b"Hello\r\r73\r",
    b"Like a header": b"Titre       : no\rFrom        : DL9ZZZ\r\r(no counter)\r\r",
    b"Like an end": (
        b"\rbefore\r\r              ========== Fin du message #103 ==========\r\r\r1:DB0TST>\r"
        b"\r         --- End of message#: 103 from DL2BBB to DL1AAA ---\r(1) DB0TST BBS>\rafter\r"
    ),
    b"DL2BBB": b"".join(b"Line %d\r" % number for number in range(40)),
    b"Routed": b"R:261220/2210Z @:DB0ZZZ.#BAY.DEU.EU #:4711\r\rText\r",
}
# The keys count the texts in a language file, from 1.
_QUESTIONS = {73: "Etunimi :", 173: "Paikkakunta ?", 117: "Kotiboksi: ", 118: "Postinumero :"}
_OTHER_WORDS = {
    21: "$WUusia viesteja: $0$W",
    25: "Jatketaanko (A lopettaa) >",
    31: "Lisaa? [A] lopettaa:",
    66: "$W$O odottaa kello $H >$W",
    69: "Otsikko?",
    70: "Kirjoita viesti:$W",
    71: "Poistettu.$W",
    86: "Ei sivutusta.$W",
    87: "Sivulla on $p rivia.$W",
    **_QUESTIONS,
}
SYSOP_TEXTS = {
    "other words and order": {
        **_OTHER_WORDS,
        97: "$W*** Loppu ***$W",
        99: "Aihe: $S$WNumero: %M$W",
        101: "$M $j $t$s $n $G$0 $P $1$W",
        102: "Kenelta: %P, kenelle: %G$0$WTunnus $R$W----------$W",
    },
    "no labels and no end mark": {97: "$W", 99: "Nr %M %P > %G [$R]$W", 102: '"$S"$W$W'},
}


class TelnetLine:
    """FBB's telnet port, which is so quick that a quarter of each short silence is enough."""

    def __init__(self, connection):
        self._connection = connection
        self.written = []
        self.waits = []

    async def read(self, timeout):
        if not select.select([self._connection], [], [], timeout / 4 if timeout <= QUIET_TIME else 20)[0]:
            self.waits.append(timeout)
            return b""
        if not (data := self._connection.recv(4096)):
            raise MailError("FBB has closed the connection.")
        return data

    def write(self, data):
        self.written.append(data)
        self._connection.sendall(data)

    async def drain(self):
        return b""


def call(folder, **options):
    with fbb.telnet("DL1AAA") as connection, asyncio.Runner() as runner:
        line = TelnetLine(connection)
        messages, report = run_mail(runner.get_loop(), line, folder, **options)
        while not report.problems and connection.recv(4096):
            pass  # FBB refuses a second call until it has ended the first.
    return sorted(messages, key=lambda each: each.id), report, line


def rewriting(texts):
    def configure(folder):
        english = (folder / "lang/english.txt").read_text("latin-1").splitlines()
        lines = [line for line in english if not line.startswith("#")]
        own = [texts.get(number, line) for number, line in enumerate(lines, 1)]
        (folder / "lang/suomi.txt").write_text("\n".join(own) + "\n", "latin-1")
        fbb.speak(folder, "suomi")

    return configure


def first_login(folder, configure):
    """Send, fetch and erase as a new user, check the results, and return the line of that call."""
    MailStore(folder / "mail.db").save(Message(Folder.OUTBOX, to="DL2BBB", subject="Out", text="Bye\n"))
    with fbb.short_folder() as root, fbb.running_fbb(root, configure=configure):
        fbb.post((b"SP DL1AAA", subject, body) for subject, body in BODIES.items())
        (sent, *received), report, line = call(folder, erase=True)
        with fbb.telnet("DL2BBB") as other:
            fbb.read_until(other, fbb.PROMPT)
            other.sendall(b"L> DL1AAA\r")
            left = fbb.read_until(other, fbb.PROMPT)
    assert report.problems == []
    assert [each for each in line.written if each != b"\r"][:4] == [each + b"\r" for each in DETAILS.values()]
    assert [each.subject.encode() for each in received] == list(BODIES)
    texts = [each.text.replace("\n", "\r").encode() for each in received]
    assert texts == [*list(BODIES.values())[:-1], b"Text\r"]
    assert [each.bid for each in received] == [
        *(f"{number}_DB0TST" for number in range(101, 105)),
        "4711_DB0ZZZ",
    ]
    assert {each.sender for each in received} == {"DL2BBB"}
    assert abs(received[0].date - datetime.now(UTC).timestamp()) < 86400
    assert b"no such messages" in left
    assert (sent.folder, sent.number, sent.bid) == (Folder.SENT, 106, "106_DB0TST")
    assert b"V 101 102 103 104 105\r" in line.written
    assert b"V 105\r" not in line.written
    return line


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_first_login_in_each_language_that_debian_ships(tmp_path, language):
    line = first_login(tmp_path, lambda folder: fbb.speak(folder, language))
    assert max(line.waits) <= 2.0, "only the first question and the pager are waited for"


@pytest.mark.parametrize("name", SYSOP_TEXTS)
def test_a_first_login_with_a_sysops_own_texts(tmp_path, name):
    first_login(tmp_path, rewriting(SYSOP_TEXTS[name]))


def test_details_are_set_by_command_when_only_some_questions_come_in_unknown_words(tmp_path):
    with fbb.short_folder() as root, fbb.running_fbb(root, configure=rewriting(_QUESTIONS)):
        with fbb.telnet("DL1AAA") as broken_off:
            fbb.read_until(broken_off, b":")
            broken_off.sendall(b"Anna\r")
            fbb.read_until(broken_off, b"?")
        _, report, _ = call(tmp_path)
        record = (root / "var/inf.sys").read_bytes()
    assert report.problems == []
    for detail in DETAILS.values():
        assert detail.upper() in record.upper()


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_bulletin_that_is_held_for_the_sysop_counts_as_sent(tmp_path, language):
    def configure(folder):
        fbb.speak(folder, language)
        (folder / "reject.sys").write_text("H B * * * * 0\n")

    bulletin = Message(Folder.OUTBOX, to="TECH@#NDS.DEU.EU", subject="Out", text="x\n", is_bulletin=True)
    MailStore(tmp_path / "mail.db").save(bulletin)
    with fbb.short_folder() as root, fbb.running_fbb(root, configure=configure):
        [sent], report, _ = call(tmp_path)
    assert sent.folder is Folder.SENT
    assert "sysop" in report.remarks[0].lower()
