"""This module holds the pane that lists the 7plus files and the requests for a correction."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QPushButton, QWidget

from packetgui.features.sevenplus.part_store import SevenPlusItem
from packetgui.i18n import tr
from packetgui.mail.export import one_line
from packetgui.ui.widgets.basic import pass_focus, row, stack
from packetgui.ui.widgets.text_table import TextTable

ItemAction = Callable[[SevenPlusItem], object]


def _state_text(item: SevenPlusItem) -> str:
    if item.is_request:
        return tr("Asks for {what}", what=item.missing)
    if item.missing:
        return tr("{n} %, missing: {what}", n=item.percent, what=item.missing)
    return tr("Saved as {name}", name=item.saved_as) if item.saved_as else tr("Complete, and not saved")


def _cells(item: SevenPlusItem) -> list[str]:
    size = QLocale().formattedDataSize(item.identity.size, 1, QLocale.DataSizeFormat.DataSizeSIFormat)
    return [one_line(text) for text in (item.name, item.source, size, _state_text(item))]


class SevenPlusPane(QWidget):
    """A SevenPlusPane says what each file lacks, and has buttons that act on the selected one."""

    def __init__(
        self, answer: ItemAction, save: ItemAction, discard: ItemAction, hint: Callable[[], str]
    ) -> None:
        super().__init__()
        headings = tr("File"), tr("From"), tr("Size"), tr("State")
        self.table = TextTable(tr("7plus files"), hint, headings, _cells, lambda item: item.key)
        for column in range(len(headings)):
            self.table.setColumnWidth(column, 100)
        self._report = self._button(tr("Send an error report…"), answer)
        self._correct = self._button(tr("Send the correction…"), answer)
        self._save = self._button(tr("Save the file"), save)
        self._discard = self._button(tr("Discard"), discard)
        stack(self, row(self._report, self._correct, self._save, None, self._discard), self.table)
        pass_focus(self, self.table)
        self.table.selectionModel().selectionChanged.connect(self._enable_buttons)

    def show_items(self, items: Sequence[SevenPlusItem]) -> None:
        """Replace the list. The selection stays with its file."""
        self.table.show_rows(items)
        for item in items:
            for column, text in enumerate(_cells(item)):
                self.table.widen(column, text[:40], padding=28)
        self._enable_buttons()

    def _button(self, text: str, action: ItemAction) -> QPushButton:
        button = QPushButton(text)
        button.clicked.connect(lambda: action(self.table.chosen) if self.table.chosen else None)
        return button

    def _enable_buttons(self) -> None:
        item = self.table.chosen
        self._report.setEnabled(bool(item and item.missing and not item.is_request))
        self._correct.setEnabled(bool(item and item.is_request))
        self._save.setEnabled(bool(item and not item.missing))
        self._discard.setEnabled(bool(item))
