"""A whole station on a simulated clock: host, line, TNC and frequency, with a second TNC as the peer."""

import random
from datetime import datetime
from functools import partial

from msgspec.structs import replace

from packetgui.ax25.address import Callsign, Route
from packetgui.ax25.events import Payload
from packetgui.ax25.frame import Frame
from packetgui.errors import DeviceError
from packetgui.host.autobaud import Autobaud
from packetgui.hostmode.framing import Code, Reply, Request
from packetgui.pms.mailbox import Pms
from packetgui.ports.streams.base import Stream
from packetgui.practice.mailbox import open_mailbox
from packetgui.practice.simulated_channel import SimulatedChannel
from packetgui.practice.stations import populate
from packetgui.station.run_mode import RunMode
from packetgui.station.settings import Settings
from packetgui.station.station import Station
from packetgui.station.transcript import EntryKind
from packetgui.store.pms import PmsStore
from packetgui.store.profile import Profile
from packetgui.tnc.client import Mode
from packetgui.tnc.commands.dispatch import answer
from packetgui.tnc.engine import Tnc
from packetgui.tnc.frontend import Frontend
from packetgui.tnc.frontends.host import HostmodeProtocol
from packetgui.tnc.runner import Runner
from packetgui.transports.hostmode.transport import make_transports
from tests.support.air import TncHarness


class FakeFirmware(Frontend):
    """Our TNC, answering as another firmware would. The answers follow the manuals.

    In `bench.answers`, a text that begins with `!` is a refusal, and `=` is a bare code 0.
    """

    def __init__(self, bench):
        super().__init__(bench.runner.tnc, bench.client, bench.to_host)

        class Disguised(HostmodeProtocol):
            def reply(self, request):
                bench.requests.append(request)
                text = request.body.decode("latin-1") if request.is_command else None
                said = bench.answers.get((request.channel, text), bench.answers.get(text))
                said = said(request) if callable(said) else said
                if said is None:
                    return super().reply(request)
                if said == "=":
                    return Reply(request.channel, Code.DONE)
                code = Code.REFUSED if said[0] == "!" else Code.TEXT
                return Reply(request.channel, code, said.lstrip("!").encode())

        self.protocols = {**Frontend.protocols, Mode.HOST: Disguised, Mode.EVENTS: Disguised}


NO_HASH = {"#ver": "!INVALID COMMAND: #"}
NO_EXTENDED_POLL = {(255, "G"): "!INVALID CHANNEL NUMBER"}
FIRMWARES = {
    "bundled": {},
    "turbo": {"#ver": "TURBO-FIRMWARE 182", **NO_EXTENDED_POLL},
    "old turbo": {"#ver": "TURBO-FIRMWARE 120"},
    "tf": {**NO_HASH, "V": "TF2.7b/Linux 05Oct96 Copyright (C) by NORD><LINK e.V. 1988-96"},
    "wa8ded": {**NO_HASH, **NO_EXTENDED_POLL, "V": "2", "@C": "!INVALID COMMAND: @"},
    "tfpcx": {**NO_HASH, "V": "2", "@C": "0"},
    "tracker": {**NO_HASH, "V": "TF 2.7b", "%B": "1200"},
}


class Cable(Stream):
    def __init__(self, bench, speed):
        super().__init__("the cable")
        self.bench, self.speed = bench, speed

    def write(self, data):
        if self.speed == self.bench.speed:
            self._loop.call_later(self.bench.delay, self.bench.to_tnc, self.bench.outward(data))

    def close(self):
        self.bench.cable = None


class Bench:
    def __init__(self, loop, folder, firmware="bundled", channels=10, rate=9600):
        self.loop, self.folder = loop, folder
        self.answers, self.requests, self.air, self.notices = dict(FIRMWARES[firmware]), [], [], []
        self.outward = self.inward = lambda data: data
        self.cable = self.speed = self.station = None
        self.plugged, self.delay = True, 0.001
        self.frequency = SimulatedChannel(rate, 0)
        self.frequency.add_radio().on_frame = lambda data, now: self.air.append(Frame.decode(data))
        loop.run_until_complete(self._build(channels))

    async def _build(self, channels):
        self.peer = TncHarness()
        self.peer.tnc = Tnc([self.frequency.add_radio()], self.peer.tnc.clock(self.peer.client))
        self.peer.client = self.peer.tnc.add_client(10, Callsign("DB0XYZ"))
        mail_tnc, mailbox = open_mailbox(self.frequency, self.folder / "mail.db", datetime(2026, 1, 2))
        timed = [*populate(self.frequency, 0), mailbox, mail_tnc, self.peer.tnc, self.frequency]
        self.runner = Runner([self.frequency.add_radio()], timed)
        self.box = self.runner.service = Pms(PmsStore(self.folder / "own.db"), random.Random(1))
        self.client = self.runner.add_client(channels)
        self.frontend = FakeFirmware(self)
        self.loop.create_task(self.runner.run())

    def to_tnc(self, data):
        self.frontend.feed(data, self.loop.time())

    def to_host(self, data):
        if self.cable:
            self.loop.call_later(self.delay, self.cable.arrived, self.inward(data))

    def tell_tnc(self, text, channel=0):
        """Behind the host's back."""
        self.runner.tnc.now = self.loop.time()
        reply = answer(self.runner.tnc, self.client, Request(channel, True, text.encode()))
        self.runner.tnc.notify_observers()
        return reply.text

    def tell_peer(self, text, channel=1):
        self.peer.tnc.now = self.loop.time()
        reply = self.peer.ask(text, channel)
        self.runner.tnc.notify_observers()
        return reply

    def peer_received(self, channel=1):
        return b"".join(
            item.data for item in self.peer.client.channels[channel].unread if isinstance(item, Payload)
        )

    async def open(self, speed):
        if not self.plugged:
            raise DeviceError("The cable is out.")
        self.cable = Cable(self, speed)
        return self.cable

    def unplug(self):
        self.plugged = False
        self.cable.fail()

    def start(self, speeds=(None,), purpose=RunMode.OPERATE, wait=True, **changes):
        settings = replace(Settings(call="DL1AAA", devices=("hostmode://cable",)), **changes)
        self.station = Station(
            Profile.at(self.folder),
            settings,
            partial(make_transports, wiring=lambda *_: Autobaud(self.open, speeds)),
            purpose,
        )
        self.station.noticed.connect(lambda notice: self.notices.append(notice.text))
        self.loop.run_until_complete(self.station.start())
        if wait:
            self.loop.until(lambda: self.station.is_ready)
        return self.station

    def stop(self, timeout=30):
        self.loop.run_until_complete(self.station.close(timeout))

    def crash(self):
        """End the station as kill -9 does: the TNC and the profile get no further byte."""
        host = self.station.transports.tnc().host
        self.station._saver.cancel()
        host._task.cancel()
        self.loop.wait(0.1)

    def call(self, route="DB0XYZ", number=1):
        channel = self.station.channels[number]
        channel.connect(Route.parse(route))
        self.loop.until(lambda: channel.progress.phase.name != "CALLING", 200)
        return channel

    def sent_by(self, call="DL1AAA"):
        return [frame for frame in self.air if str(frame.source) == call]

    def commands(self):
        return [request.body.decode("latin-1") for request in self.requests if request.is_command]


def received(channel):
    return b"".join(entry.content for entry in channel.transcript.entries if entry.voice is EntryKind.REMOTE)


def notes(channel):
    return [
        entry.content
        for entry in channel.transcript.entries
        if entry.voice in (EntryKind.NOTE, EntryKind.WARNING)
    ]
