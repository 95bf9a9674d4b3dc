"""This module holds the Mail view."""

import asyncio
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from msgspec.structs import replace
from PySide6.QtCore import QItemSelectionModel, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import (
    QFrame,
    QLabel,
    QPlainTextEdit,
    QPushButton,
    QStackedWidget,
    QToolButton,
    QWidget,
)

from packetgui.errors import InputError
from packetgui.features.mail.service import MailService
from packetgui.features.mail.ui.editor import MailEditor
from packetgui.features.mail.ui.folders import FolderList, MailFolder
from packetgui.features.mail.ui.model import DATE, SENDER, TO, MailModel, MailRows, is_refused
from packetgui.i18n import tr
from packetgui.mail import export
from packetgui.mail.attachments import Attachment, attachments
from packetgui.mail.bbs_lists import BbsLists, ListedBulletin, load_listed_bulletins
from packetgui.mail.records import Folder, Message
from packetgui.mail.sending import held_message_text
from packetgui.station.station import Notice, Station
from packetgui.store.downloads import save_new
from packetgui.store.files import write_text
from packetgui.text.charsets import decode_whole
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import (
    RunTask,
    Table,
    ask_for_file,
    filter_field,
    label,
    named,
    pass_focus,
    row,
    split,
    stack,
)

_ATTACHMENTS_NAMED = 3


def _hidden_bar(text: QLabel, button: QPushButton) -> QFrame:
    layout = row(text, button, margins=(10, 6, 8, 6))
    layout.setStretchFactor(text, 1)
    bar = QFrame()
    bar.setLayout(layout)
    bar.hide()
    return bar


def _message_ids(rows: MailRows) -> list[int]:
    return [each.id for each in rows if isinstance(each, Message)]


