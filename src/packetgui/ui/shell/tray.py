"""This module holds the icon in the desktop's tray."""

from PySide6.QtWidgets import QMenu, QSystemTrayIcon, QWidget

from packetgui.i18n import tr
from packetgui.ui.widgets import theme


class Tray(QSystemTrayIcon):
    """A Tray hides or shows the window at a click, and has a menu to which the window adds actions."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(theme.icon("packetgui"), window)
        self._window = window
        self.menu = QMenu(window)
        self.menu.addAction(tr("Show the window"), self._show_window)
        self.menu.addSeparator()
        self.setContextMenu(self.menu)
        self.activated.connect(self._on_click)
        self.messageClicked.connect(self._show_window)
        # An action may open a question or show an error, which must not stay hidden.
        self.menu.triggered.connect(lambda: None if window.isVisible() else self._show_window())

    def _show_window(self) -> None:
        if self._window.isMinimized():
            self._window.showNormal()
        else:
            self._window.show()
        self._window.raise_()
        self._window.activateWindow()

    def _on_click(self, reason: QSystemTrayIcon.ActivationReason) -> None:
        if reason is QSystemTrayIcon.ActivationReason.Trigger:
            if self._window.isVisible() and not self._window.isMinimized():
                self._window.hide()
            else:
                self._show_window()
