"""The commands that prepare a TNC, and those that would pull it from under us."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

from packetgui.ax25.address import Callsign, split_port
from packetgui.ax25.settings import AS_KNOWN
from packetgui.errors import InputError
from packetgui.host.firmware import BUNDLED, TURBO, TncInfo
from packetgui.hostmode.framing import MAX_DATA
from packetgui.hostmode.stamp import EUROPEAN, TIME
from packetgui.i18n import tr
from packetgui.text.charsets import plain_letters

_RESERVED = re.compile(r" *(G|J|Q|@K|#AT|#SLIP|#RAW)", re.IGNORECASE)
_ANSWERING = re.compile(r" *[RY]", re.IGNORECASE)
_NO_CALLSIGN = (None, "", "NOCALL")


def check_command(text: str) -> str:
    """An operator's own command, tidied."""
    text = plain_letters(text).strip()
    if not re.fullmatch(f"[ -~\xa0-\xff]{{1,{MAX_DATA}}}", text):
        raise InputError(tr("A TNC command is one line of up to 256 Latin characters."))
    if _RESERVED.match(split_port(text)[1]):
        raise InputError(tr("“{text}” would cut the program off from the TNC, so it is not sent.", text=text))
    return text


def clock_commands(now: datetime) -> list[str]:
    return [f"K {now:{EUROPEAN}}", f"K {now:{TIME}}"]


@dataclass(frozen=True, slots=True)
class StationSetup:
    call: Callsign | None = None
    channel_calls: Mapping[int, Callsign] = field(default_factory=dict)
    transmit: bool = True
    answer_calls: bool = True
    digipeat: bool = False
    mailbox: bool = False
    ax25: int = AS_KNOWN
    tx_delay: float | None = None
    init_commands: tuple[str, ...] = ()
    exit_commands: tuple[str, ...] = ()
    tnc_mailbox: bool = False
    """After we have left, callers go to the TNC's own mailbox."""

    @property
    def may_transmit(self) -> bool:
        return self.transmit and self.call is not None

    def commands(self, identity: TncInfo) -> list[str]:
        """Return the commands that do not depend on the transmit switch."""
        dialect = identity.dialect
        has_other_ports = any(port != 1 for port in identity.ports)
        commands = [f"I {self.call}"] if self.call else []
        commands.append("M IUSC")
        if dialect is BUNDLED:
            commands += ["#raw 1", f"#ax25 {self.ax25}"]
            if self.mailbox:
                commands.append("#box 1")
        if dialect is TURBO and has_other_ports:
            commands.append("#mpm 1")  # Another program may have turned the port numbers in its texts off.
        if self.tx_delay is not None:
            prefixes = [f"{port}:" for port in identity.ports] if has_other_ports else [""]
            commands += [f"T {prefix}{dialect.time(self.tx_delay)}" for prefix in prefixes]
        return commands

    def answering_commands(self, channels: int, turn_away: bool) -> list[str]:
        """Return the commands that say whether the TNC digipeats and takes calls, the operator's last."""
        if turn_away:
            return ["R 0", "Y 0"]
        commands = [f"R {self.digipeat:d}", f"Y {channels if self.answer_calls else 0}"]
        return commands + [each for each in self.init_commands if _ANSWERING.match(each)]

    def own_commands(self) -> list[str]:
        """Return the rest of the operator's list for the start."""
        return [each for each in self.allowed(self.init_commands) if not _ANSWERING.match(each)]

    def mailbox_commands(self, identity: TncInfo, tnc_call: str | None) -> list[str]:
        """Hand callers to the TNC's mailbox. A TNC3BOX takes every call for which Y leaves no channel."""
        commands = [f"I {self.call}"] if self.call and tnc_call in _NO_CALLSIGN else []
        if identity.dialect is BUNDLED:
            commands.append("#box 1")
        # Monitored frames that nobody fetches would take the mailbox's memory.
        return [*commands, "M N", "Y 0"]

    def allowed(self, commands: tuple[str, ...]) -> list[str]:
        """The transmit switch outranks an X in the operator's lists."""
        return [each for each in commands if self.may_transmit or not re.match(r"(\d:)? *[Xx]", each)]
