"""This module holds the table model of the Mail view."""

from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont

from packetgui.i18n import tr
from packetgui.mail.bbs_lists import ListedBulletin
from packetgui.mail.export import one_line
from packetgui.mail.records import Folder, Message
from packetgui.text.charsets import decode_whole
from packetgui.ui.widgets.basic import Index, RowsModel

SENDER, TO, DATE, SUBJECT = range(4)
MailRows = Sequence[Message | ListedBulletin]


def _headings(rows: MailRows) -> tuple[str, ...]:
    is_bulletin_list = bool(rows) and isinstance(rows[0], ListedBulletin)
    return tr("From"), tr("To"), tr("Box and size") if is_bulletin_list else tr("Date"), tr("Subject")


class MailModel(RowsModel[Message | ListedBulletin]):
    """A MailModel lists either stored messages, or the bulletins that BBSs offer, each with a tick."""

    def __init__(
        self, set_wanted: Callable[[ListedBulletin, bool], object], with_name: Callable[[str], str]
    ) -> None:
        super().__init__(_headings([]))
        self._set_wanted = set_wanted
        self._with_name = with_name

    def show(self, rows: MailRows) -> None:
        self.headings = _headings(rows)
        self.set_rows(rows)

    def flags(self, index: Index) -> Qt.ItemFlag:
        if index.isValid() and self.data(index, Qt.ItemDataRole.CheckStateRole) is not None:
            return super().flags(index) | Qt.ItemFlag.ItemIsUserCheckable
        return super().flags(index)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        item = self.rows[index.row()]
        if role == Qt.ItemDataRole.DisplayRole:
            return one_line(self._cells(item)[index.column()])
        if (
            role == Qt.ItemDataRole.CheckStateRole
            and isinstance(item, ListedBulletin)
            and index.column() == SENDER
        ):
            return Qt.CheckState.Checked if item.wanted else Qt.CheckState.Unchecked
        if role == Qt.ItemDataRole.FontRole and isinstance(item, Message) and item.unread:
            font = QFont()
            font.setBold(True)
            return font
        return None

    def setData(self, index: Index, value: Any, role: int = Qt.ItemDataRole.EditRole) -> bool:
        item = self.rows[index.row()]
        if isinstance(item, ListedBulletin) and role == Qt.ItemDataRole.CheckStateRole:
            self._set_wanted(item, Qt.CheckState(value) is Qt.CheckState.Checked)
            return True
        return False

    def _cells(self, item: Message | ListedBulletin) -> tuple[str, ...]:
        if isinstance(item, ListedBulletin):
            row = item.row
            return self._with_name(row.sender), row.to, f"{item.box}, {row.size} B", decode_whole(row.subject)
        subject = f"⚠ {item.subject}" if item.in_doubt or is_refused(item) else item.subject
        date = f"{datetime.fromtimestamp(item.date):%Y-%m-%d %H:%M}"
        return self._with_name(item.sender), item.to, date, subject


def is_refused(message: Message) -> bool:
    """Tell whether the message is unsent because a BBS did not take it."""
    return bool(message.note) and message.folder in (Folder.OUTBOX, Folder.DRAFTS)
