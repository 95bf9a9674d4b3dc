import re

import pytest
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QComboBox, QPushButton

from packetgui.features.logbook import store as log
from packetgui.features.texts.ui import printing
from packetgui.mail.records import Folder, Message
from packetgui.station.settings import load_settings
from tests.support.bench import received
from tests.support.window.file_dialogs import choose_file
from tests.support.window.operator import CONTROL


def open_editor(operator):
    operator.press("E", CONTROL)
    return operator.texts.editor


def press(operator, editor, key):
    editor.activateWindow()
    operator.until(editor.isActiveWindow)
    operator.press(key, CONTROL)


def choose(operator, editor, title):
    actions = (action for menu in editor.menus.actions() for action in menu.menu().actions())
    operator.do(next(each for each in actions if each.text().partition("\t")[0] == title).trigger)


@pytest.fixture
def drawn(monkeypatch):
    lines = []

    class Watched(QPainter):
        def drawText(self, place, text):
            lines.append(text)
            super().drawText(place, text)

    monkeypatch.setattr(printing, "QPainter", Watched)
    return lines


def test_a_dos_file_is_edited_saved_and_sent(open_window, tmp_path):
    (path := tmp_path / "INFO.TXT").write_bytes(b"Gr\x81\xe1e\xff!\r\nzwei\r\n\x1a")
    operator = open_window()
    editor = open_editor(operator)
    press(operator, editor, "O")
    choose_file(operator, path)
    operator.until(lambda: editor.text == "Grüße\xa0!\nzwei\n")
    press(operator, editor, "F")
    editor.search.setText("ZWEI")
    operator.qtbot.keyClicks(editor.search, "\r")
    editor.area.insertPlainText("5 €")
    press(operator, editor, "S")
    operator.until(lambda: "“€” does not exist in CP437" in editor.banner.text)
    editor.area.textCursor().deletePreviousChar()
    press(operator, editor, "S")
    operator.until(lambda: not editor.is_modified)
    assert path.read_bytes() == b"Gr\x81\xe1e\xff!\r\n5 \r\n\x1a"
    choose(operator, editor, "Send to the channel")
    assert "not connected" in editor.banner.text
    operator.call("echo")
    operator.do(
        next(each for each in editor.findChildren(QPushButton) if each.text() == "Send to F1 ECHO").click
    )
    operator.until(lambda: received(operator.page.channel).endswith("Grüße\xa0!\r5 \r".encode()))


def test_changes_are_never_lost_unasked(open_window, tmp_path):
    operator = open_window(connect_text="Hello")
    editor = open_editor(operator)
    choose(operator, editor, "Connect text")
    editor.area.appendPlainText("%n")
    operator.do(operator.window.close)
    operator.click("Cancel")
    assert not operator.window.finished.is_set()
    choose(operator, editor, "New")
    operator.click("Save")
    assert load_settings(operator.station.profile.settings).connect_text == "Hello\n%n" and not editor.text
    editor.area.insertPlainText("a letter")
    operator.do(editor.close)
    operator.click("Save")
    choose_file(operator, tmp_path / "letter.txt")
    operator.until(editor.isHidden)
    assert (tmp_path / "letter.txt").read_text() == "a letter"
    editor.area.insertPlainText("not wanted")
    choose(operator, editor, "New")
    operator.click("Discard")
    editor.area.insertPlainText("rescued")
    operator.finish()
    assert [path.read_text() for path in tmp_path.glob("unsaved-*")] == ["rescued"]


def test_a_capture_is_visible_and_on_disk_while_it_runs(open_window, tmp_path):
    operator = open_window()
    sign = operator.texts.capturing
    for name in ("channel", "monitor"):
        operator.choose(f"capture {name}")
        choose_file(operator, tmp_path / name)
    operator.until(lambda: sign.text() == "● Capturing: Channel 1, Monitor" and sign.isVisible())
    operator.call("echo")
    operator.until(lambda: "*** Connected to ECHO" in (tmp_path / "channel").read_text(encoding="utf-8"))
    operator.until(lambda: "ECHO > DL1AAA" in (tmp_path / "monitor").read_text(encoding="utf-8"))
    for name in ("channel", "monitor"):
        operator.choose(f"capture {name}")
    assert not sign.isVisible()


def test_everything_can_be_saved_as_pdf(open_window, tmp_path, drawn):
    operator = open_window()
    log.save(operator.station.database, [log.LogEntry(1, 0.0, 0.0, "DL2BBB")])
    operator.press("F11")
    operator.type("<b>x</b>")
    operator.until(lambda: any(heard.own for heard in operator.window.monitor.model.rows))
    operator.mail.view._show_message(Message(Folder.INBOX, subject="<img src=x>"))
    wanted = {"mail": "<img src=x>", "channel": "<b>x</b>", "monitor": "DL1AAA > CQ", "log": "outgoing"}
    for name, words in wanted.items():
        drawn.clear()
        operator.choose("pdf")
        choice = operator.dialog.findChild(QComboBox)
        choice.setCurrentIndex(choice.findData(name))
        operator.click("Continue…")
        choose_file(operator, path := tmp_path / f"{name}.pdf")
        operator.until(path.exists)
        assert path.read_bytes().startswith(b"%PDF") and words in "\n".join(drawn)


def test_the_editor_prints_every_line_on_numbered_pages(open_window, tmp_path, drawn):
    operator = open_window()
    editor, path = open_editor(operator), tmp_path / "paper.pdf"
    editor.area.setPlainText(text := "\n".join(f"line {n}" for n in range(100)))
    choose(operator, editor, "Print…")
    operator.dialog.printer().setOutputFileName(str(path))
    operator.do(lambda: operator.dialog.done(1))
    operator.until(lambda: path.exists() and b"%%EOF" in path.read_bytes())
    assert [line for line in drawn if line.startswith("line")] == text.split("\n")
    assert len(re.findall(rb"/Type /Page\b", path.read_bytes())) == 2 and drawn[0].endswith("1/2")


def test_long_lines_are_wrapped():
    assert list(printing.wrap("abcdef ghijklmnopqrs\n\tx\x1b", 10)) == [
        "abcdef ",
        "ghijklmnop",
        "qrs",
        "        x␛",
    ]


def test_an_import_is_shown_first_and_takes_what_is_ticked(open_window, tmp_path):
    (tmp_path / "CONFIG.GP").write_bytes(
        b"MyCall = dl9zzz\r\nSerNr = 2\r\nTNCINI = O 4\r\nTNCINI = QRES\r\n\x1a"
    )
    operator = open_window()
    operator.choose("import")
    choose_file(operator, tmp_path / "CONFIG.GP")
    operator.until(lambda: hasattr(operator.dialog, "ticks"))
    assert "4  TNCINI = QRES" in operator.dialog.skipped.toPlainText()
    assert operator.station.settings.call == "DL1AAA"
    operator.dialog.ticks["devices"].click()
    operator.click("Import")
    saved = load_settings(operator.station.profile.settings)
    assert (saved.call, saved.init_commands) == ("DL9ZZZ", ("O 4",)) and operator.station.is_practice
