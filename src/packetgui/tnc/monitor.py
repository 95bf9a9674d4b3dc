"""One host's monitor: its filter (the M command), and what it has not read."""

from collections import deque
from dataclasses import dataclass, field

from packetgui.ax25.frame import Frame
from packetgui.hostmode.monitor import Monitored
from packetgui.tnc.call_list import CallList

_BACKLOG = 5000


@dataclass(slots=True)
class Monitor:
    letters: str
    calls: CallList = field(default_factory=CallList)
    raw: int = 0
    unread: deque[Monitored | str] = field(default_factory=lambda: deque(maxlen=_BACKLOG))
    """Frames, and the lines of a long answer. The oldest make room when nobody reads."""
    pending_data: bytes = b""
    """The data of the header that was read last."""

    def wants(self, frame: Frame) -> bool:
        return frame.monitor_letter in self.letters and self.calls.admits(frame.source, frame.destination)
