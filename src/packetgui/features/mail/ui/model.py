"""The list of the Mail view: stored messages, or the bulletins that boxes offer."""

from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PySide6.QtGui import QFont

from packetgui.i18n import tr
from packetgui.mail.bbs_lists import ListedBulletin
from packetgui.mail.export import one_line
from packetgui.mail.records import Folder, Message
from packetgui.text.charsets import decode_whole
from packetgui.ui.widgets.basic import Index

_TOP = QModelIndex()
SENDER, TO, DATE, SUBJECT = range(4)


class MailModel(QAbstractTableModel):
    def __init__(
        self, tick: Callable[[ListedBulletin, bool], object], with_name: Callable[[str], str]
    ) -> None:
        super().__init__()
        self.rows: Sequence[Message | ListedBulletin] = []
        self._tick, self._with_name = tick, with_name

    def show(self, rows: Sequence[Message | ListedBulletin]) -> None:
        self.beginResetModel()
        self.rows = rows
        self.endResetModel()

    def rowCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else SUBJECT + 1

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        if orientation is not Qt.Orientation.Horizontal or role != Qt.ItemDataRole.DisplayRole:
            return None
        are_offers = bool(self.rows) and isinstance(self.rows[0], ListedBulletin)
        return (tr("From"), tr("To"), tr("Box and size") if are_offers else tr("Date"), tr("Subject"))[
            section
        ]

    def flags(self, index: Index) -> Qt.ItemFlag:
        can_tick = (
            index.isValid()
            and index.column() == SENDER
            and isinstance(self.rows[index.row()], ListedBulletin)
        )
        return super().flags(index) | (
            Qt.ItemFlag.ItemIsUserCheckable if can_tick else Qt.ItemFlag.NoItemFlags
        )

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        item = self.rows[index.row()]
        if role == Qt.ItemDataRole.DisplayRole:
            if isinstance(item, ListedBulletin):
                texts = (
                    self._with_name(item.row.sender),
                    item.row.to,
                    f"{item.box}, {item.row.size} B",
                    decode_whole(item.row.subject),
                )
            else:
                is_refused = item.note and item.folder in (Folder.OUTBOX, Folder.DRAFTS)
                subject = f"⚠ {item.subject}" if item.in_doubt or is_refused else item.subject
                texts = (
                    self._with_name(item.sender),
                    item.to,
                    f"{datetime.fromtimestamp(item.date):%Y-%m-%d %H:%M}",
                    subject,
                )
            return one_line(texts[index.column()])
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
        if (
            isinstance(item := self.rows[index.row()], ListedBulletin)
            and role == Qt.ItemDataRole.CheckStateRole
        ):
            self._tick(item, Qt.CheckState(value) is Qt.CheckState.Checked)
            return True
        return False
