"""Texts, snippets, the beacon, away mode and compression, joined to the window."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from packetgui.errors import InputError
from packetgui.features.autorouter.ui.routes_dialog import RoutesDialog
from packetgui.features.remote import commands, macros
from packetgui.features.remote.service import RemoteService
from packetgui.i18n import tr
from packetgui.ui.shell.actions import Action

if TYPE_CHECKING:
    from packetgui.ui.shell.window import MainWindow


class CallersMenu:
    def __init__(self, window: "MainWindow") -> None:
        self._window, self._station = window, window.station

    def station_actions(self) -> list[Action | None]:
        window, station = self._window, self._station
        return [
            Action("routes", tr("Routes…"), lambda: RoutesDialog(window, station.routes).open()),
            Action("beacon", tr("Send the beacon now"), partial(macros.send_beacon, station)),
            Action("away", tr("Away"), self._toggle_away, is_switch=True),
        ]

    def channel_actions(self) -> list[Action | None]:
        return [
            Action("compress", tr("Compression"), self._toggle_compression, is_switch=True),
            Action("farewell", tr("Say farewell and disconnect"), self._say_farewell),
        ]

    def snippet_actions(self) -> list[Action | None]:
        return [
            Action(
                f"snippet {n}", tr("Snippet {number}", number=n), partial(self._insert_snippet, n), f"Alt+{n}"
            )
            for n in range(1, 10)
        ]

    def refresh(self) -> None:
        actions, settings = self._window.chrome.actions, self._station.settings
        channel = self._window.tabs.channel
        actions["away"].setChecked(settings.away)
        actions["compress"].setChecked(channel.compresses)
        for name in ("compress", "farewell"):
            actions[name].setEnabled(not channel.is_idle)
        for number, snippet in enumerate([*settings.snippets, *[""] * 9][:9], 1):
            action = actions[f"snippet {number}"]
            action.setText(snippet[:40].replace("&", "&&") or tr("Snippet {number}", number=number))
            action.setVisible(bool(snippet) or number == 1)

    def _toggle_away(self) -> None:
        self._window.save_settings(replace(self._station.settings, away=not self._station.settings.away))

    def _toggle_compression(self) -> None:
        """It holds once the other station has agreed."""
        channel = self._window.tabs.channel
        channel.send_text("//COMP OFF\n" if channel.compresses else "//COMP ON\n")
        self.refresh()

    def _say_farewell(self) -> None:
        channel = self._window.tabs.channel
        channel.check_free()
        commands.say_farewell(self._window.services.require(RemoteService).responders[channel])

    def _insert_snippet(self, number: int) -> None:
        page, snippets = self._window.tabs.page, self._station.settings.snippets
        if number > len(snippets):
            raise InputError(tr("There is no such snippet. Write them in the settings, under Texts."))
        page.input.insertPlainText(macros.expand(snippets[number - 1], self._station, page.channel))
        page.input.setFocus()
