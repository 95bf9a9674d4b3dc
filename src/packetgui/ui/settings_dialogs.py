"""First start, settings and channel settings: three selections from the one schema."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QFileDialog,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QSpinBox,
    QTabWidget,
    QVBoxLayout,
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


def _choose_folder(field: QLineEdit) -> None:
    dialog = QFileDialog(field, tr("Choose a folder"), field.text())
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.fileSelected.connect(field.setText)
    dialog.open()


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
    if option.has_lines or isinstance(value, tuple):
        lines = QPlainTextEdit(value if option.has_lines else "\n".join(value), tabChangesFocus=True)
        lines.setFont(theme.radio_font())
        lines.setFixedHeight((2 if option.has_lines else 4) * lines.fontMetrics().lineSpacing() + 16)
        return lines, lines.toPlainText if option.has_lines else lambda: lines.toPlainText().splitlines()
    text = QLineEdit(value)
    if option.is_folder:
        browse = text.addAction(theme.icon("search"), QLineEdit.ActionPosition.TrailingPosition)
        browse.setText(tr("Choose a folder"))
        browse.triggered.connect(partial(_choose_folder, text))
    return text, text.text


class Form(QWidget):
    def __init__(self, station: Station, settings: Settings, names: Sequence[str]) -> None:
        super().__init__()
        self.picker: DevicePicker | None = None
        self._readers: dict[str, Callable[[], object]] = {}
        layout = self.rows = QFormLayout(horizontalSpacing=14)
        # Without the stretch, spare height would open gaps under the wrapped notes.
        frame = QVBoxLayout(self)
        frame.addLayout(layout)
        frame.addStretch(1)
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
                # Left to itself, it asks for the height of a narrow column.
                note.setMinimumWidth(note.fontMetrics().averageCharWidth() * 60)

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
    tabs, forms = QTabWidget(usesScrollButtons=False), []
    for title, names in (
        (tr("Station"), ("call", "locator", "devices")),
        (tr("Radio"), ("tx_delay", "packet_length", "channels", "ax25", "digipeat")),
        (tr("Sharing"), ("listen",)),
        (tr("Mail"), ("name", "city", "zip_code", "home_box", "mail_interval", "mailbox")),
        (tr("Files"), ("download_folder", "download_limit", "accept_files", "collect_7plus")),
        (
            tr("Callers"),
            (
                "connect_text",
                "away_text",
                "farewell_text",
                "info_text",
                "news_text",
                "remote",
                "remote_folder",
            ),
        ),
        (tr("Texts"), ("snippets", "beacon_text", "beacon_interval")),
        (tr("TNC"), ("init_commands", "exit_commands")),
        (tr("Display"), ("theme", "charset", "sounds", "notifications")),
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
        name: value
        for name, value in asdict(station.settings.of_channel(channel.number)).items()
        if value is not None
    }
    names = ("call", "packet_length", "charset") if channel.number else ("packet_length", "charset")
    own.pop("remote", None)
    form, obeys = Form(station, replace(station.settings, **own), names), {"": None, "on": True, "off": False}
    titles = {"": tr("As the station’s setting"), "on": tr("On, also when you have called"), "off": tr("Off")}
    chosen = next(
        key for key, value in obeys.items() if value is station.settings.of_channel(channel.number).remote
    )
    remote = choice_box(tr("Remote commands"), titles, chosen)
    if channel.number:
        form.rows.addRow(tr("Remote commands"), remote)

    def apply(**values: Any) -> None:
        settings = station.settings
        # What equals the station's value goes on following it.
        changes = {
            name: value if value and value != getattr(settings, name) else None
            for name, value in values.items()
        }
        save(settings.with_channel(channel.number, **changes, remote=obeys[remote.currentData()]))

    title = tr("Channel {number}", number=channel.number) if channel.number else tr("Unproto")
    note = label(
        tr("These apply to this channel alone. A new callsign counts from the next link."), wrap=True
    )
    return _dialog(parent, title, tr("Save"), [form], apply, note, form)
