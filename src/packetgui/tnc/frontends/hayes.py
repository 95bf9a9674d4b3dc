"""Hayes mode: the TNC as a telephone modem with one line, which is channel 1."""

import re
from enum import IntEnum

from packetgui.ax25.events import Payload
from packetgui.ax25.link import Link, State
from packetgui.hostmode.framing import MAX_DATA, Code
from packetgui.hostmode.status import LinkStatusKind
from packetgui.tnc.channel import StatusItem, TncChannel
from packetgui.tnc.client import Mode
from packetgui.tnc.commands import dispatch
from packetgui.tnc.commands.invocation import Refusal
from packetgui.tnc.frontends.base import LineProtocol
from packetgui.tnc.frontends.slip import Datagrams

_ESCAPE_LENGTH = 3
_COMMAND = re.compile(
    r" *(?:D *(?:[PT](?= |$)|(?<=D)[PT])?+ *+(?P<dial>.*)"
    r"|S30 *= *(?P<call>[^ ?]+)|S(?P<register>[0-9]{1,3}) *(?:=? *\?|= *(?P<value>[0-9]+))"
    r"|(?P<letter>&?[A-Z])(?P<number>[0-9]?))"
)
_ANSWERS, _ESCAPE_KEY, _GUARD, _LENGTH, _PAUSE, _SLIP = 0, 2, 12, 20, 21, 31
_REGISTERS = {
    _ANSWERS: (1, 0, 255),
    _ESCAPE_KEY: (ord("+"), 0, 255),
    _GUARD: (50, 1, 255),
    _LENGTH: (MAX_DATA, 1, MAX_DATA),
    _PAUSE: (500, 1, 2000),
    _SLIP: (0, 0, 1),
}
"""The default, the least and the most. The guard time counts in 20 ms, the pause in 1 ms."""
_AS_COMMANDS = {22: "O", 25: "N", 30: "I"}


class Result(IntEnum):
    OK = 0
    CONNECT = 1
    NO_CARRIER = 3
    ERROR = 4
    BUSY = 7
    NO_ANSWER = 8


