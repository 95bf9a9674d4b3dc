"""The station's devices in a form: one editor for each radio port, of which one shows."""

from dataclasses import replace

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QComboBox, QFormLayout, QPushButton

from packetgui.errors import InputError
from packetgui.features.setup.presets import presets
from packetgui.features.setup.ui.device_editor import DeviceEditor
from packetgui.i18n import tr
from packetgui.ports.url import MAX_RADIO_PORTS, DeviceUrl, parse_devices, whole_line
from packetgui.station.station import Station
from packetgui.ui.widgets.basic import choice_box, named, order_tabs, row


class DevicePicker(QObject):
    def __init__(self, form: QFormLayout, station: Station) -> None:
        super().__init__(form)
        self._form, self._station = form, station
        self._editors: list[DeviceEditor] = []
        self.ports = named(QComboBox(minimumContentsLength=12), tr("Radio port"))
        self.ports.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self._add_button = QPushButton(tr("Add"), autoDefault=False)
        self._remove_button = QPushButton(tr("Remove"), autoDefault=False)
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
        for device in (devices := parse_devices(station.settings.devices or ("practice:",))):
            line = whole_line(device, devices).options if device.address else {}
            self._append(replace(device, options={**line, **device.options}))
        self.ports.currentIndexChanged.connect(self._show_editor)
        self.ports.currentIndexChanged.connect(lambda: self.models.setCurrentIndex(0))
        self._add_button.clicked.connect(self._add)
        self._remove_button.clicked.connect(self._remove)
        self._show_editor()

    @property
    def editor(self) -> DeviceEditor:
        return self._editors[self.ports.currentIndex()]

    def offer_one_device(self) -> None:
        self._form.setRowVisible(self._row, len(self._editors) > 1)

    def value(self) -> tuple[str, ...]:
        urls = []
        for index, editor in enumerate(self._editors):
            try:
                urls.append(str(editor.value()))
            except InputError:
                self.ports.setCurrentIndex(index)
                raise
        return tuple(urls)

    def cancel_work(self) -> None:
        for editor in self._editors:
            editor.cancel_work()

    def _append(self, device: DeviceUrl) -> None:
        self._editors.append(self._new_editor(device))
        self.ports.addItem("")

    def _use_preset(self) -> None:
        if preset := presets().get(self.models.currentData()):
            self.editor.set_visible(False)
            editor = self._editors[self.ports.currentIndex()] = self._new_editor(preset.device)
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
        draft = self.editor.draft()
        is_whole_tnc = draft.protocol == "hostmode" and not draft.number("port")
        if "port" in draft.allowed_options and not is_whole_tnc:
            drafts = (editor.draft() for editor in self._editors)
            port = 1 + max(each.number("port") for each in drafts if each.address == draft.address)
            self._append(replace(draft, options={**draft.options, "port": port}))
        else:
            self._append(DeviceUrl(draft.scheme))
        self.ports.setCurrentIndex(len(self._editors) - 1)

    def _remove(self) -> None:
        self._editors.pop(index := self.ports.currentIndex()).set_visible(False)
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
        self._remove_button.setEnabled(len(drafts) > 1)
