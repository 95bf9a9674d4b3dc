"""This module brings a TNC into hostmode and in sync with us, whatever state it is in.

The byte 01 is the only safe probe: five of them are a harmless command in hostmode, and plain typing in
terminal mode. The entry string, in contrast, would be data for channel 17. So it is sent only when the TNC
has shown that it is not in hostmode. Filler goes no further than the end of a frame that was cut.

A TNC that stays silent may have its echo off, or be in a mode with an exit of its own: a Hayes link,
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
_PROBE_BYTE = b"\x01"
_PROBE_LENGTH = 5
_INVALID_COMMAND = b"\x1b\xfe\r"
"""Terminal mode refuses this command even with its echo off. No hostmode TNC has a channel FE."""

REFUSAL = re.compile(rb"\x01[\x01\x02][\x01\a\t\r\n -~\x80-\xff]{0,200}\0")
"""This matches hostmode's reply to the probe. No manual fixes its words, and an emulation may not even
refuse.
"""
_ECHO = re.compile(rb"(?:[.\x01\a]|\^A){%d}" % _PROBE_LENGTH)
_PROBE_ANSWER = re.compile(REFUSAL.pattern + b"|" + _ECHO.pattern)
_BINARY = re.compile(rb"[\0\x02-\x06\xc0]")
"""These are hostmode's reply codes and end of text, and KISS's FEND. Terminal mode does not send them."""
_ERROR_TEXT = re.compile(rb"\* .*\*|INVALID|ERROR|\A\s*4\r|r:>|cmd:")
"""TheFirmware, Hayes mode, the TNC3's prompt and an SCS modem answer an unknown command like this."""
_MONITOR_LINE = re.compile(rb"fm \S+ to \S+ [ -~]*ctl [ -~]+\r")
_FRAME_START = re.compile(rb".[\0-\x08]|\xc0", re.DOTALL)
"""This matches the start of a hostmode reply or a KISS frame, whose data may quote a monitor line."""
_ERROR_OR_REPLY = re.compile(_ERROR_TEXT.pattern + rb"|\0")

_FILLER_CHUNK = 16
_MAX_STALE_REPLIES = 300
_SHORT_WAIT = 0.6
_RESTART_TIME = 1.5
"""A TNC restarts when it leaves KISS."""


class SyncOutcome(Enum):
    """A SyncOutcome says whether the TNC was in hostmode already."""

    IN_HOSTMODE = auto()
    ENTERED = auto()
    """It was in another mode, so it may have been reset."""


async def resync(line: HostmodeLine, thorough: bool = True) -> SyncOutcome | None:
    """Bring the TNC into hostmode and in sync. Return None if no TNC answers.

    Unless `thorough` is set, a device that does not answer is sent nothing but a few probes.
    """
    found = await _reach_hostmode(line, thorough)
    if found and isinstance(line, CrcLine):
        await line.switch_over()
    return found


def is_echo(heard: bytes) -> bool:
    """Tell whether these bytes are a terminal mode's echo of the probe."""
    return bool(_ECHO.search(heard)) and not _BINARY.search(heard)


def _is_terminal(heard: bytes) -> bool:
    is_error = bool(_ERROR_TEXT.search(heard)) and not _BINARY.search(heard)
    return is_error or is_echo(heard) or _is_monitor(heard)


def _is_monitor(heard: bytes) -> bool:
    """Tell whether a terminal mode is printing what it hears. The data of those frames may be any bytes."""
    return bool(_MONITOR_LINE.search(heard)) and not _FRAME_START.match(heard)


async def _reach_hostmode(line: HostmodeLine, thorough: bool) -> SyncOutcome | None:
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
    heard = await _provoke_answer(line)
    if _is_terminal(heard):
        return await _enter(line)
    if await _finish_cut_frame(line):
        return await align(line)
    line.stream.write(LEAVE_CRC_HOSTMODE + LEAVE_KISS)
    await asyncio.sleep(_RESTART_TIME)
    await line.listen(0, line.pause)
    return await _enter(line, has_answered=False)


