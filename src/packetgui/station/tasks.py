"""This module runs work in the background, and tells the operator if it fails."""

import asyncio
from collections.abc import Callable, Coroutine

from packetgui.errors import PacketError


class BackgroundTasks:
    """A BackgroundTasks runs coroutines, and passes the text of each PacketError to `report`."""

    def __init__(self, report: Callable[[str], object]) -> None:
        self._report = report
        self._tasks: set[asyncio.Task[None]] = set()

    def __len__(self) -> int:
        return len(self._tasks)

    def add(self, work: Coroutine[None, None, object]) -> None:
        async def run() -> None:
            try:
                await work
            except PacketError as error:
                self._report(str(error))

        task = asyncio.ensure_future(run())
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        task.add_done_callback(lambda _: work.close())

    async def finish(self) -> None:
        """Wait until all tasks have ended, including those that are added meanwhile."""
        while self._tasks:
            await asyncio.wait(self._tasks)

    async def cancel(self) -> None:
        for task in self._tasks:
            task.cancel()
        await self.finish()
