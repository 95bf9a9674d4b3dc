"""Starts the window, or says what is missing. It must load even where Qt cannot."""

import gc
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

from packetgui.errors import PacketError
from packetgui.i18n import tr
from packetgui.station.settings import Settings
from packetgui.store.profile import Profile

_LIBRARY = r"lib[\w.+-]+?\.so\.\d+"
_ODD_PACKAGES = {"libglib-2.0.so.0": "libglib2.0-0", "libgthread-2.0.so.0": "libglib2.0-0"}


def launch(profile: Profile, load_settings: Callable[[], Settings]) -> int:
    if sys.platform == "linux" and not any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    ):
        raise PacketError(_with_way_out(tr("There is no display to open the window on.")))
    os.environ["QT_API"] = "pyside6"  # Or qasync would take PyQt, where that is installed too.
    gc.disable()  # All that is made now stays. `garbage` takes over when the window is there.
    try:
        from packetgui.ui.application import run_application
    except ImportError as error:
        raise PacketError(explain_failure(str(error))) from error
    return run_application(profile, load_settings, explain_failure)


def explain_failure(complaint: str) -> str:
    """Why Qt did not start, from its own complaint and the libraries that its parts need."""
    missing = re.findall(f"({_LIBRARY}): cannot open", complaint) + _missing_libraries()
    if missing:
        return _with_way_out(_name_packages(dict.fromkeys(missing)))
    if "connect to display" in complaint or "wl_display" in complaint:
        display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY", "")
        return _with_way_out(tr("The display “{display}” cannot be opened.", display=display))
    return _with_way_out(tr("Qt cannot start: {cause}", cause=complaint.strip()))


def _missing_libraries() -> list[str]:
    module, ldd = sys.modules.get("PySide6"), shutil.which("ldd")
    if not (ldd and module and module.__file__):
        return []
    plugin = Path(module.__file__).parent / "Qt" / "plugins" / "platforms" / "libqxcb.so"
    report = subprocess.run([ldd, plugin], capture_output=True, text=True, errors="replace").stdout
    return re.findall(f"({_LIBRARY}) => not found", report)


def _name_packages(libraries: Iterable[str]) -> str:
    def package(library: str) -> str:
        name, _, version = library.lower().partition(".so.")
        return _ODD_PACKAGES.get(library) or name + "-" * name[-1].isdigit() + version

    return tr(
        "The window needs system libraries that are not installed: {libraries}\n"
        "On Debian and Ubuntu: sudo apt install {packages}",
        libraries=", ".join(libraries),
        packages=" ".join(dict.fromkeys(map(package, libraries))),
    )


def _with_way_out(text: str) -> str:
    return text + "\n" + tr("These work in a terminal: “packetgui connect CALL” and “packetgui monitor”.")
