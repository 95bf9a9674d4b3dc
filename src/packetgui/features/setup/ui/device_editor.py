"""Chooses and tests one device, so that nobody has to type a URL."""

import asyncio

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QPushButton

from packetgui.errors import InputError, PacketError
from packetgui.features.setup.probe import probe
from packetgui.features.setup.ui.option_rows import OptionRows
from packetgui.features.setup.ui.sound_picker import SoundPicker
from packetgui.i18n import tr
from packetgui.ports.kinds import DEVICES, KINDS
from packetgui.ports.sound_options import SoundOptions
from packetgui.ports.streams.serial import find_serial_ports
from packetgui.ports.url import DeviceUrl, LineKind
from packetgui.station.station import Station
from packetgui.ui.widgets.basic import choice_box, label, restyle, row, spawn

_NETWORK = (LineKind.TCP, LineKind.UDP)
_USUAL_ADDRESSES = {scheme: kind.usual_address for scheme, kind in KINDS.items() if kind.usual_address}


def _kinds() -> dict[str, tuple[str, str]]:
    return {scheme: (KINDS[scheme].title(), KINDS[scheme].hint()) for scheme in DEVICES}


class DeviceEditor(QObject):
    """It adds its rows to a form, hidden at first."""

    changed = Signal()

    def __init__(self, form: QFormLayout, station: Station, device: DeviceUrl) -> None:
        super().__init__(form)
        self._form, self._station, self._given = form, station, device
        self._work: list[asyncio.Task[None]] = []
        self.kind = choice_box(tr("Device"), {key: kind[0] for key, kind in _kinds().items()}, device.scheme)
        self.port = QComboBox(editable=True)
        self.port.setEditText(device.address if device.line is LineKind.SERIAL else "")
        self.address = QLineEdit(
            device.address if device.line in _NETWORK else "", placeholderText="192.168.1.20:10093"
        )
        self.test, self.result = QPushButton(tr("Test"), autoDefault=False), label(tone="muted", wrap=True)
        self.test.setToolTip(
            tr("Switch the radio off first: a TNC in the wrong mode could send what it is asked.")
        )
        self._first_row = row(self.kind, self.test, margins=(0, 0, 0, 0))
        self._first_row.setStretchFactor(self.kind, 1)
        form.addRow(tr("Device"), self._first_row)
        form.addRow("", self.result)
        form.addRow(tr("Serial port"), self.port)
        form.addRow(tr("Address and port"), self.address)
        is_sound = device.scheme == "sound"
        self.options = OptionRows(form, {} if device.line is LineKind.NONE else device.options)
        self.sound = SoundPicker(form, SoundOptions.parse(device.options if is_sound else {}))
        self.kind.currentIndexChanged.connect(self._change_kind)
        self.test.clicked.connect(lambda: self._work.append(spawn(self._try())))
        for signal in (self.port.editTextChanged, self.address.textChanged, self.options.port.valueChanged):
            signal.connect(self.changed)
        self.set_visible(False)

    def draft(self) -> DeviceUrl:
        """What is entered, unchecked. Of a sound card, only its input."""
        kind = DeviceUrl(self.kind.currentData())
        if kind.scheme == "sound":
            return DeviceUrl("sound", options={"in": self.sound.input.currentData()})
        if kind.scheme == "practice":
            return self._given if self._given.scheme == "practice" else kind
        address = self.port.currentText() if kind.line is LineKind.SERIAL else self.address.text()
        user = self._given.user if kind.kind.is_host else ""
        return DeviceUrl(kind.scheme, address.strip(), self.options.value(kind), user)

    def value(self) -> DeviceUrl:
        draft = self.draft()
        if draft.scheme == "sound":
            return DeviceUrl("sound", options=self.sound.value().as_options())
        if draft.line is LineKind.SERIAL and not draft.address:
            raise InputError(
                tr("Choose a serial port. If none is listed, check that the device is plugged in.")
            )
        if draft.line in _NETWORK and not draft.has_usable_address:
            example = _USUAL_ADDRESSES.get(draft.scheme, self.address.placeholderText())
            raise InputError(tr("Enter an address and a port, such as {example}.", example=example))
        return DeviceUrl.parse(str(draft))

    def cancel_work(self) -> None:
        while self._work:
            self._work.pop().cancel()

    def set_visible(self, visible: bool) -> None:
        self.cancel_work()
        kind = DeviceUrl(self.kind.currentData())
        self._form.setRowVisible(self._first_row, visible)
        self._form.setRowVisible(self.result, visible)
        self._form.setRowVisible(self.port, visible and kind.line is LineKind.SERIAL)
        self._form.setRowVisible(self.address, visible and kind.line in _NETWORK)
        self.options.show_for(kind if visible else None)
        self.sound.set_visible(visible and kind.scheme == "sound")
        if not visible:
            return
        self._say(_kinds()[kind.scheme][1], "muted")
        if kind.line is LineKind.SERIAL:
            self._work.append(spawn(self._list_ports()))
        elif kind.scheme == "sound":
            self._work.append(spawn(self._list_sound_devices()))

    def _change_kind(self) -> None:
        if self.address.text() in ("", *_USUAL_ADDRESSES.values()):
            self.address.setText(_USUAL_ADDRESSES.get(self.kind.currentData(), ""))
        self.set_visible(True)
        self.changed.emit()

    async def _list_sound_devices(self) -> None:
        try:
            await self.sound.list_devices()
        except PacketError as error:
            self._say(str(error), "warning")

    async def _list_ports(self) -> None:
        ports = await asyncio.to_thread(find_serial_ports)
        typed = self.port.currentText()
        self.port.clear()
        self.port.addItems(ports)
        self.port.setCurrentText(typed or next(iter(ports), ""))

    async def _try(self) -> None:
        is_search = self.kind.currentData() == "hostmode" and "baud" not in self.draft().options
        waiting = tr("No TNC has answered yet. The search for its speed can take more than a minute.")
        self._say(waiting if is_search else tr("Testing…"), "muted")
        self.test.setEnabled(False)
        try:
            self._say(await probe(self.value(), self._station), "good")
        except PacketError as error:
            self._say(str(error), "warning")

    def _say(self, text: str, tone: str) -> None:
        self.test.setEnabled(True)
        self.result.setText(text)
        restyle(self.result, "tone", tone)
        if page := self._form.parentWidget():
            window = page.window()
            window.resize(window.width(), max(window.height(), window.heightForWidth(window.width())))
