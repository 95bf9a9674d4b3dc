"""What a backup holds: a manifest, and a profile's files under the names that `--profile` gives them."""

import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from fnmatch import fnmatchcase
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from packetgui.i18n import tr
from packetgui.store import database, personal_box, settings_file
from packetgui.store.files import StoreError, reading
from packetgui.store.profile import Profile

VERSION, MANIFEST = 1, "packetgui-backup.json"
DATABASES = {
    "station.db": database.MIGRATIONS,
    "practice.db": database.MIGRATIONS,
    "mailbox.db": personal_box.MIGRATIONS,
    "practice-own-box.db": personal_box.MIGRATIONS,
    "practice-mail-box.db": personal_box.MIGRATIONS,
}
FOLDERS = "downloads", "7plus"
_SETTINGS = "settings.toml"
# Not the passwords: a backup travels, and is not encrypted.
_CONFIG = _SETTINGS, "window.ini"
_DATA = *DATABASES, *FOLDERS, "tnc-*.json", "unsaved-*.txt"


def home_of(profile: Profile, name: str) -> Path | None:
    """The profile's folder for the file or folder of this name. None if a backup has no such thing."""
    if name in _CONFIG:
        return profile.config
    return profile.data if any(fnmatchcase(name, pattern) for pattern in _DATA) else None


def contents(profile: Profile) -> list[Path]:
    """The files and folders that a backup takes, and a restore replaces."""
    homes = filter(Path.exists, {profile.config, profile.data})
    return sorted(each for home in homes for each in home.iterdir() if home_of(profile, each.name) == home)


def check(copy: Path, shown: Path) -> None:
    """Both directions ask this of each file, so that no backup is made that a restore would refuse."""
    if copy.name in DATABASES:
        database.check(copy, DATABASES[copy.name], shown)
    elif copy.name == _SETTINGS:
        settings_file.check(copy, shown)


@contextmanager
def opened(path: Path) -> Iterator[ZipFile]:
    with reading(path):
        file = path.open("rb")
    try:
        with file, ZipFile(file) as archive:
            if any(entry.header_offset < 0 for entry in archive.infolist()):
                raise BadZipFile  # zipfile would fail to seek there, as if the disk were at fault.
            manifest = json.loads(archive.read(MANIFEST))
            if (version := manifest["version"]) > VERSION:
                raise StoreError(
                    tr(
                        "{path} has format {version}, which needs a newer packetgui.",
                        path=path,
                        version=version,
                    )
                )
            # No checksum covers a zip's directory, so damage there could drop files in silence.
            if sorted([MANIFEST, *manifest["files"]]) != sorted(archive.namelist()):
                raise BadZipFile
            yield archive
    # RuntimeError is zipfile's word for an encrypted entry, or an unknown compression.
    except (BadZipFile, zlib.error, EOFError, RuntimeError, KeyError, TypeError, ValueError) as error:
        raise StoreError(tr("{path} is not a packetgui backup, or is damaged.", path=path)) from error
