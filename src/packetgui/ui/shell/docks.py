"""This module places the panes around the channels, and remembers the layout in window.ini."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, QSize, Qt
from PySide6.QtWidgets import QAbstractButton, QApplication, QDockWidget, QMainWindow, QWidget

from packetgui.store.layout_file import VERSION as LAYOUT_VERSION
from packetgui.ui.shell.actions import Action
from packetgui.ui.shell.arrangement import DOCKS, in_order
from packetgui.ui.widgets.basic import pass_focus

_USUAL_SIZE = QSize(1180, 740)
_LOW_WINDOW_LINES = 46
_RIGHT = Qt.DockWidgetArea.RightDockWidgetArea
_BOTTOM = Qt.DockWidgetArea.BottomDockWidgetArea
_WIDTH = Qt.Orientation.Horizontal
_HEIGHT = Qt.Orientation.Vertical


class Docks:
    """A Docks holds the panes. The monitor and the heard list come first, and those of features later."""

    def __init__(self, window: QMainWindow, file: Path) -> None:
        self._window = window
        self._file = file
        self.all: dict[str, QDockWidget] = {}
        self._beside_monitor: set[str] = set()
        self._hidden_for_view: list[QDockWidget] = []
        saved = self._open_file()
        self._saved_geometry = saved.value("geometry")
        self._saved_panes = saved.value("panes")
        names = set(saved.childKeys()) - {"version", "geometry", "panes"}
        self.values = {name: text for name in names if isinstance(text := saved.value(name), str)}
        """Features keep these texts in the file."""

    def add(self, name: str, title: str, pane: QWidget, beside_monitor: bool = False) -> Action:
        """Make a dock for the pane, and return the action that shows and hides it."""
        dock = QDockWidget(title, self._window)
        dock.setObjectName(name)
        for button in dock.findChildren(QAbstractButton):
            button.setToolTip(button.accessibleName())
        dock.setWidget(pane)
        pass_focus(dock, pane)
        self.all[name] = dock
        if beside_monitor:
            self._beside_monitor.add(name)
        return Action(name, title, partial(self.toggle, name), is_switch=True)

    def arrange(self, heard_width: int) -> None:
        """Place the window, the monitor and the heard list as they were left, or else in the usual way."""
        window = self._window
        window.resize(window.screen().availableSize().boundedTo(_USUAL_SIZE))
        window.addDockWidget(_BOTTOM, self.all["monitor"])
        window.addDockWidget(_RIGHT, self.all["heard"])
        window.resizeDocks([self.all["heard"]], [min(window.width() * 2 // 5, heard_width)], _WIDTH)
        window.resizeDocks([self.all["monitor"]], [window.height() // 3], _HEIGHT)
        if isinstance(self._saved_geometry, QByteArray):
            window.restoreGeometry(self._saved_geometry)
        elif window.height() < _USUAL_SIZE.height():
            window.setWindowState(Qt.WindowState.WindowMaximized)  # Or its frame would leave the screen.
        self._restore_panes()

    def place_added(self) -> None:
        """Place the docks of the features as they were left, or else hidden below the channels."""
        window = self._window
        for name in in_order(self.all, DOCKS):
            if name in ("monitor", "heard"):
                continue
            self.all[name].hide()
            window.addDockWidget(_BOTTOM, self.all[name])
            if name not in self._beside_monitor and not self.all["monitor"].isFloating():
                window.tabifyDockWidget(self.all["monitor"], self.all[name])
        self._restore_panes()

    def save(self) -> None:
        self.make_room(False)
        saved = self._open_file()
        saved.setValue("version", LAYOUT_VERSION)
        saved.setValue("geometry", self._window.saveGeometry())
        saved.setValue("panes", self._window.saveState(LAYOUT_VERSION))
        for name, text in self.values.items():
            saved.setValue(name, text)
        saved.sync()

    def show(self, name: str) -> None:
        """Bring a dock to the front. It does not get the focus."""
        dock = self.all[name]
        width = self.all["heard"].width()
        was_hidden = dock.isHidden()
        dock.show()
        dock.raise_()
        if was_hidden and name in self._beside_monitor:  # Or it gets only the sliver that the monitor leaves.
            self._window.resizeDocks(
                [self.all["monitor"], dock], [self._window.width() - width, width], _WIDTH
            )

    def toggle(self, name: str) -> None:
        if self.all[name].isHidden():
            self.show(name)
        else:
            self.all[name].hide()

    def go_to(self, name: str) -> None:
        """Bring a dock to the front, and give it the focus."""
        self.show(name)
        self.all[name].activateWindow()
        self.all[name].setFocus()

    def with_focus(self) -> list[str]:
        """Return the name of the dock that has the focus, or no name."""
        focus = QApplication.focusWidget()
        return [name for name, dock in self.all.items() if focus and dock.isAncestorOf(focus)]

    def make_room(self, is_needed: bool) -> None:
        """Hide the heard list for a view that needs room, and in a low window all docks. False undoes it."""
        while self._hidden_for_view:
            self._hidden_for_view.pop().show()
        if is_needed:
            is_low = self._window.height() < _LOW_WINDOW_LINES * self._window.fontMetrics().lineSpacing()
            docks = self.all.values() if is_low else [self.all["heard"]]
            self._hidden_for_view = [each for each in docks if not (each.isHidden() or each.isFloating())]
            for dock in self._hidden_for_view:
                dock.hide()

    def _open_file(self) -> QSettings:
        return QSettings(str(self._file), QSettings.Format.IniFormat)

    def _restore_panes(self) -> None:
        if isinstance(self._saved_panes, QByteArray):
            self._window.restoreState(self._saved_panes, LAYOUT_VERSION)
