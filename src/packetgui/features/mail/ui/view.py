"""The Mail view: folders, list, and the reading pane or the editor."""

import asyncio
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QItemSelectionModel, Qt, Signal
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import (
    QFrame,
    QPlainTextEdit,
    QPushButton,
    QSplitter,
    QStackedWidget,
    QToolButton,
    QWidget,
)

from packetgui.errors import InputError
from packetgui.features.mail.service import MailService
from packetgui.features.mail.ui.editor import MailEditor
from packetgui.features.mail.ui.folders import FolderList, MailFolder
from packetgui.features.mail.ui.model import DATE, SENDER, TO, MailModel
from packetgui.i18n import tr
from packetgui.mail import export
from packetgui.mail.attachments import Attachment, attachments
from packetgui.mail.bbs_lists import BbsLists, ListedBulletin, load_offers
from packetgui.mail.records import Folder, Message
from packetgui.mail.sending import doubt_text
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
    stack,
)


class MailView(QWidget):
    changed = Signal()
    """What is selected."""

    def __init__(self, station: Station, service: MailService, run_task: RunTask) -> None:
        super().__init__()
        self._station, self._service, self._run_task = station, service, run_task
        self.message: Message | None = None
        self.attachments: Sequence[Attachment] = ()
        self._loads = 0
        self.folders, self.search = FolderList(), filter_field(tr("Search all mail"))
        self.search.setMaximumWidth(300)
        self.model = MailModel(self._tick, station.contacts.label)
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
        self._warning_bar = QWidget()
        self._warning_bar.setLayout(bar := row(self.warning, self._release, margins=(10, 6, 8, 6)))
        bar.setStretchFactor(self.warning, 1)
        self._warning_bar.hide()
        self.shows_raw = False
        self.attached, self._attachment_bar, save = label(wrap=True), QFrame(), QPushButton(tr("Save"))
        self._attachment_bar.setObjectName("composer")
        self._attachment_bar.setLayout(bar := row(self.attached, save, margins=(10, 6, 8, 6)))
        bar.setStretchFactor(self.attached, 1)
        self._attachment_bar.hide()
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
        self.table.doubleClicked.connect(self._edit_if_ours)
        self._lower.currentChanged.connect(self.changed)
        self.editor.closed.connect(lambda: self._lower.setCurrentIndex(0))

    def _lay_out(self) -> None:
        reading, self._lower = QWidget(), QStackedWidget()
        stack(reading, self._warning_bar, self.reader, self._attachment_bar).setStretchFactor(self.reader, 1)
        self._lower.addWidget(reading)
        self._lower.addWidget(self.editor)
        right, both = QSplitter(Qt.Orientation.Vertical, handleWidth=1), QSplitter(handleWidth=1)
        for splitter, parts, sizes in (
            (right, (self.table, self._lower), [2000, 3500]),
            (both, (self.folders, right), [self.fontMetrics().averageCharWidth() * 22, 600]),
        ):
            for part in parts:
                splitter.addWidget(part)
            splitter.setSizes(sizes)
        both.setStretchFactor(1, 1)
        stack(self, self._tools, both).setStretchFactor(both, 1)
        pass_focus(self, self.table)

    def add_tools(self, actions: Sequence[QAction]) -> None:
        for place, action in enumerate(actions):
            button = QToolButton()
            button.setDefaultAction(action)
            self._tools.insertWidget(place, button)

    @property
    def chosen(self) -> list[Message]:
        ranges = self.table.selectionModel().selection().toList()
        rows = (
            self.model.rows[n]
            for n in sorted({n for each in ranges for n in range(each.top(), each.bottom() + 1)})
        )
        return [each for each in rows if isinstance(each, Message)]

    @property
    def _current(self) -> Message | None:
        index = self.table.currentIndex()
        head = self.model.rows[index.row()] if index.isValid() else None
        return head if isinstance(head, Message) else None

    def showEvent(self, event: QShowEvent) -> None:
        self._run_task(self.reload())

    async def reload(self) -> bool:
        """False if a later one has overtaken it."""
        store, place, words = self._service.store, self.folders.place, self.search.text().strip()
        self._loads = load = self._loads + 1

        def read() -> tuple[
            dict[tuple[Folder, str], tuple[int, int]], int, Sequence[Message | ListedBulletin]
        ]:
            offers = load_offers(store.path)
            if place.folder is None:
                matching = [
                    each
                    for each in offers
                    if words.casefold() in f"{each.row.to} {decode_whole(each.row.subject)}".casefold()
                ]
                return store.counts(), len(offers), matching
            heads = store.heads(search=words) if words else store.heads(place.folder, place.topic)
            return store.counts(), len(offers), heads

        counts, offers, rows = await asyncio.to_thread(read)
        if load == self._loads:
            self.folders.show_counts(counts, offers)
            if rows != self.model.rows:
                self._show_rows(rows)
            self.changed.emit()
        return load == self._loads

    async def open_newest(self) -> None:
        while not await self.reload():
            pass
        self.table.selectRow(0)

    def _show_rows(self, rows: Sequence[Message | ListedBulletin]) -> None:
        """New mail moves neither the selection nor the view."""
        ids, bar, selection = (
            {each.id for each in self.chosen},
            self.table.verticalScrollBar(),
            self.table.selectionModel(),
        )
        current = self._current
        place, flag = bar.value(), QItemSelectionModel.SelectionFlag
        self.model.show(rows)
        if rows and not isinstance(rows[0], Message):
            self.reader.setPlaceholderText(tr("Tick the bulletins that the next Get mail should read."))
        else:
            self.reader.setPlaceholderText(tr("Choose a message to read it.") if rows else tr("No messages."))
        kept = (
            [(n, each) for n, each in enumerate(rows) if isinstance(each, Message) and each.id in ids]
            if ids
            else []
        )
        selection.blockSignals(True)
        for number, each in kept:
            selection.select(self.model.index(number, 0), flag.Select | flag.Rows)
            if current and each.id == current.id:
                selection.setCurrentIndex(self.model.index(number, 0), flag.NoUpdate)
                self._show_warning(each)
        selection.blockSignals(False)
        bar.setValue(place)
        if not self._current:
            self._show_message(None)

    async def _open_current(self) -> None:
        head, store = self._current, self._service.store
        if self.editor.is_open:
            await self.editor.finish()
        message = await asyncio.to_thread(store.get, head.id) if head else None
        files = await asyncio.to_thread(attachments, message.raw) if message else []
        if (head and head.id) == (self._current and self._current.id):
            self._show_message(message, files)
            if message and message.unread:
                await self._service.write(lambda: store.update(message.id, unread=False))

    def _show_message(self, message: Message | None, files: Sequence[Attachment] = ()) -> None:
        self.message, self.attachments = message, files
        text = ""
        if message:
            shown = replace(message, sender=self._station.contacts.label(message.sender))
            text = export.as_received(shown) if self.shows_raw else export.as_text(shown)
        self.reader.setPlainText(text)
        names = [f"{each.name} ({each.description})" for each in files[:3]] + ["…"] * (len(files) > 3)
        self.attached.setText(export.one_line(tr("Attached: {names}", names=", ".join(names))))
        self._attachment_bar.setVisible(bool(files))
        self._show_warning(message)
        self.changed.emit()

    def toggle_raw(self) -> None:
        """Switch between the message and all that the mailbox sent for it."""
        self.shows_raw = not self.shows_raw
        self._show_message(self.message, self.attachments)

    def _release_current(self) -> None:
        if self.message:
            self._run_task(self._service.release([self.message.id]))

    def _show_warning(self, message: Message | None) -> None:
        text = ""
        is_held = bool(message and message.in_doubt and message.folder is Folder.OUTBOX)
        if message and is_held:
            text = doubt_text(message)
        elif message and message.in_doubt:
            text = tr("This message may be cut short.")
        elif message and message.note and message.folder in (Folder.OUTBOX, Folder.DRAFTS):
            text = tr(
                "The mailbox did not take “{subject}”: {answer}", subject=message.subject, answer=message.note
            )
        self.warning.setText(export.one_line(text))
        self._release.setVisible(is_held)
        self._warning_bar.setVisible(bool(text))

    def write(self, start: Callable[[Message], Message] | None = None) -> None:
        """A new message, or one that `start` makes from the one that is open."""
        if start and not self.message:
            raise InputError(tr("Choose a message first."))
        self._run_task(self._edit(start(self.message) if start and self.message else Message(Folder.DRAFTS)))

    @property
    def can_edit(self) -> bool:
        return self.message is not None and self.message.folder in (Folder.DRAFTS, Folder.OUTBOX)

    def _edit_if_ours(self) -> None:
        if self.can_edit:
            self.write(lambda message: message)

    async def _edit(self, message: Message) -> None:
        await self.editor.edit(message)
        self._lower.setCurrentWidget(self.editor)
        (self.editor.text if message.to else self.editor.to).setFocus()

    def delete(self) -> None:
        ids, store = [each.id for each in self.chosen], self._service.store
        self._run_task(self._service.write(lambda: store.delete(ids)))

    def restore(self) -> None:
        ids, store = [each.id for each in self.chosen], self._service.store
        self._run_task(self._service.write(lambda: store.restore(ids)))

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
        """What is selected, or else the whole list."""
        ids = [each.id for each in self.chosen or self.model.rows if isinstance(each, Message)]
        parts = export.export(self._service.store.whole(ids[::-1]), mbox=path.suffix.lower() != ".txt")
        await asyncio.to_thread(lambda: write_text(path, "".join(parts)))

    def _tick(self, offer: ListedBulletin, wanted: bool) -> None:
        lists = BbsLists(self._service.store.path, offer.box)
        self._run_task(self._service.write(lambda: lists.set_wanted(offer.key, wanted)))

    def _empty_hint(self) -> str:
        if self.search.text().strip():
            return tr("Nothing was found.")
        return {
            MailFolder(Folder.INBOX): tr("Your mail appears here. Choose Get mail."),
            MailFolder(None): tr(
                "The bulletins that mailboxes offer appear here. Tick those that the next Get "
                "mail should fetch."
            ),
        }.get(self.folders.place, tr("This folder is empty."))