async def send_probe(line: HostmodeLine) -> bytes:
    """Send the probe, and return the bytes that come back."""
    line.stream.write(_PROBE_BYTE * _PROBE_LENGTH)
    return await line.expect(_PROBE_ANSWER)


async def _provoke_answer(line: HostmodeLine) -> bytes:
    """Make a terminal mode answer, though its echo is off. Stop once a cut hostmode frame is complete."""
    heard = await tnc3.escape_from_link(line)
    if b"\0" not in heard:
        line.stream.write(_XON + CANCEL_LINE)
        heard += await line.listen(tnc3.KEY_INTERVAL, line.pause)
    if b"\0" not in heard:
        line.stream.write(_INVALID_COMMAND)
        heard += await line.expect(_ERROR_OR_REPLY)
    return heard


async def _finish_cut_frame(line: HostmodeLine) -> bool:
    """Send filler until a TNC that waits for the rest of a frame replies. Return whether it has."""
    heard = b""
    for _ in range(0, MAX_DATA + 2 * _PROBE_LENGTH, _FILLER_CHUNK):
        line.stream.write(_PROBE_BYTE * _FILLER_CHUNK)
        heard += await line.listen(max(line.pause, _FILLER_CHUNK * line.byte_time), line.pause)
        if REFUSAL.search(heard):
            return True
    # On a slow network, answers to the filler are still on their way.
    return bool(REFUSAL.search(heard + await line.expect(REFUSAL)))


async def align(line: HostmodeLine) -> SyncOutcome | None:
    """Bring a TNC that holds up to four of our 01 bytes to the start of a frame.

    Four more cause an answer unless it held none, and leave it holding one fewer. So silence after four
    proves that exactly one is missing, however late or bunched the answers to earlier bytes have come.
    """
    line.timeout = REPLY_TIMEOUT
    await line.listen(line.pause, line.pause)
    for _ in range(_MAX_STALE_REPLIES):
        line.stream.write(_PROBE_BYTE * (_PROBE_LENGTH - 1))
        if not REFUSAL.search(await line.expect(REFUSAL)):
            line.stream.write(_PROBE_BYTE)
            return SyncOutcome.IN_HOSTMODE if REFUSAL.search(await line.expect(REFUSAL)) else None
    return None


async def _enter(line: HostmodeLine, has_answered: bool = True) -> SyncOutcome | None:
    """Switch from terminal mode to hostmode. `has_answered` says that a TNC is known to be there."""
    recovery = tnc3.Tnc3Recovery(line)
    if has_answered:
        line.timeout = REPLY_TIMEOUT
    while True:
        heard = await try_entry(line, line.timeout if has_answered else _SHORT_WAIT)
        if REFUSAL.search(heard):
            return SyncOutcome.ENTERED
        # With a 00 in it, the answer may be a damaged hostmode reply, and then any text would be data.
        if b"\0" in heard or not (has_answered or is_echo(heard)) or not await recovery.step():
            return None
        has_answered = True


async def try_entry(line: HostmodeLine, timeout: float = REPLY_TIMEOUT) -> bytes:
    """Send the entry string and the probe. The bytes returned match `REFUSAL` if the TNC is in sync."""
    line.stream.write(ENTRY)
    if ENTRY_ECHO.search(await line.expect(ENTRY_ECHO, timeout)):
        timeout = line.timeout
    line.stream.write(_PROBE_BYTE * _PROBE_LENGTH)
    heard = await line.expect(REFUSAL, timeout)
    if heard or timeout < line.timeout:
        return heard
    # The TNC may have dropped some bytes while it changed modes, or still be working through our typing.
    heard = await send_probe(line)
    return heard if not REFUSAL.search(heard) or await align(line) else b""
