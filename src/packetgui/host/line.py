"""Requests and their replies, on a line that is in step."""

import asyncio
import re

from packetgui.hostmode.framing import EXTENDED_POLL, MAX_DATA, Code, Reply, Request, SyncError, take_reply
from packetgui.hostmode.status import ChannelStatus
from packetgui.ports.streams.base import Stream

REPLY_TIMEOUT = 2.0
_STRAGGLER_WAIT = 0.05
_LONGEST_WAIT = 10.0
_CHATTER_BYTES = 100
_REPLY_END = re.compile(rb"\0[\0\x01\x02]")


class HostmodeLine:
    def __init__(self, stream: Stream, baud: int | None = None) -> None:
        self.stream = stream
        self.byte_time = 10 / baud if baud else 0.0
        self.timeout = REPLY_TIMEOUT
        """How long a silence may last while we get in step. The search for a speed shortens it."""
        self.announced: set[int] = set()
        """The channels that have something to fetch."""
        self.overruns_monitor = False
        """TF 2.7b sends 257 monitored bytes under the length byte of one."""
        self.carries_data = False
        """Data is on its way in one direction or the other, so it is gone if the line breaks now."""
        self._buffer = bytearray()
        self._clock = asyncio.get_running_loop().time

    async def command(self, channel: int, text: str) -> Reply:
        return await self._request(Request(channel, True, text.encode("latin-1")))

    async def send(self, channel: int, data: bytes) -> Reply:
        return await self._request(Request(channel, False, data))

    async def counts(self, channel: int) -> ChannelStatus | None:
        """None if the TNC has no such channel."""
        reply = await self.command(channel, "L")
        if reply.code is Code.REFUSED and reply.text.startswith("INVALID CHANNEL"):
            return None
        # Other words may be those of another firmware. A damaged request would not draw them twice.
        if reply.code is Code.REFUSED and channel > 1 and reply == await self.command(channel, "L"):
            return None
        if reply.code is Code.TEXT and (counts := ChannelStatus.parse(reply.text, channel)):
            return counts
        raise SyncError(f"L was answered with {reply}")

    async def idle(self, timeout: float) -> None:
        """Sleep until an event, the timeout, or an interrupt of the stream."""
        self._buffer += await self.stream.read(timeout)
        self._take_events()

    async def leave_hostmode(self) -> None:
        # What follows the reply is terminal mode's, and need not be in step.
        self.stream.write(Request(0, True, b"JHOST0").encode())
        await self.expect(_REPLY_END)

    @property
    def pause(self) -> float:
        """Long enough to know that an answer is over. USB adapters hold bytes back for 16 ms."""
        return 0.03 + 4 * self.byte_time

    async def listen(self, timeout: float, pause: float) -> bytes:
        """Raw bytes: waits `timeout` for the first, and stops at a `pause`. For getting in step."""
        self._buffer.clear()
        # A TNC in terminal mode or KISS may never pause on a busy frequency.
        end = self._clock() + timeout + 1.0 + MAX_DATA * self.byte_time
        while await self._read_more(pause if self._buffer else timeout) and self._clock() < end:
            pass
        heard, self._buffer = bytes(self._buffer), bytearray()
        return heard

    async def expect(self, answer: re.Pattern[bytes], timeout: float | None = None) -> bytes:
        """Return raw bytes, read until a pause after `answer`, or a longer silence. For getting in step.

        It waits for `timeout`, and longer while bytes trickle in, but not for a flood of other text.
        """
        self._buffer.clear()
        start = self._clock()
        timeout = self.timeout if timeout is None else timeout
        wait = timeout
        while await self._read_more(wait):
            elapsed = self._clock() - start
            if elapsed > (timeout if len(self._buffer) > _CHATTER_BYTES else _LONGEST_WAIT):
                break
            is_whole = answer.search(self._buffer)
            wait = self.pause if is_whole else max(timeout - elapsed, self.timeout / 2)
        heard = bytes(self._buffer)
        self._buffer.clear()
        return heard

    async def _request(self, request: Request) -> Reply:
        # What came unasked must be noticed now: a TNC that was reset would take our bytes for typing.
        await self.idle(0)
        self.carries_data = request.channel not in (0, EXTENDED_POLL) and (
            request.body == b"G" or not request.is_command
        )
        reply = await self._exchange(request)
        self.carries_data = False
        return reply

    async def _exchange(self, request: Request) -> Reply:
        self.stream.write(request.encode())
        timeout = REPLY_TIMEOUT + len(request.body) * self.byte_time
        while True:
            reply = take_reply(self._buffer)
            if reply is None:
                if not await self._read_more(timeout):
                    raise SyncError("no reply")
            elif reply.code is Code.EVENT:
                self.announced.add(reply.channel)
            elif not request.is_answered_by(reply):
                raise SyncError(f"{request} was answered with {reply}")
            elif self.overruns_monitor and reply.code is Code.MONITOR_DATA and len(reply.body) == 1:
                return await self._with_overrun(reply)
            else:
                self._take_events()
                return reply

    async def _with_overrun(self, reply: Reply) -> Reply:
        while len(self._buffer) < MAX_DATA:
            if not await self._read_more(REPLY_TIMEOUT if self._buffer else _STRAGGLER_WAIT):
                return reply
        rest, self._buffer = self._buffer[:MAX_DATA], self._buffer[MAX_DATA:]
        return Reply(reply.channel, reply.code, reply.body + rest)

    def _take_events(self) -> None:
        while len(self._buffer) > 1:
            if self._buffer[1] != Code.EVENT:
                raise SyncError("bytes that nobody asked for")
            self.announced.add(self._buffer[0])
            del self._buffer[:2]

    async def _read_more(self, timeout: float) -> bool:
        end = self._clock() + timeout
        while not (data := await self.stream.read(max(0, end - self._clock()))):
            if self._clock() >= end - 1e-6:
                # If this thread was held up, the timer may have overtaken bytes that came in time.
                await asyncio.sleep(0)
                data = await self.stream.read(0)
                break
        self._buffer += data
        return bool(data)
