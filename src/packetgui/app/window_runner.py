"""This module runs the window: it paints the shell, adds the features, starts the station, and shuts down."""

import asyncio
from contextlib import suppress
from importlib import import_module

from packetgui.app import features
from packetgui.station.shutdown import shut_down
from packetgui.station.station import Station
from packetgui.ui.shell.api import Shell
from packetgui.ui.shell.standard_actions import add_standard_actions
from packetgui.ui.shell.window import MainWindow

_PAINT_TIMEOUT = 0.5
"""A window that starts minimised, or on another desktop, is never painted."""


class WindowRunner:
    """A WindowRunner holds the main window, and the services and plugins of the features."""

    def __init__(self, station: Station, finished: asyncio.Event | None = None) -> None:
        """Build the window without any feature. Setting `finished` ends `run` without a question."""
        self.station = station
        self.finished = finished or asyncio.Event()
        self.window = MainWindow(station, self.finished)
        self.shell = Shell(self.window)
        self.services = features.Services(station, only=())
        self.plugins: dict[str, object] = {}
        """This holds what each feature's `install` has returned, by the feature's name."""

    async def run(self) -> None:
        """Show the window, and return when the operator has quit and the devices are released."""
        self.window.show()
        self.window.show_terminal()
        try:
            with suppress(TimeoutError):
                async with asyncio.timeout(_PAINT_TIMEOUT):
                    await self.window.painted.wait()
            self.add_features()
            # Services start first, so that they miss nothing that a TNC has stored.
            self.services.start()
            await self.station.start()
            for callback in self.shell.after_start:
                callback()
            await self.finished.wait()
        finally:
            await self._shut_down()

    def add_features(self) -> None:
        """Make the services, install the plugins, and let the window show what they have added."""
        add_standard_actions(self.window, self.shell)
        self.services = features.Services(self.station)
        self.shell.parts += self.services.by_feature.values()
        for feature in features.FEATURES:
            module = import_module(f"packetgui.features.{feature.name}.ui.plugin")
            self.plugins[feature.name] = module.install(
                self.shell, self.services.by_feature.get(feature.name)
            )
        self.shell.parts += self.plugins.values()
        self.window.complete()

    async def _shut_down(self) -> None:
        window = self.window
        await shut_down(
            window.quitter.cancel,
            window.docks.save,
            window.hide_all,
            *self.shell.before_hanging_up,
            self.services.interrupt,
            self.station.close,
            window.tasks.finish,
            self.services.close,
            *self.shell.after_hanging_up,
        )
