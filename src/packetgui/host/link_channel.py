"""This module runs the host's side of one hostmode channel that carries links.

Data for a dead channel is accepted and lost, or reaches the next caller. So every step begins with L, and
nothing is written, counted as delivered or disconnected while a status is unread.
"""

import asyncio
import re
from collections.abc import Iterable
from datetime import datetime

from packetgui.ax25.address import Callsign, Route
from packetgui.host.context import HostContext
from packetgui.host.events import Emit, SetupRefused
from packetgui.host.firmware import BUNDLED
from packetgui.host.tx_queue import TxQueue
from packetgui.hostmode.framing import MAX_DATA, Code, Reply, SyncError
from packetgui.hostmode.stamp import split_stamp
from packetgui.hostmode.status import CALLING, IDLE, ChannelStatus, LinkStatus, LinkStatusKind
from packetgui.i18n import tr
from packetgui.session.events import (
    Closed,
    Data,
    DisconnectReason,
    LinkFault,
    Opened,
    Origin,
    Phase,
    Progress,
    TncMessage,
)

_STATUS_INTERVAL = 0.1
_ENDS = (LinkStatusKind.DISCONNECTED, LinkStatusKind.BUSY, LinkStatusKind.FAILURE)
_MAX_MAXFRAME = 32
_SSIDS = 16
_MAILBOX_SSID = 8
_DISCONNECTS_TO_DROP = 3


def _parse_number(text: str, limit: int) -> int:
    return min(int(text), limit) if re.fullmatch("[0-9]{1,3}", text) else 0


def _is_already_connected(reply: Reply) -> bool:
    return reply.code is Code.REFUSED and reply.text.startswith("STATION AL")


