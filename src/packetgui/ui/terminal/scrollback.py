"""This module shows the text of one channel."""

from collections.abc import Callable, Iterable
from datetime import date

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QColor, QFont, QMouseEvent, QPaintEvent, QTextCharFormat, QTextCursor, QTextDocument
from PySide6.QtWidgets import QPlainTextEdit

from packetgui.i18n import tr
from packetgui.station.transcript import EntryKind, RenderedEntry, Transcript
from packetgui.text.stream import Style
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import Follower, announce, paint_hint

MAX_LINES = 20_000
_MAX_LINE_LENGTH = 4000
"""Qt lays a line out afresh whenever it grows, so one with more characters than this is broken up."""
_MOVE = QTextCursor.MoveOperation
_KEEP_ANCHOR = QTextCursor.MoveMode.KeepAnchor


class Scrollback(QPlainTextEdit):
    """A Scrollback shows a transcript in colour, and follows its end unless the operator scrolls back."""

    line_double_clicked = Signal(str)
    _colours: theme.Palette | None = None

    def __init__(self, transcript: Transcript, hint: Callable[[], str]) -> None:
        """Build the view. `hint` returns what it shows while it is empty."""
        super().__init__(readOnly=True, undoRedoEnabled=False)
        self.setObjectName("scrollback")
        self.setAccessibleName(tr("Text of this channel"))
        self.setFont(theme.radio_font())
        self.setTabStopDistance(8 * self.fontMetrics().horizontalAdvance(" "))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.document().setDocumentMargin(10)
        self._transcript = transcript
        self._hint = hint
        self._undecided_length = 0
        """So many characters at the end are provisional, and the next entry replaces them."""
        self._follower = Follower(self.verticalScrollBar())
        transcript.shown.connect(self._append)
        transcript.reread.connect(self.redraw)
        self.redraw()

    def redraw(self) -> None:
        """Write the whole transcript again, as is needed for another character set or theme."""
        was_following = self._follower.is_following
        scroll_position = self.verticalScrollBar().value()
        self._colours = theme.current()
        self.clear()
        self._undecided_length = 0
        self._write_all(self._transcript.replay())
        self._scroll_to(scroll_position, was_following)

    def go_to_end(self) -> None:
        self._scroll_to(0, follow=True)

    def search(self, text: str, backward: bool) -> bool:
        """Select the next match, wrapping around at either end. Return whether there is one."""
        flags = QTextDocument.FindFlag.FindBackward if backward else QTextDocument.FindFlag(0)
        edge = QTextCursor(self.document())
        edge.movePosition(_MOVE.End if backward else _MOVE.Start)
        for start in (self.textCursor(), edge) if self.textCursor().hasSelection() else (edge,):
            if not (found := self.document().find(text, start, flags)).isNull():
                self.setTextCursor(found)
                self._follower.update_following()
                return True
        return False

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        super().mouseDoubleClickEvent(event)
        self.line_double_clicked.emit(self.cursorForPosition(event.position().toPoint()).block().text())

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() is QEvent.Type.PaletteChange and self._colours not in (None, theme.current()):
            self.redraw()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.document().isEmpty():
            paint_hint(self, self._hint())

    def _append(self, shown: RenderedEntry) -> None:
        was_following = self._follower.is_following
        scroll_position = self.verticalScrollBar().value()
        if self.isVisible() and shown.entry.voice is not EntryKind.OWN:
            announce(self, "".join(span.text for span in shown.spans))
        if self.document().isEmpty():
            self.viewport().update()
        selection = self.textCursor()
        anchor = selection.anchor()
        position = selection.position()
        self._write_all([shown])
        if anchor != position and (selection.anchor(), selection.position()) != (anchor, position):
            # A selection that reached the end has grown with the text.
            last = self.document().characterCount() - 1
            selection.setPosition(min(anchor, last))
            selection.setPosition(min(position, last), _KEEP_ANCHOR)
            self.setTextCursor(selection)
        self._scroll_to(scroll_position - self._trim(), was_following)

    def _trim(self) -> int:
        """Drop the oldest lines, and return how many rows of the view they took."""
        if self.blockCount() <= MAX_LINES:
            return 0
        first_kept = self.document().findBlockByNumber(self.blockCount() - MAX_LINES * 9 // 10)
        rows = first_kept.firstLineNumber()
        cursor = QTextCursor(self.document())
        cursor.setPosition(first_kept.position(), _KEEP_ANCHOR)
        cursor.removeSelectedText()
        return rows

    def _scroll_to(self, scroll_position: int, follow: bool) -> None:
        bar = self.verticalScrollBar()
        bar.setValue(bar.maximum() if follow else scroll_position)
        self._follower.is_following = follow

    def _write_all(self, entries: Iterable[RenderedEntry]) -> None:
        cursor = QTextCursor(self.document())
        cursor.beginEditBlock()
        for shown in entries:
            self._write(cursor, shown)
        cursor.endEditBlock()

    def _write(self, cursor: QTextCursor, shown: RenderedEntry) -> None:
        colours = theme.current()
        entry = shown.entry
        cursor.movePosition(_MOVE.End)
        if self._undecided_length and not entry.is_boundary:
            cursor.setPosition(cursor.position() - self._undecided_length, _KEEP_ANCHOR)
            cursor.removeSelectedText()
        self._undecided_length = len(shown.undecided)
        is_note = entry.voice in (EntryKind.NOTE, EntryKind.WARNING)
        if cursor.positionInBlock() > (0 if is_note else _MAX_LINE_LENGTH):
            cursor.insertText("\n")
        if is_note:
            colour = colours.warning if entry.voice is EntryKind.WARNING else colours.good
            cursor.insertText(f"*** {shown.spans[0].text}", _format(colour))
            day = "" if entry.when.date() == date.today() else f"{entry.when:%Y-%m-%d} "
            cursor.insertText(f"  {day}{entry.when:%H:%M}\n", _format(colours.muted))
        elif entry.voice is EntryKind.OWN:
            cursor.insertText(shown.spans[0].text, _format(colours.accent, bold=True))
        else:
            for span in shown.spans:
                cursor.insertText(span.text, _ansi_format(span.style, colours))
            cursor.insertText(shown.undecided, _format(colours.text))


def _format(colour: str, bold: bool = False) -> QTextCharFormat:
    made = QTextCharFormat()
    made.setForeground(QColor(colour))
    made.setFontWeight(QFont.Weight.Bold if bold else QFont.Weight.Normal)
    return made


def _ansi_format(style: Style, colours: theme.Palette) -> QTextCharFormat:
    foreground = colours.text if style.foreground is None else colours.ansi[style.foreground % 8]
    background = None if style.background is None else theme.ANSI_BACKGROUNDS[style.background % 8]
    if style.reverse:
        old_background = background or colours.base
        background = foreground
        foreground = old_background
    if background:
        # The peer chose its colours for its own screen. Take the first that can be read on this background.
        candidates = [foreground]
        if style.foreground is not None:
            candidates += [each.ansi[style.foreground % 8] for each in (theme.DARK, theme.LIGHT)]
        foreground = next(
            each
            for each in (*candidates, "#ffffff", "#000000")
            if theme.contrast(QColor(each), QColor(background)) >= theme.READABLE
        )
    made = _format(foreground, style.bold)
    made.setFontUnderline(style.underline)
    if background:
        made.setBackground(QColor(background))
    return made
