"""One host's monitor: its filter (the M command), and the frames that it has not read."""

from collections import deque
from dataclasses import dataclass, field

from packetgui.ax25.address import Callsign
from packetgui.ax25.frame import Frame
from packetgui.hostmode.monitor import Monitored

_BACKLOG = 5000


@dataclass(slots=True)
class Monitor:
    letters: str = "IUS"
    calls: tuple[Callsign, ...] = ()
    only_these_calls: bool = False
    raw: int = 0
    unread: deque[Monitored] = field(default_factory=lambda: deque(maxlen=_BACKLOG))
    """The oldest frames make room when nobody reads."""
    pending_data: bytes = b""
    """The data of the header that was read last."""

    def wants(self, frame: Frame) -> bool:
        if frame.monitor_letter not in self.letters:
            return False
        listed = any(call.base in (frame.source.base, frame.destination.base) for call in self.calls)
        return not self.calls or listed == self.only_these_calls
