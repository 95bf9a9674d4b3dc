"""First start, settings and channel settings: three selections from the one schema."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QScrollArea, QStackedWidget, QWidget

from packetgui.errors import InputError
from packetgui.features.setup.ui.settings_form import SettingsForm
from packetgui.i18n import tr
from packetgui.station.channel import Channel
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


class SettingsDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        station: Station,
        save: SaveSettings,
        pages: Mapping[str, Sequence[str]],
        first: str,
    ) -> None:
        """Show the settings that `pages` lists by title, and begin at the page with the setting `first`."""
        self._station = station
        self._save = save
        self.search, self.pages = filter_field(tr("Search the settings")), page_list(pages)
        self.forms = [SettingsForm(station, station.settings, names) for names in pages.values()]
        body, side, self._stack = QWidget(), QWidget(), QStackedWidget()
        stack(side, self.search, self.pages).setSpacing(8)
        side.setFixedWidth(side.fontMetrics().averageCharWidth() * 31)
        both = QHBoxLayout(body)
        both.setSpacing(18)
        both.setContentsMargins(0, 0, 0, 0)
        both.addWidget(side)
        both.addWidget(self._stack, 1)
        for title, form in zip(pages, self.forms, strict=True):
            form.frame.insertWidget(0, label(title, "heading"))
            form.frame.setContentsMargins(0, 0, 6, 0)
            self._stack.addWidget(_scrolling(form))
        self._stack.addWidget(label(tr("Nothing was found."), "muted"))
        super().__init__(parent, tr("Settings"), tr("Save"), self._gather, body)
        fit_to_screen(
            self, self.fontMetrics().averageCharWidth() * 144, self.fontMetrics().lineSpacing() * 38
        )
        self.pages.currentRowChanged.connect(self._stack.setCurrentIndex)
        self.pages.setCurrentRow([first in names for names in pages.values()].index(True))
        self.search.textChanged.connect(self._narrow)
        self.finished.connect(next(form.picker for form in self.forms if form.picker).cancel_work)

    def _narrow(self, typed: str) -> None:
        found = []
        for number, form in enumerate(self.forms):
            title = self.pages.item(number).text().casefold()
            found.append(form.narrow([word for word in typed.casefold().split() if word not in title]))
            self.pages.setRowHidden(number, not found[-1])
        if any(found) and not found[self.pages.currentRow()]:
            self.pages.setCurrentRow(found.index(True))
        self._stack.setCurrentIndex(self.pages.currentRow() if any(found) else len(found))

    def _gather(self) -> None:
        values: dict[str, Any] = {}
        for number, form in enumerate(self.forms):
            try:
                values |= form.values()
            except InputError:
                self.search.clear()
                self.pages.setCurrentRow(number)
                raise
        self._save(replace(self._station.settings, **values))


def _scrolling(form: SettingsForm) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(form)
    return area


def first_start_dialog(parent: QWidget, station: Station, save: SaveSettings) -> Dialog:
    form = SettingsForm(station, station.settings, ("call", "devices"))
    assert form.picker
    form.picker.offer_one_device()
    dialog = Dialog(
        parent,
        tr("Welcome to packetgui"),
        tr("Start"),
        lambda: save(replace(station.settings, **form.values())),
        label(tr("Two things, and you are ready"), "heading"),
        label(tr("You can change both later in the settings."), "muted"),
        form,
    )
    dialog.finished.connect(form.picker.cancel_work)
    return dialog


def channel_dialog(parent: QWidget, station: Station, channel: Channel, save: SaveSettings) -> Dialog:
    own = {
        name: value
        for name, value in asdict(station.settings.of_channel(channel.number)).items()
        if value is not None
    }
    names = ("call", "packet_length", "charset") if channel.number else ("packet_length", "charset")
    own.pop("remote", None)
    form, obeys = (
        SettingsForm(station, replace(station.settings, **own), names),
        {"": None, "on": True, "off": False},
    )
    titles = {"": tr("As the station’s setting"), "on": tr("On, also when you have called"), "off": tr("Off")}
    chosen = next(
        key for key, value in obeys.items() if value is station.settings.of_channel(channel.number).remote
    )
    remote = choice_box(tr("Remote commands"), titles, chosen)
    if channel.number:
        form.rows.addRow(tr("Remote commands"), remote)

    def apply() -> None:
        settings = station.settings
        # What equals the station's value goes on following it.
        changes = {
            name: value if value and value != getattr(settings, name) else None
            for name, value in form.values().items()
        }
        save(settings.with_channel(channel.number, **changes, remote=obeys[remote.currentData()]))

    title = tr("Channel {number}", number=channel.number) if channel.number else tr("Unproto")
    note = label(
        tr("These apply to this channel alone. A new callsign counts from the next link."), wrap=True
    )
    return Dialog(parent, title, tr("Save"), apply, note, form)
