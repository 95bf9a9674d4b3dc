"""This module checks serial ports and CM108 PTT files without opening them, which could key a radio."""

import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from msgspec.structs import replace

from packetgui.features.setup.doctor.findings import Finding, Grade
from packetgui.features.setup.probe import same_port
from packetgui.i18n import tr
from packetgui.ports.streams.processes import holders_of, is_running
from packetgui.ports.streams.serial import find_serial_ports

_HID_DEVICES = Path("/sys/class/hidraw")
_C_MEDIA = re.compile(r"^HID_ID=\w+:0*D8C:", re.MULTILINE)


def access_problem(name: str, is_ours: bool = False) -> Finding | None:
    """Return what would keep this program from using the port or the file, or None if nothing does."""
    if sys.platform == "win32":
        is_there = any(same_port(name, each) for each in find_serial_ports())
    else:
        is_there = os.access(name, os.F_OK)
    if not is_there:
        remedy = tr("Check that the device is plugged in, and whether it has got another name.")
        return Finding(Grade.PROBLEM, tr("{name} is not there.", name=name), remedy)
    if sys.platform != "win32" and not os.access(name, os.R_OK | os.W_OK):
        return Finding(
            Grade.PROBLEM, tr("You have no permission to use {name}.", name=name), _permission_remedy(name)
        )
    if not is_ours and (holders := holders_of(name)):
        text = tr("{name} is in use by {programs}.", name=name, programs=", ".join(holders))
        return Finding(Grade.PROBLEM, text, tr("Only one program can use it at a time. Quit the other one."))
    return None


def _permission_remedy(name: str) -> str:
    if sys.platform != "win32":
        import grp

        number = Path(name).stat().st_gid
        if number and (groups := [each.gr_name for each in grp.getgrall() if each.gr_gid == number]):
            return tr("Run “sudo usermod -aG {group} $USER”, then log out and in again.", group=groups[0])
    return tr(
        "It needs a udev rule. For a CM108 that is: {rule}",
        rule='SUBSYSTEM=="hidraw", ATTRS{idVendor}=="0d8c", TAG+="uaccess"',
    )


def check_unused(configured: list[str]) -> Iterator[Finding]:
    """Check the ports that are plugged in. The station may not need them, so no finding is a problem."""
    ports = find_serial_ports()
    if not ports:
        remedy = tr("If a TNC is plugged in, try another cable or socket.")
        yield Finding(Grade.NOTE, tr("This computer shows no serial port."), remedy)
    for name in (*ports, *_find_cm108()):
        if any(same_port(name, each) for each in configured):
            yield Finding(Grade.GOOD, tr("{name} is there. See under Devices.", name=name))
        elif found := access_problem(name):
            yield replace(found, grade=Grade.NOTE)
        else:
            yield Finding(Grade.GOOD, tr("You have permission to use {name}.", name=name))
    if ports and is_running("ModemManager"):
        yield Finding(
            Grade.NOTE,
            tr("ModemManager is running. It opens new serial ports, which can upset a TNC or key a radio."),
            tr("Unless you use a mobile modem, run “sudo systemctl disable --now ModemManager”."),
        )


def _find_cm108() -> Iterator[str]:
    for uevent in sorted(_HID_DEVICES.glob("*/device/uevent")):
        if _C_MEDIA.search(uevent.read_text(errors="replace")):
            yield f"/dev/{uevent.parents[1].name}"
