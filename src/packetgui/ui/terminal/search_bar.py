"""This module holds the bar that searches the text of one channel."""

from PySide6.QtWidgets import QWidget

from packetgui.i18n import tr
from packetgui.ui.terminal.scrollback import Scrollback
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import filter_field, label, row, tool_button


class SearchBar(QWidget):
    """A SearchBar searches a scrollback from its end as the operator types. It is hidden until `open`."""

    def __init__(self, scrollback: Scrollback, focus_after: QWidget) -> None:
        super().__init__()
        self._scrollback = scrollback
        self._focus_after = focus_after
        self.field = filter_field(tr("Search this channel"))
        self.result = label(tone="warning")
        self._buttons = {
            "up": tool_button("", tr("Earlier")),
            "down": tool_button("", tr("Later")),
            "close": tool_button("", tr("Close the search")),
        }
        self.setLayout(row(self.field, self.result, *self._buttons.values()))
        self.field.textChanged.connect(self._search_from_end)
        self.field.returnPressed.connect(lambda: self._search(backward=True))
        self._buttons["up"].clicked.connect(lambda: self._search(backward=True))
        self._buttons["down"].clicked.connect(lambda: self._search(backward=False))
        self._buttons["close"].clicked.connect(self.dismiss)
        self.hide()

    def open(self) -> None:
        for name, button in self._buttons.items():
            button.setIcon(theme.icon(name))
        self.show()
        self.field.setFocus()
        self.field.selectAll()

    def dismiss(self) -> None:
        self._focus_after.setFocus()
        self.hide()

    def _search_from_end(self) -> None:
        cursor = self._scrollback.textCursor()
        if cursor.hasSelection():
            cursor.clearSelection()
            self._scrollback.setTextCursor(cursor)
        self._search(backward=True)

    def _search(self, backward: bool) -> None:
        found = not self.field.text() or self._scrollback.search(self.field.text(), backward)
        self.result.setText("" if found else tr("Not found"))
