"""This module locks a profile.

It uses SQLite's locks, which work on every system and end with the process.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from pathlib import Path

from packetgui.i18n import tr
from packetgui.store.database import explained
from packetgui.store.files import StoreError, make_profile_folder
from packetgui.store.profile import Profile

_SHARED = "BEGIN", "SELECT * FROM sqlite_master"
_EXCLUSIVE = "BEGIN EXCLUSIVE", "PRAGMA user_version = 1"  # Only a write fails on a read-only file.
_LOCK_TIMEOUT = 0.2


@contextmanager
def in_use(profile: Profile) -> Iterator[None]:
    """Hold the profile's shared lock. Raise StoreError during a restore, or after one that broke off."""
    busy_message = tr("The profile {path} is being restored. Try again in a moment.", path=profile.data)
    with _locked(profile.data / "in-use.lock", _SHARED, busy_message):
        if profile.restore_mark.exists():
            raise StoreError(
                tr(
                    "A restore of {path} broke off. Run “packetgui restore” again. "
                    "What it has replaced so far is in the folders named “replaced-…”.",
                    path=profile.data,
                )
            )
        yield


def only_window(profile: Profile) -> AbstractContextManager[None]:
    """Hold the lock that allows one window for each profile. Raise StoreError if another has it."""
    busy_message = tr(
        "packetgui is already open on the profile {path}. A second station needs its own: --profile DIR.",
        path=profile.data,
    )
    return _locked(profile.data / "window.lock", _EXCLUSIVE, busy_message)


def only_user(profile: Profile) -> AbstractContextManager[None]:
    """Hold the profile's lock exclusively, for a restore. Raise StoreError if the profile is in use."""
    busy_message = tr(
        "The profile {path} is in use. Quit every packetgui that uses it first.", path=profile.data
    )
    return _locked(profile.data / "in-use.lock", _EXCLUSIVE, busy_message, is_required=True)


@contextmanager
def _locked(
    path: Path, statements: tuple[str, ...], busy_message: str, is_required: bool = False
) -> Iterator[None]:
    with ExitStack() as stack:
        try:
            make_profile_folder(path.parent)
            lock = stack.enter_context(closing(sqlite3.connect(path, _LOCK_TIMEOUT, isolation_level=None)))
            lock.execute("PRAGMA journal_mode = MEMORY")  # The file stays empty, so it works on a full disk.
            for statement in statements:
                lock.execute(statement).fetchall()
        except (sqlite3.Error, OSError) as error:
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
                raise StoreError(busy_message) from error
            # Otherwise go on: a read-only profile has no locks, and a backup of it must still work.
            if is_required:
                with explained(path):
                    raise
        yield
