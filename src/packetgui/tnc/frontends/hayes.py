"""This module speaks Hayes AT commands. The TNC acts as a telephone modem whose one line is channel 1."""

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
from packetgui.tnc.frontends.slip import SlipDatagrams

_ESCAPE_LENGTH = 3
_COMMAND = re.compile(
    r" *(?:D *(?:[PT](?= |$)|(?<=D)[PT])?+ *+(?P<dial>.*)"
    r"|S30 *= *(?P<call>[^ ?]+)|S(?P<register>[0-9]{1,3}) *(?:=? *\?|= *(?P<value>[0-9]+))"
    r"|(?P<letter>&?[A-Z])(?P<number>[0-9]?))"
)
_AUTO_ANSWER = 0
_ESCAPE_KEY = 2
_GUARD_TIME = 12
_PACKET_LENGTH = 20
_PAUSE = 21
_SLIP = 31
_CALLSIGN = 30
_REGISTERS = {
    _AUTO_ANSWER: (1, 0, 255),
    _ESCAPE_KEY: (ord("+"), 0, 255),
    _GUARD_TIME: (50, 1, 255),
    _PACKET_LENGTH: (MAX_DATA, 1, MAX_DATA),
    _PAUSE: (500, 1, 2000),
    _SLIP: (0, 0, 1),
}
"""Each S register has a default, a minimum and a maximum.

The guard time counts in 20 ms, and the pause in 1 ms.
"""
_AS_COMMANDS = {22: "O", 25: "N", _CALLSIGN: "I"}
"""These S registers stand for TNC commands."""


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
        self._is_verbose = True
        self._monitors = False
        self._is_online = False
        self._is_dialling = False
        self._typed = bytearray()
        self._outgoing = bytearray()
        self._escapes = 0
        self._last_input = self._tnc.now
        self._datagrams = SlipDatagrams(self._tnc, client, self._write, self._has_room)
        client.answering_channels = 1
        client.on_datagram = self._on_datagram

    def stop(self) -> None:
        self._send(everything=True)
        self._client.answering_channels = None
        self._client.on_datagram = None

    @property
    def wants_input(self) -> bool:
        return bool(self._client.free_buffers) if self._is_online else self._has_room()

    @property
    def _guard_time(self) -> float:
        return self._registers[_GUARD_TIME] / 50

    @property
    def deadline(self) -> float | None:
        waits = [self._guard_time] if self._escapes else []
        if self._outgoing:
            waits.append(self._registers[_PAUSE] / 1000)
        return self._last_input + min(waits) if waits else None

    def take(self, data: bytearray) -> None:
        pause = self._tnc.now - self._last_input
        self._last_input = self._tnc.now
        if self._is_online:
            self._take_data(data, pause)
            return
        key = bytes([data.pop(0)])
        if self._client.echo:
            self._write(key)
        if key == b"\r":
            # Convert to upper case as bytes, since the capitals of ÿ and µ are not in Latin-1.
            line = self._typed.upper().decode("latin-1")
            self._typed = bytearray()
            # A modem takes no notice of what comes before AT.
            _, prefix, commands = line.partition("AT")
            result = self._run(commands.rstrip()) if prefix else None
            if result is not None:
                self._write_result(result)
        elif key in b"\b\x7f":
            del self._typed[-1:]
        else:
            self._typed = (self._typed + key)[-MAX_DATA:]

    def _take_data(self, data: bytearray, pause: float) -> None:
        """Take data while online. Escape keys are held back for as long as they may turn out to be `+++`."""
        is_escape_key = data[0] == self._registers[_ESCAPE_KEY] < 128
        may_escape = self._escapes < _ESCAPE_LENGTH if self._escapes else pause >= self._guard_time - 1e-6
        if is_escape_key and may_escape:
            self._escapes += 1
            del data[0]
        else:
            self._queue(bytes(data))
            data.clear()

    def _queue(self, data: bytes) -> None:
        data = bytes([self._registers[_ESCAPE_KEY]]) * self._escapes + data
        self._escapes = 0
        if self._registers[_SLIP]:
            self._datagrams.feed(data, self._channel)
        else:
            self._outgoing += data
            self._send(everything=False)

    def _send(self, everything: bool) -> None:
        length = self._registers[_PACKET_LENGTH]
        while len(self._outgoing) >= (1 if everything else length):
            if self._channel.link and not self._channel.unread_end:
                self._tnc.send(self._channel, bytes(self._outgoing[:length]))
            del self._outgoing[:length]

    def _on_datagram(self, channel: TncChannel, datagram: bytes) -> None:
        if channel is self._channel and self._is_online and self._registers[_SLIP]:
            self._datagrams.write(datagram)

    def push(self) -> None:
        pause = self._tnc.now - self._last_input + 1e-6
        if self._escapes == _ESCAPE_LENGTH and pause >= self._guard_time:
            self._escapes = 0
            self._is_online = False
            self._write_result(Result.OK)
        elif self._escapes and pause >= self._guard_time:
            self._queue(b"")
        if pause >= self._registers[_PAUSE] / 1000 or not self._is_online:
            self._send(everything=True)
        self._write_unread()
        while (reply := self._client.get(self._client.channels[0])).code is not Code.DONE:
            if self._monitors and not self._is_online and self._has_room():
                self._write(reply.body.rstrip(b"\r") + b"\r\n")

    def _write_unread(self) -> None:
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
                    self._write_result(unreached if self._is_dialling else Result.NO_CARRIER)
                    self._is_online = False
                    self._is_dialling = False
                    self._outgoing = bytearray()
                    self._escapes = 0
                case StatusItem() as item if item.is_reset:
                    self._tnc.abort_link(channel)
                case StatusItem(status) if status.what is LinkStatusKind.CONNECTED and not self._is_online:
                    self._is_dialling = False
                    self._write_result(self._go_online())
            self._tnc.update_flow_control(channel)

    def _go_online(self) -> Result:
        self._is_online = True
        self._typed = bytearray()
        return Result.CONNECT

    def _write_result(self, result: Result) -> None:
        if self._is_verbose:
            self._write_line(result.name.replace("_", " "))
        else:
            self._write(b"%d\r" % result)

    def _write_line(self, text: str) -> None:
        self._write(b"\r\n%s\r\n" % text.encode("latin-1"))

    def _run(self, line: str) -> Result | None:
        """Run the commands that follow AT. Return their result, or None if that comes later."""
        result: Result | None = Result.OK
        try:
            while line and result is Result.OK:
                if not (found := _COMMAND.match(line)):
                    return Result.ERROR
                line = line[found.end() :]
                if found["dial"] is not None:
                    result = self._dial(found["dial"])
                elif found["register"] or found["call"]:
                    self._access_register(
                        int(found["register"] or _CALLSIGN), found["value"] or found["call"]
                    )
                else:
                    result = self._run_letter(found["letter"], int(found["number"] or 0))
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

    def _run_letter(self, letter: str, number: int) -> Result | None:
        link = self._channel.link
        match letter, number:
            case "O", 0 if link and link.state is State.CONNECTED:
                return self._go_online()
            case "H", 0 if link:
                self._is_dialling = False
                self._tnc.step_link(self._channel, Link.close)
                return None
            case "E", 0 | 1:
                self._client.echo = number
            case "V", 0 | 1:
                self._is_verbose = bool(number)
            case "&M", 0 | 1:
                self._monitors = bool(number)
            case "&Q", 0:
                self._client.mode = Mode.TERMINAL
                self._client.has_restarted = True
            case "I", 1:
                self._write_line(str(self._tnc.ports[self._channel.port].medium.rate))
            case "I", 3:
                self._write_line(self._tnc.firmware.version)
            case "I", 4:
                self._write_line("TNC3")
            case "Z" | "H" | "&F", 0:
                pass
            case _:
                return Result.ERROR
        return Result.OK

    def _access_register(self, number: int, value: str | None) -> None:
        if name := _AS_COMMANDS.get(number):
            shown = dispatch.run(self._tnc, self._client, self._client.channels[0], f"{name} {value or ''}")
        elif number not in _REGISTERS:
            raise Refusal
        elif value is None:
            shown = str(self._registers[number])
        elif _REGISTERS[number][1] <= int(value) <= _REGISTERS[number][2]:
            self._registers[number] = int(value)
            shown = None
            self._client.answering_channels = min(1, self._registers[_AUTO_ANSWER])
        else:
            raise Refusal
        if isinstance(shown, str):
            self._write_line(shown)
