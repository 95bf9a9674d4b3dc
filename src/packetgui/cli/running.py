"""This module runs a command's event loop, and a station that reports on stderr."""

import asyncio
import sys
from collections.abc import AsyncIterator, Coroutine
from contextlib import asynccontextmanager
from functools import partial

from packetgui.app.features import Services
from packetgui.cli.console import say
from packetgui.cli.signals import on_stop_signal
from packetgui.errors import DeviceError
from packetgui.i18n import tr
from packetgui.ports.streams.base import call_from_thread
from packetgui.station.channel import Channel
from packetgui.station.shutdown import shut_down
from packetgui.station.station import Station
from packetgui.station.transcript import EntryKind, RenderedEntry


def run_until_stopped(work: Coroutine[None, None, int], if_stopped: int) -> int:
    """Run the work and return its exit status. A stop signal cancels it, and the status is `if_stopped`."""

    async def guarded() -> int:
        loop = asyncio.get_running_loop()
        task = asyncio.create_task(work)
        # Cancel only once: the shutdown takes a few seconds at most, and signals often come in pairs.
        with on_stop_signal(lambda: call_from_thread(loop, lambda: task.cancelling() or task.cancel())):
            while not task.done():
                # On Windows a signal does not wake this kind of loop.
                await asyncio.wait([task], timeout=0.25 if sys.platform == "win32" else None)
        return if_stopped if task.cancelled() else task.result()

    # Windows' usual loop stops reading a UDP port after one error, such as a peer that is not there yet.
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        return runner.run(guarded())


@asynccontextmanager
async def running(station: Station, services: Services, needs_device: bool = True) -> AsyncIterator[None]:
    """Start the station, and report on stderr. Enter when a device is ready; raise if all have failed."""
    transports = station.transports
    reported_fault = ""
    reported_activity = ""
    is_up = False

    def report_devices() -> None:
        nonlocal reported_fault, reported_activity
        if transports.activity not in ("", reported_activity):
            reported_activity = transports.activity
            say(reported_activity)
        if is_up and transports.fault != reported_fault and station.devices:
            reported_fault = transports.fault
            say(reported_fault or tr("The device is back."))

    def have_all_failed() -> bool:
        return all(each.fault for each in transports.ports.values())

    station.channels.for_each(lambda channel: channel.transcript.shown.connect(partial(_report, channel)))
    station.changed.connect(report_devices)
    station.noticed.connect(lambda notice: say(notice.text) if notice.channel is None else None)
    try:
        await station.start()
        if needs_device:
            await station.wait_until(lambda: station.has_ready_device or have_all_failed())
            if not station.has_ready_device:
                raise DeviceError(transports.fault or tr("No device is chosen. Choose one in the settings."))
        is_up = True
        report_devices()
        yield
    finally:
        await shut_down(services.interrupt, station.close, services.close)


def _report(channel: Channel, shown: RenderedEntry) -> None:
    """Print status lines, and the text that a real TNC held on other channels, which is now nowhere else."""
    text = "".join(span.text for span in shown.spans).removesuffix("\n")
    if shown.entry.voice in (EntryKind.NOTE, EntryKind.WARNING):
        prefix = "" if channel.is_ours else f"({channel.number}) {shown.entry.when:%Y-%m-%d %H:%M} "
        say(f"{prefix}*** {text}")
    elif shown.entry.voice is EntryKind.REMOTE and channel.number and not channel.is_ours:
        say(f"({channel.number}) {text}")
