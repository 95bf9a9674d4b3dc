"""This module holds the small widgets, and the functions that make them, which all panes and dialogs share.

Qt guesses whether a text is HTML, and many texts come from other stations. So labels and message boxes are
made here, as plain text.
"""

import asyncio
import math
from collections.abc import Callable, Coroutine, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any, Generic, TypeVar

from PySide6.QtCore import (
    QAbstractTableModel,
    QEvent,
    QItemSelectionModel,
    QModelIndex,
    QObject,
    QPersistentModelIndex,
    QPoint,
    QSize,
    Qt,
    QTimer,
)
from PySide6.QtGui import (
    QAccessible,
    QAccessibleAnnouncementEvent,
    QFocusEvent,
    QFont,
    QPainter,
    QPaintEvent,
    QShowEvent,
)
from PySide6.QtWidgets import (
    QAbstractScrollArea,
    QComboBox,
    QFileDialog,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QLayout,
    QLineEdit,
    QListWidget,
    QMenu,
    QMessageBox,
    QPushButton,
    QScrollArea,
    QScrollBar,
    QSplitter,
    QTableView,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from packetgui.i18n import tr
from packetgui.station.settings import Settings

AnyWidget = TypeVar("AnyWidget", bound=QWidget)
Row = TypeVar("Row")
Index = QModelIndex | QPersistentModelIndex
NO_PARENT = QModelIndex()
"""This is the parent index of every row in a table."""
RunGuarded = Callable[[Callable[[], object]], bool]
"""This calls what the operator asked for. If that fails, it shows the cause and returns False."""
RunTask = Callable[[Coroutine[None, None, object]], object]
"""This runs work in the background, and shows the cause if that fails."""
SaveSettings = Callable[[Settings], object]
ContextItem = tuple[str, Callable[[], object]]
"""This is the text of an entry in a context menu, and what it does."""

_running: set[asyncio.Task[None]] = set()


def spawn(work: Coroutine[None, None, None]) -> asyncio.Task[None]:
    """Run the coroutine as a task, which is kept alive until it is done."""
    task = asyncio.ensure_future(work)
    _running.add(task)  # The loop holds its tasks only weakly.
    task.add_done_callback(_running.discard)
    return task


class WidgetTimer(QTimer):
    """A WidgetTimer calls back once after it is started, or again and again if it `repeats`."""

    def __init__(
        self, parent: QObject, interval_ms: int, callback: Callable[[], object], repeats: bool = False
    ) -> None:
        super().__init__(parent, singleShot=not repeats, interval=interval_ms)
        self.timeout.connect(callback)

    def set_running(self, is_running: bool) -> None:
        """Start or stop the timer. Unlike `start`, this does not postpone one that runs already."""
        if not is_running:
            self.stop()
        elif not self.isActive():
            self.start()


class _ShrinkingLabel(QLabel):
    """A _ShrinkingLabel gives up its width to its neighbours, and then ends in an ellipsis."""

    def minimumSizeHint(self) -> QSize:
        return QSize(1, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        room = self.contentsRect()
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, room.width() + 1)
        with QPainter(self) as painter:
            painter.drawText(room, self.alignment(), text)


def label(text: str = "", tone: str = "", wrap: bool = False, shrink: bool = False) -> QLabel:
    """Return a label of plain text. `tone` picks its look from the style sheet, such as "muted"."""
    made = _ShrinkingLabel() if shrink else QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setWordWrap(wrap)
    made.setIndent(0)
    made.setProperty("tone", tone)
    return made


def named(widget: AnyWidget, name: str) -> AnyWidget:
    """Give the widget a name for screen readers, and return it."""
    widget.setAccessibleName(name)
    return widget


def announce(widget: QWidget, text: str) -> None:
    """Have a screen reader speak the text, without moving the focus."""
    if QAccessible.isActive():
        QAccessible.updateAccessibility(QAccessibleAnnouncementEvent(widget, text))


def fit_to_screen(window: QWidget, width: int, height: int) -> None:
    """Resize the window to this size, or to less if the screen is smaller."""
    window.resize(QSize(width, height).boundedTo(window.screen().availableSize() - QSize(24, 48)))


class _FocusPasser(QObject):
    def __init__(self, holder: QWidget, target: QWidget) -> None:
        super().__init__(holder)
        self._target = target

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() is QEvent.Type.FocusIn:
            self._target.setFocus()
        return False


def pass_focus(holder: QWidget, target: QWidget) -> None:
    """Give the focus to `target` whenever `holder` gets it.

    With Qt's own focus proxy, the Tab key would skip all that stands before the target.
    """
    holder.installEventFilter(_FocusPasser(holder, target))


def order_tabs(top: QWidget) -> None:
    """Make the Tab key follow the layouts. By default, Qt follows the order of the widgets' creation."""

    def focusable_widgets(part: QWidget | QLayout) -> Iterator[QWidget]:
        if isinstance(part, QLayout):
            for item in filter(None, map(part.itemAt, range(part.count()))):
                if inner := item.widget() or item.layout():
                    yield from focusable_widgets(inner)
        elif part.focusPolicy() & Qt.FocusPolicy.TabFocus:
            yield part
        elif isinstance(part, QScrollArea) and (content := part.widget()):
            yield from focusable_widgets(content)
        elif layout := part.layout():
            yield from focusable_widgets(layout)

    for before, after in pairwise(focusable_widgets(top)):
        QWidget.setTabOrder(before, after)


def restyle(widget: QWidget, name: str, value: object) -> None:
    """Set a property that the style sheet depends on, and apply the sheet again."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        widget.update()


def message_box(parent: QWidget | None, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    """Return a message box of plain text, which is deleted when it closes."""
    box = QMessageBox(icon, "packetgui", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return box


def ask_for_file(
    parent: QWidget, title: str, chosen: Callable[[Path], object], new_name: str = "", kinds: str = ""
) -> None:
    """Open a file dialog, and call `chosen` with the path unless the operator cancels.

    It asks for a file to write if `new_name` is given, and else for one to read. `kinds` is Qt's name filter.
    """
    dialog = QFileDialog(parent, title, new_name, kinds)
    if new_name:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    else:
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.fileSelected.connect(lambda name: chosen(Path(name)))
    dialog.open()


def choice_box(name: str, choices: Mapping[str, str], chosen: str) -> QComboBox:
    """Return a combo box of `choices`, which maps values to titles. If `chosen` is not there, it is added."""
    box = named(QComboBox(maxVisibleItems=20), name)
    box.setToolTip(name)
    for value, title in {**choices, chosen: choices.get(chosen, chosen)}.items():
        box.addItem(title, value)
    box.setCurrentIndex(box.findData(chosen))
    return box


def filter_field(hint: str) -> QLineEdit:
    """Return a search field with a clear button, which shows the hint while it is empty."""
    return named(QLineEdit(placeholderText=hint, clearButtonEnabled=True), hint)


def page_list(titles: Iterable[str]) -> QListWidget:
    """Return the list of pages that stands at the side of a dialog."""
    pages = named(QListWidget(), tr("Pages"))
    pages.setObjectName("folders")
    pages.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    pages.ensurePolished()  # Or the rows are laid out without their padding.
    pages.addItems(list(titles))
    return pages


def tool_button(text: str, tip: str, checkable: bool = False) -> QToolButton:
    """Return a tool button. The tip is also its name for screen readers."""
    button = named(QToolButton(), tip)
    button.setText(text)
    button.setToolTip(tip)
    button.setCheckable(checkable)
    return button


def push_button(text: str, on_click: Callable[[], object]) -> QPushButton:
    """Return a button for a dialog, which does not take over the Enter key."""
    button = QPushButton(text, autoDefault=False)
    button.clicked.connect(lambda: on_click())
    return button


def row(*parts: QWidget | None, margins: tuple[int, int, int, int] = (8, 4, 8, 6)) -> QHBoxLayout:
    """Return a layout with the widgets side by side. None stands for a stretch."""
    layout = QHBoxLayout()
    layout.setContentsMargins(*margins)
    layout.setSpacing(6)
    for part in parts:
        if part:
            layout.addWidget(part)
        else:
            layout.addStretch()
    return layout


def stack(parent: QWidget, *parts: QWidget | QLayout) -> QVBoxLayout:
    """Lay out the parts in `parent` from top to bottom without gaps, and return the layout."""
    layout = QVBoxLayout(parent)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(0)
    for part in parts:
        if isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout


def split(
    first: QWidget,
    second: QWidget,
    sizes: Sequence[int],
    orientation: Qt.Orientation = Qt.Orientation.Horizontal,
) -> QSplitter:
    """Return a splitter with the two widgets, in the proportion of `sizes`."""
    splitter = QSplitter(orientation, handleWidth=1)
    splitter.addWidget(first)
    splitter.addWidget(second)
    splitter.setSizes(sizes)
    return splitter


def paint_hint(view: QAbstractScrollArea, text: str) -> None:
    """Paint a grey text in the middle of an empty view."""
    with QPainter(view.viewport()) as painter:
        painter.setFont(QFont(view.window().font().family(), view.font().pointSize()))
        painter.setPen(view.palette().placeholderText().color())
        flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
        painter.drawText(view.viewport().rect().adjusted(24, 0, -24, 0), flags, text)


def add_context_menu(
    table: QTableView, items_of_row: Callable[[int], list[ContextItem]], run_guarded: RunGuarded
) -> None:
    """Give the table a context menu with the items of its current row."""

    def pop_up(point: QPoint) -> None:
        if not table.currentIndex().isValid():
            return
        menu = QMenu(table)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for text, run in items_of_row(table.currentIndex().row()):
            menu.addAction(text.replace("&", "&&"), partial(run_guarded, run))
        menu.popup(table.viewport().mapToGlobal(point))

    table.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
    table.customContextMenuRequested.connect(pop_up)


class Follower:
    """A Follower keeps a view scrolled to its end, except while the operator has scrolled back."""

    def __init__(self, bar: QScrollBar) -> None:
        self._bar = bar
        self.is_following = True
        bar.valueChanged.connect(self.update_following)
        bar.rangeChanged.connect(self._scroll_if_following)

    def update_following(self) -> None:
        """Follow from now on if the view is at its end, and else stop following."""
        self.is_following = self._bar.value() >= self._bar.maximum()

    def _scroll_if_following(self) -> None:
        if self.is_following:
            self._bar.setValue(self._bar.maximum())


class RowsModel(QAbstractTableModel, Generic[Row]):
    """A RowsModel is a table model with one object for each row. A subclass adds `data`."""

    def __init__(self, headings: Sequence[str]) -> None:
        super().__init__()
        self.headings = headings
        self.rows: list[Row] = []

    def set_rows(self, rows: Iterable[Row]) -> None:
        """Replace all rows, which clears the selection."""
        self.beginResetModel()
        self.rows = list(rows)
        self.endResetModel()

    def append_rows(self, rows: Sequence[Row]) -> None:
        if rows:
            self.beginInsertRows(NO_PARENT, len(self.rows), len(self.rows) + len(rows) - 1)
            self.rows += rows
            self.endInsertRows()

    def delete_rows(self, start: int, stop: int) -> None:
        """Delete the slice `start:stop` of the rows, which may be empty."""
        if start < stop:
            self.beginRemoveRows(NO_PARENT, start, stop - 1)
            del self.rows[start:stop]
            self.endRemoveRows()

    def rowCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.headings)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        is_title = orientation is Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole
        return self.headings[section] if is_title else None


class Table(QTableView):
    """A Table shows rows of one height, so that a long list costs no more to draw than a short one."""

    _sample_width = 0
    """This is the width of a sample text in the present font."""

    def __init__(self, name: str, hint: Callable[[], str], padding: int = 9) -> None:
        """Build the table. `name` is for screen readers, and `hint` returns what it shows while empty."""
        super().__init__()
        self._hint = hint
        self._padding = padding
        self.setAccessibleName(name)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollMode(QTableView.ScrollMode.ScrollPerItem)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setMinimumSectionSize(1)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self._follow_font()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() is QEvent.Type.FontChange and self._sample_width:
            self._follow_font()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        for column in range(self.model().columnCount()):
            if not (self.horizontalHeader().isHidden() or self.isColumnHidden(column)):
                self.widen(column, str(self.model().headerData(column, Qt.Orientation.Horizontal) or ""))

    def focusInEvent(self, event: QFocusEvent) -> None:
        """Make the lowest visible row the current one. Qt would take the first, which may be out of view."""
        is_click = event.reason() is Qt.FocusReason.MouseFocusReason
        if not (is_click or self.currentIndex().isValid()) and self.verticalScrollBar().value():
            row = self.rowAt(self.viewport().height() - 1)
            index = self.model().index(row if row >= 0 else self.model().rowCount() - 1, 0)
            self.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.NoUpdate)
        super().focusInEvent(event)

    def _follow_font(self) -> None:
        """Scale the rows and columns to the font."""
        before = self._sample_width
        self._sample_width = self.fontMetrics().horizontalAdvance("DB0XYZ direct, digi")
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().lineSpacing() + self._padding)
        for column in range(self.horizontalHeader().count()):
            self.setColumnWidth(column, math.ceil(self.columnWidth(column) * self._sample_width / before))

    def widen(self, column: int, text: str, padding: int = 22) -> None:
        """Make the column wide enough for the text. It never gets narrower."""
        width = self.fontMetrics().horizontalAdvance(text) + padding
        self.setColumnWidth(column, max(width, self.columnWidth(column)))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.model().rowCount():
            paint_hint(self, self._hint())
