"""The TNC as its serial line shows it: terminal mode, JHOST1 and JHOST2."""

from collections.abc import Callable

from packetgui.hostmode.framing import BUSY_TEXT, MAX_DATA, Code, Reply, Request, take_request
from packetgui.tnc.commands import answer
from packetgui.tnc.engine import Tnc
from packetgui.tnc.handlers import NOT_CONNECTED
from packetgui.tnc.seat import EVENT_MODE, TERMINAL_MODE, Seat

_BACKSPACE, _LF, _CR, _CANCEL, _ESCAPE, _DELETE = 0x08, 0x0A, 0x0D, 0x18, 0x1B, 0x7F
_RUB_OUT = b"\b \b"
_STALL = 1.0


class Face:
    def __init__(self, tnc: Tnc, seat: Seat, write: Callable[[bytes], None]) -> None:
        self._tnc, self._seat, self._write = tnc, seat, write
        self._input = bytearray()
        self._typed = bytearray()
        self._last_input = 0.0
        self._stalled = False
        self._may_announce = False
        self._announced = 0
        seat.mode, seat.is_taken = TERMINAL_MODE, True
        tnc.observers.append(self._announce)

    def close(self) -> None:
        self._seat.is_taken = False
        self._tnc.observers.remove(self._announce)

    def feed(self, data: bytes, now: float) -> None:
        self._tnc.now = now
        self._stalled |= bool(self._input) and now - self._last_input > _STALL
        self._last_input = now
        self._input += data
        output = bytearray()
        while self._input:
            if self._seat.mode == TERMINAL_MODE:
                output += self._key(self._input.pop(0))
            elif request := take_request(self._input):
                output += self._reply(request).encode()
                self._stalled, self._may_announce = False, True
            else:
                break
        if output:
            self._write(bytes(output))
        self._tnc.settle()

    def _reply(self, request: Request) -> Reply:
        # A data frame that stalled half way was finished by resync filler, which must not reach the air.
        # A host that was merely slow sends the frame again when it reads this text.
        if self._stalled and not request.is_command and request.channel < len(self._seat.channels):
            return Reply(request.channel, Code.REFUSED, BUSY_TEXT.encode())
        return answer(self._tnc, self._seat, request)

    def _announce(self) -> None:
        if self._may_announce and self._seat.mode == EVENT_MODE and (waiting := self._seat.waiting()):
            # Channels take turns, so that a busy monitor starves no link.
            self._announced = next((number for number in waiting if number > self._announced), waiting[0])
            self._may_announce = False
            self._write(Reply(self._announced, Code.EVENT).encode())

    def _key(self, key: int) -> bytes:
        if key == _CR:
            return self._echo(b"\r\n") + self._enter()
        if key in (_CANCEL, _BACKSPACE, _DELETE):
            columns = len(_shown(self._typed))
            del self._typed[0 if key == _CANCEL else -1 :]
            return self._echo(_RUB_OUT * (columns - len(_shown(self._typed))))
        if key == _LF or len(self._typed) > MAX_DATA:
            return b""
        self._typed.append(key)
        return self._echo(_shown(self._typed) if len(self._typed) == 1 else _shown(self._typed[-2:])[-1:])

    def _echo(self, text: bytes) -> bytes:
        return text if self._seat.echo else b""

    def _enter(self) -> bytes:
        """Commands go to channel 0. Text is never sent, so stray bytes stay off the air."""
        line, self._typed = bytes(self._typed), bytearray()
        if not line:
            return b""
        if line[0] != _ESCAPE:
            reply = Reply(0, Code.TEXT, NOT_CONNECTED.encode())
        elif line[1:].strip()[:1].upper() == b"G":
            reply = Reply(0, Code.REFUSED, b"INVALID COMMAND: G")
        else:
            reply = answer(self._tnc, self._seat, Request(0, True, line[1:]))
        bell = b"\a" if reply.code is Code.REFUSED else b""
        return b"" if reply.code is Code.DONE else b"* %s *%s\r\n" % (reply.body, bell)


def _shown(typed: bytearray) -> bytes:
    text = bytes(key if key >= 0x20 else ord(".") for key in typed)
    return b"* " + text[1:] if typed[:1] == bytes([_ESCAPE]) else text
