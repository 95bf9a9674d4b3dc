"""Getting in step with a TNC, whatever state it is in.

The byte 01 is the only safe probe: five of them are a harmless command in hostmode, and plain typing in
terminal mode. The entry string, in contrast, would be data for channel 17. So it is sent only when the TNC
has shown that it is not in hostmode. Filler goes no further than the end of a frame that was cut.

A TNC that stays silent may be in a mode that needs a word of its own: a Hayes link, CRC hostmode or KISS.
None of these words holds a CR, so a terminal mode sends none of them.
"""

import asyncio
import re
from enum import Enum, auto

from packetgui.host import tnc3
from packetgui.host.crc_line import LEAVE_CRC_HOSTMODE, CrcLine
from packetgui.host.line import Line
from packetgui.hostmode.framing import ENTRY, MAX_DATA
from packetgui.wire.kiss import LEAVE_KISS

_ONE = b"\x01"
_PROBE = 5
REFUSAL = re.compile(rb"\x01\x02[ -~]+\r?\x00")
ECHO = re.compile(rb"[.\x01]{%d}" % _PROBE)
CANCEL_LINE = b"\x18"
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
    found = await _reach_hostmode(line, thorough)
    if found and isinstance(line, CrcLine):
        await line.switch_over()
    return found


async def _reach_hostmode(line: Line, thorough: bool) -> Found | None:
    for _ in range(3):
        heard = await send_probe(line)
        if REFUSAL.search(heard):
            return await align(line)
        if ECHO.search(heard) and b"\0" not in heard:
            return await _enter(line)
        if not heard:
            break
    if not thorough:
        return None
    await tnc3.escape_from_link(line)
    if await _finish_cut_frame(line):
        return await align(line)
    line.stream.write(LEAVE_CRC_HOSTMODE + LEAVE_KISS)
    await asyncio.sleep(_RESTART)
    await line.listen(0, line.pause)
    return await _enter(line)


async def send_probe(line: Line) -> bytes:
    line.stream.write(_ONE * _PROBE)
    return await line.listen(_PATIENCE, line.pause)


async def _finish_cut_frame(line: Line) -> bool:
    heard = b""
    for sent in range(0, MAX_DATA + 2 * _PROBE, _FILLER_CHUNK):
        if sent == MAX_DATA // 2:
            heard += await line.listen(_PATIENCE, line.pause)
            if b"\0" not in heard:
                # In terminal mode without echo, a full line of filler would be sent as text.
                line.stream.write(CANCEL_LINE)
        line.stream.write(_ONE * _FILLER_CHUNK)
        heard += await line.listen(line.pause + _FILLER_CHUNK * line.byte_time, line.pause)
        if REFUSAL.search(heard):
            break
    # On a slow network, answers to the filler are still on their way.
    return bool(REFUSAL.search(heard + await line.listen(_PATIENCE, _PATIENCE)))


async def align(line: Line) -> Found | None:
    """The TNC holds up to four of our 01 bytes. Add one at a time until it answers."""
    clock = asyncio.get_running_loop().time
    await line.listen(line.pause, line.pause)
    # One byte too many would turn our next command into data, so wait well beyond this line's own delay.
    start = clock()
    await send_probe(line)
    patience = 3 * (clock() - start)
    for _ in range(_PROBE):
        line.stream.write(_ONE)
        if REFUSAL.search(await line.listen(patience, line.pause)):
            return Found.IN_HOSTMODE
    return None


async def _enter(line: Line) -> Found | None:
    rescue = tnc3.Rescue(line)
    while not REFUSAL.search(heard := await try_entry(line)):
        # With a 00 in it, the answer may be a damaged one of hostmode, where any text would be data.
        if b"\0" in heard or not await rescue.step():
            return None
    return Found.ENTERED


async def try_entry(line: Line) -> bytes:
    line.stream.write(ENTRY)
    await line.listen(_PATIENCE, line.pause)
    heard = await send_probe(line)
    if heard and not REFUSAL.search(heard):
        heard += await line.listen(_PATIENCE, line.pause)  # That was the end of a slow echo.
    return heard
