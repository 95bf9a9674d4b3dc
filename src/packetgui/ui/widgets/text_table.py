"""This module holds a table of plain texts, which keeps its selection and scroll position on a reload."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QItemSelectionModel, Qt

from packetgui.ui.widgets.basic import Index, RowsModel, Table

_MEASURED_ROWS = 50
_MEASURED_CHARACTERS = 24


class _TextModel(RowsModel[Any]):
    def __init__(self, headings: Sequence[str], cells: Callable[[Any], Sequence[str]]) -> None:
        super().__init__(headings)
        self.cells = cells

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        is_text = role == Qt.ItemDataRole.DisplayRole
        return self.cells(self.rows[index.row()])[index.column()] if is_text else None


class TextTable(Table):
    """A TextTable shows a list of objects, one in each row. At most one is selected."""

    def __init__(
        self,
        name: str,
        hint: Callable[[], str],
        headings: Sequence[str],
        cells: Callable[[Any], Sequence[str]],
        key: Callable[[Any], object],
    ) -> None:
        """Build the table. `cells` returns a row's texts, and `key` what identifies it across reloads."""
        super().__init__(name, hint)
        self._model = _TextModel(headings, cells)
        self._key = key
        self.setModel(self._model)
        self.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.horizontalHeader().setDefaultSectionSize(1)
        self._widen_columns(headings)

    @property
    def rows(self) -> Sequence[Any]:
        return self._model.rows

    @property
    def chosen(self) -> Any:
        """Return the object of the selected row, or None."""
        rows = self.selectionModel().selectedRows()
        return self.rows[rows[0].row()] if rows else None

    def show_rows(self, rows: Sequence[Any]) -> None:
        """Replace the rows. The selected row and the top row stay so, if they are still there."""
        bar = self.verticalScrollBar()
        chosen = self.chosen
        top = self.rows[bar.value()] if 0 < bar.value() < len(self.rows) else None
        self._model.set_rows(rows)
        for row in rows[:_MEASURED_ROWS]:
            self._widen_columns(self._model.cells(row))
        numbers = {self._key(row): number for number, row in enumerate(rows)}
        if chosen and (number := numbers.get(self._key(chosen))) is not None:
            flag = QItemSelectionModel.SelectionFlag
            self.selectionModel().setCurrentIndex(self._model.index(number, 0), flag.Select | flag.Rows)
        self.updateGeometries()
        bar.setValue(numbers.get(self._key(top), 0) if top else 0)

    def _widen_columns(self, cells: Sequence[str]) -> None:
        for column, text in enumerate(cells[:-1]):
            self.widen(column, text[:_MEASURED_CHARACTERS], padding=26)