class HayesProtocol(LineProtocol):
    def start(self) -> None:
        client = self._client
        self._channel = client.channels[1]
        self._registers = {number: default for number, (default, _, _) in _REGISTERS.items()}
        self._is_verbose, self._monitors = True, False
        self._is_online = self._is_dialling = False
        self._typed, self._outgoing = bytearray(), bytearray()
        self._escapes = 0
        self._last_input = self._tnc.now
        self._datagrams = Datagrams(self._tnc, client, self._write, self._has_room)
        client.modem_lines, client.on_datagram = 1, self._on_datagram

    def stop(self) -> None:
        self._send(everything=True)
        self._client.modem_lines = self._client.on_datagram = None

    @property
    def wants_input(self) -> bool:
        return bool(self._client.free_buffers) if self._is_online else self._has_room()

    @property
    def _guard(self) -> float:
        return self._registers[_GUARD] / 50

    @property
    def deadline(self) -> float | None:
        waits = [self._guard] * bool(self._escapes) + [self._registers[_PAUSE] / 1000] * bool(self._outgoing)
        return self._last_input + min(waits) if waits else None

    def take(self, data: bytearray) -> None:
        pause, self._last_input = self._tnc.now - self._last_input, self._tnc.now
        if self._is_online:
            self._take_data(data, pause)
            return
        key = bytes([data.pop(0)])
        self._write(key * self._client.echo)
        if key == b"\r":
            # As bytes, since the capitals of ÿ and µ are not in Latin-1.
            line, self._typed = self._typed.upper().decode("latin-1"), bytearray()
            # A modem takes no notice of what comes before AT.
            if "AT" in line and (result := self._run(line.partition("AT")[2].rstrip())) is not None:
                self._say(result)
        elif key in b"\b\x7f":
            del self._typed[-1:]
        else:
            self._typed = (self._typed + key)[-MAX_DATA:]

    def _take_data(self, data: bytearray, pause: float) -> None:
        """Escape keys are held back for as long as they may turn out to be the escape."""
        if data[0] == self._registers[_ESCAPE_KEY] < 128 and (
            0 < self._escapes < _ESCAPE_LENGTH or (not self._escapes and pause >= self._guard - 1e-6)
        ):
            self._escapes += 1
            del data[0]
        else:
            self._queue(bytes(data))
            data.clear()

    def _queue(self, data: bytes) -> None:
        data, self._escapes = bytes([self._registers[_ESCAPE_KEY]]) * self._escapes + data, 0
        if self._registers[_SLIP]:
            self._datagrams.feed(data, self._channel)
        else:
            self._outgoing += data
            self._send(everything=False)

    def _send(self, everything: bool) -> None:
        length = self._registers[_LENGTH]
        while len(self._outgoing) >= (1 if everything else length):
            if self._channel.link and not self._channel.unread_end:
                self._tnc.send(self._channel, bytes(self._outgoing[:length]))
            del self._outgoing[:length]

    def _on_datagram(self, channel: TncChannel, datagram: bytes) -> None:
        if channel is self._channel and self._is_online and self._registers[_SLIP]:
            self._datagrams.write(datagram)

    def push(self) -> None:
        pause = self._tnc.now - self._last_input + 1e-6
        if self._escapes == _ESCAPE_LENGTH and pause >= self._guard:
            self._escapes, self._is_online = 0, False
            self._say(Result.OK)
        elif self._escapes and pause >= self._guard:
            self._queue(b"")
        if pause >= self._registers[_PAUSE] / 1000 or not self._is_online:
            self._send(everything=True)
        self._show_channel()
        while (reply := self._client.get(self._client.channels[0])).code is not Code.DONE:
            if self._monitors and not self._is_online and self._has_room():
                self._write(reply.body.rstrip(b"\r") + b"\r\n")

    def _show_channel(self) -> None:
        channel = self._channel
        while channel.unread and self._has_room():
            # Data waits for ATO, unless its link is over.
            if isinstance(channel.unread[0], Payload) and not (self._is_online or channel.unread_end):
                return
            match channel.take():
                case Payload(data):
                    self._write(data)
                case StatusItem(status, _, ended) if ended:
                    unreached = Result.BUSY if status.what is LinkStatusKind.BUSY else Result.NO_ANSWER
                    self._say(unreached if self._is_dialling else Result.NO_CARRIER)
                    self._is_online = self._is_dialling = False
                    self._outgoing, self._escapes = bytearray(), 0
                case StatusItem() as item if item.is_reset:
                    self._tnc.cut(channel)
                case StatusItem(status) if status.what is LinkStatusKind.CONNECTED and not self._is_online:
                    self._is_dialling = False
                    self._say(self._go_online())
            self._tnc.pace(channel)

    def _go_online(self) -> Result:
        self._is_online, self._typed = True, bytearray()
        return Result.CONNECT

    def _say(self, result: Result) -> None:
        if self._is_verbose:
            self._tell(result.name.replace("_", " "))
        else:
            self._write(b"%d\r" % result)

    def _tell(self, text: str) -> None:
        self._write(b"\r\n%s\r\n" % text.encode("latin-1"))

    def _run(self, line: str) -> Result | None:
        """None where the result comes later."""
        result: Result | None = Result.OK
        try:
            while line and result is Result.OK:
                if not (found := _COMMAND.match(line)):
                    return Result.ERROR
                line = line[found.end() :]
                if found["dial"] is not None:
                    result = self._dial(found["dial"])
                elif found["register"] or found["call"]:
                    self._register(int(found["register"] or 30), found["value"] or found["call"])
                else:
                    result = self._letter(found["letter"], int(found["number"] or 0))
        except Refusal:
            return Result.ERROR
        return result

    def _dial(self, route: str) -> Result | None:
        if not route:
            return Result.ERROR
        if self._channel.link:
            return Result.BUSY
        dispatch.run(self._tnc, self._client, self._channel, f"C {route}")
        self._is_dialling = True
        return None

    def _letter(self, letter: str, number: int) -> Result | None:
        link = self._channel.link
        match letter, number:
            case "O", 0 if link and link.state is State.CONNECTED:
                return self._go_online()
            case "H", 0 if link:
                self._is_dialling = False
                self._tnc.drive(self._channel, Link.close)
                return None
            case "E", 0 | 1:
                self._client.echo = number
            case "V", 0 | 1:
                self._is_verbose = bool(number)
            case "&M", 0 | 1:
                self._monitors = bool(number)
            case "&Q", 0:
                self._client.mode, self._client.has_restarted = Mode.TERMINAL, True
            case "I", 1:
                self._tell(str(self._tnc.ports[self._channel.port].medium.rate))
            case "I", 3:
                self._tell(self._tnc.firmware.version)
            case "I", 4:
                self._tell("TNC3")
            case "Z" | "H" | "&F", 0:
                pass
            case _:
                return Result.ERROR
        return Result.OK

    def _register(self, number: int, value: str | None) -> None:
        if name := _AS_COMMANDS.get(number):
            shown = dispatch.run(self._tnc, self._client, self._client.channels[0], f"{name} {value or ''}")
        elif number not in _REGISTERS:
            raise Refusal
        elif value is None:
            shown = str(self._registers[number])
        elif _REGISTERS[number][1] <= int(value) <= _REGISTERS[number][2]:
            self._registers[number], shown = int(value), None
            self._client.modem_lines = min(1, self._registers[_ANSWERS])
        else:
            raise Refusal
        if isinstance(shown, str):
            self._tell(shown)
