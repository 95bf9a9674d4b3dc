"""This module adds the dialog of routes to the window."""

from packetgui.features.autorouter.service import AutorouterService
from packetgui.i18n import tr
from packetgui.ui.shell.api import Action, Shell


def install(shell: Shell, service: AutorouterService) -> None:
    def open_routes() -> None:
        from packetgui.features.autorouter.ui.routes_dialog import RoutesDialog

        RoutesDialog(shell.window, shell.station.routes).open()

    shell.add_actions("routes", Action("routes", tr("Routes…"), open_routes))
