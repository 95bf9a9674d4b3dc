"""This module exchanges hostmode requests and replies with a TNC."""

import asyncio
import re

from packetgui.hostmode.framing import EXTENDED_POLL, MAX_DATA, Code, Reply, Request, SyncError, take_reply
from packetgui.hostmode.status import ChannelStatus
from packetgui.ports.streams.base import Stream

REPLY_TIMEOUT = 2.0
_OVERRUN_WAIT = 0.05
_MAX_WAIT = 10.0
_FLOOD_BYTES = 100
_REPLY_END = re.compile(rb"\0[\0\x01\x02]")


class HostmodeLine:
    """A HostmodeLine sends one request at a time, and raises SyncError if the reply is missing or wrong.

    `listen` and `expect` read raw bytes, for the time in which host and TNC are not in sync.
    """

    def __init__(self, stream: Stream, baud: int | None = None) -> None:
        self.stream = stream
        self.byte_time = 10 / baud if baud else 0.0
        self.timeout = REPLY_TIMEOUT
        """A silence may last this many seconds while we get in sync. `Autobaud` shortens it."""
        self.announced: set[int] = set()
        """These channels have something to fetch."""
        self.overruns_monitor = False
        """TF 2.7b sends 257 monitored bytes under the length byte of one."""
        self.carries_data = False
        """Data is on its way in one direction or the other, so it is lost if the line breaks now."""
        self._buffer = bytearray()
        self._clock = asyncio.get_running_loop().time

    async def command(self, channel: int, text: str) -> Reply:
        """Send a command, and return the TNC's reply."""
        return await self._request(Request(channel, True, text.encode("latin-1")))

    async def send(self, channel: int, data: bytes) -> Reply:
        """Send data for a channel, and return the TNC's reply."""
        return await self._request(Request(channel, False, data))

    async def read_status(self, channel: int) -> ChannelStatus | None:
        """Return the channel's answer to L, or None if the TNC has no such channel."""
        reply = await self.command(channel, "L")
        if reply.code is Code.REFUSED and reply.text.startswith("INVALID CHANNEL"):
            return None
        # Another firmware may refuse in other words. A damaged request would not get the same ones twice.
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
        # Terminal mode may print text after the reply, so it is read as raw bytes.
        self.stream.write(Request(0, True, b"JHOST0").encode())
        await self.expect(_REPLY_END)

    @property
    def pause(self) -> float:
        """Return the seconds of silence that end an answer. USB adapters hold bytes back for 16 ms."""
        return 0.03 + 4 * self.byte_time

    async def listen(self, timeout: float, pause: float) -> bytes:
        """Return raw bytes. Wait up to `timeout` for the first, and stop at a silence of `pause`."""
        self._buffer.clear()
        # A TNC in terminal mode or KISS may never pause on a busy frequency.
        end = self._clock() + timeout + 1.0 + MAX_DATA * self.byte_time
        while await self._read_more(pause if self._buffer else timeout) and self._clock() < end:
            pass
        return self._take_buffer()

    async def expect(self, answer: re.Pattern[bytes], timeout: float | None = None) -> bytes:
        """Return raw bytes, read until a pause after `answer`, or until a longer silence.

        This waits for `timeout`, and longer while bytes trickle in, but not for a flood of other text.
        """
        self._buffer.clear()
        start = self._clock()
        timeout = self.timeout if timeout is None else timeout
        wait = timeout
        while await self._read_more(wait):
            elapsed = self._clock() - start
            if elapsed > (timeout if len(self._buffer) > _FLOOD_BYTES else _MAX_WAIT):
                break
            is_whole = answer.search(self._buffer)
            wait = self.pause if is_whole else max(timeout - elapsed, self.timeout / 2)
        return self._take_buffer()

    def _take_buffer(self) -> bytes:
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
            if not await self._read_more(REPLY_TIMEOUT if self._buffer else _OVERRUN_WAIT):
                return reply
        rest = self._buffer[:MAX_DATA]
        del self._buffer[:MAX_DATA]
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
