"""Getting in step with a TNC, whatever state it is in.

The byte 01 is the only safe probe: five of them are a harmless command in hostmode, and plain typing in
terminal mode. The entry string, in contrast, would be data for channel 17. So it is sent only when the TNC
has shown that it is not in hostmode. Filler goes no further than the end of a frame that was cut.
"""

import asyncio
import re
from enum import Enum, auto

from packetgui.host.line import Line
from packetgui.hostmode.framing import ENTRY, MAX_DATA
from packetgui.wire.kiss import LEAVE_KISS

_ONE = b"\x01"
_PROBE = 5
_REFUSAL = re.compile(rb"\x01\x02[ -~]+\r?\x00")
_ECHO = re.compile(rb"[.\x01]{%d}" % _PROBE)
_CANCEL_LINE = b"\x18"
_FILLER_CHUNK = 16
_PATIENCE = 0.6
_RESTART = 1.5
"""A TNC restarts when it leaves KISS."""


class Found(Enum):
    IN_HOSTMODE = auto()
    ENTERED = auto()
    """It was in another mode, so it may have been reset."""


async def get_in_step(line: Line, thorough: bool = True) -> Found | None:
    """None if no TNC answers. Unless `thorough`, it gets nothing but a few probes."""
    for _ in range(3):
        heard = await _probe(line)
        if _REFUSAL.search(heard):
            return await _align(line)
        if _ECHO.search(heard) and b"\0" not in heard:
            return await _enter(line)
        if not heard:
            break
    if not thorough:
        return None
    if await _finish_cut_frame(line):
        return await _align(line)
    line.stream.write(LEAVE_KISS)
    await asyncio.sleep(_RESTART)
    await line.listen(0, _pause(line))
    return await _enter(line)


def _pause(line: Line) -> float:
    """Long enough to know that an answer is over. USB adapters hold bytes back for 16 ms."""
    return 0.03 + 4 * line.byte_time


async def _probe(line: Line) -> bytes:
    line.stream.write(_ONE * _PROBE)
    return await line.listen(_PATIENCE, _pause(line))


async def _finish_cut_frame(line: Line) -> bool:
    heard = b""
    for sent in range(0, MAX_DATA + 2 * _PROBE, _FILLER_CHUNK):
        if sent == MAX_DATA // 2:
            heard += await line.listen(_PATIENCE, _pause(line))
            if b"\0" not in heard:
                # In terminal mode without echo, a full line of filler would be sent as text.
                line.stream.write(_CANCEL_LINE)
        line.stream.write(_ONE * _FILLER_CHUNK)
        heard += await line.listen(_pause(line) + _FILLER_CHUNK * line.byte_time, _pause(line))
        if _REFUSAL.search(heard):
            break
    # On a slow network, answers to the filler are still on their way.
    return bool(_REFUSAL.search(heard + await line.listen(_PATIENCE, _PATIENCE)))


async def _align(line: Line) -> Found | None:
    """The TNC holds up to four of our 01 bytes. Add one at a time until it answers."""
    clock = asyncio.get_running_loop().time
    await line.listen(_pause(line), _pause(line))
    # One byte too many would turn our next command into data, so wait well beyond this line's own delay.
    start = clock()
    await _probe(line)
    patience = 3 * (clock() - start)
    for _ in range(_PROBE):
        line.stream.write(_ONE)
        if _REFUSAL.search(await line.listen(patience, _pause(line))):
            return Found.IN_HOSTMODE
    return None


async def _enter(line: Line) -> Found | None:
    line.stream.write(ENTRY)
    await line.listen(_PATIENCE, _pause(line))
    heard = await _probe(line)
    if heard and not _REFUSAL.search(heard):
        heard += await line.listen(_PATIENCE, _pause(line))  # That was the end of a slow echo.
    return Found.ENTERED if _REFUSAL.search(heard) else None
