"""Where the operator types: text for the link, or after Esc a command for the TNC."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent, QTextCursor
from PySide6.QtWidgets import QPlainTextEdit

from packetgui.i18n import tr
from packetgui.text.stream import END_OF_TEXT
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import restyle

_MAX_ROWS = 6
_HISTORY = 200


class _History:
    def __init__(self) -> None:
        self.draft = ""
        self._lines: list[str] = []
        self._place = 0

    def add(self, text: str) -> None:
        if text and self._lines[-1:] != [text]:
            self._lines = [*self._lines, text][-_HISTORY:]
        self._place, self.draft = len(self._lines), ""

    def step(self, by: int, showing: str) -> str:
        if self._place == len(self._lines):
            self.draft = showing
        self._place = max(0, min(len(self._lines), self._place + by))
        return [*self._lines, self.draft][self._place]


class InputLine(QPlainTextEdit):
    paged = Signal(int)

    def __init__(self, submit: Callable[[str, bool], object]) -> None:
        """`submit(text, is_command)` is called at Enter. A text stays until `clear_sent_text` is called."""
        super().__init__(tabChangesFocus=True)
        self.setObjectName("input")
        self.setAccessibleName(tr("Text to send"))
        self.setFont(theme.radio_font())
        self.document().setDocumentMargin(2)
        self.is_command = False
        self._submit = submit
        self._histories = {False: _History(), True: _History()}
        self._set_aside = self._hint = ""
        self.document().documentLayout().documentSizeChanged.connect(self._fit)
        self._fit()

    def set_hint(self, text: str) -> None:
        self._hint = text
        command_hint = tr("TNC command. Enter runs it, Esc goes back to the text.")
        self.setPlaceholderText(command_hint if self.is_command else text)

    def clear_sent_text(self) -> None:
        self._histories[False].add(self.toPlainText())
        self.clear()

    def toggle_command(self) -> None:
        self.is_command = not self.is_command
        text, self._set_aside = self._set_aside, self.toPlainText() if self.is_command else ""
        self._show(text)
        restyle(self, "command", self.is_command)
        self.set_hint(self._hint)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, modifiers = event.key(), event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
        if key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            if modifiers == Qt.KeyboardModifier.ShiftModifier:
                self.insertPlainText("\n")
            else:
                self._enter()
        elif key == Qt.Key.Key_Z and modifiers == Qt.KeyboardModifier.ControlModifier:
            self.insertPlainText(END_OF_TEXT)  # It ends a mail on a mailbox.
        elif key in (Qt.Key.Key_PageUp, Qt.Key.Key_PageDown):
            self.paged.emit(-1 if key == Qt.Key.Key_PageUp else 1)
        elif (
            key == Qt.Key.Key_Up
            and not modifiers
            and not self.textCursor().movePosition(QTextCursor.MoveOperation.Up)
        ):
            self._recall(-1)
        elif (
            key == Qt.Key.Key_Down
            and not modifiers
            and not self.textCursor().movePosition(QTextCursor.MoveOperation.Down)
        ):
            self._recall(1)
        else:
            super().keyPressEvent(event)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.StyleChange, QEvent.Type.FontChange):
            self._fit()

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

    def _fit(self) -> None:
        rows = max(1, min(_MAX_ROWS, int(self.document().size().height())))
        self.setFixedHeight(rows * self.fontMetrics().lineSpacing() + 14)
