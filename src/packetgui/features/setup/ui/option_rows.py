"""This module holds the device editor's rows for the options of a URL."""

from collections.abc import Callable, Iterable, Mapping

from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QSpinBox, QWidget

from packetgui.host.autobaud import USUAL_SPEEDS
from packetgui.i18n import tr
from packetgui.ports.airtime import LONGEST_TRANSMISSION, USUAL_AIR_RATE
from packetgui.ports.url import LONGEST_KEEPALIVE, PORT_OPTIONS, DeviceUrl, LineKind
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import choice_box, named

_AIR_RATES = (300, 1200, 2400, 4800, 9600, 19200)
_OWN_STRINGS = "own"
_STRING_OPTIONS = ("start", "stop")


def _numbers(numbers: Iterable[int]) -> dict[str, str]:
    return {str(number): str(number) for number in sorted(numbers)}


def _checksums() -> dict[str, str]:
    return {
        "none": tr("None"),
        "smack": tr("SMACK, once the TNC uses it"),
        "smack-probe": tr("SMACK, offered with the first frame"),
        "flexnet": "FlexNet",
        "bpq": "BPQ",
    }


def _tnc_types() -> dict[str, str]:
    return {
        "": tr("It is in KISS already"),
        "tf": tr("TNC2 with TheFirmware"),
        "tnc3": "TNC3, TNC31",
        "tapr": tr("TNC2 with TAPR firmware"),
        "kantronics": "Kantronics",
        "kenwood": "Kenwood",
        "aea": "AEA, Timewave",
        _OWN_STRINGS: tr("With my own strings"),
    }


class OptionRows:
    """An OptionRows adds a row for each option to a form, and shows those that a kind of device has."""

    def __init__(self, form: QFormLayout, options: Mapping[str, int | str]) -> None:
        self._form = form
        self._given = options
        self.widgets: dict[str, QWidget] = {}
        self._readers: dict[str, Callable[[], str]] = {}
        self._allowed: tuple[str, ...] = ()
        self._shares_line = False
        self._speed = self._add_choice("baud", tr("Serial speed"), {"": ""} | _numbers(USUAL_SPEEDS), "")
        self._add_switch("rtscts", tr("Flow control"), tr("The device needs RTS/CTS"))
        modes = {
            "2": tr("The best that the TNC offers"),
            "1": tr("Polling (JHOST1)"),
            "4": tr("SCS CRC (JHOST4)"),
        }
        self._add_choice("jhost", tr("Hostmode"), modes, "2")
        self._add_number("local", tr("Our UDP port"), 65535).setSpecialValueText(tr("Automatic"))
        self._add_seconds("keepalive", tr("Keepalive every"), LONGEST_KEEPALIVE, tr("Never"))
        self.port = self._add_number("port", tr("Port of the device"), 15)
        self._add_choice("air", tr("Baud on the air"), _numbers(_AIR_RATES), str(USUAL_AIR_RATE))
        self._add_seconds("maxtx", tr("Longest transmission"), int(LONGEST_TRANSMISSION), tr("Automatic"))
        self._add_choice("checksum", tr("Checksum"), _checksums(), "none")
        self._add_switch("ackmode", "ACKMODE", tr("The TNC confirms each frame that it has sent"))
        self._tnc_type = self._add_choice("tnc", tr("Put it into KISS"), _tnc_types(), "")
        self._has_strings = any(options.get(name) for name in _STRING_OPTIONS)
        if self._has_strings and "tnc" not in options:
            self._tnc_type.setCurrentIndex(self._tnc_type.findData(_OWN_STRINGS))
        self._add_string("start", tr("Start string"), r"KISS ON\rRESTART\r")
        self._add_string("stop", tr("Stop string"), r"\xC0\xFF\xC0")
        self._tnc_type.currentIndexChanged.connect(self._follow_tnc_type)

    def show_for(self, kind: DeviceUrl | None) -> None:
        """Show the rows for this kind of device, or none."""
        self._allowed = kind.allowed_options if kind and kind.line is not LineKind.NONE else ()
        is_hostmode = kind is not None and kind.protocol == "hostmode"
        self._speed.setItemText(0, tr("Find it") if is_hostmode else tr("Usual (9600)"))
        # A hostmode TNC counts its radio ports from 1.
        self.port.setSpecialValueText(tr("The TNC chooses") if is_hostmode else tr("0, the first"))
        self._show()

    def share_line(self, shares: bool) -> None:
        """Say whether an earlier radio port is on the same line. That one then holds the line's options."""
        self._shares_line = shares
        self._show()

    def value(self, kind: DeviceUrl) -> dict[str, int | str]:
        """Return the options that differ from their defaults."""
        values = {name: self._readers[name]() for name in kind.allowed_options if self._applies(name)}
        if values.get("tnc") == _OWN_STRINGS:
            del values["tnc"]
        return {name: value for name, value in values.items() if value}

    def _applies(self, name: str) -> bool:
        if self._shares_line:
            return name in PORT_OPTIONS
        return self._has_strings or name not in _STRING_OPTIONS

    def _follow_tnc_type(self) -> None:
        self._has_strings = self._tnc_type.currentData() == _OWN_STRINGS
        self._show()

    def _show(self) -> None:
        for name, widget in self.widgets.items():
            self._form.setRowVisible(widget, name in self._allowed and self._applies(name))

    def _add(self, name: str, title: str, widget: QWidget, read: Callable[[], str]) -> None:
        self.widgets[name] = named(widget, title)
        self._readers[name] = read
        self._form.addRow(title, widget)

    def _add_choice(self, name: str, title: str, choices: Mapping[str, str], default: str) -> QComboBox:
        box = choice_box(title, choices, str(self._given.get(name, default)))
        self._add(name, title, box, lambda: "" if box.currentData() == default else box.currentData())
        return box

    def _add_number(self, name: str, title: str, highest: int) -> QSpinBox:
        box = QSpinBox(maximum=highest)
        box.setValue(int(self._given.get(name, 0)))
        self._add(name, title, box, lambda: str(box.value() or ""))
        return box

    def _add_seconds(self, name: str, title: str, highest: int, when_unset: str) -> None:
        box = self._add_number(name, title, highest)
        box.setSuffix(" s")
        box.setSpecialValueText(when_unset)

    def _add_switch(self, name: str, title: str, text: str) -> None:
        box = QCheckBox(text)
        box.setChecked(bool(self._given.get(name)))
        self._add(name, title, box, lambda: "1" if box.isChecked() else "")

    def _add_string(self, name: str, title: str, example: str) -> None:
        field = QLineEdit(str(self._given.get(name, "")), placeholderText=example)
        field.setFont(theme.radio_font())
        self._add(name, title, field, field.text)
