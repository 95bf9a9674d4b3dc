"""A backup from the window. A restore would pull the files from under the station, so it is a command."""

import asyncio
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from packetgui.errors import PacketError
from packetgui.i18n import tr
from packetgui.station.station import Notice, Station
from packetgui.ui.widgets.basic import ask_for_file

if TYPE_CHECKING:
    from packetgui.ui.shell.window import MainWindow


def ask_where_to_back_up(window: "MainWindow") -> None:
    ask_for_file(
        window,
        tr("Back up the profile"),
        lambda path: window.later(_back_up(window.station, path)),
        f"packetgui-{date.today()}.zip",
    )


async def _back_up(station: Station, path: Path) -> None:
    from packetgui.store.backup import back_up

    # The station saves these only every few seconds.
    for each in (station.heard, station.contacts, station.routes):
        with suppress(PacketError):  # A full disk is all the more reason for a backup.
            await each.save()
    await asyncio.to_thread(back_up, station.profile, path)
    station.noticed.emit(Notice(tr("The profile is saved in {path}. Passwords are not in it.", path=path)))
