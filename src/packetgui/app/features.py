"""All that the station does for its operator on the channels, while the window is open."""

import asyncio

from packetgui.features.autorouter.service import Autorouters
from packetgui.features.files.service import Transfers
from packetgui.features.mail.service import MailService
from packetgui.features.remote import commands, macros
from packetgui.features.remote.responder import AutoResponder
from packetgui.station.channel import Channel
from packetgui.station.station import Station
from packetgui.station.tasks import BackgroundTasks


class Services:
    def __init__(self, station: Station) -> None:
        self._station, self._timed = station, BackgroundTasks(station.warn)
        self.mail = MailService(station)
        self.transfers = Transfers(station)
        self.responders: dict[Channel, AutoResponder] = {}
        Autorouters(station)
        station.channels.for_each(self._adopt)

    def start(self) -> None:
        self._station.last_activity = asyncio.get_running_loop().time()
        self._timed.add(macros.keep_beaconing(self._station))

    async def close(self) -> None:
        """After the station, so that what its links have left is saved."""
        await self._timed.cancel()
        await self.transfers.tasks.finish()

    def _adopt(self, channel: Channel) -> None:
        if channel.number:
            self.responders[channel] = AutoResponder(
                self._station, channel, self.transfers, commands.run_remote_command
            )
