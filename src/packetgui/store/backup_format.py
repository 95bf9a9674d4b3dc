"""This module defines the format of a backup.

It is a zip file with a manifest, and a profile's files under the names that `--profile` gives them.
"""

import json
import stat
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from fnmatch import fnmatchcase
from io import BufferedReader, FileIO
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from packetgui.i18n import tr
from packetgui.store import database, pms, settings_file
from packetgui.store.files import MEGABYTE, StoreError, newer_format_error, reading
from packetgui.store.profile import Profile

VERSION = 1
MANIFEST = "packetgui-backup.json"
DATABASES = {
    "station.db": database.MIGRATIONS,
    "practice.db": database.MIGRATIONS,
    "mailbox.db": pms.MIGRATIONS,
    "practice-own-box.db": pms.MIGRATIONS,
    "practice-mail-box.db": pms.MIGRATIONS,
}
FOLDERS = "downloads", "7plus"
_SETTINGS = "settings.toml"
# The passwords are left out, since a backup gets copied to other places and is not encrypted.
_CONFIG = _SETTINGS, "window.ini"
_DATA = *DATABASES, *FOLDERS, "tnc-*.json", "unsaved-*.txt"
# This is left out too. It describes a real TNC as it is now, and an old copy would give it old settings.
_TNC_ORIGINALS = "tnc-originals.json"
MAX_LIST_BYTES = 20 * MEGABYTE
"""This limits the manifest and the zip's own directory. It is enough for about 200,000 files."""


def home_of(profile: Profile, name: str) -> Path | None:
    """Return the profile's folder in which this name belongs, or None if it is no part of a backup."""
    if name in _CONFIG:
        return profile.config
    if name == _TNC_ORIGINALS:
        return None
    return profile.data if any(fnmatchcase(name, pattern) for pattern in _DATA) else None


def contents(profile: Profile) -> list[Path]:
    """Return the files and folders that a backup takes, and a restore replaces."""
    folders = filter(Path.exists, {profile.config, profile.data})
    return sorted(
        each for folder in folders for each in folder.iterdir() if home_of(profile, each.name) == folder
    )


def check(copy: Path, shown: Path) -> None:
    """Raise a PacketError, naming `shown`, if this copy of a database or the settings is unusable.

    Backup and restore both call this, so that no backup is made that a restore would refuse.
    """
    if copy.name in DATABASES:
        database.check(copy, DATABASES[copy.name], shown)
    elif copy.name == _SETTINGS:
        settings_file.check(copy, shown)


def unpacked_size(archive: ZipFile) -> int:
    return sum(entry.file_size for entry in archive.infolist())


def unpacked_limit(packed_size: int) -> int:
    """Return how much a backup of this size may hold. Mail and logs shrink tenfold, a zip bomb 1,000-fold."""
    return 100 * MEGABYTE + 100 * packed_size


def check_list_size(size: int, path: object) -> None:
    if size > MAX_LIST_BYTES:
        raise StoreError(
            tr(
                "{path} is too large, or is damaged: its list of files is beyond the limit of {n} MB.",
                path=path,
                n=MAX_LIST_BYTES // MEGABYTE,
            )
        )


class _BackupFile(BufferedReader):
    """A _BackupFile limits each read, since zipfile reads a directory of any claimed size in one piece."""

    def read(self, size: int | None = -1, /) -> bytes:
        check_list_size(size or 0, self.name)
        return super().read(size)


def _check_entries(archive: ZipFile, path: Path) -> None:
    for entry in archive.infolist():
        if entry.header_offset < 0:
            raise BadZipFile  # zipfile would fail to seek there, as if the disk were at fault.
        if entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise BadZipFile  # zipfile unpacks the other kinds without a bound.
    check_list_size(archive.getinfo(MANIFEST).file_size, path)
    limit = unpacked_limit(path.stat().st_size)
    if unpacked_size(archive) > limit:
        raise StoreError(
            tr(
                "{path} is too large, or is damaged: it unpacks to more than {n} MB, "
                "the limit for a backup of its size.",
                path=path,
                n=limit // MEGABYTE,
            )
        )


@contextmanager
def opened(path: Path) -> Iterator[ZipFile]:
    """Open the backup for reading. Raise StoreError unless it is a backup within the limits."""
    with reading(path):
        if not stat.S_ISREG(path.stat().st_mode):
            raise StoreError(tr("{path} is not a backup: only an ordinary file can be one.", path=path))
        file = _BackupFile(FileIO(path))
    try:
        with file, ZipFile(file) as archive:
            _check_entries(archive, path)
            with archive.open(MANIFEST) as packed:
                # Without a size, zipfile would unpack all of it, whatever the directory says.
                manifest = json.loads(packed.read(MAX_LIST_BYTES))
            if (version := manifest["version"]) > VERSION:
                raise newer_format_error(path, version)
            # No checksum covers a zip's directory, so damage there could drop files in silence.
            if sorted([MANIFEST, *manifest["files"]]) != sorted(archive.namelist()):
                raise BadZipFile
            yield archive
    # RuntimeError is zipfile's word for an encrypted entry.
    except (BadZipFile, zlib.error, EOFError, RuntimeError, KeyError, TypeError, ValueError) as error:
        raise StoreError(tr("{path} is not a packetgui backup, or is damaged.", path=path)) from error
