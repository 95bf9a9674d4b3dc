"""This module holds what the channels share while we are in sync with a TNC."""

import math
import re
from collections.abc import Callable, Iterable

from msgspec import Struct, field

from packetgui.ax25.address import Route
from packetgui.host import scs
from packetgui.host.events import Emit, SetupRefused
from packetgui.host.firmware import BUNDLED, PTC, TRACKER, TncInfo
from packetgui.host.line import HostmodeLine
from packetgui.host.pacing import TncPacer
from packetgui.host.parameters import PORT_COMMAND, is_readable, value_in
from packetgui.hostmode.framing import Code, Reply
from packetgui.ports.airtime import USUAL_AIR_RATE

_BUFFERS_PER_FRAME = 10
_RESERVE = 260
"""TF stops monitoring at 256 free buffers, and soon after that it stops receiving."""


class HostContext(Struct):
    """A HostContext is the line to one identified TNC, with the state that all its channels need."""

    line: HostmodeLine
    tnc: TncInfo
    may_transmit: bool = False
    catching_up: bool = True
    """What is fetched now was stored by the TNC before we started."""
    max_free_buffers: int = 0
    free_buffers: int | None = None
    """This is the count that `frames_that_fit` last read, or None if the TNC does not report it."""
    pacer: TncPacer = field(default_factory=TncPacer)
    wants_to_transmit: Callable[[], bool] = lambda: True
    """This returns the transmit switch as it is now. `may_transmit` follows once the TNC is set up."""

    async def command(self, text: str, channel: int = 0) -> Reply:
        """Send a command. One that names a port, such as `T 2:` or `T 2:250`, is adapted to this TNC."""
        found = PORT_COMMAND.fullmatch(text)
        firmware = self.tnc.firmware
        if found and firmware is PTC:
            async with scs.port_selected(self.line, int(found["port"])) as exists:
                reply = Reply(channel, Code.REFUSED, b"INVALID VALUE: " + found["port"].encode())
                if exists:
                    reply = await self.line.command(channel, f"{found['name']} {found['value']}".strip())
            return reply
        if found and not found["value"] and firmware is not BUNDLED:
            # A real TNC might read `T 2:` as a TX delay of zero. The TNC3 also takes the port in front.
            text = f"{found['port']}:{found['name']}"
        return await self.line.command(channel, text)

    async def run(self, commands: Iterable[str], emit: Emit, channel: int = 0) -> None:
        """Send each command, and report those that are refused."""
        for command in commands:
            reply = await self.command(command, channel)
            if reply.code is Code.REFUSED:
                emit(SetupRefused(command, reply.text))

    async def read(self, setting: str, channel: int = 0) -> str | None:
        """Return a setting's value, or None if the TNC does not tell it."""
        if not is_readable(setting):
            return None
        reply = await self.command(setting, channel)
        return value_in(reply.text, setting) if reply.code is Code.TEXT else None

    async def air_rate(self, port: int | None) -> int:
        """Return a port's speed on the air. Most TNCs do not tell it."""
        modem = (await self.line.command(0, "%B")).text if self.tnc.firmware is TRACKER else ""
        if speed := re.search("[1-9][0-9]{2,6}", modem):
            return int(speed[0])
        return self.tnc.ports.get(port or 1) or USUAL_AIR_RATE

    def may_send(self, route: Route | None) -> bool:
        """Tell whether we may send on the route now. Port 0 of the bundled TNC does not transmit."""
        return self.may_transmit or (route is not None and route.port == 0 and self.tnc.firmware is BUNDLED)

    async def frames_that_fit(self) -> int:
        """Return how many more frames fit into the TNC's memory, or 1 if it does not say."""
        reply = await self.line.command(0, "@B")
        if reply.code is not Code.TEXT or not re.fullmatch("[0-9]{1,9}", reply.text):
            return 1
        self.free_buffers = int(reply.text)
        self.max_free_buffers = max(self.max_free_buffers, self.free_buffers)
        # A TNC with little memory would never get anything under the full reserve.
        spare = self.free_buffers - min(_RESERVE, self.max_free_buffers // 2)
        return max(0, math.ceil(spare / _BUFFERS_PER_FRAME))
