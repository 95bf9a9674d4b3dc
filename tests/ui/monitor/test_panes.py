from datetime import datetime

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QTextCursor
from PySide6.QtWidgets import QApplication

from packetgui.hostmode.monitor import Monitored
from packetgui.session.events import Data
from packetgui.ui.monitor.heard_pane import CALL
from packetgui.ui.monitor.model import ADDRESSES, TEXT
from packetgui.ui.monitor.pane import MonitorPane
from packetgui.ui.terminal import scrollback
from packetgui.ui.widgets import theme
from tests.support.air import frame, ui
from tests.support.window.operator import CONTROL


@pytest.fixture
def operator(open_window):
    """With no device, so that only what the test feeds in appears."""
    made = open_window(None, ready=False)
    made.until(lambda: made.dialog)
    made.click("Cancel")
    return made


def receive(operator, *frames):
    for data in frames:
        operator.page.channel.handle(Data(1, data))
    operator.settle()


def lines(first, last):
    return (b"line %d\r" % number for number in range(first, last))


def hear(operator, *frames):
    for each in frames:
        heard = Monitored(each, when=datetime(2026, 1, 2, 3, 4, 5))
        operator.station.heard.hear(heard)
        operator.station.monitored.emit(heard)
    operator.settle()


def format_at(view, text):
    return view.document().find(text).charFormat()


def test_text_shows_at_once_and_can_be_read_again_in_another_charset(operator):
    receive(operator, b"<b>x</b>\r", b"\n=> \xc3")
    assert operator.text == "<b>x</b>\n=> ├"
    receive(operator, b"\xa4\r\xb3\xea\xc4\xc4")
    assert operator.text == "<b>x</b>\n=> ä\n│Ω──"
    operator.page.charset.setCurrentText("Latin-1")
    operator.do(lambda: operator.page.charset.activated.emit(0))
    assert operator.text == "<b>x</b>\n=> Ã¤\n³êÄÄ"


def test_colour_is_shown_and_does_not_outlive_its_link(operator):
    receive(operator, b"\x1b[31mred \x1b[30;40mhidden")
    operator.page.channel.note("new link", boundary=True)
    receive(operator, b"plain")
    view = operator.page.scrollback
    assert format_at(view, "red").foreground().color() == QColor(theme.LIGHT.ansi[1])
    hidden = format_at(view, "hidden")
    assert theme.contrast(hidden.foreground().color(), hidden.background().color()) >= theme.READABLE
    assert format_at(view, "plain").foreground().color() == QColor(theme.LIGHT.text)


def test_the_view_follows_unless_scrolled_back(operator, monkeypatch):
    monkeypatch.setattr(scrollback, "MAX_LINES", 500)
    view, bar = operator.page.scrollback, operator.page.scrollback.verticalScrollBar()
    receive(operator, *lines(0, 450), b"word " * 300 + b"\r")
    assert bar.value() == bar.maximum() > 0
    operator.press("PageUp")
    top = view.firstVisibleBlock().text()
    receive(operator, *lines(450, 600))
    assert view.firstVisibleBlock().text() == top and view.blockCount() <= 500
    bar.setValue(bar.maximum())
    receive(operator, *lines(600, 650))
    assert bar.value() == bar.maximum()


def test_a_selection_does_not_grow(operator):
    receive(operator, b"prompt>")
    operator.page.scrollback.moveCursor(QTextCursor.MoveOperation.Start, QTextCursor.MoveMode.KeepAnchor)
    receive(operator, b" more\r")
    assert operator.page.scrollback.textCursor().selectedText() == "prompt>"


def test_search(operator):
    receive(operator, *lines(0, 200))
    view = operator.page.scrollback
    operator.press("F", CONTROL)
    operator.type("LINE 1", enter=False)
    assert view.textCursor().block().text() == "line 199"
    operator.type("0")
    assert view.textCursor().block().text() == "line 108"
    receive(operator, *lines(200, 300))
    assert view.viewport().rect().contains(view.cursorRect())
    operator.type("x")
    assert operator.page.search.result.text() == "Not found"
    operator.press("Escape")
    assert QApplication.focusWidget() is operator.page.input and not operator.page.input.is_command


