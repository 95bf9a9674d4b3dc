"""The station DB0XYZ behind a real socket, for tests of a packetgui that runs in a process of its own."""

import asyncio
import subprocess
from contextlib import asynccontextmanager

from packetgui.ax25.frame import Frame, Kind
from tests.support.plugs import KINDS
from tests.support.simulation import until


class FarEnd:
    def __init__(self, plug):
        self.plug = plug
        self.url = plug.url
        self.heard = []
        self._received = bytearray()
        hear = plug.radio.hear
        plug.radio.hear = lambda frame: (self.heard.append(Frame.decode(frame).kind), hear(frame))

    @property
    def received(self):
        self._received += b"".join(each for each in self.plug.peer.drain(1) if isinstance(each, bytes))
        return bytes(self._received)

    @property
    def got_disc(self):
        return Kind.DISC in self.heard

    def tell(self, command_or_data):
        peer = self.plug.peer
        peer.tnc.now = self.plug.loop.time()
        answer = peer.ask(command_or_data, 1)
        peer.tnc.notify_observers()
        return answer

    async def until_delivered(self):
        """Wait until the link is up and all that was sent on it is acknowledged."""
        await until(lambda: self.tell("L").split()[2:] == ["0", "0", "0", "4"], 60)


@asynccontextmanager
async def far_end(scheme, folder):
    plug = KINDS[scheme](scheme, folder, None)
    await plug.plug()
    try:
        yield FarEnd(plug)
    finally:
        plug.close()
        await asyncio.sleep(0)


@asynccontextmanager
async def started(arguments, **options):
    with subprocess.Popen(arguments, **options) as process:
        try:
            yield process
        finally:
            process.kill()


async def status_of(process):
    await until(lambda: process.poll() is not None, 60)
    return process.returncode
