"""This module holds the monitor, which lists every frame on the frequency, with filters and a detail view."""

import asyncio
from pathlib import Path

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QComboBox, QPlainTextEdit, QWidget

from packetgui.errors import PacketError
from packetgui.hostmode.monitor import Monitored
from packetgui.i18n import tr
from packetgui.station import monitor_text
from packetgui.station.station import Station
from packetgui.store.files import write_text
from packetgui.ui.monitor.model import ADDRESSES, CAPACITY, CONTROL, PORT, RECEPTION, TIME, MonitorModel
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import (
    Follower,
    Table,
    ask_for_file,
    filter_field,
    named,
    pass_focus,
    row,
    spawn,
    split,
    stack,
    tool_button,
)

_MAX_ADDRESS_CHARACTERS = 48


class MonitorPane(QWidget):
    """A MonitorPane shows the latest `capacity` frames that the station has heard or sent."""

    def __init__(self, station: Station, capacity: int = CAPACITY) -> None:
        super().__init__()
        self._station = station
        self.model = MonitorModel(station.contacts, capacity)
        self._ports: set[int] = set()
        self._longest_texts: dict[int, int] = {}
        self.calls = filter_field(tr("Callsigns"))
        self.text = filter_field(tr("Text"))
        self.calls.setToolTip(tr("Show only these stations. A minus before a callsign hides it."))
        self.types = {
            "I": tool_button("I", tr("Text on links (I frames)"), checkable=True),
            "U": tool_button("U", tr("Beacons and unproto (UI frames)"), checkable=True),
            "S": tool_button("S", tr("Control frames"), checkable=True),
        }
        self.port = named(QComboBox(), tr("Port"))
        self.port.addItem(tr("All ports"), None)
        self.pause = tool_button(
            tr("Pause"), tr("Hold the list still. Nothing is lost meanwhile."), checkable=True
        )
        self.show_details = tool_button(
            tr("Details"), tr("Fields and bytes of the chosen frame"), checkable=True
        )
        self.table = self._make_table()
        self.details = named(QPlainTextEdit(readOnly=True), tr("Details"))
        self.details.setObjectName("details")
        self.details.setPlaceholderText(tr("Choose a frame to see its fields and bytes."))
        self.details.setFont(theme.radio_font())
        self.details.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        splitter = split(self.table, self.details, [1000, 1000])
        self.details.hide()
        for field in (self.calls, self.text):
            field.setMaximumWidth(200)
            field.textChanged.connect(self._refilter)
        for button in self.types.values():
            button.setChecked(True)
            button.toggled.connect(self._refilter)
        tools = row(
            self.calls, self.text, *self.types.values(), self.port, None, self.pause, self.show_details
        )
        stack(self, tools, splitter).setStretchFactor(splitter, 1)
        pass_focus(self, self.table)

        self.port.currentIndexChanged.connect(self._refilter)
        self.pause.toggled.connect(self.model.set_paused)
        self.show_details.toggled.connect(self.details.setVisible)
        station.monitored.connect(self._add)

    def _make_table(self) -> Table:
        table = Table(tr("Monitor"), self._empty_hint, padding=3)
        table.setFont(theme.radio_font())
        table.setModel(self.model)
        table.horizontalHeader().hide()
        table.horizontalHeader().setMinimumSectionSize(1)
        table.horizontalHeader().setDefaultSectionSize(1)
        for column, sample in ((TIME, "00:00:00"), (PORT, "1:"), (CONTROL, "SABM+")):
            table.widen(column, sample)
        self._follower = Follower(table.verticalScrollBar())
        self._scroll_position = 0
        self.model.rowsAboutToBeRemoved.connect(self._save_scroll_position)
        self.model.rowsRemoved.connect(self._restore_scroll_position)
        table.selectionModel().currentRowChanged.connect(self._show_details_of)
        table.activated.connect(lambda: self.show_details.setChecked(True))
        copy = table.addAction(tr("Copy"), QKeySequence(QKeySequence.StandardKey.Copy))
        copy.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        copy.triggered.connect(self.copy)
        return table

    def copy(self) -> None:
        """Copy the selected frames to the clipboard as text."""
        ranges = self.table.selectionModel().selection().toList()
        chosen = sorted({number for each in ranges for number in range(each.top(), each.bottom() + 1)})
        QApplication.clipboard().setText(_as_text([self.model.rows[number] for number in chosen]))

    def ask_where_to_save(self) -> None:
        ask_for_file(
            self, tr("Save the monitor"), lambda path: spawn(self.save(path)), new_name="monitor.txt"
        )

    async def save(self, path: Path) -> None:
        """Write the frames that pass the filter to a text file. A failure is shown as a warning."""
        rows = list(self.model.rows)
        try:
            await asyncio.to_thread(lambda: write_text(path, _as_text(rows)))
        except PacketError as error:
            self._station.warn(str(error))

    def _empty_hint(self) -> str:
        if self.pause.isChecked():
            return tr("The monitor is paused.")
        return (
            tr("No frame passes the filter.")
            if self.model.all
            else tr("Every frame that is heard or sent appears here.")
        )

    def _add(self, heard: Monitored) -> None:
        self.model.add(heard)
        self._widen_column(ADDRESSES, monitor_text.addresses(heard.frame)[:_MAX_ADDRESS_CHARACTERS])
        self._widen_column(CONTROL, monitor_text.control(heard.frame))
        if heard.quality is not None:
            self._widen_column(RECEPTION, monitor_text.reception(heard))
        if heard.recorded:
            self._widen_column(PORT, monitor_text.origin(heard))
        if (port := monitor_text.port_of(heard)) not in self._ports:
            self._ports.add(port)
            self.port.addItem(tr("Port {number}", number=port), port)

    def _widen_column(self, column: int, text: str) -> None:
        if len(text) > self._longest_texts.get(column, 0):
            self._longest_texts[column] = len(text)
            self.table.widen(column, text)

    def _refilter(self) -> None:
        types = "".join(letter for letter, button in self.types.items() if button.isChecked())
        self.model.set_filter(
            monitor_text.Filter(self.calls.text(), self.text.text(), types, self.port.currentData())
        )
        self._follower.is_following = True

    def _show_details_of(self, current: QModelIndex) -> None:
        if current.isValid():
            heard = self.model.rows[current.row()]
            self.details.setPlainText(monitor_text.details(heard, self._station.contacts.label))
        else:
            self.details.clear()

    def _save_scroll_position(self) -> None:
        self._scroll_position = -1 if self._follower.is_following else self.table.verticalScrollBar().value()

    def _restore_scroll_position(self, parent: QModelIndex, first: int, last: int) -> None:
        """Keep the same frames in view when the oldest are dropped, if the operator has scrolled back."""
        if self._scroll_position >= 0:
            self.table.verticalScrollBar().setValue(self._scroll_position - (last - first + 1))
            self._follower.is_following = False


def _as_text(frames: list[Monitored]) -> str:
    return "".join(monitor_text.as_line(heard) + "\n" for heard in frames)
