"""Two whole stations on one simulated frequency: ours, and DL2BBB's."""

from functools import partial

from msgspec.structs import replace

from packetgui.app.features import Services
from packetgui.ax25.address import Route
from packetgui.host.autobaud import Autobaud
from packetgui.ports.streams.base import PipeEnd
from packetgui.station.settings import Settings
from packetgui.station.station import Station
from packetgui.store.profile import Profile
from packetgui.tnc.runner import Runner
from packetgui.transports.hostmode.transport import make_transports

ON_CHANNELS = ("autorouter", "files", "remote")


class Pair:
    def __init__(self, bench, ours=None, theirs=None):
        self.bench, self.loop = bench, bench.loop
        self.loop.run_until_complete(self._start_theirs(theirs or {}))
        self.us = bench.start(**ours or {})
        self.our = self.do(lambda: Services(self.us, ON_CHANNELS))
        self.their = self.do(lambda: Services(self.them, ON_CHANNELS))
        self.our_files = self.our.by_feature["files"]
        self.their_files = self.their.by_feature["files"]
        self.loop.until(lambda: self.them.is_ready)

    async def _start_theirs(self, changes):
        runner = Runner([self.bench.frequency.add_radio()])
        runner.tnc.observers.append(self.bench.runner.tnc.on_observers_notified)
        client, near, far = runner.add_client(10), PipeEnd("near"), PipeEnd("far")
        near.join(far)
        self.loop.create_task(runner.run()), self.loop.create_task(runner.serve(far, client))

        async def open_line(speed):
            return near

        settings = replace(Settings(call="DL2BBB", devices=("hostmode://cable",)), **changes)
        self.them = Station(
            Profile.at(self.bench.folder / "them"),
            settings,
            partial(make_transports, wiring=lambda *_: Autobaud(open_line)),
        )
        await self.them.start()

    def do(self, action):
        """On the loop, as the window would."""

        async def run():
            result = action()
            return await result if hasattr(result, "__await__") else result

        return self.loop.run_until_complete(run())

    def link(self, number=1):
        """We call them. Returns our channel and theirs."""
        before = set(self.them.busy_channels)
        self.do(lambda: self.us.channels[number].connect(Route.parse("DL2BBB")))
        self.loop.wait(5)
        [theirs] = set(self.them.busy_channels) - before
        return self.us.channels[number], theirs

    def ask(self, channel, text, seconds=8):
        """What the channel shows of the other station after this was typed."""
        count = len(channel.transcript.entries)
        self.do(lambda: channel.send_text(text + "\n"))
        self.loop.wait(seconds)
        new = list(channel.transcript.entries)[count:]
        return b"".join(entry.content for entry in new if isinstance(entry.content, bytes)).decode()
