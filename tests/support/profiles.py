"""This module unpacks the sample profiles from `scripts/sample_profile.py`, and reads a folder's files."""

import shutil
from pathlib import Path
from zipfile import ZipFile

from packetgui.store.profile import Profile

SAMPLES = Path(__file__).parents[1] / "store" / "profiles"
FIRST = SAMPLES / "first"


def unpack_sample(folder, sample=FIRST):
    with ZipFile(sample / "backup.zip") as archive:
        archive.extractall(folder, [name for name in archive.namelist() if name != "packetgui-backup.json"])
    shutil.copy(sample / "passwords.json", folder)
    return Profile.at(folder)


def files_of(folder):
    files = (each for each in folder.rglob("*") if each.is_file() and each.suffix != ".lock")
    return {each.relative_to(folder).as_posix(): each.read_bytes() for each in files}
