"""This module saves the monitor's frames in a pcap file, and loads them. Both block."""

import sys
from collections import deque
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path

from msgspec import Struct, field

from packetgui.ax25.modulo import ModuloTracker
from packetgui.errors import InputError
from packetgui.hostmode.monitor import Monitored
from packetgui.i18n import tr
from packetgui.station.monitor_text import port_of, time_of
from packetgui.store.files import reading, write_bytes
from packetgui.wire import pcap

MAX_MEGABYTES = 100
_KISS_PORTS = 16


class PcapContents(Struct):
    """A PcapContents holds the frames that were read from a file."""

    frames: deque[Monitored]
    left_out: int = 0
    """So many frames were not AX.25, or older than those that were kept."""
    damage: str = ""
    """This says why the frames end before the file does, if they do."""
    _tracker: ModuloTracker = field(default_factory=ModuloTracker)

    def add(self, captured: pcap.Captured) -> None:
        frame = self._tracker.read(captured.frame)
        if not frame or len(self.frames) == self.frames.maxlen:
            self.left_out += 1
        if not frame:
            return
        # Made-up captures start at 0, and Windows cannot work out local times in the first days of 1970.
        seconds = max(captured.time, 3 * 86400) if sys.platform == "win32" else captured.time
        port = (captured.port + 1) % _KISS_PORTS
        when = datetime.fromtimestamp(seconds)
        self.frames.append(Monitored(frame, port, captured.frame, when=when, recorded=True))


def save(path: Path, frames: Iterable[Monitored]) -> None:
    """Write the frames to a file. Repaired ones are left out, since the file cannot mark them."""
    data = pcap.encode(
        pcap.Captured(
            time_of(heard).timestamp(), (port_of(heard) - 1) % _KISS_PORTS, heard.raw or heard.frame.encode()
        )
        for heard in frames
        if not heard.repaired
    )
    write_bytes(path, data)


def load(path: Path, limit: int) -> PcapContents:
    """Return the last `limit` frames of the file. Raise InputError if it is too large or unreadable."""
    with reading(path), path.open("rb") as file:
        data = file.read(MAX_MEGABYTES * 10**6 + 1)
    if len(data) > MAX_MEGABYTES * 10**6:
        raise InputError(tr("{path} is larger than {n} MB. Split it first.", path=path, n=MAX_MEGABYTES))
    capture = PcapContents(deque(maxlen=limit))
    try:
        for captured in pcap.decode(data):
            capture.add(captured)
    except InputError as error:
        if not capture.frames:
            raise InputError(tr("Cannot open {path}. {cause}", path=path, cause=error)) from error
        capture.damage = str(error)
    return capture
