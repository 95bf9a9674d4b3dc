"""This module turns a StationSetup into the commands that prepare a TNC."""

import re
from datetime import datetime

from packetgui.host.firmware import BUNDLED, TURBO, TncInfo
from packetgui.hostmode.stamp import EUROPEAN, TIME
from packetgui.session.setup import StationSetup

_ANSWERING = re.compile(r" *[RY]", re.IGNORECASE)
_NO_CALLSIGN = (None, "", "NOCALL")


def clock_commands(now: datetime) -> list[str]:
    """Return the commands that set the TNC's date and time."""
    return [f"K {now:{EUROPEAN}}", f"K {now:{TIME}}"]


def start_commands(setup: StationSetup, tnc: TncInfo) -> list[str]:
    """Return the commands that do not depend on the transmit switch."""
    firmware = tnc.firmware
    has_other_ports = any(port != 1 for port in tnc.ports)
    commands = [f"I {setup.call}"] if setup.call else []
    commands.append("M IUSC")
    if firmware is BUNDLED:
        commands += ["#raw 1", f"#ax25 {setup.ax25}"]
        if setup.mailbox:
            commands.append("#box 1")
    if firmware is TURBO and has_other_ports:
        commands.append("#mpm 1")  # Another program may have turned the port numbers in its texts off.
    if setup.tx_delay is not None:
        prefixes = [f"{port}:" for port in tnc.ports] if has_other_ports else [""]
        commands += [f"T {prefix}{firmware.time(setup.tx_delay)}" for prefix in prefixes]
    return commands


def answering_commands(setup: StationSetup, channels: int, refuse_calls: bool) -> list[str]:
    """Return the commands that say whether the TNC digipeats and takes calls, the operator's last."""
    if refuse_calls:
        return ["R 0", "Y 0"]
    commands = [f"R {setup.digipeat:d}", f"Y {channels if setup.answer_calls else 0}"]
    return commands + [each for each in setup.init_commands if _ANSWERING.match(each)]


def operator_commands(setup: StationSetup) -> list[str]:
    """Return the rest of the operator's list for the start."""
    return [each for each in allowed_commands(setup, setup.init_commands) if not _ANSWERING.match(each)]


def mailbox_commands(setup: StationSetup, tnc: TncInfo, tnc_call: str | None) -> list[str]:
    """Return the commands that hand callers to the TNC's own mailbox when we quit.

    A TNC3BOX takes every call for which Y leaves no channel.
    """
    commands = [f"I {setup.call}"] if setup.call and tnc_call in _NO_CALLSIGN else []
    if tnc.firmware is BUNDLED:
        commands.append("#box 1")
    # Monitored frames that nobody fetches would take the mailbox's memory.
    return [*commands, "M N", "Y 0"]


def allowed_commands(setup: StationSetup, commands: tuple[str, ...]) -> list[str]:
    """Return the commands without any X while transmitting is off, since the switch outranks the lists."""
    return [each for each in commands if setup.may_transmit or not re.match(r"(\d:)? *[Xx]", each)]
