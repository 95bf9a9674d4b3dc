"""This module runs the TNC in a thread of its own, behind a pipe."""

import asyncio
import logging
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress

from packetgui.errors import DeviceError
from packetgui.i18n import tr
from packetgui.ports.streams.base import PipeEnd, Stream, call_from_thread
from packetgui.ports.streams.releasing import note_release, released
from packetgui.tnc.client import Client
from packetgui.tnc.runner import SHUTDOWN_TIMEOUT, Runner

_log = logging.getLogger(__name__)


class _WorkerLine(PipeEnd):
    thread: threading.Thread

    def close(self) -> None:
        super().close()
        note_release(self.name, self.thread, SHUTDOWN_TIMEOUT + 2.0)


async def start_worker(build: Callable[[], tuple[Runner, Client]]) -> Stream:
    """Start a TNC and return the hostmode stream to it, once it is able to answer.

    It runs until that stream is closed. `build` is called in the new thread.
    """
    await released()  # The last TNC may still hold the same devices and addresses.
    loop = asyncio.get_running_loop()
    name = tr("the bundled TNC")
    line = _WorkerLine(name)
    is_built = asyncio.Event()

    async def work() -> None:
        far_end = PipeEnd(name)
        far_end.join(line)
        try:
            runner, client = build()
        finally:
            call_from_thread(loop, is_built.set)
        async with asyncio.TaskGroup() as tasks:
            running = tasks.create_task(runner.run())
            with suppress(DeviceError):  # The host has closed the pipe: that is the signal to stop.
                await runner.serve(far_end, client)
            await runner.shut_down()
            running.cancel()

    def main() -> None:
        try:
            # Not asyncio.run: the window's event loop policy would hand it a Qt loop.
            with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as thread_loop:
                thread_loop.run(work())
        except Exception:
            _log.exception("the TNC thread failed")
            call_from_thread(loop, lambda: line.fail(tr("it stopped on an internal error")))

    line.thread = threading.Thread(target=main, name="TNC", daemon=True)
    line.thread.start()
    with ExitStack() as unless_built:
        unless_built.callback(line.close)
        await is_built.wait()
        unless_built.pop_all()
    return line
