"""The text of one channel."""

from collections.abc import Callable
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
_MAX_LINE = 4000
"""Qt lays a line out afresh whenever it grows, so one without end is broken up."""
_MOVE, _KEEP = QTextCursor.MoveOperation, QTextCursor.MoveMode.KeepAnchor


class Scrollback(QPlainTextEdit):
    line_chosen = Signal(str)
    _colours: theme.Palette | None = None

    def __init__(self, transcript: Transcript, hint: Callable[[], str]) -> None:
        super().__init__(readOnly=True, undoRedoEnabled=False)
        self.setObjectName("scrollback")
        self.setAccessibleName(tr("Text of this channel"))
        self.setFont(theme.radio_font())
        self.setTabStopDistance(8 * self.fontMetrics().horizontalAdvance(" "))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.document().setDocumentMargin(10)
        self._transcript, self._hint = transcript, hint
        self._undecided = 0
        self._follower = Follower(self.verticalScrollBar())
        transcript.shown.connect(self._append)
        transcript.reread.connect(self.redraw)
        self.redraw()

    def redraw(self) -> None:
        was_following, place = self._follower.is_following, self.verticalScrollBar().value()
        self._colours = theme.current()
        self.clear()
        self._undecided = 0
        cursor = QTextCursor(self.document())
        cursor.beginEditBlock()
        for shown in self._transcript.replay():
            self._write(cursor, shown)
        cursor.endEditBlock()
        self._scroll_to(place, was_following)

    def go_to_end(self) -> None:
        self._scroll_to(0, follow=True)

    def search(self, text: str, backward: bool) -> bool:
        """Goes round at either end."""
        flags = QTextDocument.FindFlag.FindBackward if backward else QTextDocument.FindFlag(0)
        edge = QTextCursor(self.document())
        edge.movePosition(_MOVE.End if backward else _MOVE.Start)
        for start in (self.textCursor(), edge) if self.textCursor().hasSelection() else (edge,):
            if not (found := self.document().find(text, start, flags)).isNull():
                self.setTextCursor(found)
                self._follower.look()
                return True
        return False

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        super().mouseDoubleClickEvent(event)
        self.line_chosen.emit(self.cursorForPosition(event.position().toPoint()).block().text())

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() is QEvent.Type.PaletteChange and self._colours not in (None, theme.current()):
            self.redraw()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.document().isEmpty():
            paint_hint(self, self._hint())

    def _append(self, shown: RenderedEntry) -> None:
        was_following, place = self._follower.is_following, self.verticalScrollBar().value()
        if self.isVisible() and shown.entry.voice is not EntryKind.OWN:
            announce(self, "".join(span.text for span in shown.spans))
        if self.document().isEmpty():
            self.viewport().update()
        selection, cursor = self.textCursor(), QTextCursor(self.document())
        anchor, position = selection.anchor(), selection.position()
        cursor.beginEditBlock()
        self._write(cursor, shown)
        cursor.endEditBlock()
        if anchor != position and (selection.anchor(), selection.position()) != (anchor, position):
            # A selection that reached the end has grown with the text.
            last = self.document().characterCount() - 1
            selection.setPosition(min(anchor, last))
            selection.setPosition(min(position, last), _KEEP)
            self.setTextCursor(selection)
        self._scroll_to(place - self._trim(), was_following)

    def _trim(self) -> int:
        """Drop the oldest lines, and return how many rows of the view they took."""
        if self.blockCount() <= MAX_LINES:
            return 0
        first_kept = self.document().findBlockByNumber(self.blockCount() - MAX_LINES * 9 // 10)
        rows = first_kept.firstLineNumber()
        cursor = QTextCursor(self.document())
        cursor.setPosition(first_kept.position(), _KEEP)
        cursor.removeSelectedText()
        return rows

    def _scroll_to(self, place: int, follow: bool) -> None:
        bar = self.verticalScrollBar()
        bar.setValue(bar.maximum() if follow else place)
        self._follower.is_following = follow

    def _write(self, cursor: QTextCursor, shown: RenderedEntry) -> None:
        colours, entry = theme.current(), shown.entry
        cursor.movePosition(_MOVE.End)
        if self._undecided and not entry.is_boundary:
            cursor.setPosition(cursor.position() - self._undecided, _KEEP)
            cursor.removeSelectedText()
        self._undecided = len(shown.undecided)
        is_note = entry.voice in (EntryKind.NOTE, EntryKind.WARNING)
        if cursor.positionInBlock() > (0 if is_note else _MAX_LINE):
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
    ink = colours.text if style.foreground is None else colours.ansi[style.foreground % 8]
    ground = None if style.background is None else theme.ANSI_GROUNDS[style.background % 8]
    if style.reverse:
        ink, ground = ground or colours.base, ink
    if ground:
        # The peer chose for its own screen. Take the first ink that can be read on this ground.
        wishes = (
            []
            if style.foreground is None
            else [each.ansi[style.foreground % 8] for each in (theme.DARK, theme.LIGHT)]
        )
        inks = [ink, *wishes, "#ffffff", "#000000"]
        ink = next(each for each in inks if theme.contrast(QColor(each), QColor(ground)) >= theme.READABLE)
    made = _format(ink, style.bold)
    made.setFontUnderline(style.underline)
    if ground:
        made.setBackground(QColor(ground))
    return made
