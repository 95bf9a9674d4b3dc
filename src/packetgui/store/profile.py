"""Where the operator's settings and data are."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import platformdirs

from packetgui.errors import InputError
from packetgui.i18n import tr


@dataclass(frozen=True, slots=True)
class Profile:
    config: Path
    data: Path

    @classmethod
    def at(cls, folder: Path | None = None) -> Self:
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
        """There while a restore exchanges the files."""
        return self.data / "restore-unfinished"

    def mailbox(self, practice: bool) -> Path:
        return self.data / ("practice-own-box.db" if practice else "mailbox.db")

    @property
    def downloads(self) -> Path:
        """Unless the operator names a folder."""
        return self.data / "downloads"

    def nvram(self, name: str) -> Path:
        """What a software TNC keeps from one start to the next."""
        return self.data / f"tnc-{name}.json"

    @property
    def tnc_originals(self) -> Path:
        """What hostmode TNCs held before we changed them. It is there until that has been put back."""
        return self.data / "tnc-originals.json"

    @property
    def practice_mailbox(self) -> Path:
        """Of the station MAIL."""
        return self.data / "practice-mail-box.db"

    def database(self, practice: bool) -> Path:
        return self.data / ("practice.db" if practice else "station.db")


def folder_of(name: str) -> Path:
    """Of a further station's profile."""
    if not re.fullmatch(r"\w[\w -]{0,39}", name):
        raise InputError(tr("A profile’s name has up to 40 letters, digits, blanks and hyphens."))
    return _further_profiles() / name


def profile_names() -> list[str]:
    return sorted(each.name for each in _further_profiles().glob("*") if each.is_dir())


def _further_profiles() -> Path:
    return Profile.at().data / "profiles"
