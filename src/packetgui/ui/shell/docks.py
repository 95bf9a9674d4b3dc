"""The panes around the channels: where they stand, and how that is remembered."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, QSize, Qt
from PySide6.QtWidgets import QAbstractButton, QDockWidget, QMainWindow, QWidget

from packetgui.store.layout_file import VERSION as LAYOUT_VERSION
from packetgui.ui.shell.actions import Action
from packetgui.ui.widgets.basic import pass_focus

_SIZE = QSize(1180, 740)
_LOW = 46
"""Lines of text."""
_SIDE, _BELOW = Qt.DockWidgetArea.RightDockWidgetArea, Qt.DockWidgetArea.BottomDockWidgetArea
_ACROSS, _DOWN = Qt.Orientation.Horizontal, Qt.Orientation.Vertical


def _layout_in(path: Path) -> QSettings:
    return QSettings(str(path), QSettings.Format.IniFormat)


class Docks:
    def __init__(self, window: QMainWindow, file: Path) -> None:
        self._window, self._file = window, file
        self.all: dict[str, QDockWidget] = {}
        self._aside: list[QDockWidget] = []
        self._has_sound = False

    def add(self, name: str, title: str, pane: QWidget) -> Action:
        """Returns the action that shows and hides it."""
        dock = self.all[name] = QDockWidget(title, self._window)
        dock.setObjectName(name)
        for button in dock.findChildren(QAbstractButton):
            button.setToolTip(button.accessibleName())
        dock.setWidget(pane)
        pass_focus(dock, pane)
        self._window.addDockWidget(_SIDE if name == "heard" else _BELOW, dock)
        return Action(name, title, partial(self.toggle, name), is_switch=True)

    def arrange(self, heard_width: int) -> None:
        """As they were left, or else with only the heard list and the monitor showing."""
        window, docks = self._window, self.all
        window.resize(window.screen().availableSize().boundedTo(_SIZE))
        window.resizeDocks([docks["heard"]], [min(window.width() * 2 // 5, heard_width)], _ACROSS)
        window.resizeDocks([docks["monitor"]], [window.height() // 3], _DOWN)
        for name, dock in docks.items():
            if name not in ("heard", "monitor", "waterfall"):
                window.tabifyDockWidget(docks["monitor"], dock)
            if name not in ("heard", "monitor"):
                dock.hide()
        saved = _layout_in(self._file)
        self._has_sound = saved.value("sound") == "true"
        if isinstance(geometry := saved.value("geometry"), QByteArray):
            window.restoreGeometry(geometry)
        elif window.height() < _SIZE.height():
            window.setWindowState(
                Qt.WindowState.WindowMaximized
            )  # Or its frame would push it off the screen.
        if isinstance(panes := saved.value("panes"), QByteArray):
            window.restoreState(panes, LAYOUT_VERSION)

    def save(self) -> None:
        self.make_room(False)
        saved = _layout_in(self._file)
        saved.setValue("version", LAYOUT_VERSION)
        saved.setValue("geometry", self._window.saveGeometry())
        saved.setValue("panes", self._window.saveState(LAYOUT_VERSION))
        saved.setValue("sound", "true" if self._has_sound else "false")
        saved.sync()

    def show(self, name: str) -> None:
        """It does not take the focus."""
        dock, width = self.all[name], self.all["heard"].width()
        is_new = dock.isHidden()
        dock.show()
        dock.raise_()
        if is_new and name == "waterfall":  # Or it gets only the sliver that the monitor leaves.
            docks = [self.all["monitor"], dock]
            self._window.resizeDocks(docks, [self._window.width() - width, width], _ACROSS)

    def toggle(self, name: str) -> None:
        self.show(name) if self.all[name].isHidden() else self.all[name].hide()

    def go_to(self, name: str) -> None:
        self.show(name)
        self.all[name].activateWindow()
        self.all[name].setFocus()

    def make_room(self, is_needed: bool) -> None:
        """For the mail, the heard list steps aside, and in a low window all that is below."""
        while self._aside:
            self._aside.pop().show()
        if is_needed:
            is_low = self._window.height() < _LOW * self._window.fontMetrics().lineSpacing()
            docks = self.all.values() if is_low else [self.all["heard"]]
            self._aside = [each for each in docks if not (each.isHidden() or each.isFloating())]
            for dock in self._aside:
                dock.hide()

    def follow_sound(self, has_sound: bool) -> None:
        """The waterfall comes and goes with the sound modem. In between, the operator decides."""
        if self._has_sound != has_sound:
            self._has_sound = has_sound
            self.show("waterfall") if has_sound else self.all["waterfall"].hide()
