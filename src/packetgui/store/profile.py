"""This module says where the operator's settings and data are."""

import re
from pathlib import Path
from typing import Self

import platformdirs
from msgspec import Struct

from packetgui.errors import InputError
from packetgui.i18n import tr


class Profile(Struct, frozen=True):
    """A Profile is the two folders that hold one station's settings and data. They may be the same."""

    config: Path
    data: Path

    @classmethod
    def at(cls, folder: Path | None = None) -> Self:
        """Return the profile in this folder, or the default one in the system's usual places."""
        if folder:
            return cls(folder, folder)
        folders = platformdirs.PlatformDirs("packetgui", appauthor=False)
        return cls(folders.user_config_path, folders.user_data_path)

    @property
    def settings(self) -> Path:
        return self.config / "settings.toml"

    @property
    def layout(self) -> Path:
        return self.config / "window.ini"

    @property
    def error_log(self) -> Path:
        return self.data / "errors.log"

    @property
    def secrets(self) -> Path:
        return self.config / "passwords.json"

    @property
    def restore_mark(self) -> Path:
        """Return the file that exists while a restore exchanges the profile's files."""
        return self.data / "restore-unfinished"

    def mailbox(self, practice: bool) -> Path:
        """Return the database of the operator's own PMS."""
        return self.data / ("practice-own-box.db" if practice else "mailbox.db")

    @property
    def downloads(self) -> Path:
        """Return the folder for received files, which is used unless the operator names another."""
        return self.data / "downloads"

    def nvram(self, name: str) -> Path:
        """Return the file in which the named software TNC keeps its settings between starts."""
        return self.data / f"tnc-{name}.json"

    @property
    def tnc_originals(self) -> Path:
        """Return the file that holds the original settings of hostmode TNCs until they are put back."""
        return self.data / "tnc-originals.json"

    @property
    def practice_mailbox(self) -> Path:
        """Return the database of the station MAIL on the practice frequency."""
        return self.data / "practice-mail-box.db"

    def database(self, practice: bool) -> Path:
        return self.data / ("practice.db" if practice else "station.db")


def folder_of(name: str) -> Path:
    """Return the folder of the named profile. Raise InputError if the name is not allowed."""
    if not re.fullmatch(r"\w[\w -]{0,39}", name):
        raise InputError(tr("A profile’s name has up to 40 letters, digits, blanks and hyphens."))
    return _named_profiles_folder() / name


def profile_names() -> list[str]:
    """Return the names of the profiles beside the default one, sorted."""
    return sorted(each.name for each in _named_profiles_folder().glob("*") if each.is_dir())


def _named_profiles_folder() -> Path:
    return Profile.at().data / "profiles"