def test_the_monitor_filters_pauses_explains_copies_and_saves(operator, tmp_path):
    pane = operator.window.monitor

    def column(number, role=Qt.ItemDataRole.DisplayRole):
        operator.settle()
        return [pane.model.index(row, number).data(role) for row in range(pane.model.rowCount())]

    hear(operator, ui("DL2BBB", b"<img src=x>"), frame("fm DB0XYZ to A via ONE* TWO ctl RR1v"))
    assert column(ADDRESSES) == ["DL2BBB > CQ", "DB0XYZ > A via ONE* TWO"]
    assert len({colour.name() for colour in column(ADDRESSES, Qt.ItemDataRole.ForegroundRole)}) == 2
    pane.pause.click()
    hear(operator, ui("DL2BBB", b"while paused"))
    pane.types["S"].click()
    assert column(TEXT) == ["<img src=x>"]
    pane.pause.click()
    assert column(TEXT) == ["<img src=x>", "while paused"]
    pane.text.setText("PAUSED")
    assert column(TEXT) == ["while paused"]
    operator.press("F12")
    pane.table.selectRow(0)
    assert "010  77 68 69 6C 65" in pane.details.toPlainText()
    operator.press("C", CONTROL)
    operator.run(pane.save(tmp_path / "saved.txt"))
    line = "2026-01-02 03:04:05 1: DL2BBB > CQ  UI^  while paused\n"
    assert QApplication.clipboard().text() == (tmp_path / "saved.txt").read_text() == line
    operator.run(pane.save(tmp_path / "saved.txt" / "impossible"))
    assert "Cannot write" in operator.window.notice_banner.text


def test_the_monitor_is_bounded_and_keeps_a_scrolled_back_place(operator, qtbot):
    pane = MonitorPane(operator.station, capacity=200)
    pane.show()
    hear(operator, *(ui("A", b"%d" % number) for number in range(200)))
    bar = pane.table.verticalScrollBar()
    assert bar.value() == bar.maximum() > 0
    bar.setValue(100)
    hear(operator, *(ui("A", b"%d" % number) for number in range(200, 250)))
    assert len(pane.model.rows) <= 200 and len(pane.model.all) == 200
    assert pane.model.rows[pane.table.rowAt(0)].frame.info == b"100"
    pane.close()


def test_the_heard_list_sorts_and_its_selection_stays_with_the_station(operator, qtmodeltester):
    pane = operator.window.heard
    hear(operator, ui("C", b""), ui("B", b""))
    operator.until(lambda: len(pane.model.rows) == 2)
    qtmodeltester.check(pane.model)
    pane.table.sortByColumn(CALL, Qt.SortOrder.AscendingOrder)
    pane.table.selectRow(0)
    hear(operator, ui("A", b""))
    operator.until(lambda: len(pane.model.rows) == 3)
    assert [heard.key[0] for heard in pane.model.rows] == ["A", "B", "C"]
    assert pane.table.currentIndex().data() == "B"


@pytest.mark.parametrize("colours", theme.PALETTES.values(), ids=theme.PALETTES)
def test_every_text_colour_is_readable(colours):
    pairs = [(ink, colours.base) for ink in colours.ansi + colours.stations]
    inks = colours.text, colours.muted, colours.accent, colours.good, colours.warning
    pairs += [(ink, ground) for ink in inks for ground in (colours.base, colours.window, colours.selection)]
    pairs += [(colours.text, ground) for ground in (colours.hover, colours.warning_ground)]
    pairs += [(colours.good, colours.good_ground), (colours.warning, colours.warning_ground)]
    assert [pair for pair in pairs if theme.contrast(*map(QColor, pair)) < theme.READABLE] == []
