"""This module runs the shutdown of the window and the commands, whatever has ended the program."""

import asyncio
import inspect
import logging
import signal
from collections.abc import Callable, Sequence

_log = logging.getLogger(__name__)

STOP_SIGNALS = [each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")]
Step = Callable[[], object]
"""If a step returns an awaitable, that is awaited."""


async def shut_down(*steps: Step) -> None:
    """Run all steps in order. Neither a step that fails nor a cancellation leaves out the later ones.

    The first failure, or else the cancellation, is raised afterwards.
    """
    task = asyncio.ensure_future(_run_all(steps))
    cancellation = None
    while not task.done():
        try:
            await asyncio.wait([task])
        except asyncio.CancelledError as error:
            cancellation = error
    task.result()
    if cancellation:
        raise cancellation


async def _run_all(steps: Sequence[Step]) -> None:
    first_failure = None
    for step in steps:
        try:
            if inspect.isawaitable(result := step()):
                await result
        except Exception as error:
            if first_failure:
                _log.exception("a step of the shutdown failed")
            else:
                first_failure = error
    if first_failure:
        raise first_failure
