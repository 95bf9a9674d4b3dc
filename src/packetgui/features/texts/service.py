"""This module copies what a channel or the monitor shows into a file, as it comes."""

import asyncio
from pathlib import Path

from packetgui.errors import InputError, PacketError
from packetgui.hostmode.monitor import Monitored
from packetgui.i18n import tr
from packetgui.station import monitor_text
from packetgui.station.channel import Channel
from packetgui.station.service import Service
from packetgui.station.signal import Signal
from packetgui.station.station import Station
from packetgui.station.transcript import EntryKind, RenderedEntry
from packetgui.station.write_queue import WriteQueue
from packetgui.store.files import open_in_place, writing

CaptureSource = Channel | None
"""A capture copies a channel, or the monitor if its source is None."""


def _write(path: Path, text: str) -> None:
    with writing(path), path.open("a", encoding="utf-8", errors="replace") as file:
        file.write(text)


class _Capture:
    """A _Capture appends the text of one source to one file."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.failed: Signal[PacketError] = Signal()
        self.write_queue: WriteQueue[str] = WriteQueue(
            lambda texts: _write(path, "".join(texts)),
            lambda error: self.failed.emit(error) if error else None,
        )
        self._undecided = ""
        self._is_in_line = False

    def add_frame(self, heard: Monitored) -> None:
        self._add(monitor_text.as_line(heard) + "\n")

    def add_text(self, shown: RenderedEntry) -> None:
        entry = shown.entry
        text = "".join(span.text for span in shown.spans)
        if entry.is_boundary:
            self.flush()
        if entry.voice is EntryKind.REMOTE:
            self._undecided = shown.undecided
        elif entry.voice is not EntryKind.OWN:
            line_end = "\n" if self._is_in_line else ""
            text = f"{line_end}*** {text}  {entry.when:%Y-%m-%d %H:%M:%S}\n"
        self._add(text)

    def flush(self) -> None:
        self._add(self._undecided)
        self._undecided = ""

    def _add(self, text: str) -> None:
        if text:
            self._is_in_line = not text.endswith("\n")
            self.write_queue.add(text)


class CaptureService(Service):
    """A CaptureService runs up to one capture for each channel, and one for the monitor."""

    def __init__(self, station: Station) -> None:
        self.changed: Signal[[]] = Signal()
        self._station = station
        self._running: dict[CaptureSource, _Capture] = {}

    @property
    def paths(self) -> dict[CaptureSource, Path]:
        return {source: capture.path for source, capture in self._running.items()}

    async def begin(self, source: CaptureSource, path: Path) -> None:
        """Begin to capture into this file, which is replaced. Raise InputError if it is running."""
        if source in self._running or path in self.paths.values():
            raise InputError(tr("That capture is running already. Stop it first, or choose another file."))
        await asyncio.to_thread(lambda: open_in_place(path).close())
        capture = _Capture(path)
        self._running[source] = capture
        capture.failed.connect(lambda error: self._fail(source, capture, error))
        if source:
            source.transcript.shown.connect(capture.add_text)
        else:
            self._station.monitored.connect(capture.add_frame)
        self.changed.emit()

    async def stop(self, source: CaptureSource) -> None:
        if capture := self._running.get(source):
            self._detach(source)
            capture.flush()
            await capture.write_queue.drain()

    async def close(self) -> None:
        for source in list(self._running):
            await self.stop(source)

    def _detach(self, source: CaptureSource) -> None:
        capture = self._running.pop(source)
        if source:
            source.transcript.shown.disconnect(capture.add_text)
        else:
            self._station.monitored.disconnect(capture.add_frame)
        self.changed.emit()

    def _fail(self, source: CaptureSource, capture: _Capture, error: PacketError) -> None:
        if self._running.get(source) is capture:
            self._detach(source)
        self._station.warn(tr("{cause} The capture has stopped.", cause=error))
