"""A scripted host on the simulated clock, in place of the telnet transport's TCP connections.

host = TelnetHost(monkeypatch, "fbb")  # Every address now leads to it.
...                                    # Call it, as DL1AAA with PASSWORD.
host.latest.say(b"hello")
assert host.latest.received == b"73"
host.unplug()
"""

import asyncio
import errno

from msgspec.structs import replace

from packetgui.app.features import Services
from packetgui.app.stations import new_station
from packetgui.ax25.host_route import parse_route
from packetgui.errors import DeviceError
from packetgui.ports.streams.base import Stream
from packetgui.ports.streams.trace import TracedLine
from packetgui.session.events import Phase
from packetgui.station.run_mode import RunMode
from packetgui.station.settings import Settings
from packetgui.store.profile import Profile
from packetgui.transports.telnet import connection

PASSWORD = "Geheim42"
SID = b"[FBB-7.0.11-AB1FHMRX$]\r"
_TICK = 0.02


class HostConnection(Stream):
    """This is our end of one connection. The host reads and acknowledges `rate` bytes a second."""

    def __init__(self, host, name):
        super().__init__(name)
        self.written = b""
        """These are all the bytes that the transport has written, with the login."""
        self.received = bytearray()
        """These have reached the host, without the lines that its script has read."""
        self.is_monitor = False
        self.is_closed = False
        self._host = host
        self._under_way = bytearray()
        self._tasks = [self._loop.create_task(self._carry()), self._loop.create_task(host.script(self))]

    def write(self, data):
        self.trace_sent(data)
        self.written += data
        self._under_way += data

    def unacknowledged_bytes(self):
        return len(self._under_way)

    def close(self):
        self.is_closed = True
        self.trace_closed()
        for task in self._tasks:
            task.cancel()

    def say(self, data):
        if data and not (self.is_closed or self.is_lost):
            self.arrived(data)

    def hang_up(self):
        self.fail()

    async def ask(self, prompt):
        """Send the prompt, and return the line that answers it."""
        self.say(prompt)
        while b"\r" not in self.received:
            await asyncio.sleep(_TICK)
        line, _, rest = bytes(self.received).partition(b"\r")
        self.received[:] = rest.removeprefix(b"\n")
        if self._host.echoes:
            self.say(line + b"\r\n")
        return line.decode()

    async def _carry(self):
        while not self.is_lost:
            size = int(self._host.rate * _TICK)
            self.received += self._under_way[:size]
            del self._under_way[:size]
            await asyncio.sleep(_TICK)


async def _raw(line):
    pass


async def _telnet(line):
    """BPQ's user port."""
    line.say(b"\xff\xfb\x03\xff\xfb\x01")
    while await line.ask(b"user:") not in ("DL1AAA", "anna"):
        pass
    while await line.ask(b"password:") != PASSWORD:
        line.say(b"\r\n")
    line.say(b"\r\nWelcome\r\n")


async def _fbb(line):
    line.say(b"\xff\xfc\x01\r\nDB0XYZ BBS. TELNET Access\r\n\r\n")
    while (call := await line.ask(b"Callsign : ")) != ".DL1AAA":
        line.say(b'Unregistered callsign "%s" !\r\n' % call.encode())
    while await line.ask(b"Password : ") != PASSWORD:
        line.say(b"Password error !\r\n")
    line.say(b"\r\nLogon Ok. Type NP to change password.\r\n\r\n" + SID + b"DB0XYZ BBS>\r")


async def _bpq(line):
    """BPQ's FBBPORT."""
    if await line.ask(b"") not in ("DL1AAA", "anna"):
        line.say(b"user:")
    elif await line.ask(b"") != PASSWORD:
        line.say(b"password:")
    elif line.received == b"BPQTermTCP\r":
        line.received.clear()
        line.is_monitor = (await line.ask(b"Connected to TelnetServer\r")).startswith("\\" * 4)


