"""A whole station on a simulated clock, wired from a device URL, with a model of that device and a peer.

The model TNC is as simple as a real one: it waits for a clear channel, sends all that it holds or is given
meanwhile, and gives nothing back. The peer is DB0XYZ, with a personal mailbox on DB0XYZ-8.
"""

import asyncio
import math
import random
from collections import deque
from contextlib import asynccontextmanager, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from msgspec.structs import replace

from packetgui.app.stations import new_station
from packetgui.ax25.address import Callsign, Route
from packetgui.ax25.fcs import fcs
from packetgui.ax25.frame import Frame
from packetgui.errors import DeviceError
from packetgui.modem.modes import Counters, Decoded, Framing
from packetgui.pms.mailbox import Pms
from packetgui.ports import sixpack as sixpack_port
from packetgui.ports.radio import Radio
from packetgui.ports.sound import radio as sound
from packetgui.ports.sound.receiver import RxResult
from packetgui.ports.streams.base import PipeEnd, Stream
from packetgui.ports.url import DeviceUrl
from packetgui.session.events import Phase
from packetgui.station.settings import Settings
from packetgui.store.pms import PmsStore
from packetgui.store.profile import Profile
from packetgui.tnc import server
from packetgui.tnc.firmware import TF27
from packetgui.tnc.runner import Runner
from packetgui.transports.hostmode import build as wiring
from packetgui.transports.hostmode import transport
from packetgui.wire import agwpe, kiss, sixpack
from tests.support.air import TncHarness

TX_DELAY = 0.25
TX_TAIL = 0.03
SLOT_TIME = 0.1
LISTENERS = ("hostmode+tcp://127.0.0.1:1", "kiss+tcp://127.0.0.1:2", "agwpe://127.0.0.1:3")
TONE = b"a test tone"


@dataclass
class Transmission:
    start: float
    end: float
    frames: list = field(default_factory=list)


class Transmitter:
    def __init__(self, shack, deliver, contends=True):
        self._shack = shack
        self.deliver = deliver
        self._contends = contends
        self._queue = deque()
        self._has_work = asyncio.Event()
        self.given = []
        """When it was given each frame."""
        self.transmissions = []
        self.most_held = 0.0
        """In seconds of airtime."""
        shack.loop.create_task(self._run())

    def give(self, frame, when_sent=lambda: None):
        self.given.append(self._shack.loop.time())
        self._queue.append((frame, when_sent))
        self.most_held = max(self.most_held, sum(self._shack.airtime(each) for each, _ in self._queue))
        self._has_work.set()

    async def _run(self):
        shack = self._shack
        while await self._has_work.wait():
            while self._contends and (shack.keyed or shack.dice.random() > 0.25):
                await asyncio.sleep(SLOT_TIME)
            with shack.keying(self.transmissions) as transmission:
                await asyncio.sleep(TX_DELAY)
                while self._queue:
                    await self._send_one(transmission)
                    if not self._queue:
                        await asyncio.sleep(TX_TAIL)
            self._has_work.clear()

    async def _send_one(self, transmission):
        frame, when_sent = self._queue[0]
        await asyncio.sleep(self._shack.airtime(frame))
        self._queue.popleft()
        transmission.frames.append(frame)
        self.deliver(frame)
        when_sent()


class Line(Stream):
    """Like a serial line, it has no room while it is writing."""

    def __init__(self, receive, baud=None):
        super().__init__("the line")
        self._receive = receive
        self._byte_time = 10 / baud if baud else 0.0
        self._unwritten = deque()

    def write(self, data):
        self._unwritten.append(data)
        if self.has_room:
            self._write_next()

    def _write_next(self):
        self.has_room = False
        self._loop.call_later(len(self._unwritten[0]) * self._byte_time, self._written)

    def _written(self):
        self._receive(self._unwritten.popleft())
        if self._unwritten:
            self._write_next()
        else:
            self.has_room = True
            self.on_room()

    def close(self):
        self.fail()


class ModelRadio(Radio):
    shows_carrier = False

    def __init__(self, shack, transmitter):
        super().__init__()
        self.air_rate = shack.rate
        self._transmitter = transmitter

    def transmit(self, frame, now):
        self._transmitter.give(frame)

    def hear(self, frame):
        self.on_frame(frame, asyncio.get_running_loop().time())


