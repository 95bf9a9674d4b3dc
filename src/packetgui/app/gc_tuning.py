"""This module keeps Python's garbage collector from stalling the window.

A full collection looks at every object, which takes a quarter of a second with a full monitor. So what has
survived one is frozen: it is still freed with its last reference, but not looked at again. Cycles among
frozen objects are collected once an hour, at a moment when the operator is idle.
"""

import asyncio
import gc
from collections.abc import Callable

SWEEP_EVERY = 3600.0
"""So many seconds pass between two collections of the frozen objects."""
_IDLE_POLL_INTERVAL = 60.0
_OLDEST_GENERATION = 2


def _freeze_survivors(phase: str, info: dict[str, int]) -> None:
    if phase == "stop" and info["generation"] == _OLDEST_GENERATION:
        gc.freeze()


async def collect_gently(is_operator_active: Callable[[], bool]) -> None:
    """Enable the collector, and manage it until cancelled."""
    old_thresholds = gc.get_threshold()
    gc.freeze()
    gc.callbacks.append(_freeze_survivors)
    gc.set_threshold(*old_thresholds[:2], 1)
    gc.enable()
    try:
        while True:
            await asyncio.sleep(SWEEP_EVERY)
            while is_operator_active():
                await asyncio.sleep(_IDLE_POLL_INTERVAL)
            gc.unfreeze()
            gc.collect()
    finally:
        gc.set_threshold(*old_thresholds)
        gc.callbacks.remove(_freeze_survivors)
        gc.unfreeze()
