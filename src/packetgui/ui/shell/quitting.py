"""The way out: ask if links are open, let them deliver, and stay if they could not."""

import asyncio

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from packetgui.i18n import tr, trn
from packetgui.session.events import Phase
from packetgui.station.channel import Channel
from packetgui.station.station import Station
from packetgui.ui.widgets.banner import Banner
from packetgui.ui.widgets.basic import message_box, spawn


class Quitter:
    def __init__(self, window: QWidget, station: Station, banner: Banner, finished: asyncio.Event) -> None:
        self._window, self._station, self._banner, self._finished = window, station, banner, finished
        self._hanging_up: asyncio.Task[None] | None = None

    def request(self) -> None:
        busy = self._station.busy_channels
        if self._hanging_up or not busy:
            self._finished.set()
            return
        peers = ", ".join(str(channel.progress.route.peer) for channel in busy if channel.progress.route)
        text = trn(
            "{n} link is still open: {peers}.", "{n} links are still open: {peers}.", len(busy), peers=peers
        )
        box = message_box(self._window, QMessageBox.Icon.Question, text)
        if self._can_deliver:
            box.setInformativeText(tr("What is still queued will be delivered first."))
        else:
            box.setInformativeText(
                tr("Nothing can be transmitted now, so what is still queued will be lost.")
            )
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.addButton(tr("Disconnect and quit"), QMessageBox.ButtonRole.AcceptRole).clicked.connect(
            self._confirmed
        )
        box.setDefaultButton(box.addButton(tr("Stay"), QMessageBox.ButtonRole.RejectRole))
        box.open()

    def cancel(self) -> None:
        if self._hanging_up:
            self._hanging_up.cancel()

    @property
    def _can_deliver(self) -> bool:
        return self._station.settings.transmit and any(map(self._is_reachable, self._station.busy_channels))

    def _is_reachable(self, channel: Channel) -> bool:
        route = channel.progress.route
        return route is not None and self._station.transports.status_of(route).is_open

    def _confirmed(self) -> None:
        if self._can_deliver:
            self._hanging_up = spawn(self._hang_up())
        else:
            self._finished.set()

    async def _hang_up(self) -> None:
        station, channels = self._station, self._station.busy_channels
        self._banner.say(tr("Closing the links…"), warning=True, button=(tr("Quit now"), self._finished.set))
        for channel in channels:
            if channel.progress.phase is not Phase.CLOSING:
                channel.disconnect()
        await station.wait_until(lambda: not any(map(self._is_reachable, channels)))
        self._hanging_up = None
        if any(channel.left_data_behind for channel in channels if channel.is_idle):
            text = tr("Not everything was delivered. The channel says what is missing.")
            self._banner.say(text, warning=True, button=(tr("Quit now"), self._finished.set))
        else:
            self._finished.set()
