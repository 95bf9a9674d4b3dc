"""This module writes items to the disk in their order, without blocking the caller."""

import asyncio
from collections.abc import Callable
from typing import Generic, TypeVar

from packetgui.errors import PacketError

Item = TypeVar("Item")


class WriteQueue(Generic[Item]):
    """A WriteQueue passes batches of items to `write` in another thread.

    `report` gets each batch's error, or None. What could not be written is tried again with the next item.
    """

    def __init__(
        self, write: Callable[[list[Item]], object], report: Callable[[PacketError | None], object]
    ) -> None:
        self._write = write
        self._report = report
        self._items: list[Item] = []
        self._task: asyncio.Task[None] | None = None

    @property
    def waiting(self) -> int:
        return len(self._items)

    def add(self, *items: Item) -> None:
        self._items += items
        if self._items and (not self._task or self._task.done()):
            self._task = asyncio.ensure_future(self._work())

    async def drain(self) -> None:
        if self._task:
            await asyncio.shield(self._task)

    async def _work(self) -> None:
        while batch := list(self._items):
            try:
                await asyncio.to_thread(self._write, batch)
            except PacketError as error:
                self._report(error)
                return
            del self._items[: len(batch)]
            self._report(None)