class LinkChannel:
    """A LinkChannel keeps our view of one channel in agreement with the TNC's, and sends what is queued."""

    def __init__(self, number: int, emit: Emit) -> None:
        self.number = number
        self.due: float | None = None
        """`service` should run next at this time. None means that there is nothing to do."""
        self.call: Callsign | None = None
        """This is the channel's own callsign, if it is not the station's."""
        self.call_is_set = True
        self.unverified = False
        """We were out of sync with the TNC, so its link may be another one now."""
        self._emit = emit
        self._last_progress = Progress(number)
        self._reset()

    def _reset(self) -> None:
        self.phase = Phase.IDLE
        self.was_dialled = False
        """We began this link."""
        self._has_other_ssid = False
        self._route: Route | None = None
        self._is_call_pending = False
        self._was_connected = False
        self._abandoned = False
        self._disconnects_sent = 0
        self._disconnects_wanted = 0
        self._maxframe = 0
        self._paclen = MAX_DATA
        self._delivered_at_query = 0
        self._tx_queue = TxQueue()
        self._counts = ChannelStatus()

    def connect(self, route: Route) -> None:
        self.phase = Phase.CALLING
        self._route = route
        self._is_call_pending = True
        self._changed()

    def send(self, frames: Iterable[bytes]) -> None:
        self._tx_queue.queued += frames
        self._changed()

    def withdraw(self, limit: int) -> None:
        self._tx_queue.withdraw(limit)
        self._changed()

    def disconnect(self) -> None:
        """Deliver first, then hang up. Asked again, hang up at once."""
        if self._is_call_pending:
            self.end(DisconnectReason.CANCELLED)
        elif self.phase is not Phase.IDLE:
            if self.phase is not Phase.CONNECTED:
                self._abandoned = True
                self._disconnects_wanted = self._disconnects_sent + 1
            self.phase = Phase.CLOSING
            self._changed()

    def end(self, reason: DisconnectReason, detail: str = "", when: datetime | None = None) -> None:
        """Forget the link, and report it as Closed with the bytes that were not delivered."""
        assert self._route
        tx_queue = self._tx_queue
        if tx_queue.delivered != self._last_progress.delivered:
            self._publish()
        closed = Closed(self.number, self._route, reason, tx_queue.unconfirmed, tx_queue.unsent, detail, when)
        # After a link the TNC goes back to channel 0's callsign. After a refused call it does not.
        self.call_is_set = self.call is None and not self._has_other_ssid
        self._reset()
        self._changed()
        self._emit(closed)

    async def drop(self, context: HostContext) -> None:
        """Make the TNC forget the link and its frames, without waiting for the other station."""
        self.phase = Phase.CLOSING
        self._abandoned = True
        counts = await context.line.read_status(self.number) or ChannelStatus()
        for _ in range(counts.unacknowledged):
            await self._count_airtime(context, MAX_DATA)
        for _ in range(_DISCONNECTS_TO_DROP):
            if counts.state == IDLE:
                return
            await self._send_disconnect(context)
            counts = await context.line.read_status(self.number) or ChannelStatus()

    async def _send_disconnect(self, context: HostContext) -> None:
        await context.line.command(self.number, "D")
        self._disconnects_sent += 1
        await self._count_airtime(context, 0)

    async def _count_airtime(self, context: HostContext, length: int) -> None:
        """Allow for a frame that a real TNC may still work off after `X 0`, with its PTT held back.

        The bundled TNC discards its queue instead.
        """
        if context.tnc.firmware is not BUNDLED and not context.may_transmit:
            rate = await context.air_rate(self._route.port if self._route else None)
            context.pacer.add(asyncio.get_running_loop().time(), rate, length)

    async def handle_fetched(self, context: HostContext, reply: Reply) -> None:
        """Handle a reply to G."""
        self.due = 0.0
        if reply.code is Code.DATA:
            self._emit(Data(self.number, reply.body))
        elif reply.code is Code.STATUS and (status := LinkStatus.parse(reply.text)):
            await self._on_status(context, status)
        else:
            self._emit(TncMessage(self.number, reply.text))

    async def _on_status(self, context: HostContext, status: LinkStatus) -> None:
        when = status.when if context.catching_up else None
        if status.what is LinkStatusKind.CONNECTED:
            self._on_connected(status.route, when)
        elif status.what not in _ENDS:
            self._emit(LinkFault(self.number, status))
        elif not self._is_call_pending:
            if context.tnc.firmware is BUNDLED and self._tx_queue.written and not context.catching_up:
                await self._ask_what_was_left(context)
            self._route = self._route or status.route
            self.end(self._disconnect_reason(status.what), when=when)

    def _on_connected(self, route: Route, when: datetime | None) -> None:
        if self._route and (self._is_call_pending or self._route.peer != route.peer):
            # A caller took the channel first. What was typed for the other station must not reach them.
            self.end(
                DisconnectReason.VANISHED if self._was_connected else DisconnectReason.REFUSED_BY_TNC,
                "CHANNEL ALREADY CONNECTED",
            )
        if self._was_connected:
            self._emit(LinkFault(self.number, LinkStatus(LinkStatusKind.RESET_BY_US, route)))
        else:
            self._open(route, Origin.OUTGOING if self._route else Origin.INCOMING, when)

    def _open(self, route: Route, origin: Origin, when: datetime | None = None) -> None:
        self._route = route
        self._was_connected = True
        if self.phase is not Phase.CLOSING:
            self.phase = Phase.CONNECTED
        self._publish()
        self._emit(Opened(self.number, route, origin, when))

    def _disconnect_reason(self, what: LinkStatusKind) -> DisconnectReason:
        if self.phase is Phase.CLOSING and (self._disconnects_sent or self._abandoned):
            return DisconnectReason.CLOSED_BY_US if self._was_connected else DisconnectReason.CANCELLED
        if what is LinkStatusKind.FAILURE:
            return DisconnectReason.FAILED if self._was_connected else DisconnectReason.NO_ANSWER
        return DisconnectReason.BUSY if what is LinkStatusKind.BUSY else DisconnectReason.CLOSED_BY_PEER

    async def _ask_what_was_left(self, context: HostContext) -> None:
        """Ask the bundled TNC which frames the ended link has left. No other TNC can tell.

        A peer may acknowledge and disconnect between two of our L commands.
        """
        match (await context.line.command(self.number, "#left")).text.split():
            case [unsent, unconfirmed] if (unsent + unconfirmed).isdecimal():
                self._tx_queue.confirm_all_but(int(unsent) + int(unconfirmed))
                self._tx_queue.take_back(int(unsent))

    async def service(self, context: HostContext, now: float) -> None:
        """Read the channel's status with L, and then call, send or disconnect as needed."""
        self.due = None
        self._tx_queue.is_writing = False
        counts = await context.line.read_status(self.number)
        if counts is None:
            raise SyncError(f"channel {self.number} is gone")
        if counts.unread_status or counts.unread_data:
            context.line.announced.add(self.number)
        if counts.unread_status or (counts.unread_data and counts.state == IDLE):
            return
        self._counts = counts
        await self._reconcile(context)
        if counts.state == IDLE:
            await self._while_idle(context)
        elif self.phase is not Phase.IDLE:
            await self._while_linked(context)
        waiting = self._tx_queue.written or (self._tx_queue.queued and context.may_send(self._route))
        if self.due is None and (waiting or self.phase in (Phase.CALLING, Phase.CLOSING)):
            self.due = now + _STATUS_INTERVAL
        self._publish()

    async def _reconcile(self, context: HostContext) -> None:
        """Make our state agree with the TNC's, where a status was lost or never meant for us."""
        counts = self._counts
        if counts.state == IDLE:
            if self._route and not self._is_call_pending:
                self.end(DisconnectReason.VANISHED)
        elif self._is_call_pending:
            self.end(DisconnectReason.REFUSED_BY_TNC, "CHANNEL ALREADY CONNECTED")
        elif self.unverified or not self._route or (counts.state != CALLING and not self._was_connected):
            answer = (await context.line.command(self.number, "C")).text
            if "NOT CONNECTED" in answer:
                return  # It has ended this moment, and its status is on the way.
            route = Route.from_shown(split_stamp(answer)[0])
            if self._route and self._route.peer != route.peer:
                self.end(DisconnectReason.VANISHED)
            self._counts = counts
            if counts.state == CALLING and not self._route:
                self.phase = Phase.CALLING
                self._route = route
            elif counts.state != CALLING and not self._was_connected and not self._abandoned:
                self._open(route, Origin.OUTGOING if self._route else Origin.FOUND)
        self.unverified = False

    async def _while_idle(self, context: HostContext) -> None:
        line = context.line
        if not self.call_is_set:
            command = f"I {self.call or (await line.command(0, 'I')).text}"
            reply = await line.command(self.number, command)
            self.call_is_set = True
            if reply.code is Code.REFUSED:
                self._emit(SetupRefused(command, reply.text))
                if self._is_call_pending:
                    self.end(DisconnectReason.REFUSED_BY_TNC, reply.text)
                    self.call_is_set = True
        if self._is_call_pending and self._route and context.may_send(self._route):
            await self._dial(context, self._route)

    async def _dial(self, context: HostContext, route: Route) -> None:
        if self.number == context.tnc.pactor_channel:
            self.end(
                DisconnectReason.REFUSED_BY_TNC, tr("This is the modem’s PACTOR channel. Use another one.")
            )
            return
        command = f"C {context.tnc.firmware.route(route)}"
        self._is_call_pending = False
        self.was_dialled = True
        reply = await context.line.command(self.number, command)
        # TheFirmware does not look for a free SSID by itself, as a TNC3 or TFPCX does.
        other_calls = await self._other_calls(context, route) if _is_already_connected(reply) else []
        for call in other_calls:
            self._has_other_ssid = True
            if (await context.line.command(self.number, f"I {call}")).code is Code.REFUSED:
                break
            if self._abandoned or not context.may_send(route):
                self.end(DisconnectReason.CANCELLED)
                return
            reply = await context.line.command(self.number, command)
            if not _is_already_connected(reply):
                break
        if reply.code is Code.REFUSED:
            self.end(DisconnectReason.REFUSED_BY_TNC, reply.text)

    async def _other_calls(self, context: HostContext, route: Route) -> list[Callsign]:
        """Return this channel's callsign with each further SSID, the next one first."""
        shown = await context.read("I", self.number)
        if not shown:
            return []
        own = Callsign.from_shown(shown)
        calls = [Callsign(own.base, (own.ssid + step) % _SSIDS) for step in range(1, _SSIDS)]
        return [call for call in calls if call.ssid != _MAILBOX_SSID and call != route.peer]

    async def _while_linked(self, context: HostContext) -> None:
        counts = self._counts
        tx_queue = self._tx_queue
        in_tnc = counts.unsent + counts.unacknowledged
        tx_queue.confirm_all_but(in_tnc)
        if self._was_connected and (tx_queue.queued or tx_queue.delivered):
            await self._read_link_parameters(context)
        if tx_queue.queued and self._was_connected and not self._abandoned:
            await self._feed(context, in_tnc)
        elif self.phase is Phase.CLOSING and not (in_tnc or counts.unread_data):
            # D waits until now, since TheFirmware loses what arrives between D and the end of the link.
            self._disconnects_wanted = max(self._disconnects_wanted, 1)
        elif self._abandoned and self._was_connected and in_tnc:
            # A TNC's first D waits for its open frames. Only the second one does not.
            self._disconnects_wanted = max(self._disconnects_wanted, 2)
        while self._disconnects_sent < self._disconnects_wanted:
            await self._send_disconnect(context)

    async def _read_link_parameters(self, context: HostContext) -> None:
        """Read MAXFRAME, and from the bundled TNC also PACLEN.

        The bundled TNC adapts both to the link, so it is asked again whenever data has been delivered.
        """
        is_bundled = context.tnc.firmware is BUNDLED
        if self._maxframe and not (is_bundled and self._delivered_at_query != self._tx_queue.delivered):
            return
        answer = await context.line.command(self.number, "O")
        self._maxframe = _parse_number(answer.text, _MAX_MAXFRAME) or 2
        if is_bundled:
            delivered = self._tx_queue.delivered
            answer = await context.line.command(self.number, "#paclen")
            self._delivered_at_query = delivered
            self._paclen = _parse_number(answer.text, MAX_DATA) or MAX_DATA

    async def _feed(self, context: HostContext, in_tnc: int) -> None:
        """Give the TNC a frame unless it is a window ahead. The rest waits here, so it can be withdrawn."""
        if (
            in_tnc >= 2 * self._maxframe
            or not context.may_send(self._route)
            or not await context.frames_that_fit()
        ):
            return
        # While the TNC was asked for room, the operator may have switched off, hung up or withdrawn.
        if self._abandoned or not context.may_send(self._route) or not self._tx_queue.queued:
            return
        # Each L allows one frame: on a slow line, a batch could outlast the link and reach the next caller.
        frame = self._tx_queue.begin_write()
        reply = await context.line.send(self.number, frame)
        self._tx_queue.end_write(frame, accepted=reply.code is Code.DONE)
        if reply.code is Code.DONE:
            self.due = 0.0
        elif not reply.is_busy:
            self._emit(TncMessage(self.number, reply.text, refused=True))
            self.phase = Phase.CLOSING
            self.disconnect()

    def _changed(self) -> None:
        self.due = 0.0
        self._publish()

    def _publish(self) -> None:
        counts = self._counts
        tx_queue = self._tx_queue
        unsent_in_tnc = max(counts.unsent, len(tx_queue.written) - counts.unacknowledged)
        unsent = len(tx_queue.queued) + int(tx_queue.is_writing) + unsent_in_tnc
        retries = max(0, counts.tries - 1)
        progress = Progress(
            self.number,
            self.phase,
            self._route,
            unsent,
            counts.unacknowledged,
            retries,
            tx_queue.delivered,
            self._paclen,
        )
        if progress != self._last_progress:
            self._last_progress = progress
            self._emit(progress)
