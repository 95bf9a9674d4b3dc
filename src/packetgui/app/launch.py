"""Starts the window, or says what is missing. It must load even where Qt cannot."""

import gc
import os
import re
import sys
from collections.abc import Callable

from packetgui.errors import PacketError
from packetgui.i18n import tr
from packetgui.station.settings import Settings
from packetgui.store.profile import Profile


def launch(profile: Profile, load_settings: Callable[[], Settings]) -> int:
    if sys.platform == "linux" and not any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    ):
        raise PacketError(_with_way_out(tr("There is no display to open the window on.")))
    os.environ["QT_API"] = "pyside6"  # Or qasync would take PyQt, where that is installed too.
    gc.disable()  # All that is made now stays. `gc_tuning` takes over when the window is there.
    try:
        from packetgui.app.application import run_application
    except ImportError as error:
        raise PacketError(explain_failure(str(error))) from error
    return run_application(profile, load_settings, explain_failure)


def explain_failure(complaint: str) -> str:
    """Why Qt did not start, from its own complaint and the libraries that its parts need."""
    from packetgui.features.setup.qt_libraries import LIBRARY, missing_libraries, name_packages

    missing = re.findall(f"({LIBRARY}): cannot open", complaint) + (missing_libraries() or [])
    if missing:
        return _with_way_out(name_packages(dict.fromkeys(missing)))
    if "connect to display" in complaint or "wl_display" in complaint:
        display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY", "")
        return _with_way_out(tr("The display “{display}” cannot be opened.", display=display))
    return _with_way_out(tr("Qt cannot start: {cause}", cause=complaint.strip()))


def _with_way_out(text: str) -> str:
    return text + "\n" + tr("These work in a terminal: “packetgui connect CALL” and “packetgui monitor”.")
