"""What the channels share while we are in step with a TNC."""

from dataclasses import dataclass

from packetgui.ax25.address import Route
from packetgui.host.dialect import BUNDLED, Identity
from packetgui.host.line import Line
from packetgui.hostmode.framing import Code

_BUFFERS_PER_FRAME = 10
_RESERVE = 260
"""TF stops monitoring at 256 free buffers, and soon after that it stops receiving."""


@dataclass(slots=True)
class Session:
    line: Line
    identity: Identity
    may_transmit: bool = False
    catching_up: bool = True
    """What is fetched now was stored while we were away."""
    most_buffers: int = 0

    def may_send(self, route: Route | None) -> bool:
        """Port 0 of the bundled TNC does not lead to the air."""
        return self.may_transmit or (
            route is not None and route.port == 0 and self.identity.dialect is BUNDLED
        )

    async def room(self) -> int:
        """How many more frames the TNC's memory should take."""
        reply = await self.line.command(0, "@B")
        if reply.code is not Code.TEXT or not (reply.text.isascii() and reply.text.isdigit()):
            return 1
        free = int(reply.text)
        self.most_buffers = max(self.most_buffers, free)
        # A TNC with little memory would never get anything under the full reserve.
        spare = free - min(_RESERVE, self.most_buffers // 2)
        return max(0, -(-spare // _BUFFERS_PER_FRAME))
