"""This module reads the configuration files of the DOS programs: CONFIG.GP and CONFIG.SP.

    GP:  MyCall = DL1AAA   SerNr = 2     SerBaud = 9600   TNCINI = T 30   TNCDEI = M N   ; comment
    SP:  INI=I DL1AAA      CFG=PORT0:2   CFG=BAUD0:9600   INI=T 30        DEI=M N        # comment

The keys do not overlap, so each line says by itself which program it is from.
"""

import re
import sys
from collections.abc import Collection
from pathlib import Path
from typing import Any

from msgspec import Struct, field
from msgspec.structs import replace

from packetgui.errors import InputError
from packetgui.hostmode.commands import check_command
from packetgui.i18n import tr
from packetgui.ports.url import DeviceUrl
from packetgui.station.settings import Settings, check
from packetgui.store import text_file

_GP_KEYS = {"MYCALL": "call", "SERNR": "port", "SERBAUD": "speed", "TNCINI": "init", "TNCDEI": "exit"}
_SP_KEYS = {"CFG=PORT0": "port", "CFG=BAUD0": "speed", "INI": "init", "DEI": "exit"}
_LINE = re.compile(r"(CFG\s*=\s*\w+)\s*:(.*)|(\w+)\s*=(.*)", re.IGNORECASE)
_LAST_COM = 4


class SkippedLine(Struct, frozen=True):
    """A SkippedLine is a line that was not imported, with the reason."""

    number: int
    line: str
    reason: str


class ImportedSettings(Struct):
    """This class holds the settings that were found in a file, and the lines that were skipped."""

    values: dict[str, Any] = field(default_factory=dict)
    """The keys are the names of the settings."""
    skipped: list[SkippedLine] = field(default_factory=list)

    def applied_to(self, settings: Settings, names: Collection[str]) -> Settings:
        """Return the settings with the imported values of these names in place of their own."""
        return replace(settings, **{name: self.values[name] for name in names})


def read(path: Path) -> ImportedSettings:
    """Return what the file holds. Raise InputError if that is nothing."""
    imported = parse(text_file.load(path)[0])
    if not (imported.values or imported.skipped):
        raise InputError(tr("{path} holds no settings.", path=path))
    return imported


def parse(text: str, platform: str = sys.platform) -> ImportedSettings:
    """Return the settings in the text, which ends at Ctrl+Z. The platform decides the name of the port."""
    imported = ImportedSettings()
    device = None
    speed_line = None
    speed: dict[str, int] = {}
    values = imported.values
    for number, line in enumerate(map(str.strip, text.partition("\x1a")[0].split("\n")), 1):
        if not line or line.startswith((";", "#")):
            continue
        try:
            meaning, value = _split(line)
            if meaning == "init" and (own_call := re.fullmatch(r"I\s*(\S+)", value, re.IGNORECASE)):
                meaning = "call"
                value = own_call[1]
            if meaning == "call":
                _set_once(values, "call", _callsign(value))
            elif meaning == "port":
                port = DeviceUrl("hostmode", _port_name(value, platform))
                if device not in (None, port):
                    raise InputError(tr("An earlier line has set this."))
                device = port
            elif meaning == "speed":
                _set_once(speed, "baud", _speed(value))
                speed_line = SkippedLine(number, line, tr("There is no port for this speed."))
            else:
                name = f"{meaning}_commands"
                values[name] = (*values.get(name, ()), check_command(value.replace("\t", " ")))
        except InputError as error:
            imported.skipped.append(SkippedLine(number, line, str(error)))
    if device:
        values["devices"] = check("devices", str(replace(device, options=speed)))
    elif speed_line:
        imported.skipped = sorted([*imported.skipped, speed_line], key=lambda each: each.number)
    return imported


def _split(line: str) -> tuple[str, str]:
    """Return what the line sets (a value of `_GP_KEYS` or `_SP_KEYS`) and the value, without its comment."""
    found = _LINE.fullmatch(line)
    key = "".join((found[1] or found[3]).split()).upper() if found else ""
    if not (found and (meaning := _GP_KEYS.get(key) or _SP_KEYS.get(key))):
        raise InputError(tr("Not known, or not needed here."))
    if not (value := _without_comment((found[2] or found[4] or "").strip(), ";" if key in _GP_KEYS else "#")):
        raise InputError(tr("It has no value."))
    return meaning, value


def _without_comment(value: str, mark: str) -> str:
    # A connect text may hold the mark. There, a comment has to stand apart.
    if re.match(rf"U\s*\d?\s*[^\s\d{mark}]", value, re.IGNORECASE):
        return re.split(rf"(?:\t|\s\s)\s*{mark}", value)[0]
    # The TNC3's own commands begin with #, which is also SP's comment mark.
    command = re.match(r"(\d:)?#[A-Za-z]|", value)
    assert command
    return command[0] + value[command.end() :].partition(mark)[0].rstrip()


def _set_once(values: dict[str, Any], name: str, value: object) -> None:
    if values.setdefault(name, value) != value:
        raise InputError(tr("An earlier line has set this."))


def _callsign(value: str) -> object:
    if value.upper().partition("-")[0] in ("NOCALL", "N0CALL"):
        raise InputError(tr("This is a placeholder, not your callsign."))
    return check("call", value)


def _speed(value: str) -> int:
    if not (re.fullmatch("[0-9]{3,6}", value) and int(value) >= 300):
        raise InputError(tr("A speed is a number, such as 9600."))
    return int(value)


def _port_name(value: str, platform: str) -> str:
    if not (found := re.fullmatch(rf"(?:COM\s*)?([1-{_LAST_COM}])", value, re.IGNORECASE)):
        raise InputError(tr("This is none of COM1 to COM4. Choose the device in the settings."))
    if platform == "win32":
        return f"COM{found[1]}"
    if platform == "linux":
        return f"/dev/ttyS{int(found[1]) - 1}"
    raise InputError(tr("This system has no numbered serial ports. Choose the device in the settings."))
