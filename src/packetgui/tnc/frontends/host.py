"""This module speaks WA8DED hostmode: polled (JHOST1), or with events (JHOST2)."""

from packetgui.hostmode.framing import BUSY_TEXT, Code, Reply, Request, take_request
from packetgui.tnc.client import Mode
from packetgui.tnc.commands.dispatch import answer
from packetgui.tnc.frontends.base import LineProtocol

_STALL_TIMEOUT = 1.0
_HEADER_SIZE = 3


class HostmodeProtocol(LineProtocol):
    """A HostmodeProtocol collects each request from the host and writes exactly one reply to it."""

    def start(self) -> None:
        self._client.selected = 0
        self._request = bytearray()
        self._last_input = 0.0
        self._stalled = False
        self._may_announce = False
        self._announced = 0

    def take(self, data: bytearray) -> None:
        self._stalled |= bool(self._request) and self._tnc.now - self._last_input > _STALL_TIMEOUT
        self._last_input = self._tnc.now
        body_size = self._request[2] + 1 if len(self._request) >= _HEADER_SIZE else 0
        missing = _HEADER_SIZE + body_size - len(self._request)
        self._request += data[:missing]
        del data[:missing]
        if request := take_request(self._request):
            reply = self.reply(request)
            self._stalled = False
            self._may_announce = True
            if not self._client.has_restarted:
                self._write(reply.encode())

    def reply(self, request: Request) -> Reply:
        # A data frame that stalled half way was finished by resync filler, which must not reach the air.
        # A host that was merely slow sends the frame again when it reads this text.
        is_data = not request.is_command and request.channel < len(self._client.channels)
        if (
            self._stalled
            and is_data
            and (request.channel == 0 or self._client.channels[request.channel].link)
        ):
            return Reply(request.channel, Code.REFUSED, BUSY_TEXT.encode())
        return answer(self._tnc, self._client, request)

    def push(self) -> None:
        if self._may_announce and self._client.mode is Mode.EVENTS and (waiting := self._client.waiting()):
            # Channels take turns, so that a busy monitor starves no link.
            self._announced = next((number for number in waiting if number > self._announced), waiting[0])
            self._may_announce = False
            self._write(Reply(self._announced, Code.EVENT).encode())
