"""This module lets the operator choose and test one device, so that nobody has to type a URL."""

import asyncio

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit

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
from packetgui.ui.widgets.basic import choice_box, label, push_button, restyle, row, spawn
from packetgui.ui.widgets.host_form import HostForm

_USUAL_ADDRESSES = {scheme: kind.usual_address for scheme, kind in KINDS.items() if kind.usual_address}


def _has_address_row(device: DeviceUrl) -> bool:
    return device.line in (LineKind.TCP, LineKind.UDP) and not device.kind.is_host


class DeviceEditor(QObject):
    """A DeviceEditor adds the rows for one device to a form. They are hidden at first."""

    changed = Signal()

    def __init__(self, form: QFormLayout, station: Station, device: DeviceUrl) -> None:
        super().__init__(form)
        self._form = form
        self._station = station
        self._given = device
        self._tasks: list[asyncio.Task[None]] = []
        self.kind = choice_box(tr("Device"), {each: KINDS[each].title() for each in DEVICES}, device.scheme)
        self.port = QComboBox(editable=True)
        self.port.setEditText(device.address if device.line is LineKind.SERIAL else "")
        self.address = QLineEdit(
            device.address if _has_address_row(device) else "", placeholderText="192.168.1.20:10093"
        )
        self.test = push_button(tr("Test"), lambda: self._tasks.append(spawn(self._test_device())))
        self.result = label(tone="muted", wrap=True)
        self._first_row = row(self.kind, self.test, margins=(0, 0, 0, 0))
        self._first_row.setStretchFactor(self.kind, 1)
        form.addRow(tr("Device"), self._first_row)
        form.addRow("", self.result)
        form.addRow(tr("Serial port"), self.port)
        form.addRow(tr("Address and port"), self.address)
        self.host_form = HostForm(form)
        self.host_form.set_value(device if device.kind.is_host else None)
        self.host_form.changed.connect(self.changed)
        is_sound = device.scheme == "sound"
        self.options = OptionRows(form, {} if device.line is LineKind.NONE else device.options)
        self.sound = SoundPicker(form, SoundOptions.parse(device.options if is_sound else {}))
        self.kind.currentIndexChanged.connect(self._change_kind)
        for signal in (self.port.editTextChanged, self.address.textChanged, self.options.port.valueChanged):
            signal.connect(self.changed)
        self.set_visible(False)

    def draft(self) -> DeviceUrl:
        """Return what is entered, unchecked. A sound card's URL holds only its input."""
        kind = DeviceUrl(self.kind.currentData())
        if kind.scheme == "sound":
            return DeviceUrl("sound", options={"in": self.sound.input.currentData()})
        if kind.kind.is_host:
            return self.host_form.draft()
        if kind.scheme == "practice":
            return self._given if self._given.scheme == "practice" else kind
        address = self.port.currentText() if kind.line is LineKind.SERIAL else self.address.text()
        return DeviceUrl(kind.scheme, address.strip(), self.options.value(kind))

    def value(self) -> DeviceUrl:
        """Return the device. Raise InputError if a field is wrong."""
        draft = self.draft()
        if draft.kind.is_host:
            return self.host_form.value()
        if draft.scheme == "sound":
            return DeviceUrl("sound", options=self.sound.value().as_options())
        if draft.line is LineKind.SERIAL and not draft.address:
            raise InputError(
                tr("Choose a serial port. If none is listed, check that the device is plugged in.")
            )
        if _has_address_row(draft) and not draft.has_usable_address:
            example = _USUAL_ADDRESSES.get(draft.scheme, self.address.placeholderText())
            raise InputError(tr("Enter an address and a port, such as {example}.", example=example))
        return DeviceUrl.parse(str(draft))

    def cancel_work(self) -> None:
        """Stop a running test, and the search for serial ports or sound cards."""
        while self._tasks:
            self._tasks.pop().cancel()

    def set_visible(self, visible: bool) -> None:
        self.cancel_work()
        kind = DeviceUrl(self.kind.currentData())
        self._form.setRowVisible(self._first_row, visible)
        self._form.setRowVisible(self.result, visible)
        self._form.setRowVisible(self.port, visible and kind.line is LineKind.SERIAL)
        self._form.setRowVisible(self.address, visible and _has_address_row(kind))
        self.host_form.set_visible(visible and kind.kind.is_host)
        self.options.show_for(kind if visible and not kind.kind.is_host else None)
        self.sound.set_visible(visible and kind.scheme == "sound")
        if not visible:
            return
        if kind.kind.is_host:
            self.test.setToolTip("")
            self._show_result(tr("Ask the sysop for the host, the port and a login."), "muted")
            return
        self.test.setToolTip(
            tr("Switch the radio off first: a TNC in the wrong mode could send what it is asked.")
        )
        self._show_result(kind.kind.hint(), "muted")
        if kind.line is LineKind.SERIAL:
            self._tasks.append(spawn(self._list_ports()))
        elif kind.scheme == "sound":
            self._tasks.append(spawn(self._list_sound_devices()))

    def _change_kind(self) -> None:
        if self.address.text() in ("", *_USUAL_ADDRESSES.values()):
            self.address.setText(_USUAL_ADDRESSES.get(self.kind.currentData(), ""))
        self.set_visible(True)
        self.changed.emit()

    async def _list_sound_devices(self) -> None:
        try:
            await self.sound.list_devices()
        except PacketError as error:
            self._show_result(str(error), "warning")

    async def _list_ports(self) -> None:
        ports = await asyncio.to_thread(find_serial_ports)
        typed = self.port.currentText()
        self.port.clear()
        self.port.addItems(ports)
        self.port.setCurrentText(typed or next(iter(ports), ""))

    async def _test_device(self) -> None:
        is_search = self.kind.currentData() == "hostmode" and "baud" not in self.draft().options
        waiting = tr("No TNC has answered yet. The search for its speed can take more than a minute.")
        self._show_result(waiting if is_search else tr("Testing…"), "muted")
        self.test.setEnabled(False)
        try:
            self._show_result(await probe(self.value(), self._station), "good")
        except PacketError as error:
            self._show_result(str(error), "warning")

    def _show_result(self, text: str, tone: str) -> None:
        self.test.setEnabled(True)
        self.result.setText(text)
        restyle(self.result, "tone", tone)
        if page := self._form.parentWidget():
            window = page.window()
            window.resize(window.width(), max(window.height(), window.heightForWidth(window.width())))
