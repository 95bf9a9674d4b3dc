"""This module handles Quit while links are open."""

import asyncio

from PySide6.QtWidgets import QWidget

from packetgui.i18n import tr, trn
from packetgui.session.events import Phase
from packetgui.station.channel import Channel
from packetgui.station.station import Station
from packetgui.ui.widgets.banner import Banner
from packetgui.ui.widgets.basic import spawn
from packetgui.ui.widgets.question import ask


class Quitter:
    """A Quitter asks before it closes open links, and lets them deliver what is queued.

    Then it sets `finished`. If something could not be delivered, it leaves the window open and says so.
    """

    def __init__(self, window: QWidget, station: Station, banner: Banner, finished: asyncio.Event) -> None:
        self._window = window
        self._station = station
        self._banner = banner
        self._finished = finished
        self._hanging_up: asyncio.Task[None] | None = None

    def request(self) -> None:
        """Quit at once if no link is open or they are being closed already, and else ask."""
        busy = self._station.busy_channels
        if self._hanging_up or not busy:
            self._finished.set()
            return
        peers = ", ".join(str(channel.progress.route.peer) for channel in busy if channel.progress.route)
        text = trn(
            "{n} link is still open: {peers}.", "{n} links are still open: {peers}.", len(busy), peers=peers
        )
        if self._can_deliver:
            note = tr("What is still queued will be delivered first.")
        else:
            note = tr("Nothing can be transmitted now, so what is still queued will be lost.")
        ask(self._window, text, {tr("Disconnect and quit"): self._on_confirmed}, note, cancel=tr("Stay"))

    def cancel(self) -> None:
        """Stop waiting for the links to close."""
        if self._hanging_up:
            self._hanging_up.cancel()

    @property
    def _can_deliver(self) -> bool:
        return self._station.settings.transmit and any(map(self._is_reachable, self._station.busy_channels))

    def _is_reachable(self, channel: Channel) -> bool:
        route = channel.progress.route
        return route is not None and self._station.transports.status_of(route).is_open

    def _on_confirmed(self) -> None:
        if self._can_deliver:
            self._hanging_up = spawn(self._hang_up())
        else:
            self._finished.set()

    async def _hang_up(self) -> None:
        channels = self._station.busy_channels
        self._banner.say(tr("Closing the links…"), warning=True, button=(tr("Quit now"), self._finished.set))
        for channel in channels:
            if channel.progress.phase is not Phase.CLOSING:
                channel.disconnect()
        await self._station.wait_until(lambda: not any(map(self._is_reachable, channels)))
        self._hanging_up = None
        if any(channel.left_data_behind for channel in channels if channel.is_idle):
            text = tr("Not everything was delivered. The channel says what is missing.")
            self._banner.say(text, warning=True, button=(tr("Quit now"), self._finished.set))
        else:
            self._finished.set()
