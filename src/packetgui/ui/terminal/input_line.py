"""This module holds the line where the operator types text for the link, or after Esc a TNC command."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent, QTextCursor
from PySide6.QtWidgets import QPlainTextEdit

from packetgui.i18n import tr
from packetgui.text.stream import END_OF_TEXT
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import restyle

_MAX_ROWS = 6
_MAX_HISTORY_LINES = 200


class _InputHistory:
    """An _InputHistory holds the lines that were entered, for the Up and Down keys."""

    def __init__(self) -> None:
        self._draft = ""
        self._lines: list[str] = []
        self._position = 0

    def add(self, text: str) -> None:
        if text and self._lines[-1:] != [text]:
            self._lines = [*self._lines, text][-_MAX_HISTORY_LINES:]
        self._position = len(self._lines)
        self._draft = ""

    def step(self, by: int, showing: str) -> str:
        """Move back (-1) or on (1), and return the line there. The unsent draft comes after the last."""
        if self._position == len(self._lines):
            self._draft = showing
        self._position = max(0, min(len(self._lines), self._position + by))
        return [*self._lines, self._draft][self._position]


class InputLine(QPlainTextEdit):
    """An InputLine grows with its text, and has one history for text and one for TNC commands."""

    page_key_pressed = Signal(int)
    """This is emitted with -1 for PgUp and 1 for PgDown."""

    def __init__(self, submit: Callable[[str, bool], object]) -> None:
        """Build the line. Enter calls `submit(text, is_command)`. A text stays until `clear_sent_text`."""
        super().__init__(tabChangesFocus=True)
        self.setObjectName("input")
        self.setAccessibleName(tr("Text to send"))
        self.setFont(theme.radio_font())
        self.document().setDocumentMargin(2)
        self.is_command = False
        self._submit = submit
        self._histories = {False: _InputHistory(), True: _InputHistory()}
        self._saved_text = ""
        self._hint = ""
        self.document().documentLayout().documentSizeChanged.connect(self._fit_height)
        self._fit_height()

    def set_hint(self, text: str) -> None:
        """Set what the empty line shows while it takes text."""
        self._hint = text
        command_hint = tr("TNC command. Enter runs it, Esc goes back to the text.")
        self.setPlaceholderText(command_hint if self.is_command else text)

    def clear_sent_text(self) -> None:
        """Move the text into the history."""
        self._histories[False].add(self.toPlainText())
        self.clear()

    def toggle_command(self) -> None:
        """Switch between text and TNC command. The text that was typed comes back afterwards."""
        self.is_command = not self.is_command
        text = self._saved_text
        self._saved_text = self.toPlainText() if self.is_command else ""
        self._show(text)
        restyle(self, "command", self.is_command)
        self.set_hint(self._hint)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        modifiers = event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
        if key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            if modifiers == Qt.KeyboardModifier.ShiftModifier:
                self.insertPlainText("\n")
            else:
                self._enter()
        elif key == Qt.Key.Key_Z and modifiers == Qt.KeyboardModifier.ControlModifier:
            self.insertPlainText(END_OF_TEXT)  # This ends a message on a BBS.
        elif key in (Qt.Key.Key_PageUp, Qt.Key.Key_PageDown):
            self.page_key_pressed.emit(-1 if key == Qt.Key.Key_PageUp else 1)
        elif key == Qt.Key.Key_Up and not modifiers and not self._can_move(QTextCursor.MoveOperation.Up):
            self._recall(-1)
        elif key == Qt.Key.Key_Down and not modifiers and not self._can_move(QTextCursor.MoveOperation.Down):
            self._recall(1)
        else:
            super().keyPressEvent(event)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.StyleChange, QEvent.Type.FontChange):
            self._fit_height()

    def _can_move(self, direction: QTextCursor.MoveOperation) -> bool:
        return self.textCursor().movePosition(direction)  # This moves only a copy of the cursor.

    def _enter(self) -> None:
        text = self.toPlainText()
        if self.is_command:
            # Even a refused command ends the mode, or the next Esc would end it, and send a command as text.
            self._histories[True].add(text)
            self.toggle_command()
            if text.strip():
                self._submit(text, True)
        else:
            self._submit(text, False)

    def _recall(self, by: int) -> None:
        self._show(self._histories[self.is_command].step(by, self.toPlainText()))

    def _show(self, text: str) -> None:
        self.setPlainText(text)
        self.moveCursor(QTextCursor.MoveOperation.End)

    def _fit_height(self) -> None:
        rows = max(1, min(_MAX_ROWS, int(self.document().size().height())))
        self.setFixedHeight(rows * self.fontMetrics().lineSpacing() + 14)