async def _winlink(line):
    await line.ask(b"Callsign :\r")
    await line.ask(b"Password :\r")
    line.say(b"[WL2K-5.0-B2FWIHJM$]\rCMS>\r")


SCRIPTS = {"raw": _raw, "telnet": _telnet, "fbb": _fbb, "bpq": _bpq, "winlink": _winlink}


class TelnetHost:
    def __init__(self, monkeypatch, script="raw", password=PASSWORD):
        """`script` is a kind of host, or a coroutine function. `password` is the one that the user gives."""
        self.script = SCRIPTS.get(script, script)
        self.rate = 10_000
        self.echoes = False
        self.error = None
        """If this is an OSError, each attempt to connect fails with it."""
        self.attempts = 0
        self.connections = []
        monkeypatch.setattr(connection, "open_stream", self._open)
        monkeypatch.setenv(connection.PASSWORD_VARIABLE, password)

    @property
    def latest(self):
        """Return the latest connection that is not a monitor's."""
        return [each for each in self.connections if not each.is_monitor][-1]

    @property
    def monitors(self):
        return [each for each in self.connections if each.is_monitor and not each.is_closed]

    def unplug(self):
        """Break every connection, and refuse new ones until `plug`."""
        self.error = ConnectionRefusedError(errno.ECONNREFUSED, "Connection refused")
        for each in self.connections:
            each.fail("Connection reset by peer")

    def plug(self):
        self.error = None

    async def _open(self, url):
        self.attempts += 1
        await asyncio.sleep(_TICK)
        if self.error:
            raise DeviceError("Cannot reach it.") from self.error
        self.connections.append(HostConnection(self, url.address))
        self.connections[-1].trace_as(TracedLine(str(url)))
        return self.connections[-1]


class Caller:
    """A Caller is a started station of DL1AAA with all its services, and a record of its channel 1."""

    route = parse_route("DB0XYZ")

    def __init__(self, loop, folder, *devices, mode=RunMode.OPERATE, **settings):
        self.loop = loop
        settings = Settings(**{"call": "DL1AAA", "devices": devices, **settings})
        self.station = new_station(Profile.at(folder), settings, mode)
        self.services = self.do(lambda: Services(self.station))
        self.channel = self.station.channels[1]
        self.pieces = []
        self.closed = []
        self.notices = []
        self.monitored = []
        self._shown = []
        self.channel.received.connect(self.pieces.append)
        self.channel.closed.connect(self.closed.append)
        self.channel.transcript.shown.connect(lambda entry: self._shown.extend(entry.spans))
        self.station.noticed.connect(lambda notice: self.notices.append(notice.text))
        self.station.monitored.connect(self.monitored.append)
        self.do(self.station.start)

    @property
    def received(self):
        return b"".join(self.pieces)

    @property
    def text(self):
        """Return all that channel 1 shows."""
        return "".join(span.text for span in self._shown)

    def do(self, action):
        """Run it on the loop, as the window would."""

        async def run():
            result = action()
            return await result if asyncio.iscoroutine(result) else result

        return self.loop.run_until_complete(run())

    def until(self, condition, limit=60):
        async def wait():
            while not condition():
                await asyncio.sleep(0.01)

        self.do(lambda: asyncio.wait_for(wait(), limit))

    def change(self, **changes):
        self.do(lambda: self.station.change(replace(self.station.settings, **changes)))

    def call(self, route="DB0XYZ", number=1):
        """Place the call, and wait until it is connected or has failed."""
        channel = self.station.channels[number]
        self.do(lambda: self.station.dial(channel, parse_route(route)))
        self.until(lambda: channel.progress.phase is not Phase.CALLING)
        return channel

    def type(self, text, number=1):
        self.do(lambda: self.station.channels[number].send_text(text))

    def hang_up(self, number=1):
        self.do(self.station.channels[number].disconnect)
        self.until(lambda: self.station.channels[number].is_idle)

    def close(self):
        self.do(self.services.interrupt)
        self.do(self.station.close)
        self.do(self.services.close)
