"""A device of each kind that can be pulled and plugged in again, with the station DB0XYZ behind it.

The lines are real: pseudo-terminals and loopback sockets. The sound card is a stand-in that passes frames.
"""

import asyncio
import socket
from contextlib import asynccontextmanager, suppress
from functools import partial

from packetgui.ax25.address import Callsign
from packetgui.ax25.fcs import fcs
from packetgui.errors import DeviceError
from packetgui.modem.modes import Counters, Decoded, Framing
from packetgui.ports.radio import Radio
from packetgui.ports.streams.base import call_from_thread
from packetgui.ports.streams.pty import PtyStream
from packetgui.ports.streams.tcp import listen_tcp
from packetgui.ports.url import DeviceUrl
from packetgui.tnc.runner import Runner
from packetgui.wire import agwpe, kiss, sixpack
from tests.support.air import TncHarness
from tests.support.processes import free_port

RATE = 1_000_000


class Wire(Radio):
    air_rate = RATE

    def __init__(self, carry):
        super().__init__()
        self._carry = carry

    def transmit(self, frame, now):
        asyncio.get_running_loop().call_soon(self._carry, frame)

    def hear(self, frame):
        self.on_frame(frame, asyncio.get_running_loop().time())


class Plug:
    """A kind says how to `serve` a line that has opened, and how to `wrap` a frame for it."""

    def __init__(self, scheme, folder, monkeypatch):
        self.loop, self.line, self.server, self.tasks = asyncio.get_running_loop(), None, None, []
        self.place = f"127.0.0.1:{free_port()}" if self.is_network(scheme) else str(folder / "tty")
        self.url = f"{scheme}://{self.place}" + f"?air={RATE}" * (scheme[0] != "h" and scheme != "axudp")
        self.pulls_at = None
        """Bytes in the frame that is the last to get through."""
        self.is_in = False
        self.radio, self.peer = Wire(self.to_us), TncHarness()
        runner = Runner([self.radio])
        self.peer.tnc, self.peer.client = runner.tnc, runner.add_client(1, Callsign("DB0XYZ"))
        self.peer.ask("@T2 1")
        self.start(runner.run())

    @staticmethod
    def is_network(scheme):
        return scheme.endswith("+tcp") or scheme in ("agwpe", "axudp")

    def start(self, work):
        self.tasks.append(self.loop.create_task(work))

    async def plug(self):
        self.is_in = True
        if self.place.startswith("/"):
            self.accept(PtyStream(self.place))
        else:
            self.server = await listen_tcp(DeviceUrl.parse(f"kiss+tcp://{self.place}"), self.accept)

    def accept(self, line):
        async def serve():
            with suppress(DeviceError):
                await self.serve(line)

        self.line = line
        self.start(serve())

    def pull(self):
        line, self.line, self.is_in = self.line, None, False
        if self.server:
            self.server.close()
        if line:
            line.fail(), line.close()

    def to_peer(self, frame):
        if self.is_in:
            self.radio.hear(frame)
            if self.pulls_at and self.pulls_at in frame:
                self.pulls_at = None
                self.loop.call_soon(self.pull)

    def to_us(self, frame):
        if self.line:
            self.line.write(self.wrap(frame))

    def close(self):
        self.pull()
        for task in self.tasks:
            task.cancel()


class Hostmode(Plug):
    """The TNC stays on, and keeps its link."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.own_radio = Wire(self.to_peer)
        self.runner = Runner([self.own_radio])
        self.client = self.runner.add_client(2)
        self.start(self.runner.run())

    async def serve(self, line):
        line.close = partial(_once, [line.close])
        await self.runner.serve(line, self.client)

    def to_peer(self, frame):
        super().to_peer(frame) if self.is_in else self.radio.hear(frame)

    def to_us(self, frame):
        self.own_radio.hear(frame)


def _once(actions):
    while actions:
        actions.pop()()


class Kiss(Plug):
    async def serve(self, line):
        decoder = kiss.KissDecoder()
        while True:
            for packet in decoder.feed(await line.read()):
                if packet.command == kiss.KissCommand.DATA:
                    self.to_peer(packet.payload)

    def wrap(self, frame):
        return kiss.KissPacket(kiss.KissCommand.DATA, frame).encode()


class Agwpe(Plug):
    async def serve(self, line):
        decoder = agwpe.AgwpeDecoder()
        while True:
            for message in decoder.feed(await line.read()):
                if message.kind == "G":
                    line.write(agwpe.AgwpeMessage("G", payload=b"1;Port1 radio;").encode())
                elif message.kind == "K":
                    self.to_peer(message.payload[1:])

    def wrap(self, frame):
        return agwpe.AgwpeMessage("K", payload=b"\0" + frame).encode()


class SixPack(Plug):
    async def serve(self, line):
        decoder = sixpack.SixPackDecoder()
        while data := await line.read():
            if self.is_in and sixpack.ASK_ADDRESS in data:
                line.write(bytes([sixpack.SixPackReport.PRESENT.value]))
            for item in decoder.feed(data):
                if isinstance(item, bytes) and self.is_in:
                    line.write(b"\xa0")  # It has left.
                    self.to_peer(item)

    def wrap(self, frame):
        return sixpack.encode(frame, 0)[1:]


class Axudp(Plug, asyncio.DatagramProtocol):
    async def plug(self):
        self.is_in, (host, port) = True, self.place.split(":")
        self.server, _ = await self.loop.create_datagram_endpoint(
            lambda: self, (host, int(port)), family=socket.AF_INET
        )

    def datagram_received(self, data, address):
        self.address = address
        self.to_peer(data[:-2])

    def to_us(self, frame):
        if self.is_in:
            self.server.sendto(frame + fcs(frame), self.address)


class Sound(Plug):
    """It is also the hardware, which is used in the TNC's thread."""

    output_rate, counters = 48000, Counters()

    def __init__(self, scheme, folder, monkeypatch):
        from packetgui.ports.sound import radio as sound

        def transmission(frames, *arguments):
            self.burst = frames
            return modulate(frames, *arguments)

        super().__init__(scheme, folder, monkeypatch)
        self.url, modulate = "sound://?baud=9600", sound.transmission
        monkeypatch.setattr(sound, "transmission", transmission)
        monkeypatch.setattr(sound, "SoundRadio", partial(sound.SoundRadio, opener=self.open))

    async def plug(self):
        self.is_in = True

    def check(self):
        if not self.is_in:
            raise DeviceError("Lost the sound card.")

    @asynccontextmanager
    async def open(self, options, status):
        self.check()
        yield self

    async def listen(self, heard):
        self.heard = asyncio.get_running_loop(), heard
        while True:
            self.check()
            await asyncio.sleep(0.01)

    async def key(self, at_most=0):
        pass

    unkey = key

    async def play(self, audio):
        for frame in self.burst:
            call_from_thread(self.loop, partial(self.to_peer, frame))

    def to_us(self, frame):
        from packetgui.ports.sound.receiver import RxResult

        if self.is_in:
            loop, heard = self.heard
            call_from_thread(
                loop, partial(heard, RxResult([Decoded(frame, 0, 9600, Framing.AX25, 20)], False, None))
            )


KINDS = {
    "hostmode": Hostmode,
    "hostmode+tcp": Hostmode,
    "kiss": Kiss,
    "kiss+tcp": Kiss,
    "agwpe": Agwpe,
    "axudp": Axudp,
    "6pack": SixPack,
    "sound": Sound,
}
