"""This module tells the files that a profile consists of from those that the operator may write to."""

import os
from collections.abc import Iterator
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path

from packetgui.store.profile import Profile

JOURNAL_SUFFIXES = ("-wal", "-shm", "-journal")
DATABASE_NAMES = ("station.db", "practice.db", "mailbox.db", "practice-own-box.db", "practice-mail-box.db")
_LOCK_NAMES = ("in-use.lock", "window.lock")
_PATTERNS = (
    *DATABASE_NAMES,
    *_LOCK_NAMES,
    "settings.toml",
    "window.ini",
    "passwords.json",
    "errors.log",
    "restore-unfinished",
    "tnc-*.json",
)
_SEVEN_PLUS_FOLDER = "7plus"
_FOLDER_NAMES = (_SEVEN_PLUS_FOLDER, "downloads", "profiles")

_protected: set[Profile] = set()


def protect(profile: Profile) -> None:
    """Treat these folders as a profile, even while they hold no database or lock to show it."""
    _protected.add(profile)


def is_own(path: Path) -> bool:
    """Tell whether writing to `path` would change a profile's own file, under whatever name."""
    checks = (is_reserved, _is_folder_name, _is_collected_part, _is_linked_to_own_file)
    return any(check(path) for check in checks)


def is_reserved(path: Path) -> bool:
    """Tell whether a profile needs this name, or that of a folder above it. The file need not exist."""
    return any(
        _is_own_name(each.name) and _is_profile_folder(each.parent) for each in _path_and_parents(path)
    )


def _path_and_parents(path: Path) -> list[Path]:
    """Return the path and the folders above it, both as given and with symbolic links followed."""
    real = Path(os.path.realpath(path))
    return [path, *path.parents, real, *real.parents]


def _is_own_name(name: str) -> bool:
    # Windows and macOS ignore case. Windows also drops a stream's name, and dots and blanks at the end.
    name = name.casefold().partition(":")[0].rstrip(". ")
    for suffix in JOURNAL_SUFFIXES:
        name = name.removesuffix(suffix)
    return any(fnmatchcase(name, pattern) for pattern in _PATTERNS)


def _is_profile_folder(folder: Path) -> bool:
    if any(os.path.lexists(folder / name) for name in (*DATABASE_NAMES, *_LOCK_NAMES)):
        return True
    return any(_is_same(folder, known) for known in _known_folders())


def _is_folder_name(path: Path) -> bool:
    """Tell whether a file of this name would keep a profile from making one of its folders."""
    return path.name.casefold() in _FOLDER_NAMES and _is_profile_folder(path.parent)


def _is_collected_part(path: Path) -> bool:
    folders = (each for each in _path_and_parents(path) if each.name.casefold() == _SEVEN_PLUS_FOLDER)
    return os.path.lexists(path) and any(_is_profile_folder(each.parent) for each in folders)


def _is_linked_to_own_file(path: Path) -> bool:
    """Find hard links, and the real place of an own file that is a symbolic link, with its journals."""
    names = {path.name.removesuffix(suffix) for suffix in JOURNAL_SUFFIXES} | {path.name}
    candidates = [path.parent / name for name in names]
    return any(_is_same(candidate, own) for own in _known_files() for candidate in candidates)


def _known_folders() -> set[Path]:
    profiles = {*_protected, Profile.at()}
    folders = {folder for profile in profiles for folder in (profile.config, profile.data)}
    with suppress(OSError):  # Profiles that cannot be listed are still known by what they hold.
        folders.update(filter(Path.is_dir, (Profile.at().data / "profiles").iterdir()))
    return folders


def _known_files() -> Iterator[Path]:
    for folder in _known_folders():
        with suppress(OSError):  # Most often the profile has not been made yet.
            yield from (each for each in folder.iterdir() if _is_own_name(each.name))


def _is_same(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return os.path.realpath(one) == os.path.realpath(other)
