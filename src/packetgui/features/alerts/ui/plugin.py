"""A sound and a desktop notification for the notices that are worth one."""

import asyncio
import sys
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QApplication

from packetgui.features.alerts.sound_safety import sounds_are_safe
from packetgui.station.station import Notice, Station
from packetgui.text.stream import visible
from packetgui.ui.widgets.basic import spawn

if TYPE_CHECKING:
    from packetgui.ui.shell.window import MainWindow

_PAUSE = 2.0
"""What comes sooner is told together, so that a caller cannot keep the bell ringing without a break."""
_LINES = 4
_FREEDESKTOP = ("xcb", "wayland")


class Alerts:
    def __init__(self, window: "MainWindow", station: Station) -> None:
        self._window, self._station = window, station
        self._waiting: dict[str, None] = {}
        self._task: asyncio.Task[None] | None = None
        station.noticed.connect(self._on_notice)

    async def close(self) -> None:
        self._station.noticed.disconnect(self._on_notice)
        if self._task:
            self._task.cancel()
            await asyncio.wait([self._task])

    def _on_notice(self, notice: Notice) -> None:
        if notice.is_alert:
            self._waiting[visible(notice.text)] = None
            if not self._task or self._task.done():
                self._task = spawn(self._tell())

    async def _tell(self) -> None:
        station = self._station
        while self._waiting:
            text, self._waiting = "\n".join(list(self._waiting)[-_LINES:]), {}
            QApplication.alert(self._window)
            devices = station.devices
            is_safe = await asyncio.to_thread(sounds_are_safe, devices) and devices == station.devices
            if station.settings.sounds and is_safe:
                QApplication.beep()
            if station.settings.notifications:
                await self._notify(text, is_safe)
            await asyncio.sleep(_PAUSE)

    async def _notify(self, text: str, may_sound: bool) -> None:
        """Where that cannot be done, the window's banner has the text."""
        if sys.platform == "linux" and QApplication.platformName() in _FREEDESKTOP:
            from packetgui.features.alerts.ui import freedesktop

            await asyncio.to_thread(freedesktop.notify, text)
        elif may_sound and self._window.tray.isVisible():
            # The system adds a sound of its own to these, and Qt cannot ask it not to.
            self._window.tray.showMessage("packetgui", text)
