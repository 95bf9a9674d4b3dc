"""Pairs of stations on an `Air`. Each yields the air and its two hosts: the sender, then the receiver."""

import asyncio
import random
import tempfile
from contextlib import ExitStack, asynccontextmanager
from pathlib import Path

from benchmarks.air import Air
from benchmarks.modems import DireWolfModem, OurModem
from packetgui.hostmode.framing import ENTRY, MAX_DATA, Code, Request, take_reply
from packetgui.hostmode.status import ChannelStatus, LinkStatus, LinkStatusKind
from packetgui.ports.radio import CsmaParams
from packetgui.tnc.frontend import Frontend
from packetgui.tnc.runner import Runner
from tests.support.peers.direwolf import CALLS, KISS_PORTS, agwpe_client, connect_when_up, direwolves

ACCESS = CsmaParams(tx_delay=0.3, persistence=63, slot_time=0.1, tx_tail=0.1)
POLL = 0.04
WINDOWS = {"2.0": 7, "2.2": 32}
_PATIENCE = 120
_DICE = 32
refused = set()
"""Commands that our TNC did not take."""


async def until(condition):
    async with asyncio.timeout(_PATIENCE):
        while not condition():
            await asyncio.sleep(POLL)


class AgwpeHost:
    def __init__(self, client):
        self._client = client
        client.peer = CALLS[1]

    def call(self):
        self._client.ask("C")

    @property
    def is_connected(self):
        return "C" in self._client.events and "d" not in self._client.events

    @property
    def received(self):
        return self._client.data

    def offer(self, data):
        self._client.send(data)
        return len(data)


class HostmodeHost:
    def __init__(self, runner, station, row, commands):
        self._is_connected, self._received = False, b""
        self._window, self._replies = WINDOWS[row.version], bytearray()
        self._face = Frontend(runner.tnc, runner.add_client(1), self._replies.extend)
        self._feed(ENTRY)
        self._replies.clear()
        for command in (
            *(f"I {CALLS[station]}", "M N", f"P {ACCESS.persistence}"),
            *(f"T {ACCESS.tx_delay * 1000:.0f}", f"@TA {ACCESS.tx_tail * 1000:.0f}"),
            f"W {ACCESS.slot_time * 1000:.0f}",
        ):
            assert self._ask(command, channel=0) is not None, f"the TNC refuses {command}"
        for command in (f"#ax25 {row.version.replace('.', '')}", "#ap 1", *commands):
            self._ask(command, channel=0)

    def call(self):
        self._ask(f"C {CALLS[1]}")

    def offer(self, data):
        """Takes as much as fills two windows."""
        counts, taken = ChannelStatus.parse(self._ask("L"), 1), 0
        for _ in range(2 * self._window - counts.unsent - counts.unacknowledged):
            if not (piece := data[taken : taken + int(self._ask("#paclen") or MAX_DATA)]):
                break
            assert self._exchange(Request(1, False, piece)).code is Code.DONE
            taken += len(piece)
        return taken

    @property
    def is_connected(self):
        self._fetch()
        return self._is_connected

    @property
    def received(self):
        self._fetch()
        return self._received

    def _fetch(self):
        while (reply := self._exchange(Request(1, True, b"G"))).code is not Code.DONE:
            if reply.code is Code.DATA:
                self._received += reply.body
            else:
                self._is_connected = LinkStatus.parse(reply.text).what is LinkStatusKind.CONNECTED

    def _ask(self, command, channel=1):
        reply = self._exchange(Request(channel, True, command.encode()))
        if reply.code is Code.REFUSED:
            refused.add(command)
            return None
        return reply.text

    def _exchange(self, request):
        self._feed(request.encode())
        return take_reply(self._replies)

    def _feed(self, data):
        self._face.feed(data, asyncio.get_running_loop().time())


@asynccontextmanager
async def _running(*things):
    async with asyncio.TaskGroup() as group:
        tasks = [group.create_task(each.run()) for each in things]
        yield
        for task in tasks:
            task.cancel()


@asynccontextmanager
async def _our_tncs(radios, row, commands):
    runners = [Runner([radio], jobs=[radio.run]) for radio in radios]
    hosts = [HostmodeHost(runner, station, row, commands) for station, runner in enumerate(runners)]
    async with _running(*runners):
        yield hosts


@asynccontextmanager
async def _dire_wolf_modems(row, seed, speed_up):
    settings = [f"PACLEN {MAX_DATA}", f"MAXFRAME {WINDOWS['2.0']}", f"EMAXFRAME {WINDOWS['2.2']}"]
    # Its repair is meant for APRS, and in noise it takes more processor time than real time allows.
    settings += ["FIX_BITS 0"] + ["MAXV22 0"] * (row.version == "2.0")
    with (
        tempfile.TemporaryDirectory() as folder,
        direwolves(Path(folder), row.baud, settings, speed_up) as both,
    ):
        for port in KISS_PORTS:
            connect_when_up(port).close()
        modems = [DireWolfModem(pipes, station, row.baud) for station, pipes in enumerate(both)]
        air = Air(modems)
        asyncio.get_running_loop().keep_pace(speed_up)
        async with _running(air, *(modem.watcher for modem in modems)):
            await asyncio.sleep(1)
            for modem, other in [modems] * (seed % _DICE) + [modems[::-1]] * (seed % _DICE + 5):
                modem.roll_dice()
                await until(lambda heard=other.heard: heard)
                other.heard.clear()
            for modem in modems:
                modem.set_access(ACCESS)
            yield air, modems


@asynccontextmanager
async def dire_wolf(row, seed, speed_up, commands):
    async with _dire_wolf_modems(row, seed, speed_up) as (air, _):
        with ExitStack() as stack:
            clients = [stack.enter_context(agwpe_client(station)) for station in (0, 1)]
            await until(lambda: all("X" in client.events for client in clients))
            yield air, [AgwpeHost(client) for client in clients]


@asynccontextmanager
async def our_modem(row, seed, speed_up, commands):
    modems = [OurModem(row.baud, random.Random(f"{seed} {call}")) for call in CALLS]
    air = Air(modems)
    async with _running(air), _our_tncs([modem.radio for modem in modems], row, commands) as hosts:
        yield air, hosts


@asynccontextmanager
async def kiss_modem(row, seed, speed_up, commands):
    async with (
        _dire_wolf_modems(row, seed, speed_up) as (air, modems),
        _our_tncs([modem.kiss_radio() for modem in modems], row, commands) as hosts,
    ):
        yield air, hosts


CONTENDERS = {"direwolf": dire_wolf, "sound": our_modem, "kiss": kiss_modem}
