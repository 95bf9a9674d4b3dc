"""This module holds the form for a node or BBS that is reached by telnet, so that nobody has to type a URL.

The password is kept apart from the URL and the route, since those are shown and stored.
"""

import asyncio
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QButtonGroup, QFormLayout, QLayout, QLineEdit, QRadioButton, QWidget

from packetgui.ax25.address import Callsign, Route, split_port
from packetgui.ax25.host_route import HostRoute, check_no_password, parse_route
from packetgui.errors import InputError
from packetgui.i18n import tr
from packetgui.ports.url import HOSTS, DeviceUrl
from packetgui.station.station import Station
from packetgui.store.secrets import host_secret_name, save_secret
from packetgui.ui.widgets.basic import choice_box, label, named, row
from packetgui.wire.telnet import HostKind

_USUAL_PORTS = {
    HostKind.TELNET: 8010,
    HostKind.FBB: 6300,
    HostKind.BPQ: 8011,
    HostKind.WINLINK: 8772,
    HostKind.RAW: 23,
}
_HOST_WITH_PORT = re.compile(r"(\[.*\]|[^:\s]+)[:\s]\s*([0-9]+)")
_NO_MARGINS = (0, 0, 0, 0)
_DIALOG_COLUMNS = 112


def _kind_titles() -> dict[str, str]:
    return {
        HostKind.TELNET.value: tr("BPQ’s user port, JNOS or a DX cluster (text only)"),
        HostKind.FBB.value: tr("FBB (text and binary files)"),
        HostKind.BPQ.value: tr("BPQ’s FBBPORT (text, binary files and monitor)"),
        HostKind.WINLINK.value: tr("Winlink, Pat or BPQ’s RELAYPORT (text and binary files)"),
        HostKind.RAW.value: tr("Plain TCP without a login (text and binary files)"),
    }


@dataclass(frozen=True, slots=True)  # A Struct would show the password in its repr.
class HostPassword:
    """A HostPassword has been typed for a host, and is not stored yet."""

    name: str
    text: str = field(repr=False)

    async def store(self, station: Station) -> None:
        """Put it where the telnet transport looks for it. Warn the operator if that is not a keyring."""
        file = station.profile.secrets
        if not await asyncio.to_thread(save_secret, file, self.name, self.text):
            station.warn(
                tr("This computer has no keyring, so the password is kept unencrypted in {path}.", path=file)
            )


def fit_to_rows(dialog: QWidget) -> None:
    """Make a dialog wide enough for a host, as high as its visible rows need, and keep it on screen."""
    screen = dialog.screen().availableGeometry()
    width = max(
        dialog.width(), min(dialog.fontMetrics().averageCharWidth() * _DIALOG_COLUMNS, screen.width())
    )
    for layout in reversed(dialog.findChildren(QLayout)):
        layout.activate()
    height = dialog.heightForWidth(width)
    dialog.resize(width, height if height > 0 else dialog.sizeHint().height())
    overhang = dialog.frameGeometry().bottom() - screen.bottom()
    if dialog.isVisible() and overhang > 0:
        dialog.move(dialog.x(), max(screen.top(), dialog.y() - overhang))


