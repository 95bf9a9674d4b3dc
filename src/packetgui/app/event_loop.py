"""This module runs the window's asyncio loop, and can finish a task after Qt's loop has become unusable."""

import asyncio
import select
import time
from typing import Any

import qasync
from PySide6.QtCore import QAbstractEventDispatcher, QCoreApplication, QEvent, QTimerEvent

_POLL_INTERVAL = 0.002


def run_to_end(loop: qasync.QEventLoop, task: asyncio.Task[None], stop: asyncio.Event) -> None:
    """Run until the task is done. If Qt leaves its loop before that, set `stop` and go on."""
    task.add_done_callback(lambda _: loop.stop())
    while not task.done():
        loop.run_forever()
        stop.set()
    task.result()


def run_without_display(loop: qasync.QEventLoop, task: asyncio.Task[None], timeout: float) -> None:
    """Run asyncio's callbacks until the task is done, without any of the window system's events.

    Once the display is gone, each turn of Qt's loop calls exit(). So this does that loop's work for the
    three things that qasync is built on: queued signals, timers and socket notifiers. qasync has no
    public way to list the last two.
    """
    deadline = time.monotonic() + timeout
    while not task.done() and time.monotonic() < deadline:
        QCoreApplication.sendPostedEvents(None, QEvent.Type.MetaCall)
        has_fired = _fire_due_timers(loop._timer)
        _notify_ready_sockets(loop._read_notifiers, loop._write_notifiers)
        if not has_fired:
            time.sleep(_POLL_INTERVAL)


def _fire_due_timers(timer: Any) -> bool:
    """Run the callbacks that are due in qasync's timer object, and tell whether there were any."""
    dispatcher = QAbstractEventDispatcher.instance()
    assert dispatcher
    due = [timer_id for timer_id in timer._SimpleTimer__callbacks if dispatcher.remainingTime(timer_id) == 0]
    for timer_id in due:
        QCoreApplication.sendEvent(timer, QTimerEvent(timer_id))
    return bool(due)


def _notify_ready_sockets(readers: dict[int, Any], writers: dict[int, Any]) -> None:
    to_read = [handle for handle, notifier in readers.items() if notifier.isEnabled()]
    to_write = [handle for handle, notifier in writers.items() if notifier.isEnabled()]
    if not (to_read or to_write):
        return  # Windows refuses to select from nothing.
    readable, writable, _ = select.select(to_read, to_write, [], 0)
    for notifier in [*map(readers.__getitem__, readable), *map(writers.__getitem__, writable)]:
        QCoreApplication.sendEvent(notifier, QEvent(QEvent.Type.SockAct))
