"""Small parts that the panes share. Qt guesses whether a text is HTML, so labels are made here, as plain."""

import asyncio
import math
from collections.abc import Callable, Coroutine, Iterable, Iterator, Mapping
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import (
    QEvent,
    QItemSelectionModel,
    QModelIndex,
    QObject,
    QPersistentModelIndex,
    QPoint,
    QSize,
    Qt,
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
    QScrollArea,
    QScrollBar,
    QTableView,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from packetgui.i18n import tr
from packetgui.station.settings import Settings

AnyWidget = TypeVar("AnyWidget", bound=QWidget)
Index = QModelIndex | QPersistentModelIndex
RunGuarded = Callable[[Callable[[], object]], bool]
"""It calls what the operator asked for. If that fails, it shows the cause and returns False."""
RunTask = Callable[[Coroutine[None, None, object]], object]
"""It runs work in the background, and shows the cause if that fails."""
SaveSettings = Callable[[Settings], object]
ContextItem = tuple[str, Callable[[], object]]
"""This is the text of an entry in a context menu, and what it does."""

_running: set[asyncio.Task[None]] = set()


def spawn(work: Coroutine[None, None, None]) -> asyncio.Task[None]:
    task = asyncio.ensure_future(work)
    _running.add(task)  # The loop holds its tasks only weakly.
    task.add_done_callback(_running.discard)
    return task


class _ShrinkingLabel(QLabel):
    """Gives way to its neighbours, and then ends in an ellipsis."""

    def minimumSizeHint(self) -> QSize:
        return QSize(1, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        room = self.contentsRect()
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, room.width() + 1)
        with QPainter(self) as painter:
            painter.drawText(room, self.alignment(), text)


def label(text: str = "", tone: str = "", wrap: bool = False, shrink: bool = False) -> QLabel:
    made = _ShrinkingLabel() if shrink else QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setWordWrap(wrap)
    made.setIndent(0)
    made.setProperty("tone", tone)
    return made


def named(widget: AnyWidget, name: str) -> AnyWidget:
    """For screen readers."""
    widget.setAccessibleName(name)
    return widget


def announce(widget: QWidget, text: str) -> None:
    """A screen reader speaks it, and the focus stays where it is."""
    if QAccessible.isActive():
        QAccessible.updateAccessibility(QAccessibleAnnouncementEvent(widget, text))


def fit_to_screen(window: QWidget, width: int, height: int) -> None:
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
    """With Qt's focus proxy, Tab would skip all that stands before the target."""
    holder.installEventFilter(_FocusPasser(holder, target))


def order_tabs(top: QWidget) -> None:
    """Tab goes as the layouts do. Left to itself, Qt goes by the age of the widgets."""

    def within(part: QWidget | QLayout) -> Iterator[QWidget]:
        if isinstance(part, QLayout):
            for item in filter(None, map(part.itemAt, range(part.count()))):
                if inner := item.widget() or item.layout():
                    yield from within(inner)
        elif part.focusPolicy() & Qt.FocusPolicy.TabFocus:
            yield part
        elif isinstance(part, QScrollArea) and (content := part.widget()):
            yield from within(content)
        elif layout := part.layout():
            yield from within(layout)

    for before, after in pairwise(within(top)):
        QWidget.setTabOrder(before, after)


def restyle(widget: QWidget, name: str, value: object) -> None:
    """Set a property that the style sheet looks at."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        widget.update()


def message_box(parent: QWidget | None, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, "packetgui", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def ask_for_file(
    parent: QWidget, title: str, chosen: Callable[[Path], object], new_name: str = "", kinds: str = ""
) -> None:
    """To write, if `new_name` is given, and else to read."""
    dialog = QFileDialog(parent, title, new_name, kinds)
    if new_name:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    else:
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.fileSelected.connect(lambda name: chosen(Path(name)))
    dialog.open()


def choice_box(name: str, choices: Mapping[str, str], chosen: str) -> QComboBox:
    """A chosen value that is not among the choices is added to them."""
    box = named(QComboBox(maxVisibleItems=20), name)
    box.setToolTip(name)
    for value, title in {**choices, chosen: choices.get(chosen, chosen)}.items():
        box.addItem(title, value)
    box.setCurrentIndex(box.findData(chosen))
    return box


def filter_field(hint: str) -> QLineEdit:
    return named(QLineEdit(placeholderText=hint, clearButtonEnabled=True), hint)


def page_list(titles: Iterable[str]) -> QListWidget:
    """At the side of a dialog."""
    pages = named(QListWidget(), tr("Pages"))
    pages.setObjectName("folders")
    pages.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    pages.ensurePolished()  # Or the rows are laid out without their padding.
    pages.addItems(list(titles))
    return pages


def tool_button(text: str, tip: str, checkable: bool = False) -> QToolButton:
    button = named(QToolButton(), tip)
    button.setText(text)
    button.setToolTip(tip)
    button.setCheckable(checkable)
    return button


def row(*parts: QWidget | None, margins: tuple[int, int, int, int] = (8, 4, 8, 6)) -> QHBoxLayout:
    """None is a stretch."""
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
    layout = QVBoxLayout(parent)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(0)
    for part in parts:
        if isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout


def paint_hint(view: QAbstractScrollArea, text: str) -> None:
    """What an empty pane says."""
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
    """Keeps a view at its end, except while the operator has scrolled back."""

    def __init__(self, bar: QScrollBar) -> None:
        self._bar = bar
        self.is_following = True
        bar.valueChanged.connect(self.look)
        bar.rangeChanged.connect(self.keep_up)

    def look(self) -> None:
        self.is_following = self._bar.value() >= self._bar.maximum()

    def keep_up(self) -> None:
        if self.is_following:
            self._bar.setValue(self._bar.maximum())


class Table(QTableView):
    """Rows of one height, so that a long list costs no more to draw than a short one."""

    _letter = 0

    def __init__(self, name: str, hint: Callable[[], str], padding: int = 9) -> None:
        super().__init__()
        self._hint, self._padding = hint, padding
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
        if event.type() is QEvent.Type.FontChange and self._letter:
            self._follow_font()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        for column in range(0 if self.horizontalHeader().isHidden() else self.model().columnCount()):
            if not self.isColumnHidden(column):
                self.widen(column, str(self.model().headerData(column, Qt.Orientation.Horizontal) or ""))

    def focusInEvent(self, event: QFocusEvent) -> None:
        """Qt would begin at the first row, which may be far out of view."""
        is_click = event.reason() is Qt.FocusReason.MouseFocusReason
        if not (is_click or self.currentIndex().isValid()) and self.verticalScrollBar().value():
            row = self.rowAt(self.viewport().height() - 1)
            index = self.model().index(row if row >= 0 else self.model().rowCount() - 1, 0)
            self.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.NoUpdate)
        super().focusInEvent(event)

    def _follow_font(self) -> None:
        before, self._letter = self._letter, self.fontMetrics().horizontalAdvance("DB0XYZ direct, digi")
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().lineSpacing() + self._padding)
        for column in range(self.horizontalHeader().count()):
            self.setColumnWidth(column, math.ceil(self.columnWidth(column) * self._letter / before))

    def widen(self, column: int, text: str, padding: int = 22) -> None:
        width = self.fontMetrics().horizontalAdvance(text) + padding
        self.setColumnWidth(column, max(width, self.columnWidth(column)))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.model().rowCount():
            paint_hint(self, self._hint())
