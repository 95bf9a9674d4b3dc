"""What the channels share while we are in step with a TNC."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from packetgui.ax25.address import Route
from packetgui.host import scs
from packetgui.host.events import Emit, SetupRefused
from packetgui.host.firmware import BUNDLED, PTC, TRACKER, TncInfo
from packetgui.host.line import HostmodeLine
from packetgui.host.pacing import Pace
from packetgui.host.parameters import PORT_COMMAND, is_readable, value_in
from packetgui.hostmode.framing import Code, Reply
from packetgui.ports.airtime import USUAL_AIR_RATE

_BUFFERS_PER_FRAME = 10
_RESERVE = 260
"""TF stops monitoring at 256 free buffers, and soon after that it stops receiving."""


@dataclass(slots=True)
class HostContext:
    line: HostmodeLine
    identity: TncInfo
    may_transmit: bool = False
    catching_up: bool = True
    """What is fetched now was stored while we were away."""
    most_buffers: int = 0
    free_buffers: int | None = None
    """As `room` last read them. None if the TNC does not tell."""
    pace: Pace = field(default_factory=Pace)
    wants_to_transmit: Callable[[], bool] = lambda: True
    """The operator's switch as it is this moment. `may_transmit` waits until the TNC is set up for it."""

    async def command(self, text: str, channel: int = 0) -> Reply:
        """Give a command. One that names a port, as `T 2:` and `T 2:250` do, is put as this TNC needs it."""
        found = PORT_COMMAND.fullmatch(text)
        dialect = self.identity.dialect
        if found and dialect is PTC:
            async with scs.port_selected(self.line, int(found["port"])) as exists:
                reply = Reply(channel, Code.REFUSED, b"INVALID VALUE: " + found["port"].encode())
                if exists:
                    reply = await self.line.command(channel, f"{found['name']} {found['value']}".strip())
            return reply
        if found and not found["value"] and dialect is not BUNDLED:
            # A real TNC might read `T 2:` as a TX delay of zero. The TNC3 also takes the port in front.
            text = f"{found['port']}:{found['name']}"
        return await self.line.command(channel, text)

    async def run(self, commands: Iterable[str], emit: Emit, channel: int = 0) -> None:
        """Give each command, and report those that are refused."""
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
        modem = (await self.line.command(0, "%B")).text if self.identity.dialect is TRACKER else ""
        if speed := re.search("[1-9][0-9]{2,6}", modem):
            return int(speed[0])
        return self.identity.ports.get(port or 1) or USUAL_AIR_RATE

    def may_send(self, route: Route | None) -> bool:
        """Port 0 of the bundled TNC does not lead to the air."""
        return self.may_transmit or (
            route is not None and route.port == 0 and self.identity.dialect is BUNDLED
        )

    async def room(self) -> int:
        """How many more frames the TNC's memory should take."""
        reply = await self.line.command(0, "@B")
        if reply.code is not Code.TEXT or not re.fullmatch("[0-9]{1,9}", reply.text):
            return 1
        free = self.free_buffers = int(reply.text)
        self.most_buffers = max(self.most_buffers, free)
        # A TNC with little memory would never get anything under the full reserve.
        spare = free - min(_RESERVE, self.most_buffers // 2)
        return max(0, -(-spare // _BUFFERS_PER_FRAME))
