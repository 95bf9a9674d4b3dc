"""This module holds the command palette, and the list of actions that the Keys dialog also uses."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QHeaderView, QWidget

from packetgui.i18n import tr
from packetgui.ui.shell.menus import PaletteEntry
from packetgui.ui.widgets.basic import filter_field, stack
from packetgui.ui.widgets.dialog import Dialog
from packetgui.ui.widgets.text_table import TextTable

_NAVIGATION_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


class ActionList(QWidget):
    """An ActionList shows the actions that match the words typed into its search field."""

    def __init__(self, entries: Callable[[], Sequence[PaletteEntry]]) -> None:
        super().__init__()
        self._entries = entries
        self.field = filter_field(tr("Type a word of what you want to do"))
        self.table = TextTable(
            tr("Actions"),
            lambda: tr("Nothing was found."),
            [tr("Action"), tr("Menu"), tr("Key")],
            lambda entry: (entry.text, entry.menu, entry.key),
            lambda entry: entry.name,
        )
        header = self.table.horizontalHeader()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.table.widen(2, tr("Shift+Enter") + "+Ctrl")
        self.table.setMinimumHeight(min(24 * self.fontMetrics().lineSpacing(), 380))
        stack(self, self.field, self.table).setSpacing(8)
        self.field.textChanged.connect(self.fill)
        self.field.installEventFilter(self)
        self.fill()

    def fill(self) -> None:
        """List the matching entries, with those first whose text begins with what is typed."""
        typed = self.field.text().casefold().strip()
        found = [
            each
            for each in self._entries()
            if all(word in f"{each.text} {each.menu} {each.key}".casefold() for word in typed.split())
        ]
        self.table.show_rows(sorted(found, key=lambda each: not each.text.casefold().startswith(typed)))
        if self.field.hasFocus() or not self.table.chosen:
            self.table.selectRow(0)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if (
            isinstance(event, QKeyEvent)
            and event.type() is QEvent.Type.KeyPress
            and event.key() in _NAVIGATION_KEYS
        ):
            return QApplication.sendEvent(self.table, event)
        return False


def open_palette(parent: QWidget, entries: Sequence[PaletteEntry], run: Callable[[str], object]) -> None:
    """Open the command palette, and call `run` with the name of the entry that is chosen."""
    actions = ActionList(lambda: entries)
    dialog = Dialog(parent, tr("Find an action"), tr("Run"), lambda: None, actions)
    dialog.accepted.connect(lambda: actions.table.chosen and run(actions.table.chosen.name))
    actions.table.doubleClicked.connect(dialog.accept)
    dialog.open()
