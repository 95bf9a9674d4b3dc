"""The logbook's pane."""

import asyncio
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from packetgui.errors import InputError
from packetgui.features.logbook import formats
from packetgui.features.logbook.service import Logbook
from packetgui.features.logbook.store import LogEntry
from packetgui.i18n import tr, trn
from packetgui.station.station import Notice, Station
from packetgui.ui.widgets.basic import (
    RunTask,
    ask_for_file,
    filter_field,
    label,
    named,
    pass_focus,
    row,
    stack,
    tool_button,
)
from packetgui.ui.widgets.dialog import Dialog
from packetgui.ui.widgets.text_table import TextTable

_FIRST_ROWS = 500


class LogPane(QWidget):
    def __init__(self, station: Station, logbook: Logbook, run_task: RunTask) -> None:
        super().__init__()
        self._station, self._logbook, self._run_task = station, logbook, run_task
        self._limit, self._loads = _FIRST_ROWS, 0
        self.search, self.count = filter_field(tr("Callsign, name, date or note")), label(tone="muted")
        self.search.setFixedWidth(self.fontMetrics().averageCharWidth() * 40)
        self.table = TextTable(
            tr("Log"), self._empty_hint, formats.headings(), self._cells, lambda entry: entry.id
        )
        self.tools = row(self.search, self.count, None)
        stack(self, self.tools, self.table)
        pass_focus(self, self.search)
        self._soon = QTimer(self, singleShot=True, interval=100)
        self._soon.timeout.connect(lambda: run_task(self._reload()) if self.isVisible() else None)
        for signal in (logbook.changed, station.contacts.changed):
            signal.connect(self._reload_soon)
        self.search.textChanged.connect(self._search_anew)
        self.table.verticalScrollBar().valueChanged.connect(self._load_more)
        self.table.activated.connect(lambda: self.edit_note())

    def add_tool(self, text: str, tip: str, run: Callable[[], object]) -> None:
        button = tool_button(text, tip)
        button.clicked.connect(lambda: run())
        self.tools.addWidget(button)

    @property
    def chosen(self) -> LogEntry:
        if not isinstance(entry := self.table.chosen, LogEntry):
            raise InputError(tr("Choose an entry in the log first."))
        return entry

    def showEvent(self, event: QShowEvent) -> None:
        self._reload_soon()

    def edit_note(self) -> None:
        entry = self.chosen
        field = named(QLineEdit(entry.note), tr("Note"))
        Dialog(
            self,
            tr("Note"),
            tr("Save"),
            lambda: self._run_task(self._logbook.set_note(entry, field.text())),
            label(tr("Your note on the link with {call}:", call=entry.call)),
            field,
        ).open()

    def ask_where_to_export(self, as_csv: bool) -> None:
        name, kinds = ("log.csv", "CSV (*.csv)") if as_csv else ("log.adi", "ADIF (*.adi *.adif)")
        ask_for_file(
            self.window(),
            tr("Export the log"),
            lambda path: self._run_task(self._export(path, as_csv)),
            name,
            kinds,
        )

    async def as_text(self) -> str:
        entries = await self._found()
        return await asyncio.to_thread(formats.as_text, map(self._cells, entries)) if entries else ""

    async def _export(self, path: Path, as_csv: bool) -> None:
        entries = await self._found()
        await asyncio.to_thread(formats.export, path, entries, self._station.contacts.of, as_csv)
        self._station.noticed.emit(Notice(tr("Saved as {path}.", path=path)))

    async def _found(self) -> list[LogEntry]:
        """Oldest first. A search that cannot be seen does not count."""
        entries, _ = await self._logbook.search(self.search.text() if self.isVisible() else "")
        return entries[::-1]

    def _cells(self, entry: LogEntry) -> list[str]:
        return formats.cells(entry, self._station.contacts.of(entry.call), self._logbook.is_open(entry))

    def _empty_hint(self) -> str:
        if self.search.text().strip():
            return tr("Nothing was found.")
        return tr("Every link is written here by itself.")

    def _search_anew(self) -> None:
        self._limit = _FIRST_ROWS
        self.table.scrollToTop()
        self._soon.start()

    def _load_more(self, place: int) -> None:
        if place == self.table.verticalScrollBar().maximum() > 0 and len(self.table.rows) == self._limit:
            self._limit *= 2
            self._reload_soon()

    def _reload_soon(self) -> None:
        if self.isVisible() and not self._soon.isActive():
            self._soon.start()

    async def _reload(self) -> None:
        self._loads = load = self._loads + 1
        entries, count = await self._logbook.search(self.search.text(), self._limit)
        if load == self._loads:
            self.table.show_rows(entries)
            self.count.setText(trn("{n} link", "{n} links", count))
