"""This module writes a profile into one zip file. The profile may be in use meanwhile."""

import json
import os
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import BinaryIO
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from packetgui import __version__
from packetgui.i18n import tr
from packetgui.store import backup_format, database, scratch
from packetgui.store.backup_format import DATABASES, MANIFEST, VERSION
from packetgui.store.files import StoreError, reading, refuse_own_file, replacing, to_valid_unicode
from packetgui.store.profile import Profile


def back_up(profile: Profile, path: Path) -> None:
    """Write a backup to `path`.

    Only a complete one replaces an earlier backup, and none replaces another file.
    """
    with reading(profile.data):
        contents = backup_format.contents(profile)
    if not contents:
        raise StoreError(tr("There is nothing to back up in {path}.", path=profile.data))
    refuse_own_file(path)
    _check_replaceable(path)
    with replacing(path, private=True) as file:
        size = _pack(contents, file, path, ZIP_DEFLATED)
        if size > backup_format.unpacked_limit(file.tell()):
            # A restore would take it for a zip bomb.
            file.seek(0)
            file.truncate()
            _pack(contents, file, path, ZIP_STORED)


def _pack(contents: list[Path], file: BinaryIO, path: Path, compression: int) -> int:
    """Write the zip that is to become `path`. Return the size of what it holds."""
    made = datetime.now(UTC).isoformat(timespec="seconds")
    with (
        ZipFile(file, "w", compression, strict_timestamps=False) as archive,
        scratch.scratch_in(path.resolve().parent) as copies,
    ):
        for each in contents:
            source = database.snapshot(each, copies) if each.name in DATABASES else each
            backup_format.check(source, shown=each)
            for member in _files_in(source):
                if member.resolve() != path.resolve():
                    _add(archive, member, member.relative_to(source.parent))
        manifest = {"version": VERSION, "release": __version__, "made": made, "files": archive.namelist()}
        # Without a date: zip has none before 1980, and a clock that was never set says 1970.
        archive.writestr(ZipInfo(MANIFEST), json.dumps(manifest))
        backup_format.check_list_size(archive.getinfo(MANIFEST).file_size, path)
        directory_start = file.tell()
    backup_format.check_list_size(file.tell() - directory_start, path)
    return backup_format.unpacked_size(archive)


def _check_replaceable(path: Path) -> None:
    if os.path.exists(path):  # noqa: PTH110 (Path.exists raises where it may not look.)
        try:
            with backup_format.opened(path):
                pass
        except StoreError as error:
            raise StoreError(tr("{cause} It is left as it is. Choose another name.", cause=error)) from error


def _files_in(path: Path) -> Iterator[Path]:
    with reading(path):
        if path.is_file():
            yield path
        elif path.is_dir():
            for each in sorted(path.iterdir()):
                if not (each.name.startswith(scratch.PREFIX) or (each.is_symlink() and each.is_dir())):
                    yield from _files_in(each)


def _add(archive: ZipFile, path: Path, name: Path) -> None:
    try:
        archive.write(path, to_valid_unicode(str(name)))
    except FileNotFoundError:
        pass  # It was a partial download, which has just been completed.
    except PermissionError:
        with reading(path):
            raise
