"""A backup into a profile: unpacked and checked aside, and only then exchanged for what is there."""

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
    """Return the folders that now hold what was replaced.

    `prepare` gets the unpacked files before they take their place. It may change them, or raise.
    """
    with locks.only_user(profile), writing(profile.data), ExitStack() as stack:
        with backup_format.opened(path) as archive:
            homes = {
                entry: _home_of(entry, profile, path)
                for entry in archive.infolist()
                if entry.filename != MANIFEST
            }
            # One in each home, since a rename cannot cross from one disk to another.
            make_profile_folder(profile.config)
            stages = {home: stack.enter_context(scratch_in(home)) for home in {profile.config, profile.data}}
            for entry, home in homes.items():
                _unpack(archive, entry, stages[home] / _local_name(entry.filename))
        for copy in [each for stage in stages.values() for each in stage.iterdir()]:
            backup_format.check(copy, shown=path / copy.name)
        prepare(Profile(stages[profile.config], stages[profile.data]))
        arrivals = [(each, home / each.name) for home, stage in stages.items() for each in stage.iterdir()]
        for copy, _ in arrivals:
            make_private(copy)
        departures = _departures(profile)
        _exchange(departures + arrivals, profile.restore_mark)
    return sorted({kept.parent for _, kept in departures})


def _home_of(entry: ZipInfo, profile: Profile, backup: Path) -> Path:
    top, *below = parts = entry.filename.split("/")
    is_plain = all(map(_is_plain, parts))
    if is_plain and bool(below) == (top in FOLDERS) and (home := backup_format.home_of(profile, top)):
        return home
    raise StoreError(
        tr("{path} holds “{name}”, which has no place in a profile.", path=backup, name=entry.filename)
    )


def _local_name(name: str) -> str:
    """A name with letters that the locale lacks is written in UTF-8."""
    return name if fits_file_system(name) else os.fsdecode(name.encode())


def _is_plain(name: str) -> bool:
    if sys.platform == "win32" and (":" in name or WINDOWS_DEVICE.match(name)):
        return False  # It would be written into another file's hidden stream, or to a device.
    return bool(name.strip(" .")) and Path(name).name == name


def _unpack(archive: ZipFile, entry: ZipInfo, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with archive.open(entry) as source, path.open("xb") as file:
        shutil.copyfileobj(source, file)
        file.flush()
        os.fsync(file.fileno())
    make_private(path)
    changed = time.mktime((*entry.date_time, 0, 0, -1))
    os.utime(path, (changed, changed))


def _departures(profile: Profile) -> list[Move]:
    # A journal that stayed behind would be played into the restored database.
    journals = [profile.data / (name + end) for name in DATABASES for end in JOURNAL_SUFFIXES]
    stem = f"replaced-{datetime.now():%Y%m%d-%H%M%S}"
    names = (f"{stem}-{n}" if n > 1 else stem for n in count(1))
    name = next(n for n in names if not ((profile.config / n).exists() or (profile.data / n).exists()))
    leaving = [*filter(Path.exists, journals), *backup_format.contents(profile)]
    return [(each, each.parent / name / each.name) for each in leaving]


def _exchange(moves: list[Move], mark: Path) -> None:
    """While the mark is there, nothing opens the profile: half of each is no profile."""
    was_marked, done = mark.exists(), []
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
