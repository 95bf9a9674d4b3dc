"""Drives a hostmode TNC. One task does all the talking; the methods only leave it work, and wake it."""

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
from packetgui.host.sync import Found, resync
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
"""A net under the events, and the way to notice a TNC that was switched off."""
_MAX_FAILED_STARTS = 5


class Host:
    def __init__(
        self,
        finder: Autobaud,
        setup: StationSetup,
        emit: Emit,
        allow_events: bool = True,
        originals: OriginalsFile | None = None,
    ) -> None:
        """`originals` is given for a TNC that outlives us. Its settings are put back at the end."""
        self._finder, self._setup, self._emit, self._allow_events = finder, setup, emit, allow_events
        self._clock = asyncio.get_running_loop().time
        self._monitor = MonitorChannel(emit)
        self._links: dict[int, LinkChannel] = {}
        self._idle_at_start: list[int] = []
        self._commands: deque[tuple[int, str]] = deque()
        self._questions: deque[tuple[str, asyncio.Future[Reply]]] = deque()
        self._configurer = Configurer(originals, emit)
        if originals:
            finder.on_attempt = lambda text: emit(Searching(text))
        self._session: HostContext | None = None
        self._line: HostmodeLine | None = None
        self._woken = self._stopping = self._clock_is_stale = False
        self._failed_starts = 0
        self._task = asyncio.create_task(self._run())

    def configure(self, setup: StationSetup) -> None:
        self._setup = setup
        if self._session and not setup.may_transmit:
            self._session.may_transmit = False
            self._monitor.give_up()
        self._wake()

    def renew_clock(self) -> None:
        """The TNC stamps what it stores while we are away, by the time that we last gave it."""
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

    def withdraw(self, channel: int, most: int) -> None:
        self._links[channel].withdraw(most)

    def send_unproto(self, route: Route, frames: Iterable[bytes]) -> None:
        self._monitor.send(route, frames)
        self._wake()

    def command(self, channel: int, text: str) -> None:
        self._commands.append((channel, text))
        self._wake()

    def ask(self, text: str) -> asyncio.Future[Reply]:
        """A command on channel 0 whose answer is for the program, and not for the operator."""
        self._questions.append((text, asyncio.get_running_loop().create_future()))
        self._wake()
        return self._questions[-1][1]

    def _drop_questions(self) -> None:
        while self._questions:
            if not (answer := self._questions.popleft()[1]).done():
                answer.set_exception(DeviceError(tr("The TNC did not answer.")))

    async def stop(self) -> None:
        """Leave the TNC as it was found, in terminal mode. Account for the links that are still open."""
        self._stopping = True
        self._wake()
        if not self._session:
            self._task.cancel()
        await asyncio.wait([self._task])
        self._drop_questions()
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
                    await self._stay_in_step(self._line)
            except DeviceError as error:
                if (
                    self._line
                    and self._line.carries_data
                    and any(each.phase is not Phase.IDLE for each in self._links.values())
                ):
                    self._emit(SyncLost())
                self._emit(Offline(str(error)))
            except Exception as error:
                _log.exception("the host driver failed")
                self._emit(Offline(tr("Internal error: {error}", error=repr(error))))
            self._monitor.give_up()
            self._drop_questions()
            self._session = self._line = None
            if not self._stopping:
                await asyncio.sleep(REOPEN_DELAY)

    async def _find(self) -> HostmodeLine:
        try:
            return await self._finder.find()
        finally:
            # Only the first search is reported. During later ones the cause of the trouble is shown.
            self._finder.on_attempt = lambda text: None
            self._emit(Searching(""))

    async def _stay_in_step(self, line: HostmodeLine) -> None:
        self._failed_starts = 0
        while True:
            try:
                session = await self._start(line)
                await self._serve(session)
                await self._leave(session)
                return
            except SyncError as error:
                _log.info("lost step: %s", error)
            line.carries_data = False
            self._drop_questions()
            self._emit(SyncLost())
            self._failed_starts += 1
            found = await resync(line) if self._failed_starts <= _MAX_FAILED_STARTS else None
            if not found:
                raise DeviceError(tr("The TNC on {name} has stopped answering.", name=line.stream.name))
            if found is Found.ENTERED:
                self._configurer.applied = None

    async def _start(self, line: HostmodeLine) -> HostContext:
        if self._session and self._configurer.applied:
            for number, link in self._links.items():
                link.due, link.unverified = 0.0, True
                line.announced.add(number)
            return self._session
        line.overruns_monitor = False
        session = self._session = HostContext(line, await identify(line, self._allow_events))
        line.overruns_monitor = not session.identity.uses_events and session.identity.dialect is not BUNDLED
        session.wants_to_transmit = lambda: self._setup.may_transmit
        await self._configurer.begin(session, self._setup)
        await self._survey(line)
        await self._apply_setup(session)
        self._emit(Online(session.identity, len(self._links)))
        return session

    async def _survey(self, line: HostmodeLine) -> None:
        """Count the channels, and see which of them need a look."""
        line.announced.add(0)
        self._idle_at_start = []
        for number in range(1, EXTENDED_POLL):
            if (counts := await line.counts(number)) is None:
                break
            link = self._links.setdefault(number, LinkChannel(number, self._emit))
            link.unverified = True
            if counts.state == IDLE:
                self._idle_at_start.append(number)
            if (
                counts.state != IDLE
                or counts.unread_status
                or counts.unread_data
                or link.phase is not Phase.IDLE
            ):
                link.due = 0.0
        for gone in [self._links.pop(each) for each in list(self._links) if each >= number]:
            if gone.phase is not Phase.IDLE:
                gone.end(DisconnectReason.VANISHED)

    async def _apply_setup(self, session: HostContext) -> None:
        setup = self._setup
        self._renew_channel_calls()
        is_on = await self._configurer.apply(session, setup, len(self._links), self._idle_at_start)
        session.may_transmit = is_on and self._setup.may_transmit
        for link in self._links.values():
            if link.phase is not Phase.IDLE:
                link.due = 0.0

    def _renew_channel_calls(self) -> None:
        """I, F, N or O on channel 0 also resets every idle channel's callsign."""
        for number, link in self._links.items():
            call = self._setup.channel_calls.get(number)
            if call or link.call:
                link.call, link.call_is_set, link.due = call, False, 0.0

    async def _serve(self, session: HostContext) -> None:
        line = session.line
        interval = _POLL_INTERVAL_WITH_EVENTS if session.identity.uses_events else _POLL_INTERVAL
        next_poll = self._clock() + interval
        while not self._stopping:
            self._woken = False
            await self._run_pending_commands(session)
            channels: dict[int, MonitorChannel | LinkChannel] = {0: self._monitor, **self._links}
            for channel in channels.values():
                if channel.due is not None and channel.due <= self._clock():
                    await channel.service(session, self._clock())
            if self._clock() >= next_poll:
                await self._poll(session)
                next_poll = self._clock() + interval
            # One item from each channel in turn, so that none starves.
            for number in sorted(line.announced):
                line.announced.discard(number)
                if number in channels:
                    await self._fetch(session, number)
            self._failed_starts = 0
            if not (line.announced or self._woken):
                due = min([next_poll, *(each.due for each in channels.values() if each.due is not None)])
                if session.catching_up and due > 0.0:
                    session.catching_up = False
                    self._emit(CaughtUp())
                    continue
                await line.idle(max(0.0, due - self._clock()))

    async def _run_pending_commands(self, session: HostContext) -> None:
        if self._configurer.applied != self._setup or session.may_transmit != self._setup.may_transmit:
            await self._apply_setup(session)
        if self._clock_is_stale and session.identity.dialect.has_clock:
            self._clock_is_stale = False
            await self._configurer.set_clock(session)
        while self._questions:
            text, answer = self._questions[0]
            reply = await session.command(text)
            self._questions.popleft()
            if not answer.done():
                answer.set_result(reply)
        while self._commands:
            number, text = self._commands.popleft()
            reply = await session.command(text, number)
            self._emit(TncMessage(number, reply.text, refused=reply.code is Code.REFUSED))
            if link := self._links.get(number):
                link.due, link.call_is_set = 0.0, link.call_is_set and link.call is None
            else:
                self._renew_channel_calls()
                await self._configurer.note_changes(session)

    async def _poll(self, session: HostContext) -> None:
        if session.identity.has_extended_poll:
            reply = await session.line.command(EXTENDED_POLL, "G")
            if reply.code in (Code.DONE, Code.TEXT):
                session.line.announced.update(byte - 1 for byte in reply.body)
                return
        # Also where it is refused only now: the manual does not say whether it works in JHOST2.
        session.line.announced.update([0, *self._links])

    async def _fetch(self, session: HostContext, number: int) -> None:
        reply = await session.line.command(number, "G")
        if reply.code is not Code.DONE:
            session.line.announced.add(number)
            await self._links.get(number, self._monitor).take(session, reply)

    async def _fetch_all(self, session: HostContext, number: int) -> None:
        session.line.announced.add(number)
        while number in session.line.announced:
            session.line.announced.discard(number)
            await self._fetch(session, number)

    async def _leave(self, session: HostContext) -> None:
        await self._run_pending_commands(session)
        if self._configurer.will_unmute:
            await self._clear_transmit_queues(session)
        await self._configurer.leave(session, self._setup)
        await session.line.leave_hostmode()

    async def _clear_transmit_queues(self, session: HostContext) -> None:
        """Transmit is off, so nothing of ours may be left for the TNC to send when it gets `X 1` back."""
        # A command that only listens or calls does not touch the links that it has found.
        owns_all = self._setup.answer_calls or self._configurer.was_left_mute
        for number, link in self._links.items():
            if link.due is not None:
                await self._fetch_all(session, number)
                await link.service(session, self._clock())
            if link.phase is not Phase.IDLE and (owns_all or link.was_dialled):
                await link.drop(session)
                await self._fetch_all(session, number)
        await asyncio.sleep(session.pace.sent_by - self._clock())
