"""This module adds the logbook to the window."""

from functools import partial
from typing import TYPE_CHECKING

from msgspec.structs import replace

from packetgui.features.logbook.service import Logbook
from packetgui.i18n import tr
from packetgui.ui.shell.api import Action, Printout, Shell
from packetgui.ui.widgets.lazy import OnDemand

if TYPE_CHECKING:
    from packetgui.features.logbook.ui.pane import LogPane


def install(shell: Shell, service: Logbook) -> "LogbookPlugin":
    return LogbookPlugin(shell, service)


class LogbookPlugin:
    """A LogbookPlugin adds the log's pane, its exports and its printout."""

    def __init__(self, shell: Shell, service: Logbook) -> None:
        self._shell = shell
        self.service = service
        self.pane = OnDemand(self._build_pane)
        shell.add_printout("log", lambda: Printout(tr("Log"), self.pane.get().as_text, is_wide=True))
        shell.add_actions(
            "log",
            replace(shell.add_dock("log", tr("Log"), self.pane), key="Ctrl+L", icon="log"),
            Action("export adif", tr("Export the log as ADIF…"), partial(self._export, as_csv=False)),
            Action("export csv", tr("Export the log as CSV…"), partial(self._export, as_csv=True)),
        )

    def _build_pane(self) -> "LogPane":
        from packetgui.features.logbook.ui.pane import LogPane

        shell = self._shell
        pane = LogPane(shell.station, self.service, shell.run)
        for text, tip, run in (
            (tr("Note…"), tr("Edit the note of the chosen link"), pane.edit_note),
            (
                tr("Name…"),
                tr("Edit what is known of its station"),
                lambda: shell.edit_contact(pane.chosen.call),
            ),
            ("ADIF…", tr("Export the log as ADIF…"), partial(self._export, as_csv=False)),
            ("CSV…", tr("Export the log as CSV…"), partial(self._export, as_csv=True)),
        ):
            pane.add_tool(text, tip, partial(shell.run_guarded, run))
        return pane

    def _export(self, as_csv: bool) -> None:
        self.pane.get().ask_where_to_export(as_csv)
