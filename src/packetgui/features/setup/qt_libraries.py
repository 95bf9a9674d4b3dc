"""This module finds the system libraries that Qt lacks, without loading Qt."""

import re
import shutil
import subprocess
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path

from packetgui.i18n import tr

LIBRARY = r"lib[\w.+-]+?\.so\.\d+"
_ODD_PACKAGES = {"libglib-2.0.so.0": "libglib2.0-0", "libgthread-2.0.so.0": "libglib2.0-0"}


def missing_libraries() -> list[str] | None:
    """Return the libraries that Qt's X11 plugin lacks, or None where that cannot be told."""
    spec = find_spec("PySide6")
    ldd = shutil.which("ldd")
    if not (ldd and spec and spec.origin):
        return None
    plugin = Path(spec.origin).parent / "Qt" / "plugins" / "platforms" / "libqxcb.so"
    report = subprocess.run([ldd, plugin], capture_output=True, text=True, errors="replace")
    missing = re.findall(f"({LIBRARY}) => not found", report.stdout)
    return None if report.returncode else list(dict.fromkeys(missing))


def name_packages(libraries: Iterable[str]) -> str:
    """Return the text that names these libraries, and the Debian packages that hold them."""

    def package(library: str) -> str:
        name, _, version = library.lower().partition(".so.")
        separator = "-" if name[-1].isdigit() else ""
        return _ODD_PACKAGES.get(library) or name + separator + version

    return tr(
        "The window needs system libraries that are not installed: {libraries}\n"
        "On Debian and Ubuntu: sudo apt install {packages}",
        libraries=", ".join(libraries),
        packages=" ".join(dict.fromkeys(map(package, libraries))),
    )
