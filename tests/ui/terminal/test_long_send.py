"""A text that takes minutes on the air is sent only when the operator agrees."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton

from packetgui.station.transcript import EntryKind

PASTE = "a line of a text that was pasted\n" * 2000


def sent(channel):
    return [entry.content for entry in channel.transcript.entries if entry.voice is EntryKind.OWN]


@pytest.fixture
def operator(open_window):
    operator = open_window("practice:")
    operator.do(lambda: operator.window.tabs.show_channel(0))
    return operator


def test_a_paste_of_minutes_asks_first_and_stays_if_the_answer_is_no(operator):
    operator.page.input.setPlainText(PASTE)
    operator.press("Return")
    assert "about 8 minutes" in operator.dialog.text()
    operator.press("Return")
    assert operator.dialog is None
    assert sent(operator.page.channel) == []
    assert operator.page.input.toPlainText() == PASTE

    operator.do(lambda: operator.qtbot.keyClick(operator.page.input, Qt.Key.Key_Return))
    operator.click("Send")
    assert sent(operator.page.channel) == [PASTE]
    assert operator.page.input.toPlainText() == ""
    operator.choose("transmit")


def test_a_text_of_seconds_is_sent_at_once(operator):
    operator.page.input.setPlainText(PASTE[:330])
    operator.press("Return")
    assert operator.dialog is None
    assert sent(operator.page.channel) == [PASTE[:330]]
    operator.choose("transmit")


def test_the_editor_asks_too(operator):
    editor = operator.texts.editor
    editor.area.setPlainText(PASTE)
    operator.do(next(each for each in editor.findChildren(QPushButton) if "Send" in each.text()).click)
    assert "about 8 minutes" in operator.dialog.text()
    assert sent(operator.page.channel) == []
    operator.click("Cancel")
    editor.area.document().setModified(False)
