"""This module gives a sound and a desktop notification for the notices that are worth one."""

import asyncio
import sys

from PySide6.QtWidgets import QApplication

from packetgui.features.alerts.service import WatchList
from packetgui.station.station import Notice
from packetgui.text.stream import visible
from packetgui.ui.shell.api import Shell
from packetgui.ui.widgets.basic import spawn

_PAUSE = 2.0
"""Alerts within so many seconds are given together, so that a caller cannot keep the bell ringing."""
_MAX_LINES = 4
_FREEDESKTOP_PLATFORMS = ("xcb", "wayland")


def install(shell: Shell, service: WatchList) -> "AlertsPlugin":
    return AlertsPlugin(shell)


class AlertsPlugin:
    """An AlertsPlugin collects the alerts, and gives them at most once in `_PAUSE` seconds."""

    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        self._station = shell.station
        self._waiting: dict[str, None] = {}
        self._task: asyncio.Task[None] | None = None
        shell.station.noticed.connect(self._on_notice)
        shell.after_hanging_up.append(self._close)

    async def _close(self) -> None:
        self._station.noticed.disconnect(self._on_notice)
        if self._task:
            self._task.cancel()
            await asyncio.wait([self._task])

    def _on_notice(self, notice: Notice) -> None:
        if notice.is_alert:
            self._waiting[visible(notice.text)] = None
            if not self._task or self._task.done():
                self._task = spawn(self._give_alerts())

    async def _give_alerts(self) -> None:
        from packetgui.features.alerts.sound_safety import sounds_are_safe

        station = self._station
        while self._waiting:
            text = "\n".join(list(self._waiting)[-_MAX_LINES:])
            self._waiting = {}
            QApplication.alert(self._shell.window)
            devices = station.devices
            is_safe = await asyncio.to_thread(sounds_are_safe, devices) and devices == station.devices
            if station.settings.sounds and is_safe:
                QApplication.beep()
            if station.settings.notifications:
                await self._notify(text, is_safe)
            await asyncio.sleep(_PAUSE)

    async def _notify(self, text: str, may_sound: bool) -> None:
        """Show a desktop notification. Where that cannot be done, the window's banner has the text."""
        if sys.platform == "linux" and QApplication.platformName() in _FREEDESKTOP_PLATFORMS:
            from packetgui.features.alerts.ui import freedesktop

            await asyncio.to_thread(freedesktop.notify, text)
        elif may_sound:
            # The system adds a sound of its own to these, and Qt cannot ask it not to.
            self._shell.show_tray_message(text)
