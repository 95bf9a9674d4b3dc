"""The real window on two real LinBPQ nodes. ../test_nodes.py has the scripted twins."""

import pytest
from PySide6.QtGui import QColor

from packetgui.features.mail.ui.accounts_dialog import AccountsDialog
from packetgui.mail.records import Folder
from packetgui.station.routes import show_path
from packetgui.ui.widgets import theme
from tests.support.peers.linbpq import linbpq
from tests.support.window.operator import CONTROL

pytestmark = pytest.mark.peer("PACKETGUI_LINBPQ")


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    with linbpq(tmp_path_factory.mktemp("linbpq"), count=2) as started:
        yield started


def add_account(operator, first, steps):
    operator.choose("accounts")
    operator.until(lambda: isinstance(operator.dialog, AccountsDialog))
    operator.settle()
    operator.type(first, enter=False)
    operator.dialog.steps.setPlainText(steps)
    operator.dialog.erase.setChecked(True)
    operator.click("Save")
    operator.until(lambda: operator.run(operator.mail.service.accounts()))


def logged(operator):
    """Return the station and the way of each log entry, the oldest first."""
    entries, _ = operator.run(operator.logbook.service.search())
    return [(entry.call, entry.path) for entry in reversed(entries)]


def say(operator, line, title):
    operator.type(line)
    operator.until(lambda: operator.window.tabs.title == title)


@pytest.mark.parametrize(
    ("steps", "node", "entry"),
    [
        ("BBS", 0, ("DB0AAA", "DB0AAA > BBS")),
        ("C DB0AAA-8", 0, ("DB0AAA-8", "DB0AAA")),
        ("C AAABBS", 0, ("DB0AAA", "DB0AAA > AAABBS")),
        ("C BBBBBS", 1, ("DB0BBB-8", "DB0AAA")),
        ("C DB0BBB | Welcome to DB0BBB\nBBS", 1, ("DB0BBB", "DB0AAA > DB0BBB > BBS")),
    ],
)
def test_get_mail_through_nodes(open_window, network, steps, node, entry):
    subject = f"By way of {entry[1]}"
    network.nodes[node].post(("SP DL1AAA", subject, "Returned to Node AAANOD:DB0AAA\n73"))
    operator = open_window(network.url, name="Anna")
    add_account(operator, "DB0AAA", steps)
    operator.press("G", CONTROL)
    operator.until(lambda: "new message" in operator.window.notice_banner.text, 120)
    assert "1 new message." in operator.window.notice_banner.text
    assert [each.subject for each in operator.mail.service.store.summaries(Folder.INBOX)] == [subject]
    assert logged(operator) == [entry]


def test_a_refusal_ends_the_run_in_the_nodes_words(open_window, network):
    operator = open_window(network.url)
    add_account(operator, "DB0AAA", "C DL9NIX")
    operator.press("G", CONTROL)
    operator.until(lambda: "Downlink connect needs port number" in operator.window.notice_banner.text, 20)
    assert "AAANOD:DB0AAA}" in operator.window.notice_banner.text


def test_the_way_to_a_chat_is_learned_and_replayed(open_window, network, tmp_path):
    operator = open_window(network.url)
    known = operator.station.routes.known
    operator.call("DB0AAA")
    operator.until(lambda: "Welcome to DB0AAA" in operator.text)
    say(operator, "C DB0BBB S", "F1 DB0BBB")
    say(operator, "B", "F1 DB0AAA")
    say(operator, "C 1 DB0BBB-11", "F1 DB0BBB-11")
    assert show_path(known["DB0BBB-11"]) == "DB0AAA → C 1 DB0BBB-11"
    operator.until(lambda: "enter your Name" in operator.text)
    operator.type("Anna")
    operator.until(lambda: "Station(s) connected" in operator.text)
    say(operator, "/B", "F1 DB0BBB")
    operator.hang_up()

    operator.call("DB0AAA")
    say(operator, "C BBBNOD", "F1 DB0BBB")
    say(operator, "chat", "F1 DB0BBB CHAT")
    assert show_path(known["CHAT"]) == "DB0AAA → C BBBNOD → CHAT"
    say(operator, "/B", "F1 DB0BBB")
    operator.hang_up()

    operator.choose("clear")
    with network.nodes[1].telnet("bob") as bob:
        bob.ask("CHAT", b"enter your Name")
        bob.ask("Bob", b"Station(s) connected")
        operator.call("CHAT")
        operator.until(lambda: "Station(s) connected" in operator.text, 60)
        operator.type("/C")
        operator.until(lambda: "Colour Mode Enabled" in operator.text)
        operator.type("/U")
        operator.until(lambda: operator.text.count("Station(s) connected") == 2)
        operator.type("Good evening, Bob")
        bob.send("Returned to Node AAANOD:DB0AAA is what it told me")
        operator.until(lambda: "what it told me" in operator.text)
        operator.press("L", CONTROL)
        operator.until(lambda: operator.logbook.pane.get().table.rows)
        operator.settle()
        operator.window.grab().save(str(tmp_path / "chat.png"))

    assert operator.window.tabs.title == "F1 DB0BBB CHAT"
    assert operator.text.index("Connected to CHAT") < operator.text.index("CHAT is reached.")
    assert "␛" not in operator.text
    bobs_line = operator.page.scrollback.document().find("what it told me")
    assert bobs_line.charFormat().foreground().color() != QColor(theme.current().text)
    assert logged(operator) == [
        ("DB0BBB", "DB0AAA"),
        ("DB0BBB-11", "DB0AAA"),
        ("DB0BBB", "DB0AAA > DB0BBB > CHAT"),
        ("DB0BBB", "DB0AAA > DB0BBB > CHAT"),
    ]
