"""Chooses and tests a device, so that nobody has to type a URL."""

import asyncio

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QPushButton

from packetgui.errors import InputError, PacketError
from packetgui.host.finding import USUAL_SPEEDS
from packetgui.i18n import tr
from packetgui.ports.radio import USUAL_AIR_RATE
from packetgui.ports.serial_line import find_serial_ports
from packetgui.ports.sound_options import SoundOptions
from packetgui.ports.url import DeviceUrl, Line
from packetgui.station.probe import probe
from packetgui.station.station import Station
from packetgui.ui.sound_picker import SoundPicker
from packetgui.ui.widgets import label, restyle, row, spawn

_AIR_RATES = (300, 1200, 2400, 4800, 9600, 19200)


def _kinds() -> dict[str, tuple[str, str]]:
    return {
        "practice": (
            tr("Practice frequency (simulated)"),
            tr("No radio is needed, and nothing goes on the air."),
        ),
        "sound": (tr("Sound card"), tr("A radio on a sound card, with the modem of this program.")),
        "kiss": (tr("KISS TNC on a serial port"), tr("NinoTNC, Mobilinkd, or a radio with a TNC built in.")),
        "kiss+tcp": (tr("KISS over the network"), tr("A modem program such as Dire Wolf.")),
        "hostmode": (tr("Hostmode TNC on a serial port"), tr("TNC2 with TheFirmware, TNC3, or SCS Tracker.")),
        "hostmode+tcp": (
            tr("Hostmode TNC over the network"),
            tr("For example “packetgui tnc” on another computer."),
        ),
    }


def _choose(box: QComboBox, value: int | None) -> None:
    if box.findData(value) < 0:
        box.addItem(str(value), value)
    box.setCurrentIndex(box.findData(value))


class DevicePicker(QObject):
    """It adds its rows to a form, and edits the first device. Further radio ports are kept as they are."""

    def __init__(self, form: QFormLayout, station: Station) -> None:
        super().__init__(form)
        self._form, self._station = form, station
        self._urls = station.settings.devices or ("practice:",)
        self._first = DeviceUrl.parse(self._urls[0])
        self._work: list[asyncio.Task[None]] = []
        self.kind, self.port, self.speed, self.air = (
            QComboBox(),
            QComboBox(editable=True),
            QComboBox(),
            QComboBox(),
        )
        self.address = QLineEdit(self._first.address if self._first.line is Line.TCP else "127.0.0.1:8001")
        self.test, self.result = QPushButton(tr("Test"), autoDefault=False), label(tone="muted", wrap=True)
        for scheme, (title, _) in _kinds().items():
            self.kind.addItem(title, scheme)
        self.kind.setCurrentIndex(self.kind.findData(self._first.scheme))
        self.kind.setAccessibleName(tr("Device"))
        self.port.setEditText(self._first.address if self._first.line is Line.SERIAL else "")
        self.speed.addItem("", None)
        for box, rates in ((self.speed, sorted(USUAL_SPEEDS)), (self.air, _AIR_RATES)):
            for rate in rates:
                box.addItem(str(rate), rate)
        _choose(self.speed, (self._first.line is Line.SERIAL and self._first.number("baud")) or None)
        _choose(self.air, self._first.number("air", USUAL_AIR_RATE))
        first_row = row(self.kind, self.test, margins=(0, 0, 0, 0))
        first_row.setStretchFactor(self.kind, 1)
        form.addRow(tr("Device"), first_row)
        form.addRow("", self.result)
        form.addRow(tr("Serial port"), self.port)
        form.addRow(tr("Serial speed"), self.speed)
        form.addRow(tr("Address and port"), self.address)
        form.addRow(tr("Baud on the air"), self.air)
        self.sound = SoundPicker(
            form, SoundOptions.parse(self._first.options if self._first.scheme == "sound" else {})
        )
        self.kind.currentIndexChanged.connect(self._show_kind)
        self.test.clicked.connect(lambda: self._work.append(spawn(self._try())))
        self._show_kind()

    def value(self) -> tuple[str, ...]:
        kind = DeviceUrl(self.kind.currentData())
        if kind.scheme == "sound":
            return str(DeviceUrl("sound", options=self.sound.value().as_options())), *self._urls[1:]
        address = {Line.SERIAL: self.port.currentText(), Line.TCP: self.address.text()}.get(
            kind.line, ""
        ).strip()
        if kind.line is Line.SERIAL and not address:
            raise InputError(
                tr("Choose a serial port. If none is listed, check that the device is plugged in.")
            )
        options: dict[str, int | str | None] = (
            {**self._first.options} if kind.scheme == self._first.scheme else {}
        )
        options["baud"] = self.speed.currentData()
        if kind.protocol == "kiss":
            options["air"] = None if self.air.currentData() == USUAL_AIR_RATE else self.air.currentData()
        chosen = {name: value for name, value in options.items() if value and name in kind.allowed_options}
        return str(DeviceUrl(kind.scheme, address, chosen)), *(
            self._urls[1:] if kind.protocol == "kiss" else ()
        )

    def cancel_work(self) -> None:
        while self._work:
            self._work.pop().cancel()

    def _show_kind(self) -> None:
        self.cancel_work()
        kind = DeviceUrl(self.kind.currentData())
        for widget, needed in (
            (self.port, kind.line is Line.SERIAL),
            (self.speed, kind.line is Line.SERIAL),
            (self.address, kind.line is Line.TCP),
            (self.air, kind.protocol == "kiss"),
        ):
            self._form.setRowVisible(widget, needed)
        self.speed.setItemText(0, tr("Find it") if kind.protocol == "hostmode" else tr("Usual (9600)"))
        self._say(_kinds()[kind.scheme][1], "muted")
        if kind.line is Line.SERIAL:
            self._work.append(spawn(self._list_ports()))
        self.sound.set_visible(kind.scheme == "sound")
        if kind.scheme == "sound":
            self._work.append(spawn(self._list_sound_devices()))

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
        self._say(tr("Testing…"), "muted")
        self.test.setEnabled(False)
        try:
            self._say(await probe(DeviceUrl.parse(self.value()[0]), self._station), "good")
        except PacketError as error:
            self._say(str(error), "warning")

    def _say(self, text: str, tone: str) -> None:
        self.test.setEnabled(True)
        self.result.setText(text)
        restyle(self.result, "tone", tone)
        if page := self._form.parentWidget():
            window = page.window()
            window.resize(window.width(), max(window.height(), window.heightForWidth(window.width())))
