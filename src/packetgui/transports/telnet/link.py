"""This module carries one link over its own TCP connection, and accounts for each byte that is sent."""

import asyncio
from collections import deque
from collections.abc import Callable, Iterable

from msgspec import Struct

from packetgui.ax25.address import Route
from packetgui.ax25.host_route import HostRoute
from packetgui.errors import DeviceError
from packetgui.hostmode.framing import MAX_DATA
from packetgui.ports.streams.base import Stream
from packetgui.session.events import (
    ChannelEvent,
    Closed,
    Data,
    DisconnectReason,
    Opened,
    Origin,
    Phase,
    Progress,
)
from packetgui.transfer.autobin_header import ABORT
from packetgui.transfer.yapp import START
from packetgui.transports.telnet.connection import Connector, HostError, line_lost
from packetgui.wire.telnet import HostKind, encode_text
from packetgui.wire.telnet_login import Login

WINDOW = 8192
"""No more is written while so many bytes are unacknowledged, since the socket gives nothing back."""
FBB_RATE = 5000
"""FBB reads about so many bytes a second. Its system would acknowledge a whole file long before that."""
_FBB_HEAD_START = 0.25
_MIN_POLL = 0.01
_MAX_POLL = 0.25
"""No system reports an acknowledgement by itself. So the socket is asked, less often while nothing moves."""


class _WrittenFrame(Struct, frozen=True):
    data: bytes
    end: int
    """The link had written so many bytes after this frame."""


