"""Brings a TNC3 back to its firmware, from Hayes mode or from the prompt of its operating system."""

import asyncio
import re

from packetgui.errors import DeviceError
from packetgui.host.line import HostmodeLine
from packetgui.i18n import tr

_GUARD_TIME = 1.1
KEY_INTERVAL = 0.45
_RESTART = 3.0
_WHO_IS_THERE = b"\x1bAT\r"
"""Hayes mode and the prompt both answer it. The ESC keeps a terminal mode from sending it as text."""
_HAYES = re.compile(rb"(?:[^\r\n]*AT)?\s*(?:OK|ERROR|0|4)\s*")
_PROMPT = re.compile(rb"(?:\A|[\r\n])r:> *\Z")
_ANSWER = re.compile(rb"(?:OK|ERROR|\b[04])[\r\n]|r:>")
_PROGRAMS = (b"tf", b"tnc3box", b"tnc3boxd")
"""Each holds the Turbo firmware. A small TNC31 has only the last."""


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


class Rescue:
    """Each command is typed only to a mode that has just shown itself, and only once."""

    def __init__(self, line: HostmodeLine) -> None:
        self._line = line
        self._ways_out_of_hayes, self._programs = [b"AT&Q"], list(_PROGRAMS)

    async def step(self) -> bool:
        """False if the TNC is in neither state."""
        line, name = self._line, self._line.stream.name
        line.stream.write(_WHO_IS_THERE)
        answer = await line.expect(_ANSWER)
        if _HAYES.fullmatch(answer):
            commands = self._ways_out_of_hayes
            failure = tr("The TNC on {name} stays in Hayes mode. Check its DIP switches.", name=name)
        elif _PROMPT.search(answer):
            commands = self._programs
            failure = tr("The TNC3 on {name} shows r:>, and has no firmware to start.", name=name)
        else:
            return False
        if not commands:
            raise DeviceError(failure)
        line.stream.write(commands.pop(0) + b"\r")
        await asyncio.sleep(_RESTART)
        await line.listen(0, line.pause)
        return True
