"""This module holds the dialogs for the first start, for all settings, and for those of one channel."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from msgspec.structs import asdict, replace
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QScrollArea, QStackedWidget, QWidget

from packetgui.errors import InputError
from packetgui.features.setup.ui.settings_form import SettingsForm
from packetgui.i18n import tr
from packetgui.station.channel import Channel
from packetgui.station.settings import Settings
from packetgui.station.station import Station
from packetgui.ui.widgets.basic import (
    SaveSettings,
    choice_box,
    filter_field,
    fit_to_screen,
    label,
    page_list,
    stack,
)
from packetgui.ui.widgets.dialog import Dialog
from packetgui.ui.widgets.host_form import HostPassword, fit_to_rows

SaveWithPasswords = Callable[[Settings, Sequence[HostPassword]], object]
_REMOTE_CHOICES = {"": None, "on": True, "off": False}


class SettingsDialog(Dialog):
    """A SettingsDialog shows the settings on pages, and can search them."""

    def __init__(
        self,
        parent: QWidget,
        station: Station,
        save: SaveWithPasswords,
        pages: Mapping[str, Sequence[str]],
        first: str,
    ) -> None:
        """Show the settings that `pages` lists by title, and begin at the page with the setting `first`."""
        self._station = station
        self._save = save
        self.search = filter_field(tr("Search the settings"))
        self.pages = page_list(pages)
        self.forms = [SettingsForm(station, station.settings, names) for names in pages.values()]
        self._picker = next(form.picker for form in self.forms if form.picker)
        self._stack = QStackedWidget()
        body = QWidget()
        side = QWidget()
        stack(side, self.search, self.pages).setSpacing(8)
        side.setFixedWidth(side.fontMetrics().averageCharWidth() * 31)
        columns = QHBoxLayout(body)
        columns.setSpacing(18)
        columns.setContentsMargins(0, 0, 0, 0)
        columns.addWidget(side)
        columns.addWidget(self._stack, 1)
        for title, form in zip(pages, self.forms, strict=True):
            form.frame.insertWidget(0, label(title, "heading"))
            form.frame.setContentsMargins(0, 0, 6, 0)
            self._stack.addWidget(_scrolling(form))
        self._stack.addWidget(label(tr("Nothing was found."), "muted"))
        super().__init__(parent, tr("Settings"), tr("Save"), self._save_all, body)
        fit_to_screen(
            self, self.fontMetrics().averageCharWidth() * 144, self.fontMetrics().lineSpacing() * 38
        )
        self.pages.currentRowChanged.connect(self._stack.setCurrentIndex)
        self.pages.setCurrentRow([first in names for names in pages.values()].index(True))
        self.search.textChanged.connect(self._filter_pages)
        self.finished.connect(self._picker.cancel_work)

    def _filter_pages(self, typed: str) -> None:
        found = []
        for number, form in enumerate(self.forms):
            title = self.pages.item(number).text().casefold()
            found.append(form.filter_rows([word for word in typed.casefold().split() if word not in title]))
            self.pages.setRowHidden(number, not found[-1])
        if any(found) and not found[self.pages.currentRow()]:
            self.pages.setCurrentRow(found.index(True))
        self._stack.setCurrentIndex(self.pages.currentRow() if any(found) else len(found))

    def _save_all(self) -> None:
        values: dict[str, Any] = {}
        for number, form in enumerate(self.forms):
            try:
                values |= form.values()
            except InputError:
                self.search.clear()
                self.pages.setCurrentRow(number)
                raise
        settings = replace(self._station.settings, **values)
        self._save(settings, self._picker.typed_passwords(settings.call))


def _scrolling(form: SettingsForm) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(form)
    return area


def first_start_dialog(parent: QWidget, station: Station, save: SaveWithPasswords) -> Dialog:
    """Return the dialog that asks for the callsign and one device."""
    form = SettingsForm(station, station.settings, ("call", "devices"))
    picker = form.picker
    assert picker
    picker.offer_one_device()

    def apply() -> None:
        settings = replace(station.settings, **form.values())
        save(settings, picker.typed_passwords(settings.call))

    dialog = Dialog(
        parent,
        tr("Welcome to packetgui"),
        tr("Start"),
        apply,
        label(tr("Two things, and you are ready"), "heading"),
        label(tr("You can change both later in the settings."), "muted"),
        form,
    )
    dialog.finished.connect(picker.cancel_work)
    fit_to_rows(dialog)
    return dialog


def channel_dialog(parent: QWidget, station: Station, channel: Channel, save: SaveSettings) -> Dialog:
    """Return the dialog for the settings in which one channel may differ from the station."""
    own = {
        name: value
        for name, value in asdict(station.settings.of_channel(channel.number)).items()
        if value is not None
    }
    names = ("call", "packet_length", "charset") if channel.number else ("packet_length", "charset")
    allows_remote = own.pop("remote", None)
    form = SettingsForm(station, replace(station.settings, **own), names)
    titles = {"": tr("As the station’s setting"), "on": tr("On, also when you have called"), "off": tr("Off")}
    chosen = next(key for key, value in _REMOTE_CHOICES.items() if value is allows_remote)
    remote = choice_box(tr("Remote commands"), titles, chosen)
    if channel.number:
        form.rows.addRow(tr("Remote commands"), remote)

    def apply() -> None:
        settings = station.settings
        # A value that equals the station's is not stored, so it follows later changes.
        changes = {
            name: value if value and value != getattr(settings, name) else None
            for name, value in form.values().items()
        }
        save(settings.with_channel(channel.number, **changes, remote=_REMOTE_CHOICES[remote.currentData()]))

    title = tr("Channel {number}", number=channel.number) if channel.number else tr("Unproto")
    note = label(
        tr("These apply to this channel alone. A new callsign counts from the next link."), wrap=True
    )
    return Dialog(parent, title, tr("Save"), apply, note, form)
