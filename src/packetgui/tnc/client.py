"""What one host sees of the TNC. G removes what it returns, so each host has channels of its own."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from enum import IntEnum

from packetgui.ax25.address import Callsign, Route
from packetgui.ax25.events import Payload
from packetgui.ax25.frame import PID_IP, PID_TEXT
from packetgui.hostmode.framing import MAX_DATA, Code, Reply, cut
from packetgui.hostmode.status import LinkStatus
from packetgui.tnc.call_list import CallList
from packetgui.tnc.channel import StatusItem, TncChannel
from packetgui.tnc.clock import Clock
from packetgui.tnc.firmware import Emulation
from packetgui.tnc.loopback import LOCAL_PORT
from packetgui.tnc.monitor import Monitor

DEFAULT_CHANNELS, MAX_CHANNELS = 10, 200
_BUFFERS = 30_000
_BUFFERS_PER_FRAME = 10


class Mode(IntEnum):
    """What the line speaks. The first three are the values of JHOST."""

    TERMINAL = 0
    HOST = 1
    EVENTS = 2
    KISS = 3
    HAYES = 4
    SLIP = 5
    AGWPE = 6


class Client:
    def __init__(self, firmware: Emulation, channel_count: int, call: Callsign | None, ports: int) -> None:
        self._waiting: set[int] = set()
        # `reset` gives each its own copy of the settings.
        self.channels = [
            TncChannel(number, call, firmware.link, self._waiting) for number in range(channel_count + 1)
        ]
        self._firmware, self._first_call, self.has_ports = firmware, call, ports > 1
        self.is_taken = self.has_restarted = False
        self.has_host = False
        """A program has spoken on the line, and is still there."""
        self.has_had_host = True
        """R is 1 from the start, but nothing is repeated before a program has had the chance to say no."""
        self.mode = Mode.TERMINAL
        self.owner: Client | None = None
        """For the seat of a service: the host whose callsign it answers to."""
        self.master: Client | None = None
        """The host whose transmit switch holds for this seat too."""
        self.registered: set[Callsign] = set()
        """Callsigns that any idle channel answers to."""
        self.has_service = 0
        self.queued = 0
        self.on_status: Callable[[TncChannel, StatusItem], None] = lambda channel, item: None
        self.modem_lines: int | None = None
        """In Hayes mode: 1, or 0 if no call is answered."""
        self.on_datagram: Callable[[TncChannel, bytes], None] | None = None
        self.reset()

    def reset(self) -> None:
        """Every setting as after QRES."""
        firmware = self._firmware
        for channel in self.channels:
            channel.call, channel.settings = self._first_call, replace(firmware.link)
            channel.default_port, channel.pid = 1, PID_TEXT
        self.monitor = Monitor(firmware.monitor)
        self.clock = Clock(False, odd_date="00/00/00") if firmware.is_classic else Clock(True)
        self.stamps = self.selected = self.greet = self.polls_unproto = self.checks_calls = 0
        self.echo = self.adds_linefeed = self.eight_bits = self.digipeat = self.transmit_switch = 1
        self.flow = firmware.flow
        self.shows_ports = int(self.has_ports)
        self.silent_ports: set[int] = set()
        self.unproto = Route(Callsign("CQ"))
        self.caller_limit = min(firmware.caller_limit, len(self.channels) - 1)
        self.greeting = b""
        self.callers = self.digipeated = self.ignored = CallList()
        self.idle_values: dict[str, str] = {}
        """Of the commands that have no meaning here."""

    @property
    def free_buffers(self) -> int:
        return max(0, _BUFFERS - self.queued * _BUFFERS_PER_FRAME)

    @property
    def links_in_use(self) -> int:
        return sum(1 for channel in self.channels if channel.link)

    @property
    def is_a_station(self) -> bool:
        """In KISS and AGWPE the callsigns are the other program's affair."""
        return not self.owner and self.mode not in (Mode.KISS, Mode.AGWPE)

    def waiting(self) -> list[int]:
        """The channels that have something unread."""
        monitored = self.monitor.unread or self.monitor.pending_data
        return sorted(self._waiting | {0} if monitored else self._waiting)

    def serves(self, called: Callsign) -> bool:
        """Whether it is a service that answers to this callsign: its owner's, with any SSID."""
        owner = self.owner
        call = owner.channels[0].call if owner and owner.has_service and owner.is_a_station else None
        return call is not None and call.base == called.base

    def hears_call_of(self, caller: Callsign) -> bool:
        return self.callers.admits(caller) and self.ignored.admits(caller)

    def spare_channel(self, call: Callsign, most: int | None = None) -> TncChannel | None:
        """For a seat whose channels have no callsigns of their own."""
        spare = next((each for each in self.channels[1:][:most] if not (each.link or each.unread)), None)
        if spare:
            spare.follow((self.owner or self.master or self).channels[0])
            spare.call = call
        return spare

    def channel_for_caller(self, called: Callsign) -> TncChannel | None:
        if not self.is_a_station:
            return self.spare_channel(called, self.caller_limit)
        if self.links_in_use >= self.caller_limit:
            return None
        usable = self.channels[1:][: self.modem_lines]
        return next(
            (each for each in usable if each.call == called and not (each.link or each.is_full)), None
        )

    def deliver(self, channel: TncChannel, item: StatusItem | Payload) -> None:
        if isinstance(item, StatusItem):
            channel.put(item)
            self.on_status(channel, item)
        elif self.mode is Mode.AGWPE:
            channel.put(item)
        elif self.on_datagram and item.pid == PID_IP:
            self.on_datagram(channel, item.data)
        elif item.pid in (PID_TEXT, channel.pid):
            for piece in cut(item.data):
                channel.put(Payload(piece, item.pid))

    def shown_port(self, port: int | None) -> int | None:
        return port if self.shows_ports or port == LOCAL_PORT else None

    def shown(self, route: Route) -> Route:
        return replace(route, port=self.shown_port(route.port))

    def status_text(self, channel: TncChannel, item: StatusItem) -> str:
        status = LinkStatus(item.status.what, self.shown(item.status.route), item.status.report)
        return status.format(channel.number) + self._stamp(item.when, level=1)

    def get(self, channel: TncChannel, data: bool = True, status: bool = True) -> Reply:
        """The G command."""
        monitor = self.monitor if data and channel.number == 0 else None
        if monitor and monitor.pending_data:
            pending, monitor.pending_data = monitor.pending_data, b""
            return Reply(0, Code.MONITOR_DATA, pending)
        match channel.take(data, status):
            case Payload(received):
                return Reply(channel.number, Code.DATA, received)
            case StatusItem() as item:
                return Reply(channel.number, Code.STATUS, self.status_text(channel, item).encode())
        return self._next_header() if monitor and monitor.unread else Reply(channel.number, Code.DONE)

    def _next_header(self) -> Reply:
        heard = self.monitor.unread.popleft()
        if isinstance(heard, str):
            return Reply(0, Code.HEADER, heard.encode("latin-1"))
        if self.monitor.raw:
            text = replace(heard, port=heard.port if self.has_ports else None).raw_text()
        else:
            text = replace(heard, port=self.shown_port(heard.port)).header()
            info = heard.frame.info if heard.frame.kind.has_pid else b""
            self.monitor.pending_data = info if len(info) <= MAX_DATA else b"[frame too long]"
        code = Code.HEADER_WITH_DATA if self.monitor.pending_data else Code.HEADER
        return Reply(0, code, (text + self._stamp(heard.when, level=2)).encode())

    def _stamp(self, when: datetime | None, level: int) -> str:
        return f" - {self.clock.show(when)}" if when and self.stamps >= level else ""
