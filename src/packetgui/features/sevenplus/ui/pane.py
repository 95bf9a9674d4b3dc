"""The list of 7plus files: what is missing, and who asks for a correction."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QItemSelectionModel, QLocale
from PySide6.QtGui import QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QPushButton, QWidget

from packetgui.features.sevenplus.part_store import Item
from packetgui.i18n import tr
from packetgui.mail.export import one_line
from packetgui.ui.widgets.basic import Table, pass_focus, row, stack

Wish = Callable[[Item], object]


def _state(item: Item) -> str:
    if item.is_request:
        return tr("Asks for {what}", what=item.missing)
    if item.missing:
        return tr("{n} %, missing: {what}", n=item.percent, what=item.missing)
    return tr("Saved as {name}", name=item.saved_as) if item.saved_as else tr("Complete, and not saved")


class SevenPlusPane(QWidget):
    def __init__(self, answer: Wish, save: Wish, discard: Wish, hint: Callable[[], str]) -> None:
        super().__init__()
        self.items: Sequence[Item] = []
        self.model = QStandardItemModel(self)
        self.model.setHorizontalHeaderLabels([tr("File"), tr("From"), tr("Size"), tr("State")])
        self.table = Table(tr("7plus files"), hint)
        self.table.setModel(self.model)
        self.table.setEditTriggers(Table.EditTrigger.NoEditTriggers)
        self.table.setSelectionMode(Table.SelectionMode.SingleSelection)
        self._report, self._correct, self._save, self._discard = (
            self._button(text, wish)
            for text, wish in (
                (tr("Send an error report…"), answer),
                (tr("Send the correction…"), answer),
                (tr("Save the file"), save),
                (tr("Discard"), discard),
            )
        )
        stack(self, row(self._report, self._correct, self._save, None, self._discard), self.table)
        pass_focus(self, self.table)
        self.table.selectionModel().selectionChanged.connect(self._offer)
        self._offer()

    @property
    def chosen(self) -> Item | None:
        rows = self.table.selectionModel().selectedRows()
        return self.items[rows[0].row()] if rows else None

    def show_items(self, items: Sequence[Item]) -> None:
        """The selection stays with its file."""
        chosen, selection, flag = self.chosen, self.table.selectionModel(), QItemSelectionModel.SelectionFlag
        selection.clear()
        self.items = items
        self.model.setRowCount(len(items))
        for number, item in enumerate(items):
            size = QLocale().formattedDataSize(item.identity.size, 1, QLocale.DataSizeFormat.DataSizeSIFormat)
            for column, text in enumerate(map(one_line, (item.name, item.source, size, _state(item)))):
                self.model.setItem(number, column, QStandardItem(text))
                self.table.widen(column, text[:40], padding=28)
            if chosen and item.key == chosen.key:
                selection.select(self.model.index(number, 0), flag.Select | flag.Rows)
        self._offer()

    def _button(self, text: str, wish: Wish) -> QPushButton:
        button = QPushButton(text)
        button.clicked.connect(lambda: self.chosen and wish(self.chosen))
        return button

    def _offer(self) -> None:
        item = self.chosen
        self._report.setEnabled(bool(item and item.missing and not item.is_request))
        self._correct.setEnabled(bool(item and item.is_request))
        self._save.setEnabled(bool(item and not item.missing))
        self._discard.setEnabled(bool(item))
