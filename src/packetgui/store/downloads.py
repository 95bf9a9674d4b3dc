"""This module saves received files: under a safe name, whole or not at all, and never over another file."""

import os
import re
import tempfile
from datetime import datetime
from pathlib import Path

from packetgui.store import own_files
from packetgui.store.files import fits_file_system, flush_to_disk, refuse_own_file, writing
from packetgui.store.scratch import scratch_in

_MAX_STEM_BYTES = 100
WINDOWS_DEVICE = re.compile(r"(CON|CONIN\$|CONOUT\$|PRN|AUX|NUL|(COM|LPT)[0-9¹²³]) *(\.|$)", re.IGNORECASE)


def safe_name(name: str) -> str:
    """Return the last part of a path, changed so that it names an ordinary, visible file on any system."""
    name = re.split(r"[/\\:]", name)[-1]
    name = "".join(character if _is_safe(character) else "_" for character in name)
    stem, dot, suffix = name.strip(" .").lstrip("-. ").rpartition(".")
    stem = stem.encode()[:_MAX_STEM_BYTES].decode(errors="ignore")
    suffix = suffix[: 20 if dot else 50]  # Without a dot, this is the whole name.
    name = (stem + dot + suffix).strip(" .")
    return ("_" + name if WINDOWS_DEVICE.match(name) else name) or "file"


def _is_safe(character: str) -> bool:
    return (character.isalnum() and fits_file_system(character)) or character in " ._-+(),=#"


def check_writable(folder: Path) -> None:
    """Create the folder if need be. Raise StoreError if no file can be saved in it."""
    _check_folder(folder)
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()


def save_new(folder: Path, name: str, data: bytes, when: datetime | None = None) -> Path:
    """Save the data as a new file, dated `when`, and return its path.

    A name that is taken gets a number, and one that a profile needs gets an underscore in front.
    """
    _check_folder(folder)
    wanted = Path(safe_name(name))
    if own_files.is_reserved(folder / wanted):
        wanted = Path(f"_{wanted}")
    with writing(folder / wanted), scratch_in(folder) as scratch:
        draft = scratch / "draft"
        with draft.open("wb") as file:
            file.write(data)
            flush_to_disk(file)
        if when:
            os.utime(draft, (when.timestamp(), when.timestamp()))
        path = folder / wanted
        number = 1
        while not _publish(draft, path):
            number += 1
            path = folder / f"{wanted.stem} ({number}){wanted.suffix}"
        return path


def _check_folder(folder: Path) -> None:
    """Refuse to make a folder where a profile will need a file."""
    if own_files.is_reserved(folder):
        refuse_own_file(folder)


def _publish(draft: Path, path: Path) -> bool:
    """Give the draft this name. Return False if the name is taken."""
    try:
        os.link(draft, path)
    except FileExistsError:
        return False
    except OSError:
        # FAT has no links. There the name is taken first, and is empty for a moment.
        if os.path.lexists(path):
            return False
        path.touch(exist_ok=False)
        draft.replace(path)
    return True
