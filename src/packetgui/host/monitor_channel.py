"""This module runs the host's side of channel 0, where the monitor comes in and unproto goes out."""

from collections import deque
from collections.abc import Iterable

from msgspec.structs import replace

from packetgui.ax25.address import Route
from packetgui.host.context import HostContext
from packetgui.host.events import Emit
from packetgui.host.firmware import BUNDLED
from packetgui.hostmode.framing import Code, Reply
from packetgui.hostmode.monitor import Monitored
from packetgui.hostmode.status import LinkStatus, LinkStatusKind
from packetgui.session.events import CallerRefused, Dropped, TncMessage

_RETRY_DELAY = 0.5


class MonitorChannel:
    """A MonitorChannel reports monitored frames, and gives unproto frames to the TNC one at a time."""

    def __init__(self, emit: Emit) -> None:
        self.due: float | None = None
        self._emit = emit
        self._header: Monitored | None = None
        self._queue: deque[tuple[Route, bytes]] = deque()

    def send(self, route: Route, frames: Iterable[bytes]) -> None:
        self._queue += ((route, frame) for frame in frames)
        self.due = 0.0

    def drop_unproto(self) -> None:
        """Drop the queued unproto frames. They are meant for now, and must not go out later."""
        if self._queue:
            self._emit(Dropped(0, b"".join(frame for _, frame in self._queue)))
            self._queue.clear()

    async def handle_fetched(self, context: HostContext, reply: Reply) -> None:
        """Handle a reply to G."""
        header = self._header
        self._header = None
        if header:
            self._emit(header.with_info(reply.body) if reply.code is Code.MONITOR_DATA else header)
        if reply.code is Code.MONITOR_DATA:
            return
        if reply.code is Code.STATUS:
            status = LinkStatus.parse(reply.text)
            if status and status.what is LinkStatusKind.REFUSED_CALLER:
                self._emit(CallerRefused(status.route, status.when if context.catching_up else None))
                return
        elif heard := Monitored.parse(reply.text):
            heard = heard if context.catching_up else replace(heard, when=None)
            if reply.code is Code.HEADER_WITH_DATA:
                self._header = heard
            else:
                self._emit(heard)
            return
        self._emit(TncMessage(0, reply.text))

    async def service(self, context: HostContext, now: float) -> None:
        """Give the TNC the next unproto frame, if it may transmit and has room."""
        self.due = now + _RETRY_DELAY if self._queue else None
        if not (self._queue and context.may_transmit and await context.frames_that_fit()):
            return
        if not (self._queue and context.pacer.allows(now, context.free_buffers)):
            return
        route = self._queue[0][0]
        rate = await context.air_rate(route.port)
        reply = await context.line.command(0, f"C {context.tnc.firmware.route(route)}")
        if not (self._queue and context.may_transmit and self._queue[0][0] == route):
            return
        # It leaves the queue before it is written: if the line breaks now, it must not go out twice.
        route, frame = self._queue.popleft()
        if reply.code is not Code.REFUSED:
            reply = await context.line.send(0, frame)
        if reply.is_busy:
            self._queue.appendleft((route, frame))
            return
        if reply.code is Code.REFUSED:
            self._emit(TncMessage(0, reply.text, refused=True))
        elif context.tnc.firmware is not BUNDLED:  # That one paces us by saying that it is busy.
            context.pacer.add(now, rate, len(frame), len(route.path))
        self.due = 0.0 if self._queue else None
