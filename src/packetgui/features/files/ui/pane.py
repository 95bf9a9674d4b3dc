"""This module holds the pane that lists the running and the finished file transfers."""

from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QColor, QDesktopServices, QPainter
from PySide6.QtWidgets import QPushButton, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from packetgui.features.files.file_transfer import FileTransfer
from packetgui.features.files.service import FileService
from packetgui.i18n import tr
from packetgui.text.stream import visible
from packetgui.transfer.protocol import Stage
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import Index, RowsModel, Table, WidgetTimer, pass_focus, row, stack

_BYTES_COLUMN = 3


def _state_text(transfer: FileTransfer) -> str:
    if transfer.outcome and transfer.has_failed:
        return transfer.outcome
    if transfer.outcome:
        return tr("Sent") if transfer.is_sending else tr("Saved")
    if transfer.is_offered:
        return tr("Waiting for you to accept it")
    return tr("Waiting for the other station") if transfer.protocol.stage is Stage.WAITING else tr("Running")


def _cells(transfer: FileTransfer) -> tuple[str, ...]:
    left = transfer.seconds_left
    progress = (
        tr("{n} of {size}", n=transfer.bytes_done, size=transfer.size)
        if transfer.size
        else str(transfer.bytes_done)
    )
    return (
        transfer.name,
        tr("to {peer}", peer=transfer.peer) if transfer.is_sending else tr("from {peer}", peer=transfer.peer),
        {"text": tr("Text"), "binary": tr("Binary")}.get(transfer.protocol.name, transfer.protocol.name),
        progress,
        tr("{n} B/s", n=round(transfer.rate)) if transfer.rate else "",
        "" if left is None else "{}:{:02}".format(*divmod(round(left), 60)),
        visible(_state_text(transfer)),
    )


class TransfersModel(RowsModel[FileTransfer]):
    """A TransfersModel has a row for each transfer. Its UserRole gives the progress, from 0 to 1."""

    def __init__(self) -> None:
        headings = (
            tr("File"),
            tr("Station"),
            tr("Protocol"),
            tr("Bytes"),
            tr("Rate"),
            tr("Time left"),
            tr("State"),
        )
        super().__init__(headings)

    def show(self, rows: list[FileTransfer]) -> None:
        """Show these transfers. The selection is kept unless a row has gone."""
        if rows[: len(self.rows)] != self.rows:
            self.set_rows(rows)
        else:
            self.append_rows(rows[len(self.rows) :])
        if rows:
            self.dataChanged.emit(self.index(0, 0), self.index(len(rows) - 1, len(self.headings) - 1))

    def data(self, index: Index, role: int = 0) -> Any:
        transfer = self.rows[index.row()]
        if role == Qt.ItemDataRole.ForegroundRole and transfer.has_failed:
            return QColor(theme.current().warning)
        if role == Qt.ItemDataRole.UserRole:
            return transfer.bytes_done / transfer.size if transfer.size else 0.0
        return _cells(transfer)[index.column()] if role == Qt.ItemDataRole.DisplayRole else None


class _ProgressDelegate(QStyledItemDelegate):
    """A _ProgressDelegate draws a thin progress bar below the text of a cell."""

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        bar = option.rect.adjusted(6, option.rect.height() - 4, -12, -1)
        painter.fillRect(bar, QColor(theme.current().border))
        bar.setWidth(round(bar.width() * index.data(Qt.ItemDataRole.UserRole)))
        painter.fillRect(bar, QColor(theme.current().accent))


class TransfersPane(QWidget):
    """A TransfersPane shows the transfers, and lets the operator cancel one or open its folder."""

    def __init__(self, transfers: FileService) -> None:
        super().__init__()
        self._transfers = transfers
        self.model = TransfersModel()
        self.table = Table(
            tr("Transfers"), lambda: tr("Files that you send or receive appear here.\nDrop one on a channel.")
        )
        self.table.setModel(self.model)
        self.table.setItemDelegateForColumn(_BYTES_COLUMN, _ProgressDelegate(self))
        for column, sample in enumerate(
            ("a-long-name.jpeg", "from DB0XYZ-15", "AutoBIN", "1000000 of 1000000", "9999 B/s", "99:99")
        ):
            self.table.setColumnWidth(column, 1)
            self.table.widen(column, sample)
        self._cancel = QPushButton(tr("Cancel"))
        self._folder = QPushButton(tr("Show the folder"))
        clear = QPushButton(tr("Clear finished"))
        stack(self, row(self._cancel, self._folder, None, clear), self.table)
        pass_focus(self, self.table)
        self._refresh_timer = WidgetTimer(self, 200, self._refresh)
        transfers.changed.connect(lambda: self._refresh_timer.set_running(True))
        self.table.selectionModel().selectionChanged.connect(self._refresh)
        self._cancel.clicked.connect(lambda: self._chosen.cancel() if self._chosen else None)
        self._folder.clicked.connect(self._show_folder)
        clear.clicked.connect(transfers.clear_finished)
        self._refresh()

    @property
    def _chosen(self) -> FileTransfer | None:
        """Return the selected transfer, or else the newest."""
        selected = self.table.selectionModel().selectedRows()
        return self.model.rows[selected[0].row() if selected else -1] if self.model.rows else None

    def _show_folder(self) -> None:
        if self._chosen and self._chosen.saved:
            QDesktopServices.openUrl(QUrl.fromLocalFile(self._chosen.saved.parent))

    def _refresh(self) -> None:
        count = len(self.model.rows)
        self.model.show(self._transfers.listed)
        if len(self.model.rows) > count:
            self.table.scrollToBottom()
        self._cancel.setEnabled(bool(self._chosen and self._chosen.holds_channel))
        self._folder.setEnabled(bool(self._chosen and self._chosen.saved))
