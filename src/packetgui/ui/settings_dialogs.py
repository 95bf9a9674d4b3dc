"""First start, settings and channel settings: three selections from the one schema."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QSpinBox,
    QTabWidget,
    QWidget,
)

from packetgui.errors import InputError
from packetgui.i18n import tr
from packetgui.station.channel import Channel
from packetgui.station.settings import Option, Settings, check, options
from packetgui.station.station import Station
from packetgui.ui import theme
from packetgui.ui.device_picker import DevicePicker
from packetgui.ui.dialog import Dialog
from packetgui.ui.share_picker import SharePicker
from packetgui.ui.widgets import choice_box, label

Save = Callable[[Settings], object]


def _editor(option: Option, value: Any) -> tuple[QWidget, Callable[[], object]]:
    if isinstance(value, bool):
        tick = QCheckBox()
        tick.setChecked(value)
        return tick, tick.isChecked
    if option.limits:
        number = QSpinBox(minimum=option.limits[0], maximum=option.limits[1], value=value)
        return number, number.value
    if option.choices:
        choice = choice_box(option.label, option.choices, value)
        return choice, choice.currentData
    if isinstance(value, tuple):
        lines = QPlainTextEdit("\n".join(value), tabChangesFocus=True)
        lines.setFont(theme.radio_font())
        lines.setFixedHeight(5 * lines.fontMetrics().lineSpacing())
        return lines, lambda: lines.toPlainText().splitlines()
    text = QLineEdit(value)
    return text, text.text


class Form(QWidget):
    def __init__(self, station: Station, settings: Settings, names: Sequence[str]) -> None:
        super().__init__()
        self.picker: DevicePicker | None = None
        self._readers: dict[str, Callable[[], object]] = {}
        layout = QFormLayout(self, horizontalSpacing=14)
        for name in names:
            option = options()[name]
            if name == "devices":
                self.picker = DevicePicker(layout, station)
                self._readers[name] = self.picker.value
                continue
            if name == "listen":
                self.sharing = SharePicker(layout, settings.listen)
                self._readers[name] = self.sharing.value
                continue
            editor, self._readers[name] = _editor(option, getattr(settings, name))
            editor.setObjectName(name)
            layout.addRow(option.label, editor)
            if option.help:
                layout.addRow("", note := label(option.help, "muted", wrap=True))
                note.setAlignment(Qt.AlignmentFlag.AlignTop)

    def values(self) -> dict[str, Any]:
        values = {}
        for name, read in self._readers.items():
            try:
                values[name] = check(name, read())
            except InputError as error:
                raise InputError(
                    tr("{setting}: {cause}", setting=options()[name].label, cause=error)
                ) from error
        return values


def _dialog(
    parent: QWidget, title: str, action: str, forms: list[Form], apply: Callable[..., object], *parts: QWidget
) -> Dialog:
    def gather() -> None:
        apply(**{name: value for form in forms for name, value in form.values().items()})

    dialog = Dialog(parent, title, action, gather, *parts)
    for form in forms:
        if form.picker:
            dialog.finished.connect(form.picker.cancel_work)
    return dialog


def first_start_dialog(parent: QWidget, station: Station, save: Save) -> Dialog:
    form = Form(station, station.settings, ("call", "devices"))
    form.setContentsMargins(0, 0, 0, 0)
    if form.picker:
        form.picker.offer_one_device()
    return _dialog(
        parent,
        tr("Welcome to packetgui"),
        tr("Start"),
        [form],
        lambda **values: save(replace(station.settings, **values)),
        label(tr("Two things, and you are ready"), "strong"),
        label(tr("You can change both later in the settings."), "muted"),
        form,
    )


def settings_dialog(parent: QWidget, station: Station, save: Save) -> Dialog:
    tabs, forms = QTabWidget(), []
    for title, names in (
        (tr("Station"), ("call", "devices")),
        (tr("Radio"), ("tx_delay", "packet_length", "channels", "ax25", "digipeat")),
        (tr("Sharing"), ("listen",)),
        (tr("Mail"), ("name", "city", "zip_code", "home_box", "mail_interval", "mailbox")),
        (tr("TNC commands"), ("init_commands", "exit_commands")),
        (tr("Display"), ("theme", "charset")),
    ):
        forms.append(Form(station, station.settings, names))
        tabs.addTab(forms[-1], title)
    return _dialog(
        parent,
        tr("Settings"),
        tr("Save"),
        forms,
        lambda **values: save(replace(station.settings, **values)),
        tabs,
    )


def channel_dialog(parent: QWidget, station: Station, channel: Channel, save: Save) -> Dialog:
    own = {
        name: value for name, value in asdict(station.settings.of_channel(channel.number)).items() if value
    }
    names = ("call", "packet_length", "charset") if channel.number else ("packet_length", "charset")
    form = Form(station, replace(station.settings, **own), names)

    def apply(**values: Any) -> None:
        settings = station.settings
        # What equals the station's value goes on following it.
        changes = {
            name: value if value and value != getattr(settings, name) else None
            for name, value in values.items()
        }
        save(settings.with_channel(channel.number, **changes))

    title = tr("Channel {number}", number=channel.number) if channel.number else tr("Unproto")
    note = label(
        tr("These apply to this channel alone. A new callsign counts from the next link."), wrap=True
    )
    return _dialog(parent, title, tr("Save"), [form], apply, note, form)
