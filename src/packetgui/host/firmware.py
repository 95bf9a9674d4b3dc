"""This module identifies a TNC's firmware, and describes how the kinds of firmware differ."""

import re
from collections.abc import Mapping

from msgspec import Struct, field
from msgspec.structs import replace

from packetgui.ax25.address import Route
from packetgui.host import scs
from packetgui.host.crc_line import CrcLine
from packetgui.host.line import HostmodeLine
from packetgui.hostmode.framing import EXTENDED_POLL, Code
from packetgui.ports.url import MAX_RADIO_PORTS

_FIRST_WITH_EVENTS = 134
_TNC3_MODEMS = 2
_TURBO = re.compile(r"\s*TURBO-FIRMWARE +V?(\d\.?\d{0,5})(?:.*packetgui +(\S+))?", re.IGNORECASE)


class Firmware(Struct, frozen=True):
    """A Firmware describes how one family of TNCs takes its commands."""

    name: str
    time_unit: float = 0.01
    """The times in its commands count in this part of a second."""
    has_ports: bool = False
    has_clock: bool = True

    def time(self, seconds: float) -> int:
        """Return a duration in the unit of this firmware's commands."""
        return round(seconds / self.time_unit)

    def route(self, route: Route) -> str:
        """Return the route as the argument of this firmware's C command."""
        # TF would take `1:DB0X` for a callsign.
        return str(route if self.has_ports else replace(route, port=None))


WA8DED = Firmware("WA8DED", has_clock=False)
THE_FIRMWARE = Firmware("TheFirmware")
TURBO = Firmware("TNC3 Turbo", time_unit=0.001, has_ports=True)
BUNDLED = replace(TURBO, name="packetgui TNC")
TFPCX = Firmware("TFPCX", has_ports=True, has_clock=False)
TRACKER = Firmware("SCS Tracker")
PTC = Firmware("SCS PTC-II", time_unit=0.001, has_ports=True)
PTC_IIE = replace(PTC, name="SCS PTC-IIe", has_ports=False)


class TncInfo(Struct, frozen=True):
    """A TncInfo holds what `identify` has found out about one TNC."""

    firmware: Firmware
    version: str = ""
    has_extended_poll: bool = False
    uses_events: bool = False
    uses_crc: bool = False
    ports: Mapping[int, int] = field(default_factory=dict)
    """These are its radio ports, if it reports them, each with its speed on the air or 0."""
    pactor_channel: int | None = None
    """A call on this channel of an SCS modem would go out in PACTOR, on its short-wave radio."""

    @property
    def name(self) -> str:
        return f"{self.firmware.name} {self.version}".strip()

    @property
    def mode(self) -> str:
        if self.uses_crc:
            return "JHOST4"
        return "JHOST2" if self.uses_events else "JHOST1"


async def identify(line: HostmodeLine, allow_events: bool) -> TncInfo:
    """Identify the TNC with queries that change nothing, and then switch it to JHOST1 or JHOST2."""

    async def ask(query: str, channel: int = 0) -> str | None:
        reply = await line.command(channel, query)
        return reply.text if reply.code is Code.TEXT else None

    extended = await ask("G", EXTENDED_POLL) is not None
    crc = isinstance(line, CrcLine)
    text = await ask("#ver") or ""
    if not _TURBO.match(text):
        text = await ask("V") or ""
    if turbo := _TURBO.match(text):
        number = int(turbo[1].replace(".", ""))
        events = allow_events and number >= _FIRST_WITH_EVENTS and not crc
        if not crc:
            # JHOST 1 is sent too, since the last program may have left the TNC in JHOST2.
            reply = await line.command(0, "JHOST 2" if events else "JHOST 1")
            events = events and reply.code is Code.DONE
        firmware, version = (BUNDLED, turbo[2]) if turbo[2] else (TURBO, f"{number / 100:.2f}")
        return TncInfo(firmware, version, extended, events, crc, await _find_ports(line, firmware))
    if not text and (ports := await _find_ports(line, TURBO)):
        # The first TNC3 firmware tells no version, but it counts in milliseconds too.
        return TncInfo(TURBO, "", extended, uses_crc=crc, ports=ports)
    version = found[0] if (found := re.search(r"\d\.\d+[a-z]?", text)) else ""
    if "PTC-II" in text.upper():
        firmware = PTC if await scs.has_ports(line) else PTC_IIE
        ports = await scs.find_ports(line) if firmware is PTC else {}
        pactor = await scs.find_pactor_channel(line)
        return TncInfo(firmware, version, extended, uses_crc=crc, ports=ports, pactor_channel=pactor)
    if re.search("DSP|TRACKER", text, re.IGNORECASE) or await ask("%B") is not None:
        firmware = TRACKER
    elif "TFPC" in text.upper() or (not version and await ask("@C") is not None):
        firmware = TFPCX
    else:
        # WA8DED's V is no version text: it chooses AX.25 version 1 or 2.
        firmware = THE_FIRMWARE if version or extended else WA8DED
    return TncInfo(firmware, version, extended, uses_crc=crc)


async def _find_ports(line: HostmodeLine, firmware: Firmware) -> dict[int, int]:
    ports = {}
    for port in range(1, 1 + (MAX_RADIO_PORTS if firmware is BUNDLED else _TNC3_MODEMS)):
        # A real TNC might read `T 2:` as a TX delay of zero. The bundled one does not know every speed.
        reply = await line.command(0, f"T {port}:" if firmware is BUNDLED else f"#baud {port}:")
        speed = re.search(r"[1-9][0-9]{2,6}", reply.text)
        if reply.code is Code.TEXT and (speed or firmware is BUNDLED):
            ports[port] = int(speed[0]) if speed and firmware is not BUNDLED else 0
        elif firmware is BUNDLED:
            break
    return ports
