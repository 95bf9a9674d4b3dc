"""The addresses at which other programs reach our radio, as rows of a form."""

import sys
import tempfile
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QSpinBox

from packetgui.i18n import tr
from packetgui.ports.url import LISTENERS, LOOPBACK, DeviceUrl, LineKind
from packetgui.transports.hostmode.sharing import is_local
from packetgui.ui.widgets.basic import label, named, row

_USUAL_PORTS = {"kiss+tcp": 8001, "agwpe": 8000, "hostmode+tcp": 8100}
_EVERYWHERE = "0.0.0.0"


def _titles() -> dict[str, str]:
    titles = {
        "kiss+tcp": tr("KISS, TCP port"),
        "agwpe": tr("AGWPE, TCP port"),
        "hostmode+tcp": tr("Hostmode, TCP port"),
    }
    ptys = {"kiss+pty": tr("KISS, serial port"), "hostmode+pty": tr("Hostmode, serial port")}
    return titles if sys.platform == "win32" else titles | ptys


class SharePicker:
    def __init__(self, form: QFormLayout, listeners: tuple[str, ...]) -> None:
        urls = [DeviceUrl.parse(text, LISTENERS) for text in listeners]
        self._given = {url.scheme: url for url in reversed(urls)}
        self._others = [str(url) for url in urls if url is not self._given[url.scheme]]
        """The file may name more than the form shows."""
        self.ticks: dict[str, QCheckBox] = {}
        self.places: dict[str, QSpinBox | QLineEdit] = {}
        intro = tr(
            "An APRS or Winlink program can use the radio beside you. A hostmode TNC cannot be shared."
        )
        form.addRow(label(intro, "muted", wrap=True))
        for scheme, title in _titles().items():
            self._add(form, scheme, title)
        self._was_open = not all(map(is_local, self._given.values()))
        self.everywhere = QCheckBox(tr("Let other computers connect too"))
        self.everywhere.setChecked(self._was_open)
        self.warning = label(
            tr("There is no password: whoever can reach this computer can transmit with your radio."),
            "warning",
            wrap=True,
        )
        form.addRow(self.everywhere)
        form.addRow(self.warning)
        form.setRowVisible(self.warning, self._was_open)
        self.everywhere.toggled.connect(lambda is_open: form.setRowVisible(self.warning, is_open))

    def _add(self, form: QFormLayout, scheme: str, title: str) -> None:
        given = self._given.get(scheme)
        place: QSpinBox | QLineEdit
        if scheme in _USUAL_PORTS:
            place = QSpinBox(
                minimum=1, maximum=65535, value=given.host_and_port[1] if given else _USUAL_PORTS[scheme]
            )
        else:
            usual = Path(tempfile.gettempdir(), f"packetgui-{scheme.partition('+')[0]}")
            place = QLineEdit(given.address if given else str(usual))
        self.ticks[scheme], self.places[scheme] = QCheckBox(title), named(place, title)
        self.ticks[scheme].setChecked(bool(given))
        place.setEnabled(bool(given))
        self.ticks[scheme].toggled.connect(place.setEnabled)
        form.addRow(self.ticks[scheme], row(place, margins=(0, 0, 0, 0)))

    def value(self) -> tuple[str, ...]:
        return (
            *(str(self._url(scheme)) for scheme, tick in self.ticks.items() if tick.isChecked()),
            *self._others,
        )

    def _url(self, scheme: str) -> DeviceUrl:
        place, given = self.places[scheme].text().strip(), self._given.get(scheme)
        if DeviceUrl(scheme).line is LineKind.PTY:
            return DeviceUrl(scheme, place)
        host = _EVERYWHERE if self.everywhere.isChecked() else LOOPBACK
        if given and self.everywhere.isChecked() == self._was_open:
            host = given.address.rpartition(":")[0]
        return DeviceUrl(scheme, f"{host}:{place}")
