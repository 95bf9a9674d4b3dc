"""This module holds the main loop of the hostmode driver."""

import asyncio
import logging
from collections import deque
from collections.abc import Iterable
from contextlib import closing

from packetgui.ax25.address import Route
from packetgui.errors import DeviceError
from packetgui.host.autobaud import Autobaud
from packetgui.host.configurer import Configurer
from packetgui.host.context import HostContext
from packetgui.host.events import CaughtUp, Emit, Offline, Online, Searching
from packetgui.host.firmware import BUNDLED, identify
from packetgui.host.line import HostmodeLine
from packetgui.host.link_channel import LinkChannel
from packetgui.host.monitor_channel import MonitorChannel
from packetgui.host.sync import SyncOutcome, resync
from packetgui.hostmode.framing import EXTENDED_POLL, Code, Reply, SyncError
from packetgui.hostmode.status import IDLE
from packetgui.i18n import tr
from packetgui.ports.streams.reconnect import REOPEN_DELAY
from packetgui.session.events import Caution, DisconnectReason, Phase, SyncLost, TncMessage
from packetgui.session.setup import StationSetup
from packetgui.store.tnc_originals import OriginalsFile

_log = logging.getLogger(__name__)

_POLL_INTERVAL = 0.1
_POLL_INTERVAL_WITH_EVENTS = 5.0
"""This slow poll makes up for lost events, and notices a TNC that was switched off."""
_MAX_FAILED_STARTS = 5


