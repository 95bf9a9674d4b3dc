"""This module adds the import of a CONFIG.GP or CONFIG.SP to the window."""

import asyncio
from pathlib import Path

from packetgui.i18n import tr
from packetgui.ui.shell.api import Action, Shell
from packetgui.ui.widgets.basic import ask_for_file


def install(shell: Shell, service: None) -> None:
    def ask_what_to_import() -> None:
        title = tr("Import from GP or SP")
        kinds = tr("GP and SP (*.gp *.GP *.sp *.SP);;All files (*)")
        ask_for_file(shell.window, title, lambda path: shell.run(_preview(shell, path)), kinds=kinds)

    shell.add_actions("import", Action("import", tr("Import CONFIG.GP or CONFIG.SP…"), ask_what_to_import))


async def _preview(shell: Shell, path: Path) -> None:
    from packetgui.features.dos_import import dos_config
    from packetgui.features.dos_import.ui.import_dialog import ImportDialog

    imported = await asyncio.to_thread(dos_config.read, path)
    ImportDialog(shell.window, shell.station, imported, shell.save_settings).open()
