"""This module restores a backup only if it will open, and so that the restore causes no transmission."""

import os
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from msgspec import Struct, field

from packetgui.errors import InputError, PacketError
from packetgui.features.logbook import store as log
from packetgui.i18n import tr
from packetgui.mail import bbs_lists
from packetgui.mail.records import Folder
from packetgui.mail.store import MailStore
from packetgui.station.settings import load_settings
from packetgui.store import contacts, database, heard, layout_file, routes, settings_file
from packetgui.store.backup_format import DATABASES
from packetgui.store.files import StoreError
from packetgui.store.profile import Profile
from packetgui.store.restore import restore
from packetgui.store.scratch import scratch_in


class RestoreResult(Struct):
    """A RestoreResult holds what the operator must be told after a restore."""

    replaced: list[Path] = field(default_factory=list)
    """These folders hold what was there before."""
    held_messages: int = 0
    may_transmit: bool = True


def restore_profile(profile: Profile, backup: Path) -> RestoreResult:
    """Replace the profile with the backup. Raise PacketError, and change nothing, if that cannot be used."""
    result = RestoreResult()

    def prepare(unpacked: Profile) -> None:
        _check_that_it_opens(unpacked, backup)
        result.may_transmit = load_settings(unpacked.settings).transmit
        if result.may_transmit and not _is_transmit_on(profile):
            settings_file.update(unpacked.settings, {"transmit": False})
            result.may_transmit = False
        result.held_messages = sum(map(_hold_outbox, _station_databases(unpacked)))

    result.replaced = restore(profile, backup, prepare)
    return result


def _is_transmit_on(profile: Profile) -> bool:
    """Tell whether the transmit switch is on. If that can no longer be told, it counts as off."""
    if profile.restore_mark.exists() and not profile.settings.exists():
        return False
    try:
        return settings_file.load(profile.settings).get("transmit", True) is True
    except PacketError:
        return False


def _hold_outbox(path: Path) -> int:
    """Mark the outbox as in doubt, which keeps a mail run from sending it. Return how much is in it."""
    with database.explained(path), closing(sqlite3.connect(path)) as connection, connection:
        if not connection.execute("SELECT 1 FROM sqlite_master WHERE name = 'mail'").fetchone():
            return 0
        return connection.execute("UPDATE mail SET in_doubt = 1 WHERE folder = ?", [Folder.OUTBOX]).rowcount


def _station_databases(profile: Profile) -> list[Path]:
    return [
        path for path in (profile.database(practice=False), profile.database(practice=True)) if path.exists()
    ]


def _check_that_it_opens(unpacked: Profile, backup: Path) -> None:
    # Opening a database migrates it, so copies are tried.
    with scratch_in(unpacked.data) as copies:
        try:
            load_settings(unpacked.settings)
            layout_file.check(unpacked.layout)
            for name, migrations in DATABASES.items():
                if (unpacked.data / name).exists():
                    _check_tables(database.snapshot(unpacked.data / name, copies), migrations)
            for path in _station_databases(Profile.at(copies)):
                _check_rows(path)
        except PacketError as error:
            cause = str(error)
            for folder in (copies, unpacked.data, unpacked.config):
                cause = cause.replace(f"{folder}{os.sep}", "")
            raise StoreError(
                tr(
                    "{path} is not restored, since the profile would not open: {cause}",
                    path=backup,
                    cause=cause,
                )
            ) from error


def _check_tables(path: Path, migrations: database.Migrations) -> None:
    with database.transaction(path.with_name(f"new-{path.name}"), migrations) as connection:
        needed = _columns(connection)
    with database.transaction(path, migrations) as connection:
        if not needed <= _columns(connection):
            raise StoreError(tr("{path} is damaged.", path=path))


def _columns(connection: sqlite3.Connection) -> set[tuple[str, str]]:
    query = """SELECT tables.name, columns.name FROM sqlite_master AS tables,
        pragma_table_info(tables.name) AS columns WHERE tables.type = 'table'"""
    return set(connection.execute(query))


def _check_rows(path: Path) -> None:
    """Read what the window reads when it starts."""
    try:
        for load in (
            heard.load,
            contacts.load,
            routes.load,
            bbs_lists.load_accounts,
            bbs_lists.load_listed_bulletins,
        ):
            with suppress(InputError):  # A callsign that cannot be read costs only a warning there.
                load(path)
        MailStore(path).counts()
        log.search(path, {}, limit=1)
    except (ValueError, TypeError, AttributeError) as error:
        raise StoreError(tr("{path} is damaged.", path=path)) from error
