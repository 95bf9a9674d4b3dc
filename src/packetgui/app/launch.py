"""This module starts the window, or says what is missing for it. It must load even where Qt cannot."""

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
    """Run the window and return the exit status. Raise PacketError if there is no display or no Qt."""
    if sys.platform == "linux" and not any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    ):
        raise PacketError(_with_terminal_advice(tr("There is no display to open the window on.")))
    os.environ["QT_API"] = "pyside6"  # Or qasync would take PyQt, where that is installed too.
    gc.disable()  # The start makes no garbage worth collecting. `gc_tuning` enables it again.
    try:
        from packetgui.app.application import run_application
    except ImportError as error:
        raise PacketError(explain_failure(str(error))) from error
    return run_application(profile, load_settings, explain_failure)


def explain_failure(qt_messages: str) -> str:
    """Return why Qt did not start, judging by its messages and by the system libraries that are missing."""
    from packetgui.features.setup.qt_libraries import LIBRARY, missing_libraries, name_packages

    missing = re.findall(f"({LIBRARY}): cannot open", qt_messages) + (missing_libraries() or [])
    if missing:
        return _with_terminal_advice(name_packages(dict.fromkeys(missing)))
    if "connect to display" in qt_messages or "wl_display" in qt_messages:
        display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY", "")
        return _with_terminal_advice(tr("The display “{display}” cannot be opened.", display=display))
    return _with_terminal_advice(tr("Qt cannot start: {cause}", cause=qt_messages.strip()))


def _with_terminal_advice(text: str) -> str:
    return text + "\n" + tr("These work in a terminal: “packetgui connect CALL” and “packetgui monitor”.")