class HostForm(QObject):
    """A HostForm adds the rows for one host to a form layout."""

    changed = Signal()

    def __init__(self, form: QFormLayout) -> None:
        super().__init__(form)
        self._form = form
        self._names_default_kind = False
        """The given URL has `kind=telnet`. Without that, it would count as another host."""
        self.host = named(QLineEdit(placeholderText=tr("such as bbs.example.org")), tr("Host"))
        self.port = named(QLineEdit(), tr("Port"))
        self.port.setFixedWidth(self.port.fontMetrics().horizontalAdvance("0") * 10)
        self.kind = choice_box(tr("Kind of port"), _kind_titles(), HostKind.TELNET.value)
        self.user = named(QLineEdit(placeholderText=tr("Your callsign")), tr("User"))
        self.password = named(QLineEdit(echoMode=QLineEdit.EchoMode.Password), tr("Telnet password"))
        self.password.setPlaceholderText(tr("Empty keeps a stored one"))
        warning = tr("Telnet is not encrypted. Do not reuse another password.")
        self.password.setAccessibleDescription(warning)
        self.warning = label(warning, "warning", wrap=True)
        self._address_row = row(self.host, label(tr("Port")), self.port, margins=_NO_MARGINS)
        self._login_row = row(self.user, label(tr("Telnet password")), self.password, margins=_NO_MARGINS)
        self._login_row.setStretchFactor(self.user, 3)
        self._login_row.setStretchFactor(self.password, 5)
        form.addRow(tr("Host"), self._address_row)
        form.addRow(tr("Kind of port"), self.kind)
        form.addRow(tr("User"), self._login_row)
        form.addRow("", self.warning)
        self.kind.currentIndexChanged.connect(self._follow_kind)
        self.host.editingFinished.connect(self._split_pasted_address)
        for signal in (self.host.textChanged, self.port.textChanged, self.kind.currentIndexChanged):
            signal.connect(self.changed)
        self._follow_kind()

    def set_visible(self, visible: bool) -> None:
        for part in (self._address_row, self.kind, self._login_row, self.warning):
            self._form.setRowVisible(part, visible)

    def set_value(self, url: DeviceUrl | None) -> None:
        """Show this host, or none. A typed password is cleared, so that it never goes to another host."""
        if self.host.text() and url != self.draft():
            self.password.clear()
        self._fill(url or DeviceUrl("telnet"))

    def draft(self) -> DeviceUrl:
        """Return what is entered, unchecked. The host's field may hold a port too, or a whole URL."""
        text = self.host.text().strip()
        kind = self.kind.currentData()
        options = {"kind": kind} if kind != HostKind.TELNET or self._names_default_kind else {}
        user = self.user.text().strip() if self.user.isEnabled() else ""
        with suppress(InputError):
            url = DeviceUrl.parse(text.rpartition(" ")[2], HOSTS)
            return replace(url, options=url.options or options, user=url.user or user)
        host = text.removeprefix("telnet://").removesuffix("/")
        port = self.port.text().strip() or self.port.placeholderText()
        if found := _HOST_WITH_PORT.fullmatch(host):
            host, port = found.groups()
        elif host.count(":") > 1 and not host.startswith("["):
            host = f"[{host}]"  # This is an IPv6 address.
        return DeviceUrl("telnet", f"{host}:{port}" if host else "", options, user)

    def value(self) -> DeviceUrl:
        """Return the host. Raise InputError if a field is wrong."""
        check_no_password(self.host.text())
        url = self.draft()
        if not replace(url, address=url.address.rpartition(":")[0] + ":1").has_usable_address:
            self.host.setFocus()
            raise InputError(tr("Enter the host’s name or IP address, such as bbs.example.org."))
        if not url.has_usable_address:
            self.port.setFocus()
            raise InputError(tr("The port must be a number from 1 to 65535."))
        return DeviceUrl.parse(str(url), HOSTS)

    def typed_password(self, call: str) -> HostPassword | None:
        """Return the password if one was typed. Without a user, it belongs to our callsign `call`."""
        if not (self.password.text() and self.password.isEnabled()):
            return None
        url = self.value()
        if not (url.user or call):
            raise InputError(tr("A password needs a user. Enter one, or set your callsign."))
        return HostPassword(host_secret_name(url.address, url.user, call), self.password.text())

    def _fill(self, url: DeviceUrl) -> None:
        host, _, port = url.address.rpartition(":")
        self._names_default_kind = url.options.get("kind") == HostKind.TELNET
        self.host.setText(host.strip("[]"))
        self.port.setText(port)
        self.kind.setCurrentIndex(self.kind.findData(url.host_kind.value))
        self.user.setText(url.user)

    def _split_pasted_address(self) -> None:
        text = self.host.text().strip()
        url = self.draft()
        if url.has_usable_address and ("://" in text or _HOST_WITH_PORT.fullmatch(text)):
            self._fill(url)

    def _follow_kind(self) -> None:
        kind = HostKind(self.kind.currentData())
        self.port.setPlaceholderText(str(_USUAL_PORTS[kind]))
        self.user.setEnabled(kind is not HostKind.RAW)
        self.password.setEnabled(kind is not HostKind.RAW)


