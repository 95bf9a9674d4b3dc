"""Files from strangers: under a safe name, whole or not at all, and never over another file."""

import os
import re
import tempfile
from datetime import datetime
from itertools import count
from pathlib import Path

from packetgui.store import own_files
from packetgui.store.files import fits_file_system, refuse_own_file, writing
from packetgui.store.scratch import scratch_in

_LONGEST_NAME = 100
WINDOWS_DEVICE = re.compile(r"(CON|CONIN\$|CONOUT\$|PRN|AUX|NUL|(COM|LPT)[0-9¹²³]) *(\.|$)", re.IGNORECASE)


def safe_name(name: str) -> str:
    """The last part of a path, such that it is an ordinary, visible file on any system."""
    name = re.split(r"[/\\:]", name)[-1]
    name = "".join(letter if _is_safe(letter) else "_" for letter in name)
    stem, dot, suffix = name.strip(" .").lstrip("-. ").rpartition(".")
    name = (stem.encode()[:_LONGEST_NAME].decode(errors="ignore") + dot + suffix[: 20 if dot else 50]).strip(
        " ."
    )
    return ("_" + name if WINDOWS_DEVICE.match(name) else name) or "file"


def _is_safe(letter: str) -> bool:
    return (letter.isalnum() and fits_file_system(letter)) or letter in " ._-+(),=#"


def check_writable(folder: Path) -> None:
    _check_folder(folder)
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()


def save_new(folder: Path, name: str, data: bytes, when: datetime | None = None) -> Path:
    """A name that is taken gets a number, and one that a profile needs gets an underscore in front."""
    _check_folder(folder)
    wanted = Path(safe_name(name))
    if own_files.is_reserved(folder / wanted):
        wanted = Path(f"_{wanted}")
    with writing(folder / wanted), scratch_in(folder) as scratch:
        draft = scratch / "draft"
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if when:
            os.utime(draft, (when.timestamp(), when.timestamp()))
        names = (f"{wanted.stem} ({n}){wanted.suffix}" if n > 1 else wanted.name for n in count(1))
        return next(path for each in names if _claim(draft, path := folder / each))


def _check_folder(folder: Path) -> None:
    """Refuse to make a folder where a profile will need a file."""
    if own_files.is_reserved(folder):
        refuse_own_file(folder)


def _claim(draft: Path, path: Path) -> bool:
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
