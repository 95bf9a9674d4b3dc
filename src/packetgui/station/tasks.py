"""Work that goes on in the background, and whose failure is told to the operator."""

import asyncio
from collections.abc import Callable, Coroutine

from packetgui.errors import PacketError


class BackgroundTasks:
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

        self._tasks.add(task := asyncio.ensure_future(run()))
        task.add_done_callback(self._tasks.discard)
        task.add_done_callback(lambda _: work.close())

    async def finish(self) -> None:
        while self._tasks:
            await asyncio.wait(self._tasks)

    async def cancel(self) -> None:
        for task in self._tasks:
            task.cancel()
        await self.finish()
