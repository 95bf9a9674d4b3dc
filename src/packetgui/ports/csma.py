"""Channel access, for the ports whose device only reports the carrier."""

import asyncio
import random
from collections import deque
from collections.abc import Container
from dataclasses import replace

from packetgui.i18n import tr
from packetgui.ports.airtime import SHORT_TRANSMISSION
from packetgui.ports.radio import PortStatus, Radio

_GATHER, _LONGEST_GATHER = 0.025, 10
"""A host writes a window frame by frame. We wait for a pause this long, so many times at most."""
_PATIENCE = 60.0
_MAX_QUEUE = 500


class ContendingRadio(Radio):
    def __init__(self, rng: random.Random | None = None) -> None:
        super().__init__()
        self._rng = rng or random.Random()
        self._queue: deque[bytes] = deque()
        self._panel = PortStatus()
        self._was_busy = False
        self._changed = asyncio.Event()

    def transmit(self, frame: bytes, now: float) -> None:
        # Without a device, or with a channel that never clears, a frame is lost as on the air.
        if self._panel.is_open and len(self._queue) < _MAX_QUEUE:
            self._queue.append(frame)
            self._changed.set()

    def takes(self, frame: bytes, is_unproto: bool) -> bool:
        """It collects one transmission at most. A short one of unproto lets the links have their turn."""
        most = min(self.longest_transmission, SHORT_TRANSMISSION) if is_unproto else self.longest_transmission
        seconds = (len(frame) + sum(map(len, self._queue))) * self.byte_time
        return not self._queue or (seconds <= most and len(self._queue) < _MAX_QUEUE)

    @property
    def is_sending(self) -> bool:
        return bool(self._queue or self._panel.ptt)

    def discard_queue(self) -> None:
        self._queue.clear()
        self._changed.set()

    def withdraw(self, frames: Container[bytes]) -> None:
        self._queue = deque(frame for frame in self._queue if frame not in frames)
        self._changed.set()

    @property
    def _wants_channel(self) -> bool:
        return bool(self._queue)

    def _opened(self) -> None:
        self._show(is_open=True, trouble="", status="", dcd=False, ptt=False)

    def _lost(self, cause: str) -> None:
        self._queue.clear()
        self._show(is_open=False, trouble=cause, status="", warning="", dcd=None, ptt=None)

    def _set_carrier(self, carrier: bool) -> None:
        if carrier != self._panel.dcd:
            self._show(dcd=carrier)
            self._changed.set()

    def _show(self, **changes: object) -> None:
        panel = replace(self._panel, **changes)  # type: ignore[arg-type]
        if panel != self._panel:
            self._panel = panel
            self.on_status(panel)
        busy = bool(self._queue or panel.ptt or (panel.dcd and not self.access.full_duplex))
        if busy != self._was_busy:
            self._was_busy = busy
            self.on_busy(busy, asyncio.get_running_loop().time())

    async def _win_channel(self) -> None:
        """Returns when there is something to send, and its turn has come."""
        while True:
            self._changed.clear()
            self._show()
            if not self._wants_channel:
                await self._changed.wait()
                continue
            await self._gather()
            await self._await_turn()
            if self._wants_channel:
                return

    async def _gather(self) -> None:
        for _ in range(_LONGEST_GATHER):
            before = len(self._queue)
            await asyncio.sleep(_GATHER)
            if len(self._queue) == before:
                return

    async def _await_turn(self) -> None:
        """p-persistent CSMA."""
        while self._wants_channel and not self.access.full_duplex:
            if self._panel.dcd:
                self._changed.clear()
                try:
                    async with asyncio.timeout(_PATIENCE):
                        await self._changed.wait()
                except TimeoutError:
                    self._show(
                        trouble=tr(
                            "The channel has been busy for a minute, so nothing is sent. Check the squelch."
                        )
                    )
            elif self._rng.randrange(256) <= self.access.persistence:
                break
            else:
                await asyncio.sleep(self.access.slot_time)
        self._show(trouble="")
