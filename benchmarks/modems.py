"""The two kinds of modem that `Air` joins."""

import asyncio
from contextlib import asynccontextmanager

import numpy as np

from packetgui.ax25.address import Callsign
from packetgui.ax25.frame import PID_TEXT, Frame, Kind
from packetgui.ports.kiss import KissDevice, KissPort
from packetgui.ports.kiss_switch import KissSwitch
from packetgui.ports.radio import CsmaParams
from packetgui.ports.sound.radio import SoundRadio
from packetgui.ports.sound.receiver import AudioReceiver
from packetgui.ports.sound_options import SoundOptions
from packetgui.ports.streams.tcp import open_tcp
from packetgui.ports.url import DeviceUrl
from packetgui.wire.kiss import Checksum
from tests.support.peers.direwolf import CALLS, KISS_PORTS, RATE

_FULL_SCALE = 32767


class OurModem:
    """The real `SoundRadio`, on a sound card and a PTT that take no time."""

    output_rate, backlog = RATE, 0.0

    def __init__(self, baud, rng):
        options = SoundOptions(bauds=(baud,))
        self.radio = SoundRadio(options, self._open, rng)
        self.heard = []
        self._listener = AudioReceiver(options, RATE)
        self._on_hearing = lambda hearing: None
        self._unplayed, self._played = np.zeros(0, np.float32), asyncio.Event()

    def take(self, size):
        block, self._unplayed = self._unplayed[:size], self._unplayed[size:]
        if not len(block):
            self._played.set()
        return block

    def give(self, audio):
        hearing, now = self._listener.feed(audio), asyncio.get_running_loop().time()
        self.heard += ((now, frame.data) for frame in hearing.frames if not frame.repaired)
        self._on_hearing(hearing)

    @asynccontextmanager
    async def _open(self, options, status):
        yield self

    @property
    def counters(self):
        return self._listener.counters

    async def listen(self, heard):
        self._on_hearing = heard
        await asyncio.Future()

    async def key(self, at_most):
        pass

    async def unkey(self):
        self._unplayed = self._unplayed[:0]

    async def play(self, audio):
        self._unplayed = audio
        self._played.clear()
        await self._played.wait()


class DireWolfModem:
    def __init__(self, pipes, station, baud):
        self._pipes, self._station, self._baud = pipes, station, baud
        self.heard = []
        self.watcher = self.kiss_radio()
        self.watcher.on_frame = lambda data, now: self.heard.append((now, data))

    def kiss_radio(self):
        url = DeviceUrl.parse(f"kiss+tcp://127.0.0.1:{KISS_PORTS[self._station]}")
        device = KissDevice(lambda: open_tcp(url), Checksum.NONE, KissSwitch())
        port = KissPort(device, 0, self._baud)
        port.run = device.run
        return port

    @property
    def backlog(self):
        return self._pipes.backlog

    def take(self, size):
        return np.frombuffer(self._pipes.read(2 * size), "<i2") / np.float32(_FULL_SCALE)

    def give(self, audio):
        self._pipes.write((audio * _FULL_SCALE).astype("<i2").tobytes())

    def set_access(self, access):
        self.watcher.access = access
        self.watcher.access_changed()

    def roll_dice(self):
        """Dire Wolf never seeds the dice of its channel access. This frame costs it some 256 throws."""
        self.set_access(CsmaParams(tx_delay=0.1, persistence=0, slot_time=0))
        frame = Frame(Callsign("CQ"), Callsign.parse(CALLS[self._station]), Kind.UI, pid=PID_TEXT)
        self.watcher.transmit(frame.encode(), asyncio.get_running_loop().time())