class MailView(QWidget):
    """A MailView shows the folders, the list of messages, and below that the reader or the editor."""

    changed = Signal()
    """The list, the open message or the choice of reader and editor has changed."""

    def __init__(self, station: Station, service: MailService, run_task: RunTask) -> None:
        super().__init__()
        self._station = station
        self._service = service
        self._run_task = run_task
        self.message: Message | None = None
        """This message is open in the reader."""
        self.attachments: Sequence[Attachment] = ()
        self._reload_count = 0
        self.folders = FolderList()
        self.search = filter_field(tr("Search all mail"))
        self.search.setMaximumWidth(300)
        self.model = MailModel(self._set_wanted, station.contacts.label)
        self.table = Table(tr("Messages"), self._empty_hint)
        self.table.setModel(self.model)
        for column, sample in (
            (SENDER, "DL1AAA (Annemarie)"),
            (TO, "DL1AAA@DB0"),
            (DATE, "2000-00-00 00:000"),
        ):
            self.table.widen(column, sample, padding=28)
        self.warning = label(tone="warning", wrap=True)
        self._release = QPushButton(tr("Release"))
        self._release.clicked.connect(self._release_current)
        self._warning_bar = _hidden_bar(self.warning, self._release)
        self.shows_raw = False
        self.attached = label(wrap=True)
        save = QPushButton(tr("Save"))
        self._attachment_bar = _hidden_bar(self.attached, save)
        self._attachment_bar.setObjectName("composer")
        save.clicked.connect(self.save_attachments)
        self.reader = named(QPlainTextEdit(readOnly=True), tr("Message"))
        self.reader.setObjectName("details")
        self.reader.setFont(theme.radio_font())
        self.reader.document().setDocumentMargin(10)
        self.editor = MailEditor(service, run_task)
        self._tools = row(None, self.search, margins=(6, 4, 8, 4))
        self._lay_out()

        station.contacts.changed.connect(self.table.viewport().update)
        self.folders.chosen.connect(lambda: run_task(self.reload()))
        self.table.selectionModel().currentRowChanged.connect(lambda: run_task(self._open_current()))
        self.table.doubleClicked.connect(self._edit_if_unsent)
        self._reader_or_editor.currentChanged.connect(self.changed)
        self.editor.closed.connect(lambda: self._reader_or_editor.setCurrentIndex(0))

    def _lay_out(self) -> None:
        reading = QWidget()
        self._reader_or_editor = QStackedWidget()
        stack(reading, self._warning_bar, self.reader, self._attachment_bar).setStretchFactor(self.reader, 1)
        self._reader_or_editor.addWidget(reading)
        self._reader_or_editor.addWidget(self.editor)
        right = split(self.table, self._reader_or_editor, [2000, 3500], Qt.Orientation.Vertical)
        both = split(self.folders, right, [self.fontMetrics().averageCharWidth() * 22, 600])
        both.setStretchFactor(1, 1)
        stack(self, self._tools, both).setStretchFactor(both, 1)
        pass_focus(self, self.table)

    def add_tools(self, actions: Sequence[QAction]) -> None:
        """Put a button for each action before the search field."""
        for position, action in enumerate(actions):
            button = QToolButton()
            button.setDefaultAction(action)
            self._tools.insertWidget(position, button)

    @property
    def _selected_ids(self) -> list[int]:
        ranges = self.table.selectionModel().selection().toList()
        numbers = {number for each in ranges for number in range(each.top(), each.bottom() + 1)}
        return _message_ids([self.model.rows[number] for number in sorted(numbers)])

    @property
    def _current_id(self) -> int | None:
        """Return the id of the message in the table's current row, if there is one."""
        index = self.table.currentIndex()
        item = self.model.rows[index.row()] if index.isValid() else None
        return item.id if isinstance(item, Message) else None

    def showEvent(self, event: QShowEvent) -> None:
        self._run_task(self.reload())

    async def reload(self) -> bool:
        """Read the counts and the list again. Return False if a later reload has overtaken this one."""
        store = self._service.store
        shown = self.folders.current
        words = self.search.text().strip()
        self._reload_count += 1
        number = self._reload_count

        def read() -> tuple[dict[tuple[Folder, str], tuple[int, int]], int, MailRows]:
            listed = load_listed_bulletins(store.path)
            rows: MailRows
            if shown.folder is None:
                rows = [
                    each
                    for each in listed
                    if words.casefold() in f"{each.row.to} {decode_whole(each.row.subject)}".casefold()
                ]
            else:
                rows = store.summaries(search=words) if words else store.summaries(shown.folder, shown.topic)
            return store.counts(), len(listed), rows

        counts, listed_count, rows = await asyncio.to_thread(read)
        if number == self._reload_count:
            self.folders.show_counts(counts, listed_count)
            if rows != self.model.rows:
                self._show_rows(rows)
            self.changed.emit()
        return number == self._reload_count

    async def open_newest(self) -> None:
        """Bring the list up to date, and open its first message."""
        while not await self.reload():
            pass
        self.table.selectRow(0)

    def _show_rows(self, rows: MailRows) -> None:
        """Replace the list. New mail moves neither the selection nor the scroll position."""
        ids = set(self._selected_ids)
        current_id = self._current_id
        scroll_position = self.table.verticalScrollBar().value()
        self.model.show(rows)
        if rows and not isinstance(rows[0], Message):
            self.reader.setPlaceholderText(tr("Tick the bulletins that the next Get mail should read."))
        else:
            self.reader.setPlaceholderText(tr("Choose a message to read it.") if rows else tr("No messages."))
        selection = self.table.selectionModel()
        flag = QItemSelectionModel.SelectionFlag
        with QSignalBlocker(selection):
            for number, each in enumerate(rows if ids else ()):
                if isinstance(each, Message) and each.id in ids:
                    selection.select(self.model.index(number, 0), flag.Select | flag.Rows)
                    if each.id == current_id:
                        selection.setCurrentIndex(self.model.index(number, 0), flag.NoUpdate)
                        self._show_warning(each)
        self.table.verticalScrollBar().setValue(scroll_position)
        if self._current_id is None:
            self._show_message(None)

    async def _open_current(self) -> None:
        id = self._current_id
        store = self._service.store
        if self.editor.is_open:
            await self.editor.finish()
        message = None if id is None else await asyncio.to_thread(store.get, id)
        files = await asyncio.to_thread(attachments, message.raw) if message else []
        if id == self._current_id:  # The operator may have moved on meanwhile.
            self._show_message(message, files)
            if message and message.unread:
                await self._service.write(lambda: store.update(message.id, unread=False))

    def _show_message(self, message: Message | None, files: Sequence[Attachment] = ()) -> None:
        self.message = message
        self.attachments = files
        text = ""
        if message:
            shown = replace(message, sender=self._station.contacts.label(message.sender))
            text = export.as_received(shown) if self.shows_raw else export.as_text(shown)
        self.reader.setPlainText(text)
        names = [f"{each.name} ({each.description})" for each in files[:_ATTACHMENTS_NAMED]]
        if len(files) > _ATTACHMENTS_NAMED:
            names.append("…")
        self.attached.setText(export.one_line(tr("Attached: {names}", names=", ".join(names))))
        self._attachment_bar.setVisible(bool(files))
        self._show_warning(message)
        self.changed.emit()

    def toggle_raw(self) -> None:
        """Switch between the message and all that the BBS sent for it."""
        self.shows_raw = not self.shows_raw
        self._show_message(self.message, self.attachments)

    def _release_current(self) -> None:
        if self.message:
            self._run_task(self._service.release([self.message.id]))

    def _show_warning(self, message: Message | None) -> None:
        text = ""
        is_held = bool(message and message.in_doubt and message.folder is Folder.OUTBOX)
        if message and is_held:
            text = held_message_text(message)
        elif message and message.in_doubt:
            text = tr("This message may be cut short.")
        elif message and is_refused(message):
            text = tr(
                "The mailbox did not take “{subject}”: {answer}", subject=message.subject, answer=message.note
            )
        self.warning.setText(export.one_line(text))
        self._release.setVisible(is_held)
        self._warning_bar.setVisible(bool(text))

    def write(self, start: Callable[[Message], Message] | None = None) -> None:
        """Edit a new message, or the one that `start` makes of the open message.

        Raise InputError if `start` is given and no message is open.
        """
        if start and not self.message:
            raise InputError(tr("Choose a message first."))
        self._run_task(self._edit(start(self.message) if start and self.message else Message(Folder.DRAFTS)))

    @property
    def can_edit(self) -> bool:
        return self.message is not None and self.message.folder in (Folder.DRAFTS, Folder.OUTBOX)

    def _edit_if_unsent(self) -> None:
        if self.can_edit:
            self.write(lambda message: message)

    async def _edit(self, message: Message) -> None:
        await self.editor.edit(message)
        self._reader_or_editor.setCurrentWidget(self.editor)
        (self.editor.text if message.to else self.editor.to).setFocus()

    def delete(self) -> None:
        self._run_task(self._service.write(partial(self._service.store.delete, self._selected_ids)))

    def restore(self) -> None:
        self._run_task(self._service.write(partial(self._service.store.restore, self._selected_ids)))

    def save_attachments(self) -> None:
        async def save(files: Sequence[Attachment], folder: Path) -> None:
            for file in files:
                path = await asyncio.to_thread(save_new, folder, file.name, file.data, file.when)
                self._station.noticed.emit(Notice(tr("Saved as {path}.", path=path)))

        self._run_task(save(self.attachments, self._station.download_folder))

    def ask_where_to_export(self) -> None:
        kinds = tr("Mailbox file (*.mbox);;Text (*.txt)")
        ask_for_file(
            self, tr("Export mail"), lambda path: self._run_task(self.export(path)), "mail.mbox", kinds
        )

    async def export(self, path: Path) -> None:
        """Write the selected messages, or else the whole list, to an mbox or text file."""
        ids = self._selected_ids or _message_ids(self.model.rows)
        parts = export.export(
            self._service.store.full_messages(ids[::-1]), mbox=path.suffix.lower() != ".txt"
        )
        await asyncio.to_thread(lambda: write_text(path, "".join(parts)))

    def _set_wanted(self, bulletin: ListedBulletin, wanted: bool) -> None:
        lists = BbsLists(self._service.store.path, bulletin.box)
        self._run_task(self._service.write(lambda: lists.set_wanted(bulletin.key, wanted)))

    def _empty_hint(self) -> str:
        if self.search.text().strip():
            return tr("Nothing was found.")
        return {
            MailFolder(Folder.INBOX): tr("Your mail appears here. Choose Get mail."),
            MailFolder(None): tr(
                "The bulletins that mailboxes offer appear here. Tick those that the next Get "
                "mail should fetch."
            ),
        }.get(self.folders.current, tr("This folder is empty."))
