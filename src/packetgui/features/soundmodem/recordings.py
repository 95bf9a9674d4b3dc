"""This module decodes the frames in a recording, and records the received audio."""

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
    """Yield the seconds done and the frames found, for each block of the recording.

    Without `bauds`, every speed that the sample rate allows is tried.
    """
    bauds = bauds or [baud for baud in BAUD_RATES if lowest_rate(baud) <= recording.rate] or BAUD_RATES
    bank = Bank(bauds, recording.rate, recording.channels, repair)
    done = 0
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
    """Pass the frames of a recording to `show`, with times that count from midnight.

    Return how many were shown, and how many were not AX.25. `progress` is called with each new percentage.
    """
    loop = asyncio.get_running_loop()
    is_cancelled = False
    midnight = datetime.combine(datetime.now(), datetime.min.time())

    def work() -> tuple[int, int]:
        shown = 0
        not_ax25 = 0
        percent = 0
        tracker = ModuloTracker()
        with open_recording(path) as recording:
            for done, frames in decode(recording):
                if is_cancelled:
                    break
                for each in frames:
                    frame = tracker.read(each.data, each.repaired)
                    if frame is None:
                        not_ax25 += 1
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
                previous_percent = percent
                percent = int(100 * done / recording.seconds) if recording.seconds else 0
                if percent > previous_percent:
                    call_from_thread(loop, partial(progress, percent))
        return shown, not_ax25

    try:
        return await asyncio.to_thread(work)
    finally:
        is_cancelled = True


class Recorder:
    """A Recorder writes one port's audio to a WAV file. Only a thread of its own touches the disk."""

    def __init__(self, path: Path, failed: Callable[[BaseException], object]) -> None:
        self.path = path
        self._loop = asyncio.get_running_loop()
        self._failed = failed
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