class KissTnc:
    contends = True

    def __init__(self, shack):
        self.shack = shack
        self.transmitter = Transmitter(shack, shack.to_peer, self.contends)
        self.line = Line(self.take, 38400 if shack.url.address == "COM1" else None)
        self._decoder = kiss.KissDecoder()

    def take(self, data):
        for packet in self._decoder.feed(data):
            if packet.command == kiss.KissCommand.DATA:
                self.transmitter.give(packet.payload)
            elif packet.command == kiss.KissCommand.ACKMODE:
                receipt = kiss.KissPacket(packet.command, packet.payload[:2]).encode()
                self.transmitter.give(packet.payload[2:], partial(self.line.arrived, receipt))

    def hear(self, frame):
        self.line.arrived(kiss.KissPacket(kiss.KissCommand.DATA, frame).encode())

    def show_carrier(self, is_on):
        pass


class AgwpeServer(KissTnc):
    def take(self, data):
        for message in agwpe.AgwpeDecoder().feed(data):
            if message.kind == "G":
                self.line.arrived(agwpe.AgwpeMessage("G", payload=b"1;Port1 radio;").encode())
            elif message.kind == "K":
                self.transmitter.give(message.payload[1:])

    def hear(self, frame):
        self.line.arrived(agwpe.AgwpeMessage("K", payload=b"\0" + frame).encode())


class AxudpNode(KissTnc):
    def take(self, data):
        now = self.shack.loop.time()
        self.transmitter.given.append(now)
        self.transmitter.transmissions.append(Transmission(now, now, [data[:-2]]))
        self.shack.to_peer(data[:-2])

    def hear(self, frame):
        super().hear(frame + fcs(frame))


class SixPackTnc(KissTnc):
    contends = False

    def take(self, data):
        if data == sixpack.ASK_ADDRESS:
            self.line.arrived(bytes([sixpack.SixPackReport.PRESENT.value]))
        for item in sixpack.SixPackDecoder().feed(data):
            if isinstance(item, bytes):
                self.transmitter.give(item, partial(self.line.arrived, b"\xa0"))

    def hear(self, frame):
        self.line.arrived(sixpack.encode(frame, 0)[1:])

    def show_carrier(self, is_on):
        self.line.arrived(b"\x88" if is_on else b"\x80")


class HostmodeTnc(KissTnc):
    """Our own TNC as TheFirmware, whose memory is the model's queue."""

    def __init__(self, shack):
        super().__init__(shack)
        self._radio = ModelRadio(shack, self.transmitter)
        runner = Runner([self._radio], firmware=TF27)
        self._far_end = Line(self.line.arrived)
        shack.loop.create_task(runner.run())
        shack.loop.create_task(runner.serve(self._far_end, runner.add_client(2)))

    def take(self, data):
        self._far_end.arrived(data)

    def hear(self, frame):
        self._radio.hear(frame)


class SoundCard(KissTnc):
    """It passes frames and not audio. One sample stands for a millisecond."""

    output_rate = 1000
    counters = Counters()

    def __init__(self, shack):
        super().__init__(shack)
        self._burst = []
        self._heard = lambda hearing: None
        self._has_carrier = False
        patch = partial(shack.monkeypatch.setattr, sound)
        patch("SoundRadio", partial(sound.SoundRadio, opener=self._open, rng=shack.dice))
        patch("channel_bits", lambda frames, *_: range(8 * (len(frames[0]) + 3)))
        patch(
            "transmission", lambda frames, *_: self._audio([(each, shack.airtime(each)) for each in frames])
        )
        patch("probe_audio", lambda probe, seconds, *_: self._audio([(TONE, seconds)]))

    def _audio(self, burst):
        self._burst = burst
        return np.zeros(round(self.output_rate * (TX_DELAY + sum(seconds for _, seconds in burst))))

    @asynccontextmanager
    async def _open(self, options, status):
        yield self

    async def listen(self, heard):
        self._heard = heard
        await asyncio.Future()

    async def key(self, at_most):
        self.transmitter.given.append(self.shack.loop.time())

    async def unkey(self):
        pass

    async def play(self, audio):
        with self.shack.keying(self.transmitter.transmissions) as transmission:
            await asyncio.sleep(TX_DELAY)
            for frame, seconds in self._burst:
                transmission.frames.append(frame)
                await asyncio.sleep(seconds)
                self.shack.to_peer(frame)

    def hear(self, frame):
        self._heard(RxResult([Decoded(frame, 0, 1200, Framing.AX25, 20)], self._has_carrier, None))

    def show_carrier(self, is_on):
        self._has_carrier = is_on
        self._heard(RxResult([], is_on, None))


MODELS = {
    "kiss": KissTnc,
    "agwpe": AgwpeServer,
    "axudp": AxudpNode,
    "6pack": SixPackTnc,
    "hostmode": HostmodeTnc,
    "sound": SoundCard,
}