class HostDriver:
    """This class drives one hostmode TNC, and reopens it when it has vanished.

    One task does all the I/O. The public methods only queue work for that task and wake it. They follow the
    rules of `Transport`.
    """

    def __init__(
        self,
        autobaud: Autobaud,
        setup: StationSetup,
        emit: Emit,
        allow_events: bool = True,
        originals: OriginalsFile | None = None,
    ) -> None:
        """Start the task. Pass `originals` for a TNC that outlives us, to have its settings restored."""
        self._autobaud = autobaud
        self._setup = setup
        self._emit = emit
        self._allow_events = allow_events
        self._clock = asyncio.get_running_loop().time
        self._monitor = MonitorChannel(emit)
        self._links: dict[int, LinkChannel] = {}
        self._idle_at_start: list[int] = []
        self._commands: deque[tuple[int, str]] = deque()
        self._queries: deque[tuple[str, asyncio.Future[Reply]]] = deque()
        self._configurer = Configurer(originals, emit)
        if originals:
            autobaud.on_attempt = lambda text: emit(Searching(text))
        self._context: HostContext | None = None
        self._line: HostmodeLine | None = None
        self._woken = False
        self._stopping = False
        self._clock_is_stale = False
        self._failed_starts = 0
        self._task = asyncio.create_task(self._run())

    def configure(self, setup: StationSetup) -> None:
        self._setup = setup
        if self._context and not setup.may_transmit:
            self._context.may_transmit = False
            self._monitor.drop_unproto()
        self._wake()

    def renew_clock(self) -> None:
        """Set the TNC's clock again, by which it stamps what it stores while we are not running."""
        self._clock_is_stale = True
        self._wake()

    def connect(self, channel: int, route: Route) -> None:
        self._links[channel].connect(route)
        self._wake()

    def disconnect(self, channel: int) -> None:
        self._links[channel].disconnect()
        self._wake()

    def send(self, channel: int, frames: Iterable[bytes]) -> None:
        self._links[channel].send(frames)
        self._wake()

    def withdraw(self, channel: int, limit: int) -> None:
        self._links[channel].withdraw(limit)

    def send_unproto(self, route: Route, frames: Iterable[bytes]) -> None:
        self._monitor.send(route, frames)
        self._wake()

    def command(self, channel: int, text: str) -> None:
        self._commands.append((channel, text))
        self._wake()

    def ask(self, text: str) -> asyncio.Future[Reply]:
        """Queue a command for channel 0, and return its future reply, which the operator is not shown."""
        answer: asyncio.Future[Reply] = asyncio.get_running_loop().create_future()
        self._queries.append((text, answer))
        self._wake()
        return answer

    def _fail_queries(self) -> None:
        while self._queries:
            _, answer = self._queries.popleft()
            if not answer.done():
                answer.set_exception(DeviceError(tr("The TNC did not answer.")))

    async def stop(self) -> None:
        """Leave the TNC as it was found, in terminal mode. Account for the links that are still open."""
        self._stopping = True
        self._wake()
        if not self._context:
            self._task.cancel()
        await asyncio.wait([self._task])
        self._fail_queries()
        for link in self._links.values():
            if link.phase is not Phase.IDLE:
                link.end(DisconnectReason.CLOSED_BY_US)
        if self._configurer.has_changes:
            self._emit(
                Caution(tr("The TNC does not answer, so its settings are put back after the next run."))
            )

    def _wake(self) -> None:
        self._woken = True
        if self._line:
            self._line.stream.interrupt()

    async def _run(self) -> None:
        while not self._stopping:
            try:
                self._line = await self._find()
                with closing(self._line.stream):
                    await self._stay_in_sync(self._line)
            except DeviceError as error:
                has_links = any(each.phase is not Phase.IDLE for each in self._links.values())
                if has_links and self._line and self._line.carries_data:
                    self._emit(SyncLost())
                self._emit(Offline(str(error)))
            except Exception as error:
                _log.exception("the host driver failed")
                self._emit(Offline(tr("Internal error: {error}", error=repr(error))))
            self._monitor.drop_unproto()
            self._fail_queries()
            self._context = None
            self._line = None
            if not self._stopping:
                await asyncio.sleep(REOPEN_DELAY)

    async def _find(self) -> HostmodeLine:
        try:
            return await self._autobaud.find()
        finally:
            # Only the first search is reported. During later ones the cause of the fault is shown.
            self._autobaud.on_attempt = lambda text: None
            self._emit(Searching(""))

    async def _stay_in_sync(self, line: HostmodeLine) -> None:
        self._failed_starts = 0
        while True:
            try:
                context = await self._start(line)
                await self._serve(context)
                await self._leave(context)
                return
            except SyncError as error:
                _log.info("lost sync: %s", error)
            line.carries_data = False
            self._fail_queries()
            self._emit(SyncLost())
            self._failed_starts += 1
            outcome = await resync(line) if self._failed_starts <= _MAX_FAILED_STARTS else None
            if not outcome:
                raise DeviceError(tr("The TNC on {name} has stopped answering.", name=line.stream.name))
            if outcome is SyncOutcome.ENTERED:
                self._configurer.applied = None

    async def _start(self, line: HostmodeLine) -> HostContext:
        """Identify the TNC and set it up. After a mere loss of sync, only have its links checked."""
        if self._context and self._configurer.applied:
            for number, link in self._links.items():
                link.due = 0.0
                link.unverified = True
                line.announced.add(number)
            return self._context
        line.overruns_monitor = False
        context = HostContext(line, await identify(line, self._allow_events))
        self._context = context
        line.overruns_monitor = not context.tnc.uses_events and context.tnc.firmware is not BUNDLED
        context.wants_to_transmit = lambda: self._setup.may_transmit
        await self._configurer.begin(context, self._setup)
        await self._scan_channels(line)
        await self._apply_setup(context)
        self._emit(Online(context.tnc, len(self._links)))
        return context

    async def _scan_channels(self, line: HostmodeLine) -> None:
        """Count the channels, and schedule those that have a link or something to fetch."""
        line.announced.add(0)
        self._idle_at_start = []
        for number in range(1, EXTENDED_POLL):
            if (counts := await line.read_status(number)) is None:
                break
            link = self._links.setdefault(number, LinkChannel(number, self._emit))
            link.unverified = True
            if counts.state == IDLE:
                self._idle_at_start.append(number)
            has_unread = counts.unread_status or counts.unread_data
            if has_unread or counts.state != IDLE or link.phase is not Phase.IDLE:
                link.due = 0.0
        for gone in [self._links.pop(each) for each in list(self._links) if each >= number]:
            if gone.phase is not Phase.IDLE:
                gone.end(DisconnectReason.VANISHED)

    async def _apply_setup(self, context: HostContext) -> None:
        setup = self._setup
        self._renew_channel_calls()
        is_on = await self._configurer.apply(context, setup, len(self._links), self._idle_at_start)
        context.may_transmit = is_on and self._setup.may_transmit
        for link in self._links.values():
            if link.phase is not Phase.IDLE:
                link.due = 0.0

    def _renew_channel_calls(self) -> None:
        """Have each channel's own callsign set again. I, F, N or O on channel 0 resets idle channels."""
        for number, link in self._links.items():
            call = self._setup.channel_calls.get(number)
            if call or link.call:
                link.call = call
                link.call_is_set = False
                link.due = 0.0

    async def _serve(self, context: HostContext) -> None:
        line = context.line
        interval = _POLL_INTERVAL_WITH_EVENTS if context.tnc.uses_events else _POLL_INTERVAL
        next_poll = self._clock() + interval
        while not self._stopping:
            self._woken = False
            await self._run_pending_commands(context)
            channels: dict[int, MonitorChannel | LinkChannel] = {0: self._monitor, **self._links}
            for channel in channels.values():
                if channel.due is not None and channel.due <= self._clock():
                    await channel.service(context, self._clock())
            if self._clock() >= next_poll:
                await self._poll(context)
                next_poll = self._clock() + interval
            # One item from each channel in turn, so that none starves.
            for number in sorted(line.announced):
                line.announced.discard(number)
                if number in channels:
                    await self._fetch(context, number)
            self._failed_starts = 0
            if not (line.announced or self._woken):
                due = min([next_poll, *(each.due for each in channels.values() if each.due is not None)])
                if context.catching_up and due > 0.0:
                    context.catching_up = False
                    self._emit(CaughtUp())
                    continue
                await line.idle(max(0.0, due - self._clock()))

    async def _run_pending_commands(self, context: HostContext) -> None:
        if self._configurer.applied != self._setup or context.may_transmit != self._setup.may_transmit:
            await self._apply_setup(context)
        if self._clock_is_stale and context.tnc.firmware.has_clock:
            self._clock_is_stale = False
            await self._configurer.set_clock(context)
        while self._queries:
            text, answer = self._queries[0]
            reply = await context.command(text)
            self._queries.popleft()
            if not answer.done():
                answer.set_result(reply)
        while self._commands:
            number, text = self._commands.popleft()
            reply = await context.command(text, number)
            self._emit(TncMessage(number, reply.text, refused=reply.code is Code.REFUSED))
            if link := self._links.get(number):
                link.due = 0.0
                link.call_is_set = link.call_is_set and link.call is None
            else:
                self._renew_channel_calls()
                await self._configurer.note_changes(context)

    async def _poll(self, context: HostContext) -> None:
        if context.tnc.has_extended_poll:
            reply = await context.line.command(EXTENDED_POLL, "G")
            if reply.code in (Code.DONE, Code.TEXT):
                context.line.announced.update(byte - 1 for byte in reply.body)
                return
        # The extended poll may also be refused only now: the manual does not say whether JHOST2 has it.
        context.line.announced.update([0, *self._links])

    async def _fetch(self, context: HostContext, number: int) -> None:
        reply = await context.line.command(number, "G")
        if reply.code is not Code.DONE:
            context.line.announced.add(number)
            await self._links.get(number, self._monitor).handle_fetched(context, reply)

    async def _fetch_all(self, context: HostContext, number: int) -> None:
        context.line.announced.add(number)
        while number in context.line.announced:
            context.line.announced.discard(number)
            await self._fetch(context, number)

    async def _leave(self, context: HostContext) -> None:
        await self._run_pending_commands(context)
        if self._configurer.will_unmute:
            await self._clear_transmit_queues(context)
        await self._configurer.leave(context, self._setup)
        await context.line.leave_hostmode()

    async def _clear_transmit_queues(self, context: HostContext) -> None:
        """Empty the TNC's queues, so that nothing of ours goes out when `X 1` is restored."""
        # A run that only monitors or calls does not touch the links that it has found.
        owns_all = self._setup.answer_calls or self._configurer.was_left_mute
        for number, link in self._links.items():
            if link.due is not None:
                await self._fetch_all(context, number)
                await link.service(context, self._clock())
            if link.phase is not Phase.IDLE and (owns_all or link.was_dialled):
                await link.drop(context)
                await self._fetch_all(context, number)
        await asyncio.sleep(context.pacer.sent_by - self._clock())
