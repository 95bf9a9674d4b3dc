"""This module holds what one host program sees of the TNC: its channels, monitor and settings.

The G command removes what it returns, so two programs cannot share channels.
"""

from collections import deque
from collections.abc import Callable
from datetime import datetime
from enum import IntEnum

from msgspec import Struct, field
from msgspec.structs import replace

from packetgui.ax25.address import Callsign, Route
from packetgui.ax25.events import Payload
from packetgui.ax25.frame import PID_IP, PID_TEXT, Frame
from packetgui.hostmode.framing import MAX_DATA, Code, Reply, cut
from packetgui.hostmode.monitor import Monitored
from packetgui.hostmode.status import LinkStatus
from packetgui.tnc.call_list import CallList
from packetgui.tnc.channel import StatusItem, TncChannel
from packetgui.tnc.clock import Clock
from packetgui.tnc.firmware import Emulation
from packetgui.tnc.loopback import LOCAL_PORT

_MONITOR_BACKLOG = 5000
_BUFFERS = 30_000
_BUFFERS_PER_FRAME = 10


class Mode(IntEnum):
    """A Mode is the protocol that a client speaks. The first three are the values of JHOST."""

    TERMINAL = 0
    HOST = 1
    EVENTS = 2
    KISS = 3
    HAYES = 4
    SLIP = 5
    AGWPE = 6


class Monitor(Struct):
    """A Monitor holds one client's monitor filter (the M command) and the frames that it has not read."""

    letters: str
    calls: CallList = field(default_factory=CallList)
    raw: int = 0
    unread: deque[Monitored | str] = field(default_factory=lambda: deque(maxlen=_MONITOR_BACKLOG))
    """This holds frames and the lines of long answers. The oldest are dropped when nobody reads."""
    pending_data: bytes = b""
    """This is the data that belongs to the header which was read last."""

    def wants(self, frame: Frame) -> bool:
        return frame.monitor_letter in self.letters and self.calls.admits(frame.source, frame.destination)


