"""A table of plain texts, whose selection and place outlast a reload."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QItemSelectionModel, QModelIndex, Qt

from packetgui.ui.widgets.basic import Index, Table

_TOP = QModelIndex()
_MEASURED_ROWS = 50
_WIDEST = 24


class _Model(QAbstractTableModel):
    def __init__(self, headings: Sequence[str], cells: Callable[[Any], Sequence[str]]) -> None:
        super().__init__()
        self.rows: Sequence[Any] = []
        self.headings, self.cells = headings, cells

    def rowCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.headings)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        is_title = orientation is Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole
        return self.headings[section] if is_title else None

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        is_text = role == Qt.ItemDataRole.DisplayRole
        return self.cells(self.rows[index.row()])[index.column()] if is_text else None


class TextTable(Table):
    def __init__(
        self,
        name: str,
        hint: Callable[[], str],
        headings: Sequence[str],
        cells: Callable[[Any], Sequence[str]],
        key: Callable[[Any], object],
    ) -> None:
        super().__init__(name, hint)
        self._model, self._key = _Model(headings, cells), key
        self.setModel(self._model)
        self.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.horizontalHeader().setDefaultSectionSize(1)
        self._fit(headings)

    @property
    def rows(self) -> Sequence[Any]:
        return self._model.rows

    @property
    def chosen(self) -> Any:
        rows = self.selectionModel().selectedRows()
        return self.rows[rows[0].row()] if rows else None

    def show_rows(self, rows: Sequence[Any]) -> None:
        bar, chosen = self.verticalScrollBar(), self.chosen
        top = self.rows[bar.value()] if 0 < bar.value() < len(self.rows) else None
        self._model.beginResetModel()
        self._model.rows = rows
        self._model.endResetModel()
        for row in rows[:_MEASURED_ROWS]:
            self._fit(self._model.cells(row))
        numbers = {self._key(row): number for number, row in enumerate(rows)}
        if chosen and (number := numbers.get(self._key(chosen))) is not None:
            flag = QItemSelectionModel.SelectionFlag
            self.selectionModel().setCurrentIndex(self._model.index(number, 0), flag.Select | flag.Rows)
        self.updateGeometries()
        bar.setValue(numbers.get(self._key(top), 0) if top else 0)

    def _fit(self, cells: Sequence[str]) -> None:
        for column, text in enumerate(cells[:-1]):
            self.widen(column, text[:_WIDEST], padding=26)
