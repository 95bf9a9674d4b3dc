"""What the channels share while we are in step with a TNC."""

from dataclasses import dataclass

from packetgui.host.dialect import Identity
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

    async def room(self) -> int:
        """How many more frames the TNC's memory should take."""
        if not self.may_transmit:
            return 0
        reply = await self.line.command(0, "@B")
        if reply.code is not Code.TEXT or not (reply.text.isascii() and reply.text.isdigit()):
            return 1
        free = int(reply.text)
        self.most_buffers = max(self.most_buffers, free)
        # A TNC with little memory would never get anything under the full reserve.
        spare = free - min(_RESERVE, self.most_buffers // 2)
        return max(0, -(-spare // _BUFFERS_PER_FRAME))
