"""Writes a message. It is a draft that saves itself until it is sent."""

import asyncio
import time
from dataclasses import replace

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QPlainTextEdit, QPushButton, QWidget

from packetgui.features.mail.service import MailService
from packetgui.i18n import tr
from packetgui.mail.outgoing import subject_warning
from packetgui.mail.records import Folder, Message
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import RunTask, label, named, row, stack


class MailEditor(QWidget):
    closed = Signal()

    def __init__(self, service: MailService, run_task: RunTask) -> None:
        super().__init__()
        self._service = service
        self._draft, self._saved, self._store = Message(Folder.DRAFTS), Message(Folder.DRAFTS), service.store
        self._saving = asyncio.Lock()
        self.is_open = False
        self.to = named(QLineEdit(placeholderText=tr("To: DL2BBB or DL2BBB@DB0XYZ")), tr("To"))
        self.subject = named(QLineEdit(placeholderText=tr("Subject")), tr("Subject"))
        self.box, self.is_bulletin = named(QComboBox(), tr("Through")), QCheckBox(tr("Bulletin"))
        self.text = named(QPlainTextEdit(tabChangesFocus=True), tr("Text"))
        self.text.setObjectName("details")
        self.text.setFont(theme.radio_font())
        self._attached = label(tr("7plus lines follow this text, unchanged."), tone="muted")
        self._attached.setContentsMargins(10, 4, 10, 4)
        self.subject_warning = label(tone="warning", wrap=True)
        self.subject_warning.setContentsMargins(10, 0, 10, 6)
        self.subject_warning.hide()
        self.subject.textChanged.connect(self._check_subject)
        send, close = QPushButton(tr("Put in the outbox")), QPushButton(tr("Close"))
        stack(
            self,
            row(self.to, self.is_bulletin, self.box, margins=(8, 8, 8, 0)),
            row(self.subject, send, close),
            self.subject_warning,
            self.text,
            self._attached,
        )
        self._timer = QTimer(self, singleShot=True, interval=1000)
        self._timer.timeout.connect(lambda: run_task(self.save()))
        for changed in (
            self.to.textEdited,
            self.subject.textEdited,
            self.text.textChanged,
            self.box.activated,
            self.is_bulletin.clicked,
        ):
            changed.connect(lambda: self._timer.isActive() or self._timer.start())
        send.clicked.connect(lambda: run_task(self.send()))
        close.clicked.connect(lambda: run_task(self.finish()))

    async def edit(self, message: Message) -> None:
        await self.save()
        boxes = await self._service.box_choices()
        self.box.clear()
        for box, title in boxes.items():
            self.box.addItem(title, box)
        self.box.setCurrentIndex(max(0, self.box.findData(message.box)))
        self._draft, self._store, self.is_open = (
            replace(message, folder=Folder.DRAFTS),
            self._service.store,
            True,
        )
        self.to.setText(message.to)
        self.subject.setText(message.subject)
        self.is_bulletin.setChecked(message.is_bulletin)
        self.text.setPlainText(message.text)
        self._attached.setVisible(bool(message.raw))
        # One from the outbox leaves it at once, or it could be sent half changed.
        self._saved = self._typed() if message.folder is Folder.DRAFTS else message
        await self.save()

    async def save(self) -> None:
        async with self._saving:
            if self.is_open and (typed := self._typed()) != self._saved:
                id = await self._service.write(lambda: self._store.save(replace(typed, date=time.time())))
                self._draft = self._saved = replace(typed, id=id)

    async def finish(self) -> None:
        self._timer.stop()
        await self.save()
        self.is_open = False
        self.closed.emit()

    def _check_subject(self, subject: str) -> None:
        warning = subject_warning(subject, self._service.charset)
        self.subject_warning.setText(warning)
        self.subject_warning.setVisible(bool(warning))

    def _typed(self) -> Message:
        return replace(
            self._draft,
            to=self.to.text(),
            subject=self.subject.text(),
            text=self.text.toPlainText(),
            box=self.box.currentData(),
            is_bulletin=self.is_bulletin.isChecked(),
        )

    async def send(self) -> None:
        async with self._saving:
            if not self.is_open:
                return
            await self._service.queue([self._typed()], self._store)
            self.is_open = False
        self.closed.emit()
