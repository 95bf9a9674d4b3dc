"""Who is using a profile. The locks are SQLite's: alike on every system, and gone with their process."""

import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from pathlib import Path

from packetgui.i18n import tr
from packetgui.store.database import explained
from packetgui.store.files import StoreError, make_profile_folder
from packetgui.store.profile import Profile

_SHARED = "BEGIN", "SELECT * FROM sqlite_master"
_ALONE = "BEGIN EXCLUSIVE", "PRAGMA user_version = 1"  # Only a write fails on a read-only file.
_PATIENCE = 0.2


@contextmanager
def in_use(profile: Profile) -> Iterator[None]:
    """Any number of programs may, but none during a restore."""
    refusal = tr("The profile {path} is being restored. Try again in a moment.", path=profile.data)
    with _locked(profile.data / "in-use.lock", _SHARED, refusal):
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
    refusal = tr(
        "packetgui is already open on the profile {path}. A second station needs its own: --profile DIR.",
        path=profile.data,
    )
    return _locked(profile.data / "window.lock", _ALONE, refusal)


def only_user(profile: Profile) -> AbstractContextManager[None]:
    refusal = tr("The profile {path} is in use. Quit every packetgui that uses it first.", path=profile.data)
    return _locked(profile.data / "in-use.lock", _ALONE, refusal, is_vital=True)


@contextmanager
def _locked(path: Path, steps: tuple[str, ...], refusal: str, is_vital: bool = False) -> Iterator[None]:
    with ExitStack() as stack:
        try:
            make_profile_folder(path.parent)
            lock = stack.enter_context(closing(sqlite3.connect(path, _PATIENCE, isolation_level=None)))
            lock.execute("PRAGMA journal_mode = MEMORY")  # The file stays empty, so a full disk is no bar.
            for step in steps:
                lock.execute(step).fetchall()
        except (sqlite3.Error, OSError) as error:
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
                raise StoreError(refusal) from error
            # Otherwise go on: a read-only profile has no locks, and must still give up its backup.
            if is_vital:
                with explained(path):
                    raise
        yield
