"""Asks whom to call, and completes from the stations called and heard before."""

from collections.abc import Callable, Mapping, Sequence
from itertools import islice

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QListWidget, QWidget

from packetgui.ax25.address import Callsign, Route, split_port
from packetgui.i18n import tr
from packetgui.mail.export import one_line
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import label, named, row
from packetgui.ui.widgets.dialog import Dialog

_SHOWN = 100


class ConnectDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        known: Sequence[Route],
        ports: Mapping[int | None, str],
        call: Callable[[Route], object],
        name_of: Callable[[Callsign], str],
    ) -> None:
        self.field = named(QLineEdit(placeholderText=tr("DB0XYZ-8 via DB0AAA")), tr("Station to call"))
        self.known = named(QListWidget(), tr("Stations called and heard before"))
        self.port = named(QComboBox(), tr("Radio port"))
        for port, name in ports.items():
            self.port.addItem(name, port)
        port_row = QWidget()
        port_row.setLayout(layout := row(label(tr("Radio port")), self.port, margins=(0, 0, 0, 0)))
        layout.setStretchFactor(self.port, 1)
        super().__init__(
            parent,
            tr("Connect"),
            tr("Connect"),
            lambda: call(Route.parse(self.field.text())),
            label(tr("Whom do you want to call? Digipeaters follow the callsign.")),
            self.field,
            port_row,
            self.known,
        )
        self._routes, self._name_of = known, name_of
        self._listed: list[Route] = []
        port_row.setVisible(bool(ports))
        self.port.activated.connect(self._write_port)
        self.field.textChanged.connect(self._show_port)
        for widget in (self.field, self.known):
            widget.setFont(theme.radio_font())
        self.known.setVisible(bool(known))
        self.known.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.known.currentRowChanged.connect(self._take)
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

    def _write_port(self) -> None:
        """The text alone says where the call goes. The box only writes and shows its prefix."""
        port, rest = self.port.currentData(), split_port(self.field.text())[1]
        self.field.setText(rest if port is None else f"{port}:{rest}")
        self._narrow(self.field.text())
        self.field.setFocus()
        self.field.end(False)

    def _show_port(self, text: str) -> None:
        port = split_port(text)[0]
        self.port.setCurrentIndex(0 if port is None else self.port.findData(port))

    def _take(self, row: int) -> None:
        if row >= 0:
            self.field.setText(str(self._listed[row]))

    def _narrow(self, typed: str) -> None:
        port, rest = split_port(typed)
        wanted = rest.strip().casefold()
        on_port = (route for route in self._routes if port in (None, route.radio_port))
        fitting = (each for each in on_port if wanted in f"{each} {self._name_of(each.peer)}".casefold())
        self.known.clear()
        self._listed = list(islice(fitting, _SHOWN))
        self.known.addItems(
            [f"{each!s:23} {one_line(self._name_of(each.peer))}".rstrip() for each in self._listed]
        )
