"""Where the operator's settings and data are."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import platformdirs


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

    def battery(self, name: str) -> Path:
        """What a software TNC keeps from one start to the next."""
        return self.data / f"tnc-{name}.json"

    @property
    def practice_mailbox(self) -> Path:
        """Of the station MAIL."""
        return self.data / "practice-mail-box.db"

    def database(self, practice: bool) -> Path:
        return self.data / ("practice.db" if practice else "station.db")
