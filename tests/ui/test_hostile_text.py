"""These tests fill every field with markup from the air, and check each widget, table cell and tooltip."""

from datetime import datetime

from PySide6.QtCore import Qt
from PySide6.QtGui import QTextDocument
from PySide6.QtWidgets import QAbstractItemView, QLabel, QPlainTextEdit, QTabBar, QTextEdit, QWidget

from packetgui.ax25.address import Route
from packetgui.features.mail.ui.folders import MailFolder
from packetgui.host.events import SetupRefused
from packetgui.hostmode.monitor import Monitored
from packetgui.mail.records import Folder, Message
from packetgui.session.events import (
    CallerRefused,
    Closed,
    Data,
    DisconnectReason,
    Opened,
    Origin,
    Phase,
    Progress,
    TncMessage,
)
from tests.support import hostile
from tests.support.hostile import CALLS, DATA, MARK, TEXT


def as_qt_shows(text):
    """Qt takes a tooltip for markup if it looks like some."""
    document = QTextDocument()
    document.setHtml(text)
    return document.toPlainText()


def texts_of(widget):
    tips = [widget.toolTip()]
    if isinstance(widget, QLabel):
        assert widget.textFormat() is Qt.TextFormat.PlainText or MARK not in widget.text()
        yield widget.text()
    elif isinstance(widget, QPlainTextEdit | QTextEdit):
        yield widget.toPlainText()
    elif isinstance(widget, QTabBar):
        yield from map(widget.tabText, range(widget.count()))
        tips += map(widget.tabToolTip, range(widget.count()))
    elif isinstance(widget, QAbstractItemView) and (model := widget.model()):
        for row in range(model.rowCount(widget.rootIndex())):
            for cell in filter(lambda each: each.isValid(), (model.index(row, n) for n in range(12))):
                yield str(cell.data())
                tips.append(cell.data(Qt.ItemDataRole.ToolTipRole) or "")
    assert not [tip for tip in tips if MARK in tip]
    yield from map(as_qt_shows, filter(None, tips))


def test_all_of_it_stays_text(open_window):
    operator = open_window()
    station, window = operator.station, operator.window
    letter = {"sender": TEXT, "to": TEXT, "subject": TEXT, "text": TEXT, "box": TEXT, "bid": TEXT}
    for folder in (Folder.INBOX, Folder.BULLETINS):
        operator.mail.service.store.receive(Message(folder, **letter, identity=folder.encode()))
    events = [Monitored(frame, 1) for frame in hostile.frames()] + [SetupRefused("T 1", TEXT)]
    for number, call in enumerate(CALLS, 1):
        route = Route(call, (call,))
        events += [Progress(number, Phase.CONNECTED, route), Opened(number, route, Origin.INCOMING)]
        events += [Data(number, b"//NAME " + DATA + b"\r"), Data(number, b"#BIN#9#|1#$0#" + DATA + b"\r")]
        events += [TncMessage(number, TEXT), CallerRefused(route, datetime.now())]
    events += [Closed(2, Route(CALLS[1]), DisconnectReason.REFUSED_BY_TNC, DATA, DATA, TEXT), Progress(2)]
    station.transports.tnc().send = lambda *_: None  # The TNC does not have these links.
    shown = []

    def look():
        operator.settle()
        shown.extend(text for widget in window.findChildren(QWidget) for text in texts_of(widget))

    for event in events:
        station.transports.tnc()._on_host_event(event)
        if not isinstance(event, Monitored | Progress | Data):
            shown.append(window.notice_banner.text)
    for pane in window.docks.all.values():
        pane.show()
    operator.until(
        lambda: len(operator.logbook.pane.get().table.rows) == len(CALLS) and window.heard.model.rows
    )
    for row in range(len(window.monitor.model.rows)):
        window.monitor.table.selectRow(row)
        shown.extend(
            text for widget in window.monitor.findChildren(QPlainTextEdit) for text in texts_of(widget)
        )
    look()
    operator.mail.show()
    for folder in (Folder.INBOX, None):
        operator.mail.view.folders.go_to(MailFolder(folder))
        operator.run(operator.mail.view.open_newest())
        operator.until(lambda folder=folder: operator.mail.view.message or not folder)
        look()
    for action in ("names", "routes", "connect"):
        operator.choose(action)
        look()
        operator.do(operator.dialog.close)

    assert not {text for text in shown if hostile.acts(text)}
    for place in ("Subject: =1+1 <b>&amp;", "TNC: =1+1 <b>&amp;", "(=1+1 <b>&amp;", "offers x __--"):
        assert any(place in text for text in shown), place
    for channel in station.busy_channels:
        station.transports.tnc()._on_host_event(Progress(channel.number))