class TelnetLink:
    """A TelnetLink is one call, from the TCP connection and the login up to exactly one Closed.

    Whoever gets one of its events may call any of its methods at once.
    """

    def __init__(
        self, slot: int, route: Route, connector: Connector, emit: Callable[[ChannelEvent], None]
    ) -> None:
        self.phase = Phase.CALLING
        self._slot = slot
        self._route = route
        self._connector = connector
        self._kind = connector.url.host_kind
        self._emit = emit
        self._loop = asyncio.get_running_loop()
        self._stream: Stream | None = None
        self._unsent: deque[bytes] = deque()
        self._unacknowledged: deque[_WrittenFrame] = deque()
        self._written = 0
        self._delivered = 0
        self._host_busy_until = 0.0
        self._poll_interval = _MIN_POLL
        self._reported: Progress | None = None

    def start(self, call: str) -> asyncio.Task[None]:
        """Place the call, and return the task that runs the link."""
        self._task = asyncio.create_task(self._run(call))
        self._report()
        return self._task

    def send(self, frames: Iterable[bytes]) -> None:
        self._unsent.extend(frames)
        self.wake()
        self._report()

    def withdraw(self, limit: int) -> None:
        for _ in range(min(limit, len(self._unsent))):
            self._unsent.pop()
        self.wake()
        self._report()

    def disconnect(self) -> None:
        if self.phase is Phase.CONNECTED:
            self.phase = Phase.CLOSING
            self.wake()
            self._report()
        else:
            self.abort()

    def abort(self) -> None:
        """Hang up at once."""
        is_calling = self.phase is Phase.CALLING
        self._end(DisconnectReason.CANCELLED if is_calling else DisconnectReason.CLOSED_BY_US)

    def wake(self) -> None:
        """Make the link look at its queue and at the transmit switch."""
        self._poll_interval = _MIN_POLL
        if self._stream:
            self._stream.interrupt()

    async def _run(self, call: str) -> None:
        url = self._connector.url
        try:
            self._stream, login = await self._connector.open(call)
            self.phase = Phase.CONNECTED
            self._report()
            # With the host in it, a route that is stored can never lead to a radio that gets this port later.
            self._emit_unless_ended(
                Opened(self._slot, HostRoute(self._route.peer, host=str(url)), Origin.OUTGOING)
            )
            await self._exchange(self._stream, login)
            self._end(DisconnectReason.CLOSED_BY_US)
        except HostError as error:
            self._end(error.reason, str(error))
        except DeviceError:
            assert self._stream
            if self._stream.was_closed_by_peer:
                self._end(DisconnectReason.CLOSED_BY_PEER)
            else:
                self._end(DisconnectReason.LINE_LOST, str(line_lost(url, self._stream)))
        finally:
            self._end(DisconnectReason.FAILED)  # Only a defect gets here with the link still open.

    async def _exchange(self, stream: Stream, login: Login) -> None:
        """Pass data both ways until we have hung up and all is delivered. Raise DeviceError at a loss."""
        while True:
            # The acknowledgement comes first, as it does on the air, and then the host's answer.
            self._count_acknowledged()
            self._report()
            for piece in cut_received(login.take_text()):
                self._emit_unless_ended(Data(self._slot, piece))
            await asyncio.sleep(0)  # A read returns at once while data keeps coming.
            self._write(stream)
            self._report()
            if self.phase is Phase.CLOSING and not (self._unsent or self._unacknowledged):
                return
            login.feed(await stream.read(self._next_poll()), self._loop.time())

    def _next_poll(self) -> float | None:
        if not (self._unacknowledged or (self._unsent and self._connector.may_send.is_set())):
            return None
        interval = self._poll_interval
        self._poll_interval = min(2 * interval, _MAX_POLL)
        return interval

    def _write(self, stream: Stream) -> None:
        if stream.is_lost or not (stream.has_room and self._connector.may_send.is_set()):
            return
        now = self._loop.time()
        room = WINDOW - stream.unacknowledged_bytes()
        data = b""
        while self._unsent and len(data) < room and self._host_busy_until < now + _FBB_HEAD_START:
            frame = self._unsent.popleft()
            data += encode_text(frame) if self._kind is HostKind.TELNET else frame
            self._unacknowledged.append(_WrittenFrame(frame, self._written + len(data)))
            if self._kind is HostKind.FBB:
                self._host_busy_until = max(self._host_busy_until, now) + len(frame) / FBB_RATE
        if data:
            self._written += len(data)
            self._poll_interval = _MIN_POLL
            stream.write(data)

    def _count_acknowledged(self) -> None:
        if not (self._stream and self._unacknowledged):
            return
        acknowledged = self._written - self._stream.unacknowledged_bytes()
        while self._unacknowledged and self._unacknowledged[0].end <= acknowledged:
            self._delivered += len(self._unacknowledged.popleft().data)
            self._poll_interval = _MIN_POLL

    def _report(self) -> None:
        progress = Progress(
            self._slot,
            self.phase,
            self._route,
            unsent=len(self._unsent),
            unacknowledged=len(self._unacknowledged),
            delivered=self._delivered,
        )
        if progress != self._reported:
            self._reported = progress
            self._emit_unless_ended(progress)

    def _emit_unless_ended(self, event: ChannelEvent) -> None:
        if self.phase is not Phase.IDLE:
            self._emit(event)

    def _end(self, reason: DisconnectReason, detail: str = "") -> None:
        if self.phase is Phase.IDLE:
            return
        self._count_acknowledged()
        self.phase = Phase.IDLE
        self._task.cancel()
        if self._stream:
            self._stream.close()
        unconfirmed = b"".join(frame.data for frame in self._unacknowledged)
        self._emit(Progress(self._slot, delivered=self._delivered))
        self._emit(Closed(self._slot, self._route, reason, unconfirmed, b"".join(self._unsent), detail))


def cut_received(data: bytes) -> list[bytes]:
    """Cut what has arrived into pieces that are no longer than a frame.

    TCP keeps no frame boundaries, but the file protocols look for an offer or an abort in the last frame
    before a pause. So the last piece is the full one, and those two marks get a piece of their own.
    """
    mark = next((each for each in (START, ABORT) if data.endswith(each)), b"")
    data = data.removesuffix(mark)
    pieces = [data[max(0, end - MAX_DATA) : end] for end in range(len(data), 0, -MAX_DATA)]
    pieces.reverse()
    return [*pieces, mark] if mark else pieces