class RouteForm(QObject):
    """A RouteForm joins the field for a station with the choice between radio and telnet.

    The owner places the field, and the empty widget `choice`, which gets the two buttons. The host's rows are
    added to the form, and show only for telnet.
    """

    switched = Signal(bool)
    """This is emitted with true when telnet is chosen, and with false when radio is."""

    def __init__(self, form: QFormLayout, choice: QWidget, station_field: QLineEdit) -> None:
        super().__init__(form)
        self._field = station_field
        self._radio_example = station_field.placeholderText()
        self.by_radio = QRadioButton(tr("By radio"))
        self.by_telnet = QRadioButton(tr("By telnet, over the internet or HAMNET"))
        buttons = row(self.by_radio, self.by_telnet, None, margins=_NO_MARGINS)
        buttons.setSpacing(18)
        choice.setLayout(buttons)
        group = QButtonGroup(choice)  # So that Tab stops only at the checked one.
        group.addButton(self.by_radio)
        group.addButton(self.by_telnet)
        self.by_radio.setChecked(True)
        self.host_form = HostForm(form)
        self.host_form.set_visible(False)
        self.by_telnet.toggled.connect(self._switch)
        station_field.textEdited.connect(self._preview_typed_host)
        station_field.editingFinished.connect(self._take_typed_host)

    def adapt_to(self, devices: Sequence[DeviceUrl]) -> None:
        """Choose telnet if there is no device. If a device is a host, rename the choice "By radio"."""
        if not devices:
            self.by_telnet.setChecked(True)
        elif any(each.kind.is_host for each in devices):
            self.by_radio.setText(tr("Through a device"))

    def set_value(self, route: Route) -> None:
        """Show the route. Raise InputError if it names a host that is not valid."""
        url = DeviceUrl.parse(route.host, HOSTS) if isinstance(route, HostRoute) else None
        self._field.setText(str(route.peer if url else route))
        self._show_host(url)

    def value(self) -> Route:
        """Return the route. Raise InputError if a field is wrong."""
        text = self._field.text()
        if "://" in text:
            self.set_value(parse_route(text))
        if not self.by_telnet.isChecked():
            return parse_route(text)
        call = split_port(self._field.text())[1].strip()
        if not call:
            self._field.setFocus()
            raise InputError(tr("Enter the callsign of the node or BBS. It names the link in your log."))
        return HostRoute(Callsign.parse(call), host=str(self.host_form.value()))

    def typed_password(self, call: str) -> HostPassword | None:
        """Return the password if telnet is chosen and one was typed. `call` is our own callsign."""
        return self.host_form.typed_password(call) if self.by_telnet.isChecked() else None

    def _show_host(self, url: DeviceUrl | None) -> None:
        self.host_form.set_value(url)
        (self.by_telnet if url else self.by_radio).setChecked(True)

    def _typed_host(self) -> DeviceUrl | None:
        with suppress(InputError):
            if isinstance(route := parse_route(self._field.text()), HostRoute):
                return DeviceUrl.parse(route.host, HOSTS)
        return None

    def _preview_typed_host(self) -> None:
        if url := self._typed_host():
            self._show_host(url)

    def _take_typed_host(self) -> None:
        if self._typed_host():
            self.set_value(parse_route(self._field.text()))

    def _switch(self, is_telnet: bool) -> None:
        self._field.setPlaceholderText(tr("such as DB0XYZ-8") if is_telnet else self._radio_example)
        self.host_form.set_visible(is_telnet)
        self.switched.emit(is_telnet)
