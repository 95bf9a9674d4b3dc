"""This module gives each channel an AutoResponder, and sends the beacon."""

from packetgui.features.files.service import Transfers
from packetgui.features.remote.commands import run_remote_command
from packetgui.features.remote.macros import keep_beaconing
from packetgui.features.remote.responder import AutoResponder
from packetgui.station.channel import Channel
from packetgui.station.service import Service
from packetgui.station.station import Station
from packetgui.station.tasks import BackgroundTasks


class RemoteService(Service):
    """A RemoteService answers callers. Without `transfers`, it has no commands for files."""

    def __init__(self, station: Station, transfers: Transfers | None) -> None:
        self.responders: dict[Channel, AutoResponder] = {}
        self._station = station
        self._transfers = transfers
        self._tasks = BackgroundTasks(station.warn)
        station.channels.for_each(self._add_responder)

    def start(self) -> None:
        self._tasks.add(keep_beaconing(self._station))

    async def interrupt(self) -> None:
        await self._tasks.cancel()

    def _add_responder(self, channel: Channel) -> None:
        if channel.number:
            self.responders[channel] = AutoResponder(
                self._station, channel, self._transfers, run_remote_command
            )
