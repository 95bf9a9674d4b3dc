"""`packetgui backup` and `packetgui restore`. Neither needs settings that load."""

from pathlib import Path

from packetgui.cli.console import say
from packetgui.i18n import tr
from packetgui.store import locks
from packetgui.store.backup import back_up
from packetgui.store.profile import Profile
from packetgui.store.restore import restore


def backup_command(profile: Profile, path: Path) -> int:
    with locks.in_use(profile):
        back_up(profile, path)
    say(tr("The profile is saved in {path}. Passwords are not in it.", path=path))
    return 0


def restore_command(profile: Profile, path: Path) -> int:
    kept = restore(profile, path)
    say(tr("The profile is restored. Passwords are as they were."))
    for folder in kept:
        say(tr("What was replaced is kept in {path}.", path=folder))
    return 0
