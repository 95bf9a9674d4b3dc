"""The host's side of one link channel.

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

_WATCH_INTERVAL = 0.1
_ENDS = (LinkStatusKind.DISCONNECTED, LinkStatusKind.BUSY, LinkStatusKind.FAILURE)
_WIDEST_WINDOW = 32
_SSIDS = 16
_MAILBOX_SSID = 8
_HANG_UPS_TO_DROP = 3


def _number(text: str, most: int) -> int:
    return min(int(text), most) if re.fullmatch("[0-9]{1,3}", text) else 0


def _is_taken(reply: Reply) -> bool:
    return reply.code is Code.REFUSED and reply.text.startswith("STATION AL")


class LinkChannel:
    def __init__(self, number: int, emit: Emit) -> None:
        self.number = number
        self.due: float | None = None
        """When `service` should run next."""
        self.call: Callsign | None = None
        """This channel's own callsign, where it is not the station's."""
        self.call_is_set = True
        self.unverified = False
        """The TNC was out of our sight, so its link may be another one now."""
        self._emit = emit
        self._shown = Progress(number)
        self._reset()

    def _reset(self) -> None:
        self.phase = Phase.IDLE
        self.was_dialled = False
        """We began this link."""
        self._has_other_ssid = False
        self._route: Route | None = None
        self._undialled = self._was_up = self._abandoned = False
        self._hang_ups_sent = self._hang_ups_wanted = 0
        self._window, self._frame_length, self._asked_at = 0, MAX_DATA, 0
        self._ledger = TxQueue()
        self._counts = ChannelStatus()

    def connect(self, route: Route) -> None:
        self.phase, self._route, self._undialled = Phase.CALLING, route, True
        self._changed()

    def send(self, frames: Iterable[bytes]) -> None:
        self._ledger.queued += frames
        self._changed()

    def withdraw(self, most: int) -> None:
        self._ledger.withdraw(most)
        self._changed()

    def disconnect(self) -> None:
        """Deliver first, then hang up. Asked again, hang up at once."""
        if self._undialled:
            self.end(DisconnectReason.CANCELLED)
        elif self.phase is not Phase.IDLE:
            if self.phase is not Phase.CONNECTED:
                self._abandoned = True
                self._hang_ups_wanted = self._hang_ups_sent + 1
            self.phase = Phase.CLOSING
            self._changed()

    def end(self, ending: DisconnectReason, detail: str = "", when: datetime | None = None) -> None:
        assert self._route
        ledger = self._ledger
        if ledger.delivered != self._shown.delivered:
            self._publish()
        closed = Closed(self.number, self._route, ending, ledger.unconfirmed, ledger.unsent, detail, when)
        # After a link the TNC goes back to channel 0's callsign. After a refused call it does not.
        self.call_is_set = self.call is None and not self._has_other_ssid
        self._reset()
        self._changed()
        self._emit(closed)

    async def drop(self, session: HostContext) -> None:
        """Make the TNC forget the link and its frames, without waiting for the other station."""
        self.phase = Phase.CLOSING
        self._abandoned = True
        counts = await session.line.counts(self.number) or ChannelStatus()
        for _ in range(counts.unacknowledged):
            await self._count_airtime(session, MAX_DATA)
        for _ in range(_HANG_UPS_TO_DROP):
            if counts.state == IDLE:
                return
            await self._hang_up(session)
            counts = await session.line.counts(self.number) or ChannelStatus()

    async def _hang_up(self, session: HostContext) -> None:
        await session.line.command(self.number, "D")
        self._hang_ups_sent += 1
        await self._count_airtime(session, 0)

    async def _count_airtime(self, session: HostContext, length: int) -> None:
        """The bundled TNC discards its queue at `X 0`. A real one may work it off with the PTT held back."""
        if session.identity.dialect is not BUNDLED and not session.may_transmit:
            rate = await session.air_rate(self._route.port if self._route else None)
            session.pace.add(asyncio.get_running_loop().time(), rate, length)

    async def take(self, session: HostContext, reply: Reply) -> None:
        """Act on what G brought."""
        self.due = 0.0
        if reply.code is Code.DATA:
            self._emit(Data(self.number, reply.body))
        elif reply.code is Code.STATUS and (status := LinkStatus.parse(reply.text)):
            await self._on_status(session, status)
        else:
            self._emit(TncMessage(self.number, reply.text))

    async def _on_status(self, session: HostContext, status: LinkStatus) -> None:
        when = status.when if session.catching_up else None
        if status.what is LinkStatusKind.CONNECTED:
            self._on_connected(status.route, when)
        elif status.what not in _ENDS:
            self._emit(LinkFault(self.number, status))
        elif not self._undialled:
            if session.identity.dialect is BUNDLED and self._ledger.written and not session.catching_up:
                await self._ask_what_was_left(session)
            self._route = self._route or status.route
            self.end(self._ending(status.what), when=when)

    def _on_connected(self, route: Route, when: datetime | None) -> None:
        if self._route and (self._undialled or self._route.peer != route.peer):
            # A caller took the channel first. What was typed for the other station must not reach them.
            self.end(
                DisconnectReason.VANISHED if self._was_up else DisconnectReason.REFUSED_BY_TNC,
                "CHANNEL ALREADY CONNECTED",
            )
        if self._was_up:
            self._emit(LinkFault(self.number, LinkStatus(LinkStatusKind.RESET_BY_US, route)))
        else:
            self._open(route, Origin.OUTGOING if self._route else Origin.INCOMING, when)

    def _open(self, route: Route, origin: Origin, when: datetime | None = None) -> None:
        self._route, self._was_up = route, True
        if self.phase is not Phase.CLOSING:
            self.phase = Phase.CONNECTED
        self._publish()
        self._emit(Opened(self.number, route, origin, when))

    def _ending(self, what: LinkStatusKind) -> DisconnectReason:
        if self.phase is Phase.CLOSING and (self._hang_ups_sent or self._abandoned):
            return DisconnectReason.CLOSED_BY_US if self._was_up else DisconnectReason.CANCELLED
        if what is LinkStatusKind.FAILURE:
            return DisconnectReason.FAILED if self._was_up else DisconnectReason.NO_ANSWER
        return DisconnectReason.BUSY if what is LinkStatusKind.BUSY else DisconnectReason.CLOSED_BY_PEER

    async def _ask_what_was_left(self, session: HostContext) -> None:
        """A peer may acknowledge and hang up between two of our L. Only the bundled TNC can tell us."""
        match (await session.line.command(self.number, "#left")).text.split():
            case [unsent, unconfirmed] if (unsent + unconfirmed).isdecimal():
                self._ledger.confirm_all_but(int(unsent) + int(unconfirmed))
                self._ledger.take_back(int(unsent))

    async def service(self, session: HostContext, now: float) -> None:
        self.due, self._ledger.is_writing = None, False
        counts = await session.line.counts(self.number)
        if counts is None:
            raise SyncError(f"channel {self.number} is gone")
        if counts.unread_status or counts.unread_data:
            session.line.announced.add(self.number)
        if counts.unread_status or (counts.unread_data and counts.state == IDLE):
            return
        self._counts = counts
        await self._reconcile(session)
        if counts.state == IDLE:
            await self._while_idle(session)
        elif self.phase is not Phase.IDLE:
            await self._while_linked(session)
        waiting = self._ledger.written or (self._ledger.queued and session.may_send(self._route))
        if self.due is None and (waiting or self.phase in (Phase.CALLING, Phase.CLOSING)):
            self.due = now + _WATCH_INTERVAL
        self._publish()

    async def _reconcile(self, session: HostContext) -> None:
        """Make our picture agree with the TNC's, where a status was lost or never meant for us."""
        counts = self._counts
        if counts.state == IDLE:
            if self._route and not self._undialled:
                self.end(DisconnectReason.VANISHED)
        elif self._undialled:
            self.end(DisconnectReason.REFUSED_BY_TNC, "CHANNEL ALREADY CONNECTED")
        elif self.unverified or not self._route or (counts.state != CALLING and not self._was_up):
            answer = (await session.line.command(self.number, "C")).text
            if "NOT CONNECTED" in answer:
                return  # It has ended this moment, and its status is on the way.
            route = Route.from_shown(split_stamp(answer)[0])
            if self._route and self._route.peer != route.peer:
                self.end(DisconnectReason.VANISHED)
            self._counts = counts
            if counts.state == CALLING and not self._route:
                self.phase, self._route = Phase.CALLING, route
            elif counts.state != CALLING and not self._was_up and not self._abandoned:
                self._open(route, Origin.OUTGOING if self._route else Origin.FOUND)
        self.unverified = False

    async def _while_idle(self, session: HostContext) -> None:
        line = session.line
        if not self.call_is_set:
            command = f"I {self.call or (await line.command(0, 'I')).text}"
            reply = await line.command(self.number, command)
            self.call_is_set = True
            if reply.code is Code.REFUSED:
                self._emit(SetupRefused(command, reply.text))
                if self._undialled:
                    self.end(DisconnectReason.REFUSED_BY_TNC, reply.text)
                    self.call_is_set = True
        if self._undialled and self._route and session.may_send(self._route):
            await self._dial(session, self._route)

    async def _dial(self, session: HostContext, route: Route) -> None:
        if self.number == session.identity.pactor_channel:
            self.end(
                DisconnectReason.REFUSED_BY_TNC, tr("This is the modem’s PACTOR channel. Use another one.")
            )
            return
        command = f"C {session.identity.dialect.route(route)}"
        self._undialled = False
        self.was_dialled = True
        reply = await session.line.command(self.number, command)
        # TheFirmware does not look for a free SSID by itself, as a TNC3 or TFPCX does.
        for call in await self._other_calls(session, route) if _is_taken(reply) else ():
            self._has_other_ssid = True
            if (await session.line.command(self.number, f"I {call}")).code is Code.REFUSED:
                break
            if self._abandoned or not session.may_send(route):
                self.end(DisconnectReason.CANCELLED)
                return
            reply = await session.line.command(self.number, command)
            if not _is_taken(reply):
                break
        if reply.code is Code.REFUSED:
            self.end(DisconnectReason.REFUSED_BY_TNC, reply.text)

    async def _other_calls(self, session: HostContext, route: Route) -> list[Callsign]:
        """Return this channel's callsign with each further SSID, the next one first."""
        shown = await session.read("I", self.number)
        if not shown:
            return []
        own = Callsign.from_shown(shown)
        calls = [Callsign(own.base, (own.ssid + step) % _SSIDS) for step in range(1, _SSIDS)]
        return [call for call in calls if call.ssid != _MAILBOX_SSID and call != route.peer]

    async def _while_linked(self, session: HostContext) -> None:
        counts, ledger = self._counts, self._ledger
        in_tnc = counts.unsent + counts.unacknowledged
        ledger.confirm_all_but(in_tnc)
        if self._was_up and (ledger.queued or ledger.delivered):
            await self._ask_for_terms(session)
        if ledger.queued and self._was_up and not self._abandoned:
            await self._feed(session, in_tnc)
        elif self.phase is Phase.CLOSING and not (in_tnc or counts.unread_data):
            # Only now, since TheFirmware loses what arrives between D and the end of the link.
            self._hang_ups_wanted = max(self._hang_ups_wanted, 1)
        elif self._abandoned and self._was_up and in_tnc:
            # A TNC's first D waits for its open frames. Only the second one does not.
            self._hang_ups_wanted = max(self._hang_ups_wanted, 2)
        while self._hang_ups_sent < self._hang_ups_wanted:
            await self._hang_up(session)

    async def _ask_for_terms(self, session: HostContext) -> None:
        """Those of the bundled TNC follow the link, so it is asked again whenever data has arrived."""
        is_bundled = session.identity.dialect is BUNDLED
        if self._window and not (is_bundled and self._asked_at != self._ledger.delivered):
            return
        self._window = _number((await session.line.command(self.number, "O")).text, _WIDEST_WINDOW) or 2
        if is_bundled:
            self._asked_at, answer = (
                self._ledger.delivered,
                await session.line.command(self.number, "#paclen"),
            )
            self._frame_length = _number(answer.text, MAX_DATA) or MAX_DATA

    async def _feed(self, session: HostContext, in_tnc: int) -> None:
        """Stay one window ahead. The rest waits here, where it can still be withdrawn."""
        if in_tnc >= 2 * self._window or not session.may_send(self._route) or not await session.room():
            return
        # While the TNC was asked for room, the operator may have switched off, hung up or withdrawn.
        if self._abandoned or not session.may_send(self._route) or not self._ledger.queued:
            return
        # One frame for each L: on a slow line, a batch could outlast the link and reach the next caller.
        frame = self._ledger.begin_write()
        reply = await session.line.send(self.number, frame)
        self._ledger.end_write(frame, accepted=reply.code is Code.DONE)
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
        counts, ledger = self._counts, self._ledger
        unsent = (
            len(ledger.queued)
            + ledger.is_writing
            + max(counts.unsent, len(ledger.written) - counts.unacknowledged)
        )
        retries = max(0, counts.tries - 1)
        progress = Progress(
            self.number,
            self.phase,
            self._route,
            unsent,
            counts.unacknowledged,
            retries,
            ledger.delivered,
            self._frame_length,
        )
        if progress != self._shown:
            self._shown = progress
            self._emit(progress)
