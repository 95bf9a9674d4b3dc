"""Keeps Python's collector from stalling the window.

A full collection looks at every object, which takes a quarter of a second with a full monitor. So what has
survived one is frozen: it is still freed with its last reference, but not looked at again. Cycles among
frozen objects wait for a sweep, once an hour at a moment when the operator is not at work.
"""

import asyncio
import gc
from collections.abc import Callable

SWEEP_EVERY, _LOOK_EVERY = 3600.0, 60.0
_OLDEST = 2


def _freeze_survivors(phase: str, info: dict[str, int]) -> None:
    if phase == "stop" and info["generation"] == _OLDEST:
        gc.freeze()


async def collect_gently(is_at_work: Callable[[], bool]) -> None:
    usual = gc.get_threshold()
    gc.freeze()
    gc.callbacks.append(_freeze_survivors)
    gc.set_threshold(*usual[:2], 1)
    gc.enable()
    try:
        while True:
            await asyncio.sleep(SWEEP_EVERY)
            while is_at_work():
                await asyncio.sleep(_LOOK_EVERY)
            gc.unfreeze()
            gc.collect()
    finally:
        gc.set_threshold(*usual)
        gc.callbacks.remove(_freeze_survivors)
        gc.unfreeze()
