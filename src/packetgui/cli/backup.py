"""This module runs `packetgui backup` and `packetgui restore`. Neither needs settings that load."""

from pathlib import Path

from packetgui.cli.console import say
from packetgui.errors import PacketError
from packetgui.features.setup.restoring import restore_profile
from packetgui.i18n import tr
from packetgui.mail.outgoing import held_mail_text
from packetgui.station.settings import load_settings
from packetgui.store import locks
from packetgui.store.backup import back_up
from packetgui.store.profile import Profile


def backup_command(profile: Profile, path: Path) -> int:
    with locks.in_use(profile):
        back_up(profile, path)
    say(tr("The profile is saved in {path}. Passwords are not in it.", path=path))
    try:
        load_settings(profile.settings)
    except PacketError as error:
        say(
            tr(
                "{cause} A restore will refuse this backup. Mend the settings, and make a new one.",
                cause=error,
            )
        )
    return 0


def restore_command(profile: Profile, path: Path) -> int:
    restored = restore_profile(profile, path)
    say(tr("The profile is restored. Passwords are as they were."))
    if not restored.may_transmit:
        say(tr("Transmitting is switched off. A restore never switches it on."))
    if restored.held_messages:
        say(held_mail_text(restored.held_messages))
    for folder in restored.replaced:
        say(tr("What was replaced is kept in {path}.", path=folder))
    return 0
