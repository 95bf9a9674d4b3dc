"""This module holds the device editor's rows for a sound card."""

import asyncio
import sys

from msgspec.structs import replace
from PySide6.QtWidgets import QComboBox, QFormLayout, QWidget

from packetgui.i18n import tr
from packetgui.modem.modes import BAUD_RATES, Framing
from packetgui.ports.sound_options import RIGCTLD_DATA, VOX, PttChoice, SoundOptions
from packetgui.ports.streams.serial import find_serial_ports
from packetgui.ui.widgets.basic import choice_box, named, row

_USUAL_PTT_ADDRESSES = {"rigctld": "127.0.0.1:4532", RIGCTLD_DATA: "127.0.0.1:4532", "cm108": "/dev/hidraw0"}


def _find_devices() -> tuple[list[str], list[str], list[str]]:
    """Return the names of the audio inputs, the audio outputs and the serial ports. This blocks."""
    from packetgui.ports.sound.card import find_sound_devices

    return list(find_sound_devices("input")), list(find_sound_devices("output")), find_serial_ports()


class SoundPicker:
    """A SoundPicker adds to a form the choices of audio devices, speed, framing and PTT."""

    def __init__(self, form: QFormLayout, options: SoundOptions) -> None:
        self._form = form
        self._options = options
        self._serial_ports: list[str] = []
        speeds = {str(baud): tr("{n} Bd", n=baud) for baud in BAUD_RATES} | {
            "1200,9600": tr("1200 and 9600 Bd")
        }
        framings = {
            "ax25": tr("Plain AX.25"),
            "fx25": "FX.25",
            "il2p": "IL2P",
            "il2p-crc": tr("IL2P with CRC"),
        }
        ptt_kinds = {
            VOX: "VOX",
            "rts": "RTS",
            "-rts": tr("RTS, inverted"),
            "dtr": "DTR",
            "-dtr": tr("DTR, inverted"),
            "rigctld": "rigctld (Hamlib)",
            RIGCTLD_DATA: tr("rigctld, data input"),
            "cm108": "CM108 GPIO",
        }
        if sys.platform != "linux":
            del ptt_kinds["cm108"]
        sides = {"both": tr("Both sides"), "left": tr("Left"), "right": tr("Right")}
        waits = {"packet": tr("Packets"), "sound": tr("Any sound (close the squelch)")}
        self.input = choice_box(tr("Audio in"), {"": tr("The system’s default")}, options.input)
        self.output = choice_box(tr("Audio out"), {"": tr("The system’s default")}, options.output)
        self.side = choice_box(tr("Stereo side"), sides, options.side)
        self.speed = choice_box(tr("Speed"), speeds, ",".join(map(str, options.bauds)))
        self.framing = choice_box(tr("Send as"), framings, options.framing.value)
        self.ptt = choice_box("PTT", ptt_kinds, options.ptt.url_prefix)
        self.waits = choice_box(tr("Wait for"), waits, "sound" if options.waits_for_any_sound else "packet")
        self.ptt_address = named(QComboBox(editable=True), tr("PTT port or address"))
        self._rows = [
            self._add_row(tr("Audio in"), self.input, self.side),
            self._add_row(tr("Audio out"), self.output),
            self._add_row(tr("Speed"), self.speed, self.framing),
            self._add_row("PTT", self.ptt, self.ptt_address),
            self._add_row(tr("Wait for"), self.waits),
        ]
        self._offer_ptt_addresses()
        self.ptt_address.setEditText(str(options.ptt).partition(":")[2])
        self._ptt_kind = options.ptt.url_prefix
        self.ptt.currentIndexChanged.connect(self._on_ptt_kind_changed)

    def _add_row(self, title: str, *boxes: QComboBox) -> QWidget:
        holder = QWidget()
        holder.setLayout(row(*boxes, margins=(0, 0, 0, 0)))
        self._form.addRow(title, holder)
        return holder

    def set_visible(self, visible: bool) -> None:
        for holder in self._rows:
            self._form.setRowVisible(holder, visible)

    def value(self) -> SoundOptions:
        """Return the options as chosen. Raise InputError if the PTT's port or address is not valid."""
        kind = self.ptt.currentData()
        return replace(
            self._options,
            input=self.input.currentData(),
            output=self.output.currentData(),
            side=self.side.currentData(),
            bauds=tuple(map(int, self.speed.currentData().split(","))),
            framing=Framing(self.framing.currentData()),
            ptt=PttChoice.parse(kind if kind == VOX else f"{kind}:{self.ptt_address.currentText().strip()}"),
            waits_for_any_sound=self.waits.currentData() == "sound",
        )

    async def list_devices(self) -> None:
        """Look for audio devices and serial ports, and add them to the choices."""
        inputs, outputs, self._serial_ports = await asyncio.to_thread(_find_devices)
        for box, names in ((self.input, inputs), (self.output, outputs)):
            for name in names:
                if box.findData(name) < 0:
                    box.addItem(name, name)
        if not self.ptt_address.currentText():
            self._offer_ptt_addresses()
            self.ptt_address.setEditText("")  # No port is preselected: the wrong one keys another radio.

    def _on_ptt_kind_changed(self) -> None:
        before = self._ptt_kind
        self._ptt_kind = self.ptt.currentData()
        # The usual address could be the rigctld of another radio, so one that was typed stays.
        if {before, self._ptt_kind} != {"rigctld", RIGCTLD_DATA}:
            self._offer_ptt_addresses()

    def _offer_ptt_addresses(self) -> None:
        kind = self.ptt.currentData()
        self.ptt_address.clear()
        self.ptt_address.setEnabled(kind != VOX)
        if kind != VOX:
            self.ptt_address.addItems(
                [_USUAL_PTT_ADDRESSES[kind]] if kind in _USUAL_PTT_ADDRESSES else self._serial_ports
            )
