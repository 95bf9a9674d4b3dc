"""Where the shipped files are: inside the wheel or bundle, or at the top of a checkout."""

import sys
from pathlib import Path

_PACKAGE = Path(__file__).parent
_HOME = _PACKAGE if (_PACKAGE / "resources").is_dir() else _PACKAGE.parents[1]
RESOURCES = _HOME / "resources"
MANUAL = _HOME / "docs"
"""Markdown pages, and their pictures beside them."""

AS_PTT_GUARD = "--ptt-guard"
"""After `own_command()`, it starts the guard in place of the program."""


def own_command() -> list[str]:
    """Starts this program again. In a bundle the executable is the program, and not Python."""
    return [sys.executable] if getattr(sys, "frozen", False) else [sys.executable, "-P", "-m", "packetgui"]
