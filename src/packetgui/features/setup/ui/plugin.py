"""This module adds the settings, the first-start dialog, profiles, the backup and the doctor."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from packetgui.ax25.host_route import HostRoute
from packetgui.errors import PacketError
from packetgui.i18n import tr
from packetgui.station.settings import Settings
from packetgui.station.station import Notice, Station
from packetgui.ui.shell.api import Action, Shell
from packetgui.ui.widgets.basic import ask_for_file

if TYPE_CHECKING:
    from packetgui.ui.widgets.host_form import HostPassword


def install(shell: Shell, service: None) -> None:
    shell.open_settings = partial(_open_settings, shell)
    shell.after_start.append(partial(_ask_for_first_device, shell))
    for name, title, settings in (
        ("station", tr("Station"), "call locator"),
        ("device", tr("Device"), "devices"),
        ("radio", tr("Radio"), "tx_delay packet_length channels ax25 digipeat"),
        ("sharing", tr("Sharing"), "listen"),
        ("files", tr("Files"), "download_folder download_limit accept_files collect_7plus"),
        ("tnc", tr("TNC"), "init_commands exit_commands tnc_mailbox"),
        ("display", tr("Display"), "language theme font_size charset hints tray sounds notifications"),
    ):
        shell.add_settings_page(name, title, settings.split())
    shell.add_actions(
        "setup",
        Action("settings", tr("Settings…"), partial(_open_settings, shell, "call"), "Ctrl+,", "settings"),
        Action("profiles", tr("Profiles…"), partial(_open_profiles, shell)),
        Action("backup", tr("Back up the profile…"), partial(_ask_where_to_back_up, shell)),
    )
    shell.add_actions(
        "channel settings",
        Action("channel settings", tr("Channel settings…"), partial(_open_channel_settings, shell)),
    )
    shell.add_actions("doctor", Action("doctor", tr("Check the station…"), partial(_open_doctor, shell)))


def _ask_for_first_device(shell: Shell) -> None:
    """Open the first-start dialog if there is no device, unless the operator gets along with telnet."""
    station = shell.station
    has_called_host = any(isinstance(route, HostRoute) for route in station.heard.suggestions())
    if not (station.settings.devices or (station.settings.call and has_called_host)):
        from packetgui.features.setup.ui.settings_dialogs import first_start_dialog

        first_start_dialog(shell.window, station, partial(_save, shell)).open()


def _save(shell: Shell, settings: Settings, passwords: Sequence["HostPassword"]) -> None:
    """Save the settings. The passwords are stored before a device opens, since BPQ's monitor logs in then."""

    async def store_passwords(needs_start: bool) -> None:
        try:
            for password in passwords:
                await password.store(shell.station)
        finally:
            if needs_start and not shell.is_quitting:
                await shell.station.start()

    if passwords:
        shell.run(store_passwords(shell.station.change(settings)))
    else:
        shell.save_settings(settings)


def _open_settings(shell: Shell, first: str) -> None:
    from packetgui.features.setup.ui.settings_dialogs import SettingsDialog

    SettingsDialog(shell.window, shell.station, partial(_save, shell), shell.settings_pages, first).open()


def _open_channel_settings(shell: Shell) -> None:
    from packetgui.features.setup.ui.settings_dialogs import channel_dialog

    channel_dialog(shell.window, shell.station, shell.channel, shell.save_settings).open()


def _open_profiles(shell: Shell) -> None:
    from packetgui.features.setup.ui.profiles_dialog import ProfilesDialog

    ProfilesDialog(shell.window, shell.station.profile).open()


def _open_doctor(shell: Shell) -> None:
    from packetgui.features.setup.ui.doctor_dialog import DoctorDialog

    DoctorDialog(shell.window, shell.station).open()


def _ask_where_to_back_up(shell: Shell) -> None:
    """Offer a backup. A restore would replace the files of the running station, so it is only a command."""
    ask_for_file(
        shell.window,
        tr("Back up the profile"),
        lambda path: shell.run(_back_up(shell.station, path)),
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
