"""This module holds the pane in which the log is searched, annotated and exported."""

import asyncio
from collections.abc import Callable
from pathlib import Path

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
    WidgetTimer,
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
    """A LogPane shows the newest links that match its search, and loads more as it is scrolled."""

    def __init__(self, station: Station, logbook: Logbook, run_task: RunTask) -> None:
        super().__init__()
        self._station = station
        self._logbook = logbook
        self._run_task = run_task
        self._limit = _FIRST_ROWS
        self._reload_count = 0
        self.search = filter_field(tr("Callsign, name, date or note"))
        self.count = label(tone="muted")
        self.search.setFixedWidth(self.fontMetrics().averageCharWidth() * 40)
        self.table = TextTable(
            tr("Log"), self._empty_hint, formats.headings(), self._cells, lambda entry: entry.id
        )
        self._tools = row(self.search, self.count, None)
        stack(self, self._tools, self.table)
        pass_focus(self, self.search)
        self._reload_timer = WidgetTimer(
            self, 100, lambda: run_task(self._reload()) if self.isVisible() else None
        )
        for signal in (logbook.changed, station.contacts.changed):
            signal.connect(self._reload_soon)
        self.search.textChanged.connect(self._restart_search)
        self.table.verticalScrollBar().valueChanged.connect(self._load_more)
        self.table.activated.connect(lambda: self.edit_note())

    def add_tool(self, text: str, tip: str, run: Callable[[], object]) -> None:
        """Add a button to the row above the table."""
        button = tool_button(text, tip)
        button.clicked.connect(lambda: run())
        self._tools.addWidget(button)

    @property
    def chosen(self) -> LogEntry:
        """Return the selected entry. Raise InputError if there is none."""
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
        """Return the entries that match the search, laid out for printing."""
        entries = await self._matching_entries()
        return await asyncio.to_thread(formats.as_text, map(self._cells, entries)) if entries else ""

    async def _export(self, path: Path, as_csv: bool) -> None:
        entries = await self._matching_entries()
        await asyncio.to_thread(formats.export, path, entries, self._station.contacts.of, as_csv)
        self._station.noticed.emit(Notice(tr("Saved as {path}.", path=path)))

    async def _matching_entries(self) -> list[LogEntry]:
        """Return all entries that match the search, oldest first. A search that is hidden is ignored."""
        entries, _ = await self._logbook.search(self.search.text() if self.isVisible() else "")
        return entries[::-1]

    def _cells(self, entry: LogEntry) -> list[str]:
        return formats.cells(entry, self._station.contacts.of(entry.call), self._logbook.is_open(entry))

    def _empty_hint(self) -> str:
        if self.search.text().strip():
            return tr("Nothing was found.")
        return tr("Every link is written here by itself.")

    def _restart_search(self) -> None:
        self._limit = _FIRST_ROWS
        self.table.scrollToTop()
        self._reload_timer.start()

    def _load_more(self, position: int) -> None:
        is_at_end = position > 0 and position == self.table.verticalScrollBar().maximum()
        if is_at_end and len(self.table.rows) == self._limit:
            self._limit *= 2
            self._reload_soon()

    def _reload_soon(self) -> None:
        if self.isVisible():
            self._reload_timer.set_running(True)

    async def _reload(self) -> None:
        self._reload_count += 1
        number = self._reload_count
        entries, count = await self._logbook.search(self.search.text(), self._limit)
        if number == self._reload_count:  # Otherwise a later reload has overtaken this one.
            self.table.show_rows(entries)
            self.count.setText(trn("{n} link", "{n} links", count))
