"""The frames come from a KISS modem, and so pass through the TNC and hostmode."""

import socket

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit

from packetgui.ax25.frame import Kind
from packetgui.ui.monitor.heard_pane import DISTANCE, NAME
from packetgui.ui.monitor.model import ADDRESSES, PORT, TEXT
from packetgui.wire.kiss import KissCommand, KissPacket
from tests.support.air import ui
from tests.support.traffic import NODES, between, carrying

HELLO = between("DL2BBB", "DL3CCC", Kind.I, b"<b>Hello</b>\r")
ANSWER = between("DL3CCC", "DL2BBB", Kind.I, b"Good evening\r", nr=2)
SPIED = "DL2BBB │ <b>Hello</b>\n*** Text from DL2BBB is missing here."


@pytest.fixture
def operator(open_window):
    with socket.create_server(("127.0.0.1", 0)) as server:
        made = open_window(f"kiss+tcp://127.0.0.1:{server.getsockname()[1]}", locator="JO42UJ")
        with server.accept()[0] as made.modem:
            yield made
            made.finish()


def hear(operator, *frames):
    rows = operator.window.monitor.model.rows
    count = len(rows) + len(frames)
    operator.modem.sendall(b"".join(KissPacket(KissCommand.DATA, each.encode()).encode() for each in frames))
    operator.until(lambda: len(rows) == count)


def column(model, number, role=Qt.ItemDataRole.DisplayRole):
    return [model.index(row, number).data(role) for row in range(model.rowCount())]


def right_click(operator, table, row, text):
    operator.until(lambda: table.model().rowCount() > row)
    point = table.visualRect(table.model().index(row, 0)).center()
    operator.qtbot.mouseClick(table.viewport(), Qt.MouseButton.RightButton, pos=point)
    QApplication.sendEvent(table.viewport(), QContextMenuEvent(QContextMenuEvent.Reason.Mouse, point, point))
    menu = QApplication.activePopupWidget()
    action = next(each for each in menu.actions() if each.text() == text)
    menu.close()
    operator.do(action.trigger)


def choose_file(operator, action, path):
    operator.choose(action)
    dialog = operator.dialog
    assert isinstance(dialog, QFileDialog)
    dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
    operator.do(dialog.accept)


def spied(operator):
    return operator.watch.spy.get().views.currentWidget().toPlainText()


def test_the_spy_is_started_in_three_ways_saved_and_closed(operator, tmp_path):
    window, pane = operator.window, operator.watch.spy.get()
    operator.choose("save spied")
    assert window.error_banner.text == "The spy follows no QSO."
    hear(operator, HELLO, between("A", "B", Kind.I, b"Other\r"))
    right_click(operator, window.monitor.table, 0, "Spy on DL2BBB and DL3CCC")
    hear(operator, HELLO, ANSWER)
    assert pane.isVisible() and pane.views.currentWidget().isReadOnly()
    assert spied(operator).startswith(SPIED) and spied(operator).endswith("\nDL3CCC │ Good evening\n")
    choose_file(operator, "save spied", saved := tmp_path / "qso.txt")
    operator.until(saved.exists)
    assert saved.read_text(encoding="utf-8").startswith(SPIED)

    window.heard.filter.setText("A")
    right_click(operator, window.heard.table, 0, "Spy on A and B")
    assert spied(operator) == "A │ Other\n"
    operator.choose("follow")
    assert [field.text() for field in operator.dialog.fields] == ["DL2BBB", "DL3CCC"]
    operator.type("not a call")
    assert "is not a callsign" in operator.dialog.error.text()
    operator.dialog.fields[0].setText("dl4ddd")
    operator.click("Follow")
    assert pane.tabs.tabText(2) == "DL4DDD and DL3CCC" and not spied(operator)

    pane.tabs.setCurrentIndex(0)
    operator.do(pane.stop.click)
    hear(operator, ANSWER)
    assert spied(operator) == "A │ Other\n" and len(operator.watch.spies.following) == 2


def test_the_monitor_explains_and_the_heard_list_knows_names_and_distances(operator):
    heard, monitor = operator.window.heard, operator.window.monitor
    assert heard.table.isColumnHidden(DISTANCE) and heard.table.isColumnHidden(NAME)
    operator.station.contacts.update("DB0XYZ", name="<i>Node", locator="JO42UK")
    operator.station.contacts.update("DL2BBB", locator="AA00")
    hear(operator, carrying(0xCF, NODES), ui("DL2BBB-9", b"!5231.20N/01324.60E>"))
    assert column(monitor.model, TEXT) == [
        "NET/ROM HANNOV knows 2 nodes: BERLIN:DB0BLN-2 DB0HH",
        "APRS position 52.5200°N 13.4100°E",
    ]
    assert "DB0XYZ (&lt;i&gt;Node)" in column(monitor.model, ADDRESSES, Qt.ItemDataRole.ToolTipRole)[0]
    monitor.table.selectRow(0)
    details = monitor.details.toPlainText()
    assert "DB0XYZ (<i>Node)" in details and "BERLIN:DB0BLN-2 via DB0AAA, quality 192" in details
    operator.until(lambda: len(heard.model.rows) == 2)
    heard.table.sortByColumn(DISTANCE, Qt.SortOrder.AscendingOrder)
    assert column(heard.model, DISTANCE) == ["4.6 km  0°", "251 km  85°"]
    assert column(heard.model, NAME) == ["<i>Node", ""] and not heard.table.isColumnHidden(DISTANCE)

    right_click(operator, heard.table, 1, "Edit name…")
    assert "DL2BBB" in [field.text() for field in operator.dialog.findChildren(QLineEdit)]
    operator.click("Cancel")
    right_click(operator, heard.table, 0, "Call DB0XYZ")
    assert not operator.page.channel.is_idle
    operator.page.channel.disconnect()


def test_the_picture_of_the_frequency(operator):
    pane = operator.watch.frequency.get()
    operator.choose("frequency")
    empty = pane.grab().toImage()
    hear(operator, ANSWER, ui("DL3CCC", bytes(200)))
    operator.until(lambda: sum(pane.load.shares) == pytest.approx(8 * (32 + 219) / 1200 / 60))
    assert pane.network.accessibleDescription() == "DL1AAA hears DL3CCC. DL3CCC hears DL2BBB."
    assert pane.grab().toImage() != empty


def test_a_capture_is_saved_opened_and_spied_on(operator, tmp_path):
    window, file = operator.window, tmp_path / "monitor.pcap"
    hear(operator, HELLO, ANSWER)
    choose_file(operator, "save capture", file)
    operator.until(lambda: file.exists() and file.stat().st_size)
    operator.choose("clear monitor")
    before = dict(operator.station.heard.stations)
    choose_file(operator, "open capture", file)
    operator.until(lambda: window.notice_banner.text == "2 frames from monitor.pcap are in the monitor.")
    right_click(operator, window.monitor.table, 1, "Spy on DL3CCC and DL2BBB")
    assert column(window.monitor.model, PORT) == ["file 1:"] * 2 and spied(operator).startswith(SPIED)
    assert operator.station.heard.stations == before
    file.write_bytes(file.read_bytes()[:30])
    choose_file(operator, "open capture", file)
    operator.until(lambda: "damaged or cut short at byte 24" in window.error_banner.text)
