"""Asks whom to call, and completes from the stations called and heard before."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QListWidget, QWidget

from packetgui.ax25.address import Route
from packetgui.i18n import tr
from packetgui.ui import theme
from packetgui.ui.dialog import Dialog
from packetgui.ui.widgets import label, named

_SHOWN = 100


class ConnectDialog(Dialog):
    def __init__(self, parent: QWidget, known: Sequence[Route], call: Callable[[Route], object]) -> None:
        self.field = named(QLineEdit(placeholderText=tr("DB0XYZ-8 via DB0AAA")), tr("Station to call"))
        self.known = named(QListWidget(), tr("Stations called and heard before"))
        super().__init__(
            parent,
            tr("Connect"),
            tr("Connect"),
            lambda: call(Route.parse(self.field.text())),
            label(tr("Whom do you want to call? Digipeaters follow the callsign.")),
            self.field,
            self.known,
        )
        self._routes = [str(route) for route in known]
        for widget in (self.field, self.known):
            widget.setFont(theme.radio_font())
        self.known.setVisible(bool(known))
        self.known.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.known.currentTextChanged.connect(lambda text: self.field.setText(text) if text else None)
        self.known.doubleClicked.connect(self.accept)
        self.field.textEdited.connect(self._narrow)
        self.field.installEventFilter(self)
        self._narrow("")

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Up and Down choose. Nothing is filled in unasked: Enter must call what was typed."""
        if isinstance(event, QKeyEvent) and event.type() is QEvent.Type.KeyPress:
            step = {Qt.Key.Key_Down: 1, Qt.Key.Key_Up: -1}.get(Qt.Key(event.key()))
            if step and self.known.count():
                self.known.setCurrentRow(max(0, min(self.known.count() - 1, self.known.currentRow() + step)))
                return True
        return super().eventFilter(watched, event)

    def _narrow(self, typed: str) -> None:
        wanted = typed.strip().upper()
        self.known.clear()
        self.known.addItems([route for route in self._routes if wanted in route.upper()][:_SHOWN])
