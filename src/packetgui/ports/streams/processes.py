"""Which programs run and what they hold open, as far as Linux shows it. Elsewhere the answers are empty."""

import os
from contextlib import suppress
from pathlib import Path

_PROCESSES = Path("/proc")


def is_running(name: str) -> bool:
    return any(_name(process) == name for process in _PROCESSES.glob("[0-9]*"))


def holders_of(device: str) -> list[str]:
    """As `name (process id)`. The files of another user's programs cannot be seen."""
    target, holders = os.path.realpath(device), []
    for process in _PROCESSES.glob("[0-9]*"):
        files = _open_files(process)
        # The program behind a pseudo terminal holds both of its ends.
        is_behind = target.startswith("/dev/pts/") and any(file.endswith("/ptmx") for file in files)
        if target in files and not is_behind:
            holders.append(f"{_name(process)} ({process.name})")
    return holders


def _name(process: Path) -> str:
    with suppress(OSError):  # It has ended meanwhile.
        return (process / "comm").read_text(errors="replace").strip()
    return ""


def _open_files(process: Path) -> set[str]:
    files = set()
    with suppress(OSError):  # It has ended, or is not ours.
        for link in (process / "fd").iterdir():
            with suppress(OSError):  # It has closed this one meanwhile.
                files.add(str(link.readlink()))
    return files
