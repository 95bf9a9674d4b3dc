"""This module holds the Keys dialog, which lists the key of each action and lets the operator change it."""

from collections.abc import Callable, Mapping, Sequence

from msgspec.structs import replace
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QKeySequenceEdit, QWidget

from packetgui.errors import InputError
from packetgui.i18n import tr
from packetgui.ui.shell import keys
from packetgui.ui.shell.menus import PaletteEntry
from packetgui.ui.shell.palette import ActionList
from packetgui.ui.widgets.basic import label, named, push_button, row
from packetgui.ui.widgets.dialog import Dialog


class KeysDialog(Dialog):
    """A KeysDialog edits a copy of the `chosen` keys, and passes the new setting to `save`."""

    def __init__(
        self,
        parent: QWidget,
        entries: Sequence[PaletteEntry],
        defaults: Mapping[str, str],
        chosen: Mapping[str, str],
        save: Callable[[tuple[str, ...]], object],
    ) -> None:
        self._entries = sorted(entries, key=lambda each: not each.key)
        self._defaults = defaults
        self._keys = dict(chosen)
        self.list = ActionList(self._rows)
        self.editor = named(QKeySequenceEdit(maximumSequenceLength=1), tr("New key"))
        remove = push_button(tr("No key"), lambda: self._assign(""))
        reset = push_button(tr("Reset all"), self._reset)
        tools = QWidget()
        tools.setLayout(row(label(tr("New key")), self.editor, remove, reset, margins=(0, 0, 0, 0)))
        super().__init__(
            parent,
            tr("Keys"),
            tr("Save"),
            lambda: save(keys.as_setting(self._keys, defaults)),
            self.list,
            tools,
        )
        self.list.table.selectionModel().selectionChanged.connect(self._show_key)
        self.editor.editingFinished.connect(lambda: self._assign(self.editor.keySequence().toString()))
        self._show_key()

    def _rows(self) -> list[PaletteEntry]:
        """Return the actions that had a key, then the keys of the input line, then the other actions."""
        typing = [
            PaletteEntry(f" {key}", tr("Input line"), text, keys.shown(key))
            for key, text in keys.input_line_keys().items()
        ]
        rows = [replace(each, key=keys.shown(self._keys[each.name])) for each in self._entries]
        with_key = sum(bool(each.key) for each in self._entries)
        return rows[:with_key] + typing + rows[with_key:]

    def _show_key(self) -> None:
        name = self.list.table.chosen.name if self.list.table.chosen else ""
        self.editor.setEnabled(name in self._keys)
        self.editor.setKeySequence(QKeySequence(self._keys.get(name, "")))

    def _assign(self, key: str) -> None:
        """Give the key to the selected action, and take it from any other."""
        entry = self.list.table.chosen
        if not entry or self._keys.get(entry.name, key) == key:
            return
        self.error.hide()
        try:
            key = keys.check(key)
        except InputError as error:
            self.show_error(str(error))
        else:
            for other in self._entries:
                if key and self._keys[other.name] == key:
                    self._keys[other.name] = ""
                    self.show_error(tr("“{action}” had this key, and has none now.", action=other.text))
            self._keys[entry.name] = key
        self.list.fill()
        self._show_key()

    def _reset(self) -> None:
        self._keys = dict(self._defaults)
        self.error.hide()
        self.list.fill()
        self._show_key()