class Guest:
    """A program on one of the shared ports."""

    def __init__(self, admit):
        self.received = bytearray()
        self.line = Line(self.received.extend)
        admit(self.line)

    def write(self, data):
        self.line.arrived(data)

    def leave(self):
        self.line.fail()


class Shack:
    def __init__(self, loop, monkeypatch, folder, url, seed=1, rate=None, **changes):
        """The true speed on the air is that of the URL, unless `rate` gives another."""
        self.loop = loop
        self.monkeypatch = monkeypatch
        self.folder = folder
        self.url = DeviceUrl.parse(url)
        self.rate = rate or self.url.number("air", 1200)
        self.dice = random.Random(seed)
        self.keyed = 0
        self.is_plugged = True
        self.notices = []
        self._listeners = {}
        monkeypatch.setattr(wiring, "open_stream", self._open_device)
        monkeypatch.setattr(transport, "open_stream", self._open_device)
        monkeypatch.setattr(wiring, "start_worker", self._start_tnc)
        monkeypatch.setattr(server, "listen_tcp", self._listen)
        monkeypatch.setattr(sixpack_port, "SixPackRadio", partial(sixpack_port.SixPackRadio, rng=self.dice))
        listen = () if self.url.protocol == "hostmode" else LISTENERS
        settings = replace(Settings(call="DL1AAA", devices=(url,), listen=listen), **changes)
        self.do(lambda: self._start(settings))
        loop.until(lambda: self.station.is_ready)

    async def _start(self, settings):
        self.device = MODELS[self.url.protocol](self)
        self.ours = self.device.transmitter
        self.theirs = Transmitter(self, self.device.hear)
        self._peer_radio = ModelRadio(self, self.theirs)
        runner = Runner([self._peer_radio])
        runner.service = Pms(PmsStore(self.folder / "peer.db"))
        self.peer = TncHarness()
        self.peer.tnc = runner.tnc
        self.peer.client = runner.add_client(10, Callsign("DB0XYZ"))
        self.peer.client.has_service = 1
        self.peer.client.caller_limit = 10
        self.loop.create_task(runner.run())
        self.station = new_station(Profile.at(self.folder), settings)
        self.station.noticed.connect(lambda notice: self.notices.append(notice.text))
        await self.station.start()

    async def _open_device(self, url, baud=None):
        if not self.is_plugged:
            raise DeviceError("The cable is out.")
        return self.device.line

    async def _start_tnc(self, build):
        near = PipeEnd("the bundled TNC")
        far = PipeEnd("the window")
        near.join(far)
        runner, client = build()
        self.tnc = runner.tnc
        self.loop.create_task(runner.run())

        async def serve():
            with suppress(DeviceError):  # The station closes the line when it stops.
                await runner.serve(far, client)

        self.loop.create_task(serve())
        return near

    async def _listen(self, url, admit):
        self._listeners[url.protocol] = admit
        return Line(None)

    @contextmanager
    def keying(self, transmissions):
        is_theirs = transmissions is self.theirs.transmissions
        transmissions.append(Transmission(self.loop.time(), math.inf))
        self.keyed += 1
        if is_theirs:
            self.device.show_carrier(True)
        try:
            yield transmissions[-1]
        finally:
            transmissions[-1].end = self.loop.time()
            self.keyed -= 1
            if is_theirs:
                self.device.show_carrier(False)

    def airtime(self, frame):
        return 8 * (len(frame) + 3) / self.rate

    def to_peer(self, frame):
        self._peer_radio.hear(frame)

    def do(self, action):
        """Run it on the loop, as the window would."""

        async def run():
            result = action()
            return await result if asyncio.iscoroutine(result) else result

        return self.loop.run_until_complete(run())

    def tell_peer(self, text, channel=1):
        self.peer.tnc.now = self.loop.time()
        reply = self.peer.ask(text, channel)
        self.peer.tnc.notify_observers()
        return reply

    def guest(self, protocol):
        return self.do(lambda: Guest(self._listeners[protocol]))

    def change(self, **changes):
        self.do(lambda: self.station.change(replace(self.station.settings, **changes)))

    def call(self, route="DB0XYZ", number=1):
        channel = self.station.channels[number]
        self.do(lambda: channel.connect(Route.parse(route)))
        self.loop.until(lambda: channel.progress.phase is Phase.CONNECTED)
        return channel

    def aired(self, since=0.0):
        """Return the data of our frames in the transmissions that began after this time."""
        return [frame for each in self.ours.transmissions if each.start >= since for frame in each.frames]

    def aired_frames(self, since=0.0):
        return [Frame.decode(data) for data in self.aired(since)]

    @property
    def longest_transmission(self):
        return max(min(each.end, self.loop.time()) - each.start for each in self.ours.transmissions)
