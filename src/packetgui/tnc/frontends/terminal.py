"""This module speaks terminal mode.

A line that begins with ESC is a command, and any other is text for the selected channel.
"""

import re
from collections import deque

from packetgui.ax25.link import Link
from packetgui.hostmode.framing import MAX_DATA, Code
from packetgui.tnc.channel import StatusItem, TncChannel
from packetgui.tnc.commands import dispatch, links
from packetgui.tnc.commands.invocation import NOT_CONNECTED, Refusal
from packetgui.tnc.frontends.base import LineProtocol

ESCAPE = b"\x1b"
CR = b"\r"
_BACKSPACE = b"\b"
_LF = b"\n"
_DELETE = b"\x7f"
_REDISPLAY = b"\x12"
_CANCELS = (b"\x18", b"\x15")
_XON = b"\x11"
_XOFF = b"\x13"
_RUB_OUT = b"\b \b"
_BELL = b"\a"
_PLAIN_KEYS = re.compile(rb"[ -~\x80-\xff]+")
_CONTROLS_AS_DOTS = bytes.maketrans(bytes(range(0x20)), b"." * 0x20)
_HOLDS_WHILE_TYPING = 1
_XON_XOFF = 2
_HOSTMODE_ENTRY_TIME = 1.0
"""A hostmode program sends its entry string within this time. Until then, unread data is kept for it."""
_LOW_BUFFERS = 1000
_QUIT_FUNCTION = 2


