"""Searches the text of one channel."""

from PySide6.QtWidgets import QWidget

from packetgui.i18n import tr
from packetgui.ui.terminal.scrollback import Scrollback
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import filter_field, label, row, tool_button


class SearchBar(QWidget):
    def __init__(self, scrollback: Scrollback, after: QWidget) -> None:
        super().__init__()
        self._scrollback, self._after = scrollback, after
        self.field, self.result = filter_field(tr("Search this channel")), label(tone="warning")
        self._buttons = {
            "up": tool_button("", tr("Earlier")),
            "down": tool_button("", tr("Later")),
            "close": tool_button("", tr("Close the search")),
        }
        self.setLayout(row(self.field, self.result, *self._buttons.values()))
        self.field.textChanged.connect(self._search_anew)
        self.field.returnPressed.connect(lambda: self._search(backward=True))
        self._buttons["up"].clicked.connect(lambda: self._search(backward=True))
        self._buttons["down"].clicked.connect(lambda: self._search(backward=False))
        self._buttons["close"].clicked.connect(self.dismiss)
        self.hide()

    def offer(self) -> None:
        for name, button in self._buttons.items():
            button.setIcon(theme.icon(name))
        self.show()
        self.field.setFocus()
        self.field.selectAll()

    def dismiss(self) -> None:
        self._after.setFocus()
        self.hide()

    def _search_anew(self) -> None:
        cursor = self._scrollback.textCursor()
        if cursor.hasSelection():
            cursor.clearSelection()
            self._scrollback.setTextCursor(cursor)
        self._search(backward=True)

    def _search(self, backward: bool) -> None:
        found = not self.field.text() or self._scrollback.search(self.field.text(), backward)
        self.result.setText("" if found else tr("Not found"))
