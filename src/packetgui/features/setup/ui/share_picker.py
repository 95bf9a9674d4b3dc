"""This module holds the settings rows for the addresses at which other programs can use our radio."""

import sys
import tempfile
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QSpinBox

from packetgui.i18n import tr
from packetgui.ports.url import LISTENERS, LOOPBACK, DeviceUrl, LineKind
from packetgui.transports.hostmode.sharing import is_local
from packetgui.ui.widgets.basic import label, named, row

_USUAL_PORTS = {"kiss+tcp": 8001, "agwpe": 8000, "hostmode+tcp": 8100}
_ALL_INTERFACES = "0.0.0.0"


def _titles() -> dict[str, str]:
    titles = {
        "kiss+tcp": tr("KISS, TCP port"),
        "agwpe": tr("AGWPE, TCP port"),
        "hostmode+tcp": tr("Hostmode, TCP port"),
    }
    ptys = {"kiss+pty": tr("KISS, serial port"), "hostmode+pty": tr("Hostmode, serial port")}
    return titles if sys.platform == "win32" else titles | ptys


class SharePicker:
    """A SharePicker adds to a form a tick and a TCP port or a path for each kind of listener."""

    def __init__(self, form: QFormLayout, listeners: tuple[str, ...]) -> None:
        urls = [DeviceUrl.parse(text, LISTENERS) for text in listeners]
        self._given = {url.scheme: url for url in reversed(urls)}
        self._others = [str(url) for url in urls if url is not self._given[url.scheme]]
        """The settings may name several listeners of one kind. The form shows only the first of each."""
        self.ticks: dict[str, QCheckBox] = {}
        self.fields: dict[str, QSpinBox | QLineEdit] = {}
        intro = tr(
            "An APRS or Winlink program can use the radio beside you. A hostmode TNC cannot be shared."
        )
        form.addRow(label(intro, "muted", wrap=True))
        for scheme, title in _titles().items():
            self._add_row(form, scheme, title)
        self._was_public = not all(map(is_local, self._given.values()))
        self.everywhere = QCheckBox(tr("Let other computers connect too"))
        self.everywhere.setChecked(self._was_public)
        self.warning = label(
            tr("There is no password: whoever can reach this computer can transmit with your radio."),
            "warning",
            wrap=True,
        )
        form.addRow(self.everywhere)
        form.addRow(self.warning)
        form.setRowVisible(self.warning, self._was_public)
        self.everywhere.toggled.connect(lambda is_public: form.setRowVisible(self.warning, is_public))

    def _add_row(self, form: QFormLayout, scheme: str, title: str) -> None:
        given = self._given.get(scheme)
        field: QSpinBox | QLineEdit
        if scheme in _USUAL_PORTS:
            field = QSpinBox(
                minimum=1, maximum=65535, value=given.host_and_port[1] if given else _USUAL_PORTS[scheme]
            )
        else:
            usual = Path(tempfile.gettempdir(), f"packetgui-{scheme.partition('+')[0]}")
            field = QLineEdit(given.address if given else str(usual))
        self.ticks[scheme] = QCheckBox(title)
        self.fields[scheme] = named(field, title)
        self.ticks[scheme].setChecked(bool(given))
        field.setEnabled(bool(given))
        self.ticks[scheme].toggled.connect(field.setEnabled)
        form.addRow(self.ticks[scheme], row(field, margins=(0, 0, 0, 0)))

    def value(self) -> tuple[str, ...]:
        """Return the URLs of the listeners, for the setting `listen`."""
        return (
            *(str(self._url(scheme)) for scheme, tick in self.ticks.items() if tick.isChecked()),
            *self._others,
        )

    def _url(self, scheme: str) -> DeviceUrl:
        typed = self.fields[scheme].text().strip()
        given = self._given.get(scheme)
        if DeviceUrl(scheme).line is LineKind.PTY:
            return DeviceUrl(scheme, typed)
        host = _ALL_INTERFACES if self.everywhere.isChecked() else LOOPBACK
        if given and self.everywhere.isChecked() == self._was_public:
            host = given.address.rpartition(":")[0]
        return DeviceUrl(scheme, f"{host}:{typed}")
