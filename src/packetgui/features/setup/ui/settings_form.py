"""This module makes a form for some of the settings from their schema, and checks them as they are typed."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, SignalInstance
from PySide6.QtWidgets import (
    QCheckBox,
    QFileDialog,
    QFormLayout,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from packetgui.errors import InputError
from packetgui.features.setup.presets import presets
from packetgui.features.setup.ui.device_picker import DevicePicker
from packetgui.features.setup.ui.share_picker import SharePicker
from packetgui.i18n import tr
from packetgui.station.settings import Option, Settings, check, options
from packetgui.station.station import Station
from packetgui.ui.widgets import theme
from packetgui.ui.widgets.basic import WidgetTimer, choice_box, label, named, restyle

_CHECK_DELAY_MS = 400
"""A value is checked only after a pause in typing, so that half a word is not called wrong."""


def _choose_folder(field: QLineEdit) -> None:
    dialog = QFileDialog(field, tr("Choose a folder"), field.text())
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.fileSelected.connect(field.setText)
    dialog.open()


def _editor(option: Option, value: Any) -> tuple[QWidget, Callable[[], object], SignalInstance]:
    """Return the widget for a setting, the function that reads it, and the signal of its changes."""
    if isinstance(value, bool):
        box = QCheckBox(option.label)
        box.setChecked(value)
        return box, box.isChecked, box.toggled
    if option.limits:
        number = QSpinBox(minimum=option.limits[0], maximum=option.limits[1], value=value)
        number.setMaximumWidth(number.fontMetrics().averageCharWidth() * 20)
        return number, number.value, number.valueChanged
    if option.choices:
        choice = choice_box(option.label, option.choices, value)
        return choice, choice.currentData, choice.currentIndexChanged
    if option.has_lines or isinstance(value, tuple):
        lines = QPlainTextEdit(value if option.has_lines else "\n".join(value), tabChangesFocus=True)
        lines.setFont(theme.radio_font())
        lines.setFixedHeight((3 if option.has_lines else 5) * lines.fontMetrics().lineSpacing() + 18)
        read = lines.toPlainText if option.has_lines else lambda: lines.toPlainText().splitlines()
        return lines, read, lines.textChanged
    text = QLineEdit(value)
    if option.is_folder:
        browse = text.addAction(theme.icon("search"), QLineEdit.ActionPosition.TrailingPosition)
        browse.setText(tr("Choose a folder"))
        browse.triggered.connect(partial(_choose_folder, text))
    return text, text.text, text.textChanged


class SettingsForm(QWidget):
    """A SettingsForm has an editor for each named setting, with its help or its error below."""

    def __init__(self, station: Station, settings: Settings, names: Sequence[str]) -> None:
        super().__init__()
        self.picker: DevicePicker | None = None
        self.notes: dict[str, QLabel] = {}
        self.editors: dict[str, QWidget] = {}
        self._options = options()
        self._readers: dict[str, Callable[[], object]] = {}
        self.rows = QFormLayout(horizontalSpacing=14)
        self.rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        # Without the stretch, spare height would open gaps under the wrapped notes.
        self.frame = QVBoxLayout(self)
        self.frame.setContentsMargins(0, 0, 0, 0)
        self.frame.addLayout(self.rows)
        self.frame.addStretch(1)
        self._check_timer = WidgetTimer(self, _CHECK_DELAY_MS, self._show_notes)
        for name in names:
            if name == "devices":
                self.picker = DevicePicker(self.rows, station)
                self._readers[name] = self.picker.value
            elif name == "listen":
                self.sharing = SharePicker(self.rows, settings.listen)
                self._readers[name] = self.sharing.value
            else:
                self._add(name, getattr(settings, name))
        self._show_notes()

    def values(self) -> dict[str, Any]:
        """Return the checked values by name. If one is wrong, give it the focus and raise InputError."""
        values = {}
        for name, read in self._readers.items():
            try:
                values[name] = check(name, read())
            except InputError as error:
                if name in self.editors:
                    self.editors[name].setFocus()
                raise InputError(
                    tr("{setting}: {cause}", setting=self._options[name].label, cause=error)
                ) from error
        return values

    def filter_rows(self, words: Sequence[str]) -> bool:
        """Show only the settings that have all these words, and tell whether there is one."""
        if not self.editors:
            parts: list[QLabel | QCheckBox] = [*self.findChildren(QLabel), *self.findChildren(QCheckBox)]
            shown = " ".join([*(each.text() for each in parts), *(presets() if self.picker else ())])
            return all(word in shown.casefold() for word in words)
        for name, editor in self.editors.items():
            option = self._options[name]
            text = " ".join([name, option.label, option.help, *(option.choices or {}).values()]).casefold()
            self.rows.setRowVisible(editor, all(word in text for word in words))
        self._show_notes()
        return any(map(self.rows.isRowVisible, self.editors.values()))

    def _add(self, name: str, value: object) -> None:
        option = self._options[name]
        editor, self._readers[name], changed = _editor(option, value)
        self.editors[name] = named(editor, option.label)
        self.notes[name] = label(wrap=True)
        editor.setObjectName(name)
        self.rows.addRow("" if isinstance(value, bool) else option.label, editor)
        self.rows.addRow("", self.notes[name])
        self.notes[name].setAlignment(Qt.AlignmentFlag.AlignTop)
        self.notes[name].setContentsMargins(0, 0, 0, 6)
        # Without a minimum width, a wrapped label asks for the height of a narrow column.
        self.notes[name].setMinimumWidth(min(self.fontMetrics().averageCharWidth() * 56, 420))
        changed.connect(lambda *_: self._check_timer.start())

    def _show_notes(self) -> None:
        for name, note in self.notes.items():
            try:
                check(name, self._readers[name]())
                text = self._options[name].help
                tone = "muted"
            except InputError as error:
                text = str(error)
                tone = "warning"
            note.setText(text)
            restyle(note, "tone", tone)
            self.editors[name].setAccessibleDescription(text)
            self.rows.setRowVisible(note, bool(text) and self.rows.isRowVisible(self.editors[name]))
