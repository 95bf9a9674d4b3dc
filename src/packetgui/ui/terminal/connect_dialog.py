"""This module asks whom to call, by radio or by telnet, and offers the stations called and heard before."""

from collections.abc import Callable, Mapping, Sequence
from itertools import islice

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QListWidget, QWidget

from packetgui.ax25.address import Callsign, Route, split_port
from packetgui.errors import InputError
from packetgui.i18n import tr
from packetgui.mail.export import one_line
from packetgui.ports.url import DeviceUrl
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import label, named
from packetgui.ui.widgets.dialog import Dialog
from packetgui.ui.widgets.host_form import RouteForm, fit_to_rows

_MAX_LISTED = 100
_ROW_STEPS = {Qt.Key.Key_Down: 1, Qt.Key.Key_Up: -1}


class ConnectDialog(Dialog):
    """A ConnectDialog passes the chosen route to `call`. Its `route_form` has a host's password."""

    def __init__(
        self,
        parent: QWidget,
        known: Sequence[Route],
        ports: Mapping[int | None, str],
        call: Callable[[Route], object],
        name_of: Callable[[Callsign], str],
    ) -> None:
        self._routes = known
        self._name_of = name_of
        self._listed: list[Route] = []
        self._has_radio = True
        self._prompt = label()
        self.field = named(QLineEdit(placeholderText=tr("DB0XYZ-8 via DB0AAA")), tr("Station to call"))
        self.known = named(QListWidget(), tr("Stations called and heard before"))
        self.port = named(QComboBox(), tr("Radio port"))
        for port, name in ports.items():
            self.port.addItem(name, port)
        # The rows that come and go lie below the list, so that it does not move during a double click.
        rows = QWidget()
        self._form = QFormLayout(rows, horizontalSpacing=14)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._port_title = label(tr("Radio port"))
        self._form.addRow(self._port_title, self.port)
        choice = QWidget()
        self.route_form = RouteForm(self._form, choice, self.field)
        super().__init__(
            parent,
            tr("Connect"),
            tr("Connect"),
            lambda: call(self.route_form.value()),
            choice,
            self._prompt,
            self.field,
            self.known,
            rows,
        )
        self.route_form.switched.connect(self._show_rows)
        self.route_form.by_radio.clicked.connect(self.field.setFocus)
        self.route_form.by_telnet.clicked.connect(self.field.setFocus)
        self.port.activated.connect(self._write_port)
        self.field.textChanged.connect(self._show_port)
        for widget in (self.field, self.known):
            widget.setFont(theme.radio_font())
        self.known.setVisible(bool(known))
        self.known.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.known.currentRowChanged.connect(self._take_row)
        self.known.doubleClicked.connect(self.accept)
        self.field.textEdited.connect(self._filter_list)
        self.field.installEventFilter(self)
        self.field.setFocus()
        self._filter_list("")
        self._show_rows(is_telnet=False)

    def adapt_to(self, devices: Sequence[DeviceUrl]) -> None:
        """Start on telnet if there is no device. Name a device that is a host, even if it is the only one."""
        self.route_form.adapt_to(devices)
        if any(each.kind.is_host for each in devices):
            self._has_radio = not all(each.kind.is_host for each in devices)
            self._port_title.setText(tr("Device"))
            if not self.port.count():
                self.port.addItem(f"1: {devices[0].name}", 1)
            self._show_rows(is_telnet=False)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Let Up and Down choose. Nothing is filled in unasked, since Enter must call what was typed."""
        if isinstance(event, QKeyEvent) and event.type() is QEvent.Type.KeyPress:
            step = _ROW_STEPS.get(Qt.Key(event.key()))
            if step and self.known.count():
                self.known.setCurrentRow(max(0, min(self.known.count() - 1, self.known.currentRow() + step)))
                return True
        return super().eventFilter(watched, event)

    def _show_rows(self, is_telnet: bool) -> None:
        if is_telnet or not self._has_radio:
            self._prompt.setText(tr("Whom do you want to call? Enter the callsign of the node or BBS."))
        else:
            self._prompt.setText(tr("Whom do you want to call? Digipeaters follow the callsign."))
        self._form.setRowVisible(self.port, bool(self.port.count()) and not is_telnet)
        self.error.hide()
        fit_to_rows(self)

    def _write_port(self) -> None:
        """Put the chosen port before the callsign. The text alone says where the call goes."""
        port = self.port.currentData()
        _, rest = split_port(self.field.text())
        self.field.setText(rest if port is None else f"{port}:{rest}")
        self._filter_list(self.field.text())
        self.field.setFocus()
        self.field.end(False)

    def _show_port(self, text: str) -> None:
        port = split_port(text)[0]
        self.port.setCurrentIndex(0 if port is None else self.port.findData(port))

    def _take_row(self, row: int) -> None:
        if row >= 0:
            try:
                self.route_form.set_value(self._listed[row])
            except InputError as error:
                self.field.setText(str(self._listed[row]))
                self.show_error(str(error))

    def _filter_list(self, typed: str) -> None:
        port, rest = split_port(typed)
        wanted = rest.strip().casefold()
        on_port = (route for route in self._routes if port in (None, route.radio_port))
        fitting = (each for each in on_port if wanted in f"{each} {self._name_of(each.peer)}".casefold())
        self.known.clear()
        self._listed = list(islice(fitting, _MAX_LISTED))
        self.known.addItems(
            [f"{each!s:23} {one_line(self._name_of(each.peer))}".rstrip() for each in self._listed]
        )
