"""The logbook, the names and the alerts, joined to the window."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from packetgui.errors import InputError
from packetgui.features.alerts.service import WatchList
from packetgui.features.alerts.ui.plugin import Alerts
from packetgui.features.logbook.service import Logbook
from packetgui.features.logbook.ui.pane import LogPane
from packetgui.i18n import tr
from packetgui.session.events import Phase
from packetgui.station.contacts import Contacts
from packetgui.ui.monitor.contacts_dialog import ContactDialog, NamesDialog
from packetgui.ui.shell.actions import Action
from packetgui.ui.widgets.lazy import OnDemand

if TYPE_CHECKING:
    from packetgui.ui.shell.window import MainWindow


class LogMenu:
    def __init__(self, window: "MainWindow") -> None:
        self._window, station = window, window.station
        self.logbook, self._lookout, self._alerts = (
            window.services.require(Logbook),
            window.services.require(WatchList),
            Alerts(window, station),
        )
        self.pane = OnDemand(self._build_pane)
        self._toggle = window.docks.add("log", tr("Log"), self.pane)

    def actions(self) -> list[Action | None]:
        export = self._export
        return [
            replace(self._toggle, key="Ctrl+L", icon="log"),
            Action("export adif", tr("Export the log as ADIF…"), partial(export, as_csv=False)),
            Action("export csv", tr("Export the log as CSV…"), partial(export, as_csv=True)),
            Action("names", tr("Names…"), lambda: NamesDialog(self._window, self._contacts()).open()),
            Action("name", tr("Name of this station…"), self._edit_peer),
        ]

    def edit_contact(self, call: str) -> None:
        ContactDialog(self._window.tabs.page.window(), self._contacts(), call).open()

    async def close(self) -> None:
        """The station has closed."""
        await self.logbook.close()
        await self._alerts.close()

    def _build_pane(self) -> LogPane:
        window = self._window
        pane = LogPane(window.station, self.logbook, window.later)
        for text, tip, run in (
            (tr("Note…"), tr("Edit the note of the chosen link"), pane.edit_note),
            (
                tr("Name…"),
                tr("Edit what is known of its station"),
                lambda: self.edit_contact(pane.chosen.call),
            ),
            ("ADIF…", tr("Export the log as ADIF…"), partial(self._export, as_csv=False)),
            ("CSV…", tr("Export the log as CSV…"), partial(self._export, as_csv=True)),
        ):
            pane.add_tool(text, tip, partial(window.attempt, run))
        return pane

    def _export(self, as_csv: bool) -> None:
        self.pane.get().ask_where_to_export(as_csv)

    def _contacts(self) -> Contacts:
        if not self._window.station.devices:
            # The device decides which list it is, so none is open yet.
            raise InputError(tr("No device is chosen. Choose one in the settings."))
        return self._window.station.contacts

    def _edit_peer(self) -> None:
        channel = self._window.tabs.channel
        if not (route := channel.progress.route):
            raise InputError(tr("This channel is not connected. Other stations are under Names."))
        self.edit_contact(str(channel.partner if channel.progress.phase is Phase.CONNECTED else route.peer))
