"""This module restores a backup. It unpacks and checks all of it first, and only then replaces any file."""

import os
import shutil
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from zipfile import ZipFile, ZipInfo

from packetgui.i18n import tr
from packetgui.store import backup_format, locks
from packetgui.store.backup_format import DATABASES, FOLDERS, MANIFEST
from packetgui.store.downloads import WINDOWS_DEVICE
from packetgui.store.files import (
    StoreError,
    fits_file_system,
    flush_to_disk,
    make_private,
    make_profile_folder,
    write_bytes,
    writing,
)
from packetgui.store.own_files import JOURNAL_SUFFIXES
from packetgui.store.profile import Profile
from packetgui.store.scratch import scratch_in

Move = tuple[Path, Path]


def restore(profile: Profile, path: Path, prepare: Callable[[Profile], None] = lambda _: None) -> list[Path]:
    """Restore the backup at `path`, and return the folders that now hold what was replaced.

    `prepare` gets the unpacked files before they take their place. It may change them, or raise.
    """
    with locks.only_user(profile), writing(profile.data), ExitStack() as stack:
        with backup_format.opened(path) as archive:
            folders = {
                entry: _home_of(entry, profile, path)
                for entry in archive.infolist()
                if entry.filename != MANIFEST
            }
            make_profile_folder(profile.config)
            # Each of the profile's folders gets its own staging folder, since a rename cannot cross disks.
            staging = {
                folder: stack.enter_context(scratch_in(folder)) for folder in {profile.config, profile.data}
            }
            for entry, folder in folders.items():
                _unpack(archive, entry, staging[folder] / _local_name(entry.filename))
        for copy in [each for staged in staging.values() for each in staged.iterdir()]:
            backup_format.check(copy, shown=path / copy.name)
        prepare(Profile(staging[profile.config], staging[profile.data]))
        moves_in = [
            (each, folder / each.name) for folder, staged in staging.items() for each in staged.iterdir()
        ]
        for copy, _ in moves_in:
            make_private(copy)
        moves_out = _plan_moves_out(profile)
        _exchange(moves_out + moves_in, profile.restore_mark)
    return sorted({kept.parent for _, kept in moves_out})


def _home_of(entry: ZipInfo, profile: Profile, backup: Path) -> Path:
    parts = entry.filename.split("/")
    top, *below = parts
    is_plain = all(map(_is_plain, parts))
    if is_plain and bool(below) == (top in FOLDERS) and (folder := backup_format.home_of(profile, top)):
        return folder
    raise StoreError(
        tr("{path} holds “{name}”, which has no place in a profile.", path=backup, name=entry.filename)
    )


def _local_name(name: str) -> str:
    """Return the name for this file system. One with characters that the locale lacks is written in UTF-8."""
    return name if fits_file_system(name) else os.fsdecode(name.encode())


def _is_plain(name: str) -> bool:
    if sys.platform == "win32" and (":" in name or WINDOWS_DEVICE.match(name)):
        return False  # It would be written into another file's hidden stream, or to a device.
    return bool(name.strip(" .")) and Path(name).name == name


def _unpack(archive: ZipFile, entry: ZipInfo, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with archive.open(entry) as source, path.open("xb") as file:
        shutil.copyfileobj(source, file)
        flush_to_disk(file)
    make_private(path)
    modified = time.mktime((*entry.date_time, 0, 0, -1))
    os.utime(path, (modified, modified))


def _plan_moves_out(profile: Profile) -> list[Move]:
    # A journal that stayed behind would be played into the restored database.
    journals = [profile.data / (name + end) for name in DATABASES for end in JOURNAL_SUFFIXES]
    stem = f"replaced-{datetime.now():%Y%m%d-%H%M%S}"
    names = (f"{stem}-{n}" if n > 1 else stem for n in count(1))
    name = next(n for n in names if not ((profile.config / n).exists() or (profile.data / n).exists()))
    leaving = [*filter(Path.exists, journals), *backup_format.contents(profile)]
    return [(each, each.parent / name / each.name) for each in leaving]


def _exchange(moves: list[Move], mark: Path) -> None:
    """Make all the moves, or undo them.

    Meanwhile `mark` keeps others from opening a half-restored profile.
    """
    was_marked = mark.exists()
    done = []
    write_bytes(mark, b"", own=True)
    try:
        for source, target in moves:
            target.parent.mkdir(mode=0o700, exist_ok=True)
            source.rename(target)
            done.append((source, target))
    except OSError:
        for source, target in reversed(done):
            target.rename(source)
        for folder in {target.parent for source, target in moves if target.parent.parent == source.parent}:
            with suppress(OSError):
                folder.rmdir()
        if not was_marked:
            mark.unlink()
        raise
    mark.unlink()
