"""This module finds out which TNC is on a line, and leaves it in hostmode or terminal mode, as it was.

Unlike `sync`, it forces nothing: it sends no filler, and does not leave KISS or a Hayes link. A TAPR TNC in
converse mode echoes the probe too, and would send the entry string as text. So a CR is sent only after the
`* ` with which hostmode firmware answers an ESC.
"""

import re

from packetgui.errors import DeviceError
from packetgui.host.firmware import identify
from packetgui.host.line import HostmodeLine
from packetgui.host.sync import CANCEL_LINE, REFUSAL, align, is_echo, send_probe, try_entry
from packetgui.hostmode.framing import SyncError
from packetgui.i18n import tr
from packetgui.ports.streams.base import Stream

_ESCAPE = b"\x1b"
_PROMPT = re.compile(rb"\* \Z")


async def detect_tnc(stream: Stream, baud: int | None) -> str | None:
    """Return the firmware's name, or None if no hostmode TNC answers.

    Raise DeviceError if a device echoes but has no hostmode, or if bytes get lost.
    """
    line = HostmodeLine(stream, baud)
    heard = await send_probe(line)
    if b"\0" in heard and not REFUSAL.search(heard):
        heard = await send_probe(line)  # That may have answered a request that was cut.
    if REFUSAL.search(heard):
        return await read_firmware_name(line) if await align(line) else None
    if not is_echo(heard):
        return None
    stream.write(CANCEL_LINE + _ESCAPE)
    has_prompt = _PROMPT.search(await line.expect(_PROMPT))
    stream.write(CANCEL_LINE)
    if has_prompt and REFUSAL.search(await try_entry(line)):
        name = await read_firmware_name(line)
        await line.leave_hostmode()
        return name
    raise DeviceError(
        tr("A device on {name} echoes, but has no hostmode. It may work as a KISS TNC.", name=stream.name)
    )


async def read_firmware_name(line: HostmodeLine) -> str:
    """Return the name and version of a TNC that is in hostmode. Raise DeviceError if bytes get lost."""
    try:
        return (await identify(line, allow_events=False)).name
    except SyncError as error:
        raise DeviceError(tr("A TNC answers, but bytes get lost. Check the cable.")) from error
