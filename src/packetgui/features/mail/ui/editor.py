"""This module holds the form in which a message is written."""

import asyncio
import time

from msgspec.structs import replace
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QPlainTextEdit, QPushButton, QWidget

from packetgui.features.mail.service import MailService
from packetgui.i18n import tr
from packetgui.mail.outgoing import subject_warning
from packetgui.mail.records import Folder, Message
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import RunTask, WidgetTimer, label, named, row, stack


class MailEditor(QWidget):
    """A MailEditor edits one message, and keeps saving it as a draft until it is put in the outbox."""

    closed = Signal()
    """The operator has closed the draft or put it in the outbox."""

    def __init__(self, service: MailService, run_task: RunTask) -> None:
        super().__init__()
        self._service = service
        self._draft = Message(Folder.DRAFTS)
        self._saved = self._draft
        self._store = service.store
        """The draft stays with this store, also if the station changes to another database."""
        self._saving = asyncio.Lock()
        self.is_open = False
        self.to = named(QLineEdit(placeholderText=tr("To: DL2BBB or DL2BBB@DB0XYZ")), tr("To"))
        self.subject = named(QLineEdit(placeholderText=tr("Subject")), tr("Subject"))
        self.bbs = named(QComboBox(), tr("Through"))
        self.is_bulletin = QCheckBox(tr("Bulletin"))
        self.text = named(QPlainTextEdit(tabChangesFocus=True), tr("Text"))
        self.text.setObjectName("details")
        self.text.setFont(theme.radio_font())
        self._sevenplus_note = label(tr("7plus lines follow this text, unchanged."), tone="muted")
        self._sevenplus_note.setContentsMargins(10, 4, 10, 4)
        self.subject_warning = label(tone="warning", wrap=True)
        self.subject_warning.setContentsMargins(10, 0, 10, 6)
        self.subject_warning.hide()
        self.subject.textChanged.connect(self._check_subject)
        send = QPushButton(tr("Put in the outbox"))
        close = QPushButton(tr("Close"))
        stack(
            self,
            row(self.to, self.is_bulletin, self.bbs, margins=(8, 8, 8, 0)),
            row(self.subject, send, close),
            self.subject_warning,
            self.text,
            self._sevenplus_note,
        )
        self._save_timer = WidgetTimer(self, 1000, lambda: run_task(self.save()))
        for changed in (
            self.to.textEdited,
            self.subject.textEdited,
            self.text.textChanged,
            self.bbs.activated,
            self.is_bulletin.clicked,
        ):
            changed.connect(lambda: self._save_soon())
        send.clicked.connect(lambda: run_task(self.send()))
        close.clicked.connect(lambda: run_task(self.finish()))

    async def edit(self, message: Message) -> None:
        """Save the draft that is open, and then open this message."""
        await self.save()
        choices = await self._service.bbs_choices()
        self.bbs.clear()
        for bbs, title in choices.items():
            self.bbs.addItem(title, bbs)
        self.bbs.setCurrentIndex(max(0, self.bbs.findData(message.box)))
        self._draft = replace(message, folder=Folder.DRAFTS)
        self._store = self._service.store
        self.is_open = True
        self.to.setText(message.to)
        self.subject.setText(message.subject)
        self.is_bulletin.setChecked(message.is_bulletin)
        self.text.setPlainText(message.text)
        self._sevenplus_note.setVisible(bool(message.raw))
        # A message from the outbox becomes a draft at once, or it could be sent half changed.
        self._saved = self._typed_message() if message.folder is Folder.DRAFTS else message
        await self.save()

    async def save(self) -> None:
        """Store the draft if it has changed."""
        async with self._saving:
            if self.is_open and (typed := self._typed_message()) != self._saved:
                id = await self._service.write(lambda: self._store.save(replace(typed, date=time.time())))
                self._draft = replace(typed, id=id)
                self._saved = self._draft

    async def finish(self) -> None:
        """Save the draft and close it."""
        self._save_timer.stop()
        await self.save()
        self.is_open = False
        self.closed.emit()

    def _save_soon(self) -> None:
        self._save_timer.set_running(True)

    def _check_subject(self, subject: str) -> None:
        warning = subject_warning(subject, self._service.charset)
        self.subject_warning.setText(warning)
        self.subject_warning.setVisible(bool(warning))

    def _typed_message(self) -> Message:
        return replace(
            self._draft,
            to=self.to.text(),
            subject=self.subject.text(),
            text=self.text.toPlainText(),
            box=self.bbs.currentData(),
            is_bulletin=self.is_bulletin.isChecked(),
        )

    async def send(self) -> None:
        """Put the message in the outbox and close it. Raise InputError if its address is not valid."""
        async with self._saving:
            if not self.is_open:
                return
            await self._service.queue([self._typed_message()], self._store)
            self.is_open = False
        self.closed.emit()
