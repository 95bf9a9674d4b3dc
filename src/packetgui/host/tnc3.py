"""This module brings a TNC3 back to its firmware, from Hayes mode or from its operating system's prompt."""

import asyncio
import re

from packetgui.errors import DeviceError
from packetgui.host.line import HostmodeLine
from packetgui.i18n import tr

_GUARD_TIME = 1.1
KEY_INTERVAL = 0.45
_RESTART_TIME = 3.0
_MODE_QUERY = b"\x1bAT\r"
"""Hayes mode and the prompt both answer it. The ESC keeps a terminal mode from sending it as text."""
_HAYES = re.compile(rb"(?:[^\r\n]*AT)?\s*(?:OK|ERROR|0|4)\s*")
_PROMPT = re.compile(rb"(?:\A|[\r\n])r:> *\Z")
_ANSWER = re.compile(rb"(?:OK|ERROR|\b[04])[\r\n]|r:>")
_PROGRAMS = (b"tf", b"tnc3box", b"tnc3boxd")
"""Each of these holds the Turbo firmware. A small TNC31 has only the last."""


async def escape_from_link(line: HostmodeLine) -> bytes:
    """Put a TNC on a Hayes link into command mode, and return what was heard meanwhile.

    Until then, all that we write goes on the air.
    """
    heard = await line.listen(max(0.0, _GUARD_TIME - line.timeout), line.pause)  # The probe waited too.
    for timeout in (KEY_INTERVAL, KEY_INTERVAL, _GUARD_TIME):
        if b"\0" in heard:
            break  # A cut hostmode frame is whole, and the next byte would begin one.
        line.stream.write(b"+")
        heard += await line.listen(timeout, line.pause)
    return heard


class Tnc3Recovery:
    """A Tnc3Recovery sends the commands that start the firmware, each once and only to the right mode."""

    def __init__(self, line: HostmodeLine) -> None:
        self._line = line
        self._hayes_exits = [b"AT&Q"]
        self._programs = list(_PROGRAMS)

    async def step(self) -> bool:
        """Ask for the mode, and send the next command that leaves it. Return False if it is neither of the
        two.

        Raise DeviceError if every command has been tried.
        """
        line = self._line
        name = self._line.stream.name
        line.stream.write(_MODE_QUERY)
        answer = await line.expect(_ANSWER)
        if _HAYES.fullmatch(answer):
            commands = self._hayes_exits
            failure = tr("The TNC on {name} stays in Hayes mode. Check its DIP switches.", name=name)
        elif _PROMPT.search(answer):
            commands = self._programs
            failure = tr("The TNC3 on {name} shows r:>, and has no firmware to start.", name=name)
        else:
            return False
        if not commands:
            raise DeviceError(failure)
        line.stream.write(commands.pop(0) + b"\r")
        await asyncio.sleep(_RESTART_TIME)
        await line.listen(0, line.pause)
        return True
