"""Where the shipped files are: inside the wheel, or at the top of a checkout."""

import sys
from pathlib import Path

_PACKAGE = Path(__file__).parent
RESOURCES = _PACKAGE / "resources" if (_PACKAGE / "resources").is_dir() else _PACKAGE.parents[1] / "resources"
MANUAL = _PACKAGE / "docs" if (_PACKAGE / "docs").is_dir() else _PACKAGE.parents[1] / "docs"


def own_command() -> list[str]:
    """Starts this program again. In a bundle the executable is the program, and not Python."""
    return [sys.executable] if getattr(sys, "frozen", False) else [sys.executable, "-P", "-m", "packetgui"]