class TerminalProtocol(LineProtocol):
    def start(self) -> None:
        self._typed = bytearray()
        self._hidden = b""
        """Ctrl-R puts the typed line aside here, and brings it back."""
        self._is_stopped = False
        self._has_stopped_host = False
        self._is_program = False
        self._quiet_until: float | None = self._tnc.now + _HOSTMODE_ENTRY_TIME
        self._announcements: deque[tuple[TncChannel, StatusItem]] = deque(maxlen=100)
        self._client.on_status = self._on_status
        if self._client.has_restarted:
            self._client.has_restarted = False
            self._print(f"\r{self._tnc.firmware.version}\r".encode())

    def stop(self) -> None:
        self._client.on_status = lambda channel, item: None

    @property
    def deadline(self) -> float | None:
        return self._quiet_until

    @property
    def wants_input(self) -> bool:
        return self._has_room()

    def take(self, data: bytearray) -> None:
        limit = MAX_DATA if self._typed.startswith(ESCAPE) else MAX_DATA - 1  # Text needs room for its CR.
        room = limit - len(self._typed)
        if plain := _PLAIN_KEYS.match(data, 0, room):
            self._typed += plain[0]
            self._echo(bytes(plain[0]))
            del data[: plain.end()]
        else:
            self._take_key(bytes([data.pop(0)]), room)

    def _take_key(self, key: bytes, room: int) -> None:
        before = len(_echo_of(self._typed))
        # A TNC3 obeys the terminal's XOFF from Z 1 on.
        obeys = self._client.flow & _XON_XOFF or (self._client.flow and not self._tnc.firmware.is_classic)
        if (obeys and key == _XOFF) or (self._is_stopped and key == _XON):
            self._is_stopped = key == _XOFF
        elif key == CR:
            self._echo(CR)
            self._end_line()
        elif key in (*_CANCELS, _BACKSPACE, _DELETE):
            del self._typed[0 if key in _CANCELS else -1 :]
            self._echo(_RUB_OUT * (before - len(_echo_of(self._typed))))
        elif key == _REDISPLAY:
            typed = bytes(self._typed)
            self._typed = bytearray(self._hidden)
            self._hidden = typed
            self._echo(_RUB_OUT * before + _echo_of(self._typed))
        elif room <= 0:
            self._echo(_BELL)
        elif key != _LF:
            # A needless XON is echoed, as the usual hostmode entry string expects.
            # An ESC after it still begins a command.
            if key == ESCAPE and not self._typed.strip(_XON):
                self._typed.clear()
            self._typed += key
            self._echo(_echo_of(self._typed) if len(self._typed) == 1 else _echo_of(self._typed)[before:])

    def push(self) -> None:
        client = self._client
        if self._quiet_until is not None and self._tnc.now >= self._quiet_until - 1e-6:
            self._quiet_until = None
        if client.flow & _XON_XOFF and self._has_stopped_host != (client.free_buffers < _LOW_BUFFERS):
            self._has_stopped_host = not self._has_stopped_host
            self._write(_XOFF if self._has_stopped_host else _XON)
        # Bytes 01 are a hostmode program's probe.
        if self._is_stopped or b"\1" in self._typed or (self._typed and client.flow & _HOLDS_WHILE_TYPING):
            return
        while self._announcements and self._has_room():
            self._announce(*self._announcements.popleft())
        selected = client.channels[client.selected]
        if self._quiet_until is None:
            self._print_unread(selected)
            if selected.link and "C" not in client.monitor.letters:
                client.monitor.unread.clear()
            self._print_unread(client.channels[0])

    def _print_unread(self, channel: TncChannel) -> None:
        while self._has_room() and (reply := self._client.get(channel)).code is not Code.DONE:
            self._tnc.update_flow_control(channel)
            if reply.code is Code.STATUS:
                self._print(b"\r* %s *\a\r" % reply.body)
            elif reply.code is Code.DATA:
                self._print(self._readable(reply.body))
                if (
                    self._client.connect_text_mode == _QUIT_FUNCTION
                    and reply.body[:3].lower() == b"//q"
                    and channel.link
                ):
                    self._tnc.step_link(channel, Link.close)
            else:
                self._print(self._readable(reply.body).removesuffix(CR) + CR)

    def _on_status(self, channel: TncChannel, item: StatusItem) -> None:
        if channel.number not in (0, self._client.selected):
            self._announcements.append((channel, item))

    def _announce(self, channel: TncChannel, item: StatusItem) -> None:
        """Print the status of a channel that is not selected.

        It also stays in that channel for a hostmode program, except where TF 2.7b would remove it.
        """
        self._print(b"\r* %s *\a\r" % self._client.status_text(channel, item).encode())
        if (
            self._tnc.firmware.is_classic
            and not self._client.connect_text_mode
            and channel.unread
            and channel.unread[0] is item
        ):
            channel.take()

    def _readable(self, data: bytes) -> bytes:
        if self._client.eight_bits:
            return data
        seven = bytes(byte & 0x7F for byte in data)
        return re.sub(rb"[^\a\t\n\r -~]", lambda found: b"^" + bytes([found[0][0] ^ 0x40]), seven)

    def _print(self, text: bytes) -> None:
        self._write(text.replace(CR, CR + _LF) if self._client.adds_linefeed else text)

    def _echo(self, text: bytes) -> None:
        if self._client.echo:
            self._print(text)

    def _end_line(self) -> None:
        line = bytes(self._typed)
        self._typed = bytearray()
        self._quiet_until = None
        channel = self._client.channels[self._client.selected]
        try:
            if line.startswith(ESCAPE):
                self._run_command(channel, line[1:].decode("latin-1"))
            else:
                self._send_text(channel, line.replace(_XON, b"") if self._client.flow & _XON_XOFF else line)
        except Refusal as refusal:
            self._print(b"* %s *\a\r" % str(refusal).encode("latin-1"))

    def _run_command(self, channel: TncChannel, text: str) -> None:
        invocation = dispatch.parse(self._tnc, self._client, channel, text)
        self._is_program = False
        if invocation and invocation.command.name == "G":
            raise Refusal("INVALID COMMAND: G")
        if invocation and invocation.command.name == "L":
            self._print(links.link_list(invocation).encode("latin-1") + CR)
        elif isinstance(result := dispatch.run(self._tnc, self._client, channel, text), str):
            first, *rest = result.split("\r")
            self._print("\r".join([f"* {first} *", *rest, ""]).encode("latin-1"))

    def _send_text(self, channel: TncChannel, line: bytes) -> None:
        # The frames of a program that takes us for a hostmode or KISS TNC must not be broadcast.
        self._is_program |= bool(re.search(rb"[\0\1\x1b]", line)) and channel.number == 0
        if self._is_program:
            raise Refusal("LINE IGNORED")
        if channel.number and not channel.link:
            self._print(b"* %s *\r" % NOT_CONNECTED.encode())
        elif line or channel.number:
            dispatch.send(self._tnc, self._client, channel, line + CR)


def _echo_of(typed: bytearray) -> bytes:
    text = bytes(typed).translate(_CONTROLS_AS_DOTS)
    return b"* " + text[1:] if typed.startswith(ESCAPE) else text
