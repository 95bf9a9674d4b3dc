"""This module locates the shipped files: inside the wheel or bundle, or at the top of a checkout."""

import sys
from pathlib import Path

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE if (_PACKAGE / "resources").is_dir() else _PACKAGE.parents[1]
RESOURCES = _ROOT / "resources"
MANUAL = _ROOT / "docs"
"""This folder holds the manual's Markdown pages and their pictures."""

AS_PTT_GUARD = "--ptt-guard"
"""Appended to `own_command()`, this argument starts the PTT guard instead of the program."""


def own_command() -> list[str]:
    """Return the command that starts this program.

    In a bundle, the executable is the program and not Python.
    """
    return [sys.executable] if getattr(sys, "frozen", False) else [sys.executable, "-P", "-m", "packetgui"]
