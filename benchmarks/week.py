"""A station's memory through a week of busy traffic, on a simulated clock.

.venv/bin/python -m benchmarks.week [--days N]

The station has its services, its log and its real limits, and runs on the bundled TNC with its mailbox.
"""

import argparse
import asyncio
import gc
import random
import resource
import sys
import tempfile
from datetime import datetime
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

from benchmarks.neighbours import Callers, minute_of_frames
from benchmarks.table import table
from packetgui.app.features import Services
from packetgui.features.logbook.service import Logbook
from packetgui.features.mail.service import MailService
from packetgui.host.autobaud import Autobaud
from packetgui.mail.records import Folder
from packetgui.ports.streams.base import PipeEnd
from packetgui.practice.simulated_channel import SimulatedChannel
from packetgui.station.settings import Settings
from packetgui.station.station import Station
from packetgui.store.profile import Profile
from packetgui.tnc.nvram import Nvram
from packetgui.tnc.runner import Runner
from packetgui.transports.hostmode.build import _add_mailbox
from packetgui.transports.hostmode.transport import make_transports
from tests.support.simulation import SimulatedLoop

DAY, START = 24 * 3600, datetime(2026, 1, 5).timestamp()
SAVE_INTERVAL = 600.0
"""In place of 3 s, at which the run would spend its time waiting for the disk."""
SETTINGS = Settings(
    call="DL1AAA",
    devices=("hostmode://pipe",),
    mailbox=True,
    remote=True,
    connect_text="Hello %n, this is %c.",
)


class Scene:
    async def start(self, folder):
        self.chance, self.frames, self.warnings = random.Random(1), 0, []
        self.station = station = Station(
            Profile.at(folder), SETTINGS, partial(make_transports, wiring=self._wire)
        )
        station.monitored.connect(self._count)
        station.noticed.connect(lambda notice: notice.is_warning and self.warnings.append(notice.text))
        services = Services(station)
        self.logbook = services.require(Logbook)
        self.mail = services.require(MailService)
        await station.start()
        await station.wait_until(lambda: station.is_ready)
        services.start()
        self._tasks += map(asyncio.create_task, (self._chatter(), self.callers.keep_calling(self.chance)))

    def _wire(self, devices, context, on_port_event):
        """Do what `transport.wire` does, but without a thread, which could not share the clock."""
        profile = context.profile
        frequency = SimulatedChannel(1200, 0)
        self.others, self.callers = frequency.add_radio(), Callers(frequency.add_radio())
        self.runner = runner = Runner([frequency.add_radio()], [self.callers.tnc, frequency])
        self.callers.tnc.on_observers_notified = runner.tnc.on_observers_notified
        _add_mailbox(runner, profile.mailbox(practice=False), on_port_event)
        client, near, far = runner.add_client(context.channels), PipeEnd("host"), PipeEnd("TNC")
        runner.jobs.append(Nvram(runner.tnc, profile.nvram("bundled"), self.warnings.append).run)
        near.join(far)
        self._tasks = list(map(asyncio.create_task, (runner.run(), runner.serve(far, client))))

        async def open_line(speed):
            return near

        return Autobaud(open_line)

    def _count(self, heard):
        self.frames += 1

    async def _chatter(self):
        while True:
            for frame in minute_of_frames(self.chance):
                self.others.transmit(frame.encode(), asyncio.get_running_loop().time())
            self.runner.tnc.on_observers_notified()
            await asyncio.sleep(60)

    async def facts(self):
        for task in filter(asyncio.Task.done, self._tasks):
            task.result()
        assert not self.warnings, self.warnings
        station = self.station
        calls = (await self.logbook.search(limit=1))[1]
        mails = len(self.mail.store.summaries(Folder.INBOX))
        entries = sum(len(channel.transcript.entries) for channel in station.channels)
        return self.frames, calls, mails, len(station.heard.stations), entries


def memory():
    gc.collect()
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    return f"{sys.getallocatedblocks():,}", f"{pages * resource.getpagesize() / 1e6:.1f}"


def days(count):
    with (
        tempfile.TemporaryDirectory() as folder,
        SimulatedLoop() as loop,
        patch("time.time", now := lambda: START + loop.time()),
        patch(
            "packetgui.station.station.datetime", SimpleNamespace(now=lambda: datetime.fromtimestamp(now()))
        ),
        patch("packetgui.station.station._SAVE_INTERVAL", SAVE_INTERVAL),
        patch("packetgui.station.clock_watch._TOLERANCE", 2 * SAVE_INTERVAL),
    ):
        loop.run_until_complete((scene := Scene()).start(Path(folder)))
        for day in range(1, count + 1):
            loop.wait(DAY)
            yield day, *(f"{each:,}" for each in loop.run_until_complete(scene.facts())), *memory()


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--days", type=int, default=7)
    head = (
        "Day",
        "Frames",
        "Calls",
        "Mails",
        "Heard list",
        "Channel entries",
        "Python's blocks",
        "Resident MB",
    )
    table(head, days(parser.parse_args().days))
