"""This module gives each channel an AutoResponder, and sends the beacon."""

import asyncio

from packetgui.errors import PacketError
from packetgui.features.files.service import FileService
from packetgui.features.remote.commands import run_remote_command
from packetgui.features.remote.macros import send_beacon
from packetgui.features.remote.responder import AutoResponder
from packetgui.i18n import tr
from packetgui.station.channel import Channel
from packetgui.station.service import Service
from packetgui.station.station import Station
from packetgui.station.tasks import BackgroundTasks


class RemoteService(Service):
    """A RemoteService answers callers. Without `file_service`, it has no commands for files."""

    def __init__(self, station: Station, file_service: FileService | None) -> None:
        self.responders: dict[Channel, AutoResponder] = {}
        self._station = station
        self._file_service = file_service
        self._tasks = BackgroundTasks(station.warn)
        station.channels.for_each(self._add_responder)

    def start(self) -> None:
        self._tasks.add(self._beacon_periodically())

    async def interrupt(self) -> None:
        await self._tasks.cancel()

    def _add_responder(self, channel: Channel) -> None:
        if channel.number:
            self.responders[channel] = AutoResponder(
                self._station, channel, self._file_service, run_remote_command
            )

    async def _beacon_periodically(self) -> None:
        """Send the beacon at its interval. One that is due while nothing can be sent is left out."""
        station = self._station
        minutes = 0
        while True:
            await asyncio.sleep(60)
            settings = station.settings
            minutes = minutes + 1 if settings.beacon_interval and settings.beacon_text else 0
            if minutes >= settings.beacon_interval > 0:
                minutes = 0
                try:
                    may_send = settings.transmit and settings.call and station.devices
                    if may_send and station.transports.status_of(station.unproto_route).is_open:
                        send_beacon(station)
                except PacketError as error:
                    station.warn(tr("The beacon was not sent. {cause}", cause=error))
