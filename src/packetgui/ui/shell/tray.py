"""The icon in the desktop's tray."""

from PySide6.QtWidgets import QMenu, QSystemTrayIcon, QWidget

from packetgui.i18n import tr
from packetgui.ui.widgets import theme


class Tray(QSystemTrayIcon):
    def __init__(self, window: QWidget) -> None:
        super().__init__(theme.icon("packetgui"), window)
        self._window = window
        self.menu = QMenu(window)
        self.menu.addAction(tr("Show the window"), self.bring_back)
        self.menu.addSeparator()
        self.setContextMenu(self.menu)
        self.activated.connect(self._on_click)
        self.messageClicked.connect(self.bring_back)
        # What an action asks or refuses must not stay hidden.
        self.menu.triggered.connect(lambda: None if window.isVisible() else self.bring_back())

    def bring_back(self) -> None:
        self._window.showNormal() if self._window.isMinimized() else self._window.show()
        self._window.raise_()
        self._window.activateWindow()

    def _on_click(self, reason: QSystemTrayIcon.ActivationReason) -> None:
        if reason is QSystemTrayIcon.ActivationReason.Trigger:
            is_showing = self._window.isVisible() and not self._window.isMinimized()
            self._window.hide() if is_showing else self.bring_back()