class Client:
    """A Client is the state that the TNC keeps for one program, or for a service such as the PMS.

    A hostmode client outlives its program's connection, so that links and unread data survive a reconnect.
    """

    def __init__(self, firmware: Emulation, channel_count: int, call: Callsign | None, ports: int) -> None:
        self._waiting: set[int] = set()
        # `reset` gives each its own copy of the settings.
        self.channels = [
            TncChannel(number, call, firmware.link, self._waiting) for number in range(channel_count + 1)
        ]
        self._firmware = firmware
        self._default_call = call
        self._has_several_ports = ports > 1
        self.is_in_use = False
        """A connection is attached to this client."""
        self.has_restarted = False
        """A command has restarted the TNC, and the frontend has yet to print the version."""
        self.has_host = False
        """A program has sent something, and is still connected."""
        self.has_had_host = True
        """A program has used this client, so it may digipeat.

        The standalone TNC starts with False, since R defaults to 1 and a program must first have the chance
        to switch that off.
        """
        self.first_mode = Mode.TERMINAL
        """A new connection begins in this mode."""
        self.mode = Mode.TERMINAL
        self.service_owner: Client | None = None
        """If this client belongs to a service, it answers to the callsign of that other client."""
        self.tx_gate: Client | None = None
        """The transmit switch of the client named here holds for this one too.

        A service names its owner. A shared client, which serves another program beside the window, names the
        window's.
        """
        self.registered: set[Callsign] = set()
        """An AGWPE program has registered these callsigns. Any idle channel answers to them."""
        self.has_service = 0
        """The PMS answers calls for this client (#BOX)."""
        self.queued = 0
        """This many frames of its links are unsent or unacknowledged."""
        self.on_status: Callable[[TncChannel, StatusItem], None] = lambda channel, item: None
        self.answering_channels: int | None = None
        """Only this many channels answer calls; None means all. Hayes mode sets 1 or 0."""
        self.on_datagram: Callable[[TncChannel, bytes], None] | None = None
        self.reset()

    def reset(self) -> None:
        """Restore every setting to its default, as QRES does."""
        firmware = self._firmware
        for channel in self.channels:
            channel.call = self._default_call
            channel.settings = replace(firmware.link)
            channel.default_port = 1
            channel.pid = PID_TEXT
        self.monitor = Monitor(firmware.monitor)
        self.clock = (
            Clock(is_set=False, literal_date="00/00/00") if firmware.is_classic else Clock(is_set=True)
        )
        self.timestamps = 0
        self.selected = 0
        """Terminal mode types on this channel. The command table explains the other settings."""
        self.connect_text_mode = 0
        self.polls_unproto = 0
        self.checks_calls = 0
        self.echo = 1
        self.adds_linefeed = 1
        self.eight_bits = 1
        self.digipeat = 1
        self.transmit_switch = 1
        self.flow = firmware.flow
        self.shows_ports = int(self._has_several_ports)
        self.silent_ports: set[int] = set()
        self.unproto = Route(Callsign("CQ"))
        self.caller_limit = min(firmware.caller_limit, len(self.channels) - 1)
        self.connect_text = b""
        self.callers = CallList()
        """These three filters are set with #C, R and @N."""
        self.digipeated = CallList()
        self.ignored = CallList()
        self.ignored_settings: dict[str, str] = {}
        """These are the values of the commands that are accepted but have no effect here."""

    @property
    def free_buffers(self) -> int:
        return max(0, _BUFFERS - self.queued * _BUFFERS_PER_FRAME)

    @property
    def links_in_use(self) -> int:
        return sum(1 for channel in self.channels if channel.link)

    @property
    def is_station(self) -> bool:
        """Return whether the client answers, monitors and digipeats under its own callsign.

        A service does not, and in KISS and AGWPE mode the other program manages the callsigns.
        """
        return not self.service_owner and self.mode not in (Mode.KISS, Mode.AGWPE)

    def waiting(self) -> list[int]:
        """Return the numbers of the channels that have something unread. The monitor counts as channel 0."""
        has_monitor_items = self.monitor.unread or self.monitor.pending_data
        return sorted(self._waiting | {0} if has_monitor_items else self._waiting)

    def serves(self, called: Callsign) -> bool:
        """Return whether this is a service that answers to `called`: its owner's callsign, with any SSID."""
        owner = self.service_owner
        call = owner.channels[0].call if owner and owner.has_service and owner.is_station else None
        return call is not None and call.base == called.base

    def accepts_caller(self, caller: Callsign) -> bool:
        return self.callers.admits(caller) and self.ignored.admits(caller)

    def spare_channel(self, call: Callsign, limit: int | None = None) -> TncChannel | None:
        """Give `call` to an idle channel among the first `limit`, and return that channel or None.

        This is for clients whose channels have no callsigns of their own.
        """
        spare = next((each for each in self.channels[1:][:limit] if not (each.link or each.unread)), None)
        if spare:
            spare.follow((self.service_owner or self.tx_gate or self).channels[0])
            spare.call = call
        return spare

    def channel_for_caller(self, called: Callsign) -> TncChannel | None:
        """Return the channel that takes an incoming call to `called`, or None if none is free."""
        if not self.is_station:
            return self.spare_channel(called, self.caller_limit)
        if self.links_in_use >= self.caller_limit:
            return None
        usable = self.channels[1:][: self.answering_channels]
        return next(
            (each for each in usable if each.call == called and not (each.link or each.is_full)), None
        )

    def deliver(self, channel: TncChannel, item: StatusItem | Payload) -> None:
        """Queue a link's status or data for the host. Data with a PID that it does not take is dropped."""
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

    def shown_route(self, route: Route) -> Route:
        return replace(route, port=self.shown_port(route.port))

    def status_text(self, channel: TncChannel, item: StatusItem) -> str:
        status = LinkStatus(item.status.what, self.shown_route(item.status.route), item.status.report)
        return status.format(channel.number) + self._stamp(item.when, level=1)

    def get(self, channel: TncChannel, data: bool = True, status: bool = True) -> Reply:
        """Remove the channel's oldest item and return it as the reply to the G command."""
        monitor = self.monitor if data and channel.number == 0 else None
        if monitor and monitor.pending_data:
            pending = monitor.pending_data
            monitor.pending_data = b""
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
            text = replace(heard, port=heard.port if self._has_several_ports else None).raw_text()
        else:
            text = replace(heard, port=self.shown_port(heard.port)).header()
            info = heard.frame.info if heard.frame.kind.has_pid else b""
            self.monitor.pending_data = info if len(info) <= MAX_DATA else b"[frame too long]"
        code = Code.HEADER_WITH_DATA if self.monitor.pending_data else Code.HEADER
        return Reply(0, code, (text + self._stamp(heard.when, level=2)).encode())

    def _stamp(self, when: datetime | None, level: int) -> str:
        return f" - {self.clock.show(when)}" if when and self.timestamps >= level else ""
