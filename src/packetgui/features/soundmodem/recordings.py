"""Recordings: frames out of a file, and the received audio into one."""

import asyncio
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

from packetgui.ax25.modulo import ModuloTracker
from packetgui.hostmode.monitor import Monitored
from packetgui.modem.bank import Bank
from packetgui.modem.modes import BAUD_RATES, Decoded, lowest_rate
from packetgui.ports.radio import Audio
from packetgui.ports.streams.base import call_from_thread
from packetgui.store.audio_files import Recording, WavWriter, open_recording
from packetgui.store.files import StoreError


def decode(
    recording: Recording, bauds: Sequence[int] = (), repair: bool = True
) -> Iterator[tuple[float, list[Decoded]]]:
    """For each block, the seconds done and the frames found.

    Without `bauds`, every speed that the rate allows.
    """
    bauds = bauds or [baud for baud in BAUD_RATES if lowest_rate(baud) <= recording.rate] or BAUD_RATES
    bank, done = Bank(bauds, recording.rate, recording.channels, repair), 0
    try:
        for block in recording.blocks:
            done += len(block)
            yield done / recording.rate, bank.feed(block)
    except StoreError:
        yield done / recording.rate, bank.flush()
        raise
    yield done / recording.rate, bank.flush()


async def play(
    path: Path, show: Callable[[Monitored], object], progress: Callable[[float], object]
) -> tuple[int, int]:
    """How many frames were shown, and how many were no AX.25. Their times count from midnight."""
    loop, is_cancelled = asyncio.get_running_loop(), False
    midnight = datetime.combine(datetime.now(), datetime.min.time())

    def work() -> tuple[int, int]:
        shown = odd = percent = 0
        tracker = ModuloTracker()
        with open_recording(path) as recording:
            for done, frames in decode(recording):
                if is_cancelled:
                    break
                for each in frames:
                    frame = tracker.read(each.data, each.repaired)
                    if frame is None:
                        odd += 1
                        continue
                    shown += 1
                    when = midnight + timedelta(seconds=each.time)
                    heard = Monitored(
                        frame,
                        raw=each.data,
                        when=when,
                        quality=each.quality,
                        repaired=each.repaired,
                        recorded=True,
                    )
                    call_from_thread(loop, partial(show, heard))
                if recording.seconds and percent < (percent := int(100 * done / recording.seconds)):
                    call_from_thread(loop, partial(progress, percent))
        return shown, odd

    try:
        return await asyncio.to_thread(work)
    finally:
        is_cancelled = True


class Recorder:
    """Writes one port's audio. The disk is touched only by a thread of its own."""

    def __init__(self, path: Path, failed: Callable[[BaseException], object]) -> None:
        self.path = path
        self._loop, self._failed = asyncio.get_running_loop(), failed
        self._thread = ThreadPoolExecutor(1, "recorder")
        self._writer: WavWriter | None = None

    def add(self, audio: Audio) -> None:
        self._thread.submit(self._write, audio).add_done_callback(self._check)

    def stop(self) -> None:
        self._thread.submit(lambda: self._writer.close() if self._writer else None).add_done_callback(
            self._check
        )
        self._thread.shutdown(wait=False)

    def _write(self, audio: Audio) -> None:
        self._writer = self._writer or WavWriter(self.path, audio.rate)
        self._writer.write(audio.samples)

    def _check(self, done: Future[None]) -> None:
        if error := done.exception():
            call_from_thread(self._loop, partial(self._failed, error))
