"""This module puts the station's devices into a form. Each port has an editor, and one editor shows."""

from functools import partial

from msgspec.structs import replace
from PySide6.QtCore import QObject
from PySide6.QtWidgets import QComboBox, QFormLayout, QRadioButton, QWidget

from packetgui.errors import InputError
from packetgui.features.setup.presets import presets
from packetgui.features.setup.ui.device_editor import DeviceEditor
from packetgui.i18n import tr
from packetgui.ports.url import MAX_RADIO_PORTS, DeviceUrl, parse_devices, whole_line
from packetgui.station.station import Station
from packetgui.ui.widgets.basic import choice_box, label, named, order_tabs, push_button, row, stack
from packetgui.ui.widgets.host_form import HostPassword


class DevicePicker(QObject):
    """A DevicePicker edits the list of devices, which may be empty."""

    def __init__(self, form: QFormLayout, station: Station) -> None:
        super().__init__(form)
        self._form = form
        self._station = station
        self._editors: list[DeviceEditor] = []
        self._offers_one_device = False
        self._without_radio = {
            "practice": QRadioButton(tr("Practice frequency (simulated)")),
            "telnet": QRadioButton(tr("A node or BBS over the internet or HAMNET (telnet)")),
        }
        for scheme, button in self._without_radio.items():
            button.clicked.connect(partial(self._choose_kind, scheme))
        self._without_radio_row = QWidget()
        stack(self._without_radio_row, *self._without_radio.values()).setSpacing(6)
        form.addRow(tr("Without a radio"), self._without_radio_row)
        self.ports = named(QComboBox(minimumContentsLength=12), tr("Radio port"))
        self.ports.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.ports.setPlaceholderText(tr("No device"))
        self._add_button = push_button(tr("Add"), self._add)
        self._remove_button = push_button(tr("Remove"), self._remove)
        self._row = row(self.ports, self._add_button, self._remove_button, margins=(0, 0, 0, 0))
        self._row.setStretchFactor(self.ports, 1)
        form.addRow(tr("Radio port"), self._row)
        self.models = choice_box(
            tr("Equipment"),
            {"": tr("Choose a model, or set it up below"), **{name: name for name in presets()}},
            "",
        )
        self.models.activated.connect(self._use_preset)
        form.addRow(tr("Equipment"), self.models)
        note = tr("Without a device, you can still call a node or BBS by telnet, and get mail from it.")
        self._no_device_note = label(note, "muted", wrap=True)
        form.addRow("", self._no_device_note)
        devices = parse_devices(station.settings.devices) if station.settings.devices else ()
        for device in devices:
            line = whole_line(device, devices).options if device.address else {}
            self._append(replace(device, options={**line, **device.options}))
        self.ports.setCurrentIndex(0)
        self.ports.currentIndexChanged.connect(self._show_editor)
        self.ports.currentIndexChanged.connect(lambda: self.models.setCurrentIndex(0))
        self._show_editor()

    @property
    def editor(self) -> DeviceEditor:
        """Return the editor on show. There must be a device."""
        return self._editors[self.ports.currentIndex()]

    def offer_one_device(self) -> None:
        """Ask for one device, as at the first start, and point out the two that need no radio."""
        if not self._editors:
            self._add()
        self._form.setRowVisible(self._row, len(self._editors) > 1)
        self._offers_one_device = len(self._editors) == 1
        self._refresh()

    def value(self) -> tuple[str, ...]:
        """Return the URLs. If one is wrong, show its editor and raise InputError."""
        urls = []
        for index, editor in enumerate(self._editors):
            try:
                urls.append(str(editor.value()))
            except InputError:
                self.ports.setCurrentIndex(index)
                raise
        return tuple(urls)

    def typed_passwords(self, call: str) -> list[HostPassword]:
        """Return the passwords that were typed for hosts. `call` is our own callsign."""
        hosts = (editor.host_form for editor in self._editors if editor.draft().kind.is_host)
        return [password for host in hosts if (password := host.typed_password(call))]

    def cancel_work(self) -> None:
        for editor in self._editors:
            editor.cancel_work()

    def _append(self, device: DeviceUrl) -> None:
        self._editors.append(self._new_editor(device))
        self.ports.addItem("")

    def _choose_kind(self, scheme: str, *_: object) -> None:
        self.editor.kind.setCurrentIndex(self.editor.kind.findData(scheme))

    def _use_preset(self) -> None:
        name = self.models.currentData()
        if preset := presets().get(name):
            if not self._editors:
                self._add()
                self.models.setCurrentText(name)
            self.editor.set_visible(False)
            editor = self._new_editor(preset.device)
            self._editors[self.ports.currentIndex()] = editor
            editor.sound.ptt.setCurrentIndex(editor.sound.ptt.findData(preset.ptt))
            self._show_editor()

    def _new_editor(self, device: DeviceUrl) -> DeviceEditor:
        editor = DeviceEditor(self._form, self._station, device)
        editor.changed.connect(self._refresh)
        editor.kind.activated.connect(lambda: self.models.setCurrentIndex(0))
        if page := self._form.parentWidget():
            order_tabs(page.window())
        return editor

    def _add(self) -> None:
        """Add a radio port. Most often it is the next port of the same device."""
        draft = self.editor.draft() if self._editors else DeviceUrl("practice")
        is_whole_tnc = draft.protocol == "hostmode" and not draft.number("port")
        if "port" in draft.allowed_options and not is_whole_tnc:
            drafts = (editor.draft() for editor in self._editors)
            port = 1 + max(each.number("port") for each in drafts if each.address == draft.address)
            self._append(replace(draft, options={**draft.options, "port": port}))
        else:
            self._append(DeviceUrl(draft.scheme))
        self.ports.setCurrentIndex(len(self._editors) - 1)

    def _remove(self) -> None:
        index = self.ports.currentIndex()
        self._editors.pop(index).set_visible(False)
        self.ports.removeItem(index)
        self._show_editor()

    def _show_editor(self) -> None:
        # The one to show comes last, so that the dialog never makes room for two.
        for editor in sorted(self._editors, key=lambda each: each is self.editor):
            editor.set_visible(editor is self.editor)
        self._refresh()

    def _refresh(self) -> None:
        drafts = [editor.draft() for editor in self._editors]
        for index, draft in enumerate(drafts):
            self.ports.setItemText(index, f"{index + 1}: {draft.name}")
            earlier = ((each.scheme, each.address) for each in drafts[:index])
            shares = "port" in draft.allowed_options and (draft.scheme, draft.address) in earlier
            self._editors[index].options.share_line(shares)
        stands_alone = any(draft.stands_alone for draft in drafts)
        self._add_button.setEnabled(len(drafts) < MAX_RADIO_PORTS and not stands_alone)
        self._remove_button.setEnabled(bool(drafts))
        self._form.setRowVisible(self._no_device_note, not drafts)
        button = self._without_radio.get(drafts[0].scheme) if self._offers_one_device else None
        self._form.setRowVisible(
            self._without_radio_row, button is not None
        )  # A radio's options need the room.
        if button:
            button.setChecked(True)
