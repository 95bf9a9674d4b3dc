"""This module checks the program and its profile. The checks block, and change nothing."""

import os
import platform
import shutil
import sqlite3
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from packetgui import __version__
from packetgui.errors import PacketError
from packetgui.features.setup.doctor.findings import Finding, Grade
from packetgui.features.setup.qt_libraries import missing_libraries, name_packages
from packetgui.i18n import tr
from packetgui.station.settings import Settings, load_settings
from packetgui.store.profile import Profile

_PACKAGES = ("PySide6-Essentials", "pyserial", "numpy", "numba", "sounddevice")
_MIN_FREE_BYTES = 1_000_000


def check_program() -> Iterator[Finding]:
    yield Finding(
        Grade.GOOD, f"packetgui {__version__}, Python {platform.python_version()}, {platform.platform()}"
    )
    yield Finding(Grade.GOOD, ", ".join([*map(_version, _PACKAGES), f"SQLite {sqlite3.sqlite_version}"]))
    if missing := missing_libraries():
        yield Finding(Grade.PROBLEM, name_packages(missing))
    elif missing is not None:
        yield Finding(Grade.GOOD, tr("The system libraries that the window needs are installed."))


def _version(package: str) -> str:
    try:
        return f"{package} {metadata.version(package)}"
    except metadata.PackageNotFoundError:  # A bundle has the code without its record.
        return f"{package} ?"


def check_profile(profile: Profile) -> Iterator[Finding]:
    files = (profile.settings, profile.secrets, profile.database(False), profile.mailbox(False))
    for folder in dict.fromkeys((profile.config, profile.data)):
        yield _check_folder(folder)
    # Unlike Path's own, this `exists` does not raise in a folder that is closed to us.
    for file in filter(os.path.exists, files):
        if not os.access(file, os.R_OK | os.W_OK):
            yield _no_access(file)
    if os.access(profile.error_log, os.F_OK):
        yield Finding(Grade.NOTE, tr("Internal errors are recorded in {path}.", path=profile.error_log))


def _check_folder(folder: Path) -> Finding:
    # A profile that is not there yet is made in the nearest folder that is.
    nearest = Path(next(filter(os.path.exists, (folder, *folder.absolute().parents)), folder))
    if not (os.access(nearest, os.R_OK | os.W_OK | os.X_OK) and nearest.is_dir()):
        return _no_access(folder)
    if shutil.disk_usage(nearest).free < _MIN_FREE_BYTES:
        return Finding(Grade.PROBLEM, tr("The disk of {path} is full. Make room on it.", path=folder))
    return Finding(Grade.GOOD, tr("{path} can be read and written.", path=folder))


def _no_access(path: Path) -> Finding:
    return Finding(
        Grade.PROBLEM,
        tr("{path} cannot be both read and written.", path=path),
        tr("Check its owner and its permissions, or choose another folder with --profile."),
    )


def check_settings(profile: Profile) -> tuple[Settings | None, Finding]:
    """Return the saved settings, or None if they cannot be used, and the finding about them."""
    try:
        return load_settings(profile.settings), Finding(Grade.GOOD, tr("The settings are valid."))
    except PacketError as error:
        remedy = tr("Correct the file, or move it away to begin with the defaults.")
        return None, Finding(Grade.PROBLEM, tr("The settings cannot be used."), remedy, quote=str(error))
