"""This module tells which programs run and what they hold open. Except on Linux, the answers are empty."""

import os
from contextlib import suppress
from pathlib import Path

_PROCESSES = Path("/proc")


def is_running(name: str) -> bool:
    """Return whether a process has this name."""
    return any(_name(process) == name for process in _PROCESSES.glob("[0-9]*"))


def holders_of(device: str) -> list[str]:
    """Return `name (process id)` for each process that has the device open. Other users' are not seen."""
    target = os.path.realpath(device)
    holders = []
    for process in _PROCESSES.glob("[0-9]*"):
        files = _open_files(process)
        # The program behind a pseudo terminal holds both of its ends.
        owns_terminal = target.startswith("/dev/pts/") and any(file.endswith("/ptmx") for file in files)
        if target in files and not owns_terminal:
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
