"""A station on each kind of transport, with DB0XYZ at the far end, on the simulated clock."""

import asyncio

from msgspec.structs import replace

from packetgui.ax25.address import Route
from packetgui.session.events import Phase
from tests.support.bench import Bench
from tests.support.shack import Shack
from tests.support.telnet_host import Caller, TelnetHost


class Rig:
    """A subclass adds peer_send, peer_received, peer_hang_up, unplug and sent_count."""

    route = Route.parse("DB0XYZ")

    def __init__(self, loop, station):
        self.loop = loop
        self.station = station
        self.channel = station.channels[1]
        self.opened = []
        self.closed = []
        self.received = bytearray()
        self.channel.opened.connect(self.opened.append)
        self.channel.closed.connect(self.closed.append)
        self.channel.received.connect(self.received.extend)

    def do(self, action):
        """Run it on the loop, as the window would."""

        async def run():
            result = action()
            return await result if asyncio.iscoroutine(result) else result

        return self.loop.run_until_complete(run())

    def switch(self, **changes):
        self.station.change(replace(self.station.settings, **changes))

    def change(self, **changes):
        self.do(lambda: self.switch(**changes))

    def call(self):
        self.do(lambda: self.channel.connect(self.route))
        self.loop.until(lambda: self.channel.progress.phase is Phase.CONNECTED)
        return self.channel


class TncRig(Rig):
    package = "hostmode"

    def __init__(self, loop, world):
        super().__init__(loop, world.station)
        self.world = world
        self._peer_received = bytearray()

    def peer_send(self, data):
        self.world.tell_peer(data)

    def peer_received(self):
        for item in iter(lambda: self.world.tell_peer("G"), None):
            if isinstance(item, bytes):
                self._peer_received += item
        return bytes(self._peer_received)

    def peer_hang_up(self):
        self.world.tell_peer("D")


class ExternalTncRig(TncRig):
    def __init__(self, loop, monkeypatch, folder):
        bench = Bench(loop, folder, "tf")
        bench.start()
        super().__init__(loop, bench)

    def unplug(self):
        self.world.unplug()

    def sent_count(self):
        return len(self.world.sent_by())


class BundledTncRig(TncRig):
    def __init__(self, loop, monkeypatch, folder):
        super().__init__(loop, Shack(loop, monkeypatch, folder, "kiss+tcp://modem:8001?air=9600"))

    def unplug(self):
        self.world.is_plugged = False
        self.world.device.line.fail()

    def sent_count(self):
        return len(self.world.aired())


class TelnetRig(Rig):
    package = "telnet"

    def __init__(self, loop, monkeypatch, folder):
        self.host = TelnetHost(monkeypatch)
        super().__init__(loop, Caller(loop, folder, "telnet://host:23?kind=raw").station)

    def peer_send(self, data):
        self.host.latest.say(data)

    def peer_received(self):
        return b"".join(each.received for each in self.host.connections)

    def peer_hang_up(self):
        self.host.latest.hang_up()

    def unplug(self):
        self.host.unplug()

    def sent_count(self):
        return self.host.attempts


RIGS = {"external TNC": ExternalTncRig, "bundled TNC": BundledTncRig, "telnet": TelnetRig}
