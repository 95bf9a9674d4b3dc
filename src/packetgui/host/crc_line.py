"""This module speaks SCS's CRC hostmode (JHOST4)."""

import asyncio
import re

from packetgui.errors import DeviceError
from packetgui.host.line import HostmodeLine
from packetgui.hostmode.framing import ENTRY, ENTRY_ECHO, EXTENDED_POLL, Reply, Request, SyncError, take_reply
from packetgui.i18n import tr
from packetgui.wire.crc_hostmode import FORCE, HEADER, REPEAT_REQUEST, TOGGLE, unwrap, wrap

LEAVE_CRC_HOSTMODE = wrap(Request(0, True, b"JHOST0").encode(), FORCE)
_ENTRY = ENTRY.replace(b"JHOST1", b"JHOST4")
_REPEAT_AFTER = 0.25
_TRIES = 10
_MAX_REPLY = 8192
_SIGN_ON = re.compile(rb"[ -~]{8}")


class CrcLine(HostmodeLine):
    """A CrcLine adds a CRC to each request, and repeats it until an intact reply arrives."""

    _flags = FORCE

    async def switch_over(self) -> None:
        """Switch from plain hostmode to CRC hostmode, by way of terminal mode.

        Raise DeviceError if the TNC does not have it.
        """
        await super().leave_hostmode()
        self.stream.write(_ENTRY)
        await self.expect(ENTRY_ECHO)
        # A forced request is carried out again with each repeat, so it is one that changes nothing.
        self._flags = FORCE
        try:
            await self.command(EXTENDED_POLL, "G")
        except SyncError as error:
            self.stream.write(b"\x18")  # Terminal mode has taken our tries for typing.
            raise DeviceError(
                tr("The TNC on {name} does not speak CRC hostmode.", name=self.stream.name)
            ) from error

    async def leave_hostmode(self) -> None:
        self.stream.write(LEAVE_CRC_HOSTMODE)
        await self.listen(self.timeout, self.pause)

    async def idle(self, timeout: float) -> None:
        self._buffer += await self.stream.read(timeout)
        # Noise does no harm here. But a TNC that was reset would take our requests for typing.
        if HEADER not in self._buffer and _SIGN_ON.search(self._buffer):
            raise SyncError("a text that nobody asked for")
        del self._buffer[:-_MAX_REPLY]

    async def _exchange(self, request: Request) -> Reply:
        packet = wrap(request.encode(), self._flags)
        start = self._clock()
        self._flags = ~self._flags & TOGGLE
        copies_may_follow = False
        for _ in range(_TRIES):
            self._buffer.clear()
            self.stream.write(packet)
            reply = await self._await_reply(_REPEAT_AFTER + len(packet) * self.byte_time)
            if reply and request.is_answered_by(reply):
                if copies_may_follow:
                    # If the TNC was only slow, it answers each try, and a copy would pass for the next reply.
                    await asyncio.sleep(self._clock() - start)
                    await self.stream.read(0)
                self._buffer.clear()
                return reply
            copies_may_follow |= not self._buffer.endswith(REPEAT_REQUEST)
        raise SyncError("no sound reply")

    async def _await_reply(self, silence: float) -> Reply | None:
        while await self._read_more(silence):
            if self._buffer.endswith(REPEAT_REQUEST) or len(self._buffer) > _MAX_REPLY:
                break
            if (frame := unwrap(bytes(self._buffer))) and (reply := take_reply(bytearray(frame))):
                return reply
        return None
