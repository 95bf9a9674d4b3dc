"""Getting in step with a TNC, whatever state it is in.

The byte 01 is the only safe probe: five of them are a harmless command in hostmode, and plain typing in
terminal mode. The entry string, in contrast, would be data for channel 17. So it is sent only when the TNC
has shown that it is not in hostmode. Filler goes no further than the end of a frame that was cut.

A TNC that stays silent may have its echo off, or be in a mode that needs a word of its own: a Hayes link,
CRC hostmode or KISS. Every CR that is sent follows an ESC, so a terminal mode transmits none of this.

Each step waits for the text that it expects, and not for a pause. TFKISS echoes one byte every 100 ms, and
Bluetooth and networks deliver in bursts.
"""

import asyncio
import re
from enum import Enum, auto

from packetgui.host import tnc3
from packetgui.host.crc_line import LEAVE_CRC_HOSTMODE, CrcLine
from packetgui.host.line import REPLY_TIMEOUT, HostmodeLine
from packetgui.hostmode.framing import ENTRY, ENTRY_ECHO, MAX_DATA
from packetgui.wire.kiss import LEAVE_KISS

CANCEL_LINE = b"\x18"
_XON = b"\x11"
_ONE = b"\x01"
_PROBE = 5
_NO_COMMAND = b"\x1b\xfe\r"
"""Terminal mode refuses it even with its echo off. No hostmode TNC has a channel FE."""

REFUSAL = re.compile(rb"\x01[\x01\x02][\x01\a\t\r\n -~\x80-\xff]{0,200}\0")
"""The reply to the probe. No manual fixes its words, and an emulation may not even refuse."""
_ECHO = re.compile(rb"(?:[.\x01\a]|\^A){%d}" % _PROBE)
_PROBE_ANSWER = re.compile(REFUSAL.pattern + b"|" + _ECHO.pattern)
_BINARY = re.compile(rb"[\0\x02-\x06\xc0]")
"""Hostmode's reply codes and end of text, and KISS's FEND. A terminal mode has no reason to send them."""
_COMPLAINT = re.compile(rb"\* .*\*|INVALID|ERROR|\A\s*4\r|r:>|cmd:")
"""What TheFirmware, Hayes mode, the TNC3's prompt and an SCS modem say to an unknown command."""
_MONITOR_LINE = re.compile(rb"fm \S+ to \S+ [ -~]*ctl [ -~]+\r")
_FRAME_START = re.compile(rb".[\0-\x08]|\xc0", re.DOTALL)
"""A reply of hostmode, or a frame of KISS. Its data may quote a monitor line."""
_COMPLAINT_OR_REPLY = re.compile(_COMPLAINT.pattern + rb"|\0")

_FILLER_CHUNK = 16
_MOST_STALE_REPLIES = 300
_SHORT_WAIT = 0.6
_RESTART = 1.5
"""A TNC restarts when it leaves KISS."""


class Found(Enum):
    IN_HOSTMODE = auto()
    ENTERED = auto()
    """It was in another mode, so it may have been reset."""


async def resync(line: HostmodeLine, thorough: bool = True) -> Found | None:
    """Return None if no TNC answers. Unless `thorough`, it gets nothing but a few probes."""
    found = await _reach_hostmode(line, thorough)
    if found and isinstance(line, CrcLine):
        await line.switch_over()
    return found


def is_echo(heard: bytes) -> bool:
    return bool(_ECHO.search(heard)) and not _BINARY.search(heard)


def _is_terminal(heard: bytes) -> bool:
    is_complaint = bool(_COMPLAINT.search(heard)) and not _BINARY.search(heard)
    return is_complaint or is_echo(heard) or _is_monitor(heard)


def _is_monitor(heard: bytes) -> bool:
    """Tell whether a terminal mode is printing what it hears. The data of those frames may be any bytes."""
    return bool(_MONITOR_LINE.search(heard)) and not _FRAME_START.match(heard)


