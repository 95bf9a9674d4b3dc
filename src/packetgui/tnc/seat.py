"""What one host sees of the TNC. G removes what it returns, so each host has channels of its own."""

from datetime import datetime, timedelta

from packetgui.ax25.address import Callsign, Route
from packetgui.hostmode.framing import MAX_DATA, Code, Reply
from packetgui.hostmode.stamp import AMERICAN, format_stamp
from packetgui.tnc.channel import Channel, StatusItem
from packetgui.tnc.monitor import Monitor

DEFAULT_CHANNELS, MAX_CHANNELS = 10, 200
TERMINAL_MODE, EVENT_MODE = 0, 2
_BUFFERS = 30_000
_BUFFERS_PER_FRAME = 10


class Seat:
    def __init__(self, channel_count: int, call: Callsign | None) -> None:
        self.channels = [Channel(number, call) for number in range(channel_count + 1)]
        self.monitor = Monitor()
        self.is_taken = False
        self.mode = TERMINAL_MODE
        self.owner: Seat | None = None
        """For the seat of a service: the host whose callsign it answers to, and whose switch it obeys."""
        self.has_service = 0
        self.echo = 1
        self.transmit_switch = 1
        self.unproto = Route(Callsign("CQ"))
        self.digipeat = 1
        self.caller_limit = channel_count
        self.greet = 0
        self.greeting = b""
        self.stamps = 0
        self.date_style = AMERICAN
        self.clock_offset = timedelta()

    @property
    def free_buffers(self) -> int:
        queued = sum(each.link.unsent + each.link.unacknowledged for each in self.channels if each.link)
        return max(0, _BUFFERS - queued * _BUFFERS_PER_FRAME)

    @property
    def links_in_use(self) -> int:
        return sum(1 for channel in self.channels if channel.link)

    def waiting(self) -> list[int]:
        """The channels that have something unread."""
        monitored = bool(self.monitor.unread or self.monitor.pending_data)
        return [each.number for each in self.channels if each.unread or (monitored and not each.number)]

    def serves(self, called: Callsign) -> bool:
        """Whether it is a service that answers to this callsign: its owner's, with any SSID."""
        call = self.owner.channels[0].call if self.owner and self.owner.has_service else None
        return call is not None and call.base == called.base

    def channel_for_caller(self, called: Callsign) -> Channel | None:
        if self.owner:
            spare = next(
                (each for each in self.channels[1 : self.caller_limit + 1] if not (each.link or each.unread)),
                None,
            )
            if spare:
                spare.follow(self.owner.channels[0])
                spare.call = called
            return spare
        if self.links_in_use >= self.caller_limit:
            return None
        free = (each for each in self.channels[1:] if each.call == called and not (each.link or each.is_full))
        return next(free, None)

    def get(self, channel: Channel, data: bool, status: bool) -> Reply:
        """The G command."""
        monitor = self.monitor if data and channel.number == 0 else None
        if monitor and monitor.pending_data:
            pending, monitor.pending_data = monitor.pending_data, b""
            return Reply(0, Code.MONITOR_DATA, pending)
        match channel.take(data, status):
            case bytes(received):
                return Reply(channel.number, Code.DATA, received)
            case StatusItem() as item:
                text = item.status.format(channel.number) + self._stamp(item.when, level=1)
                return Reply(channel.number, Code.STATUS, text.encode())
        return self._next_header() if monitor and monitor.unread else Reply(channel.number, Code.DONE)

    def _next_header(self) -> Reply:
        heard = self.monitor.unread.popleft()
        text = heard.raw_text() if self.monitor.raw else heard.header()
        if heard.frame.kind.has_pid and not self.monitor.raw:
            info = heard.frame.info
            self.monitor.pending_data = info if len(info) <= MAX_DATA else b"[frame too long]"
        code = Code.HEADER_WITH_DATA if self.monitor.pending_data else Code.HEADER
        return Reply(0, code, (text + self._stamp(heard.when, level=2)).encode())

    def _stamp(self, when: datetime | None, level: int) -> str:
        return format_stamp(when, self.date_style) if when and self.stamps >= level else ""