async def _reach_hostmode(line: HostmodeLine, thorough: bool) -> Found | None:
    for _ in range(3):
        heard = await send_probe(line)
        if _is_monitor(heard):
            return await _enter(line)
        # Another reply of hostmode answers a request that was cut.
        if REFUSAL.search(heard) or b"\0" not in heard:
            break
    if REFUSAL.search(heard):
        return await align(line)
    if is_echo(heard):
        return await _enter(line)
    if not thorough:
        return None
    heard = await _draw_an_answer(line)
    if _is_terminal(heard):
        return await _enter(line)
    if await _finish_cut_frame(line):
        return await align(line)
    line.stream.write(LEAVE_CRC_HOSTMODE + LEAVE_KISS)
    await asyncio.sleep(_RESTART)
    await line.listen(0, line.pause)
    return await _enter(line, has_answered=False)


async def send_probe(line: HostmodeLine) -> bytes:
    line.stream.write(_ONE * _PROBE)
    return await line.expect(_PROBE_ANSWER)


async def _draw_an_answer(line: HostmodeLine) -> bytes:
    """Make a terminal mode speak, though its echo is off. Stop as soon as a cut hostmode frame is whole."""
    heard = await tnc3.escape_from_link(line)
    if b"\0" not in heard:
        line.stream.write(_XON + CANCEL_LINE)
        heard += await line.listen(tnc3.KEY_INTERVAL, line.pause)
    if b"\0" not in heard:
        line.stream.write(_NO_COMMAND)
        heard += await line.expect(_COMPLAINT_OR_REPLY)
    return heard


async def _finish_cut_frame(line: HostmodeLine) -> bool:
    heard = b""
    for _ in range(0, MAX_DATA + 2 * _PROBE, _FILLER_CHUNK):
        line.stream.write(_ONE * _FILLER_CHUNK)
        heard += await line.listen(max(line.pause, _FILLER_CHUNK * line.byte_time), line.pause)
        if REFUSAL.search(heard):
            return True
    # On a slow network, answers to the filler are still on their way.
    return bool(REFUSAL.search(heard + await line.expect(REFUSAL)))


async def align(line: HostmodeLine) -> Found | None:
    """Bring a TNC that holds up to four of our 01 bytes to the start of a frame.

    Four more draw an answer unless it held none, and leave it holding one fewer. So silence after four
    proves that exactly one is missing, however late or bunched the answers to earlier bytes have come.
    """
    line.timeout = REPLY_TIMEOUT
    await line.listen(line.pause, line.pause)
    for _ in range(_MOST_STALE_REPLIES):
        line.stream.write(_ONE * (_PROBE - 1))
        if not REFUSAL.search(await line.expect(REFUSAL)):
            line.stream.write(_ONE)
            return Found.IN_HOSTMODE if REFUSAL.search(await line.expect(REFUSAL)) else None
    return None


async def _enter(line: HostmodeLine, has_answered: bool = True) -> Found | None:
    rescue = tnc3.Rescue(line)
    if has_answered:
        line.timeout = REPLY_TIMEOUT
    while not REFUSAL.search(heard := await try_entry(line, line.timeout if has_answered else _SHORT_WAIT)):
        # With a 00 in it, the answer may be a damaged one of hostmode, where any text would be data.
        if b"\0" in heard or not (has_answered or is_echo(heard)) or not await rescue.step():
            return None
        has_answered = True
    return Found.ENTERED


async def try_entry(line: HostmodeLine, timeout: float = REPLY_TIMEOUT) -> bytes:
    """Type the entry string and probe. What is returned holds a refusal if the TNC is in step."""
    line.stream.write(ENTRY)
    if ENTRY_ECHO.search(await line.expect(ENTRY_ECHO, timeout)):
        timeout = line.timeout
    line.stream.write(_ONE * _PROBE)
    heard = await line.expect(REFUSAL, timeout)
    if heard or timeout < line.timeout:
        return heard
    # The TNC may have dropped some bytes while it changed modes, or still be working through our typing.
    heard = await send_probe(line)
    return heard if not REFUSAL.search(heard) or await align(line) else b""
