"""This module knows which TNC settings can be read safely, how their answers look, and how to restore them.

A setting is named by its command, and by its radio port where it has one: `Y`, `@T3`, `T 2:`.
"""

import re

from packetgui.ax25.address import Route
from packetgui.errors import InputError

_PER_PORT = ("O", "P", "T", "W", "@C", "@D", "@T2", "@T4", "@TA")
_NUMBERS = (
    *_PER_PORT,
    *("A", "E", "F", "K", "N", "X", "Y", "Z", "%B"),
    *("@A1", "@A2", "@A3", "@F", "@I", "@M", "@T3", "@U", "@V"),
    *("#AP", "#AX25", "#DB", "#FLAGS", "#HTH", "#LPM", "#MPM", "#PORT"),
)
_NUMBER = r"(\d{1,9})(?:[ (].*)?"
"""A second figure may follow, such as the links in use after Y, or the clock after K."""
_CALL_LIST = r"(?: *[-+][ -~]*)?"
_ANSWERS = {
    **dict.fromkeys(_NUMBERS, _NUMBER),
    "C": r"([ -~]+)",
    "I": r"([!-~]{0,11})",
    "M": rf"([NIUSC ]+{_CALL_LIST})",
    "R": rf"(\d{_CALL_LIST})",
    "U": r"(\d(?: .*)?)",
    "#BEEP": r"([NCRM]+)",
    "#C": r"([-+][ -~]*)",
}
_NAMES = "|".join(sorted(_ANSWERS, key=len, reverse=True))
_COMMAND = re.compile(rf"(?P<prefix>\d:)? *(?P<name>{_NAMES}) *(?P<value>.*)", re.IGNORECASE | re.ASCII)
_MAX_VALUE = 180

PORT_COMMAND = re.compile(rf"(?P<name>{'|'.join(_PER_PORT)}) (?P<port>\d):(?P<value>\d*)")


def changed_by(command: str) -> list[str]:
    """Return the settings that a command changes, as far as they can be read."""
    found = _COMMAND.fullmatch(command)
    if not found or not found["value"]:
        return []
    name = found["name"].upper()
    ports = re.findall("[0-9]:", (found["prefix"] or "") + found["value"]) if name in _PER_PORT else []
    return [f"{name} {port}" for port in ports] or [name]


def is_readable(setting: str) -> bool:
    """Tell whether the TNC can be asked for this setting without changing anything."""
    name, _, port = setting.partition(" ")
    if not port:
        return name in _ANSWERS
    return bool(PORT_COMMAND.fullmatch(setting)) and setting.endswith(":")


def value_in(answer: str, setting: str) -> str | None:
    """Return the part of a query's answer that restores the setting, or None if it is not understood."""
    name, _, port = setting.partition(" ")
    if name in _PER_PORT and (of_port := re.search(rf"{port or '1:'} *(\d+)", answer)):
        answer = of_port[1]
    found = re.fullmatch(_ANSWERS[name], answer, re.DOTALL | re.ASCII)
    if not found or len(found[1]) > _MAX_VALUE or (name == "C" and not _is_route(answer)):
        return None
    return found[1]


def has_call_list(value: str) -> bool:
    """Tell whether a value of M or R holds a list of callsigns."""
    return bool(re.search(r"[-+] *\S", value))


def commands_to_restore(setting: str, original: str, current: str | None) -> list[str]:
    """Return the commands that change a setting from `current` back to `original`.

    Return none if the original is not a value that the setting can have.
    """
    if original == current or not is_readable(setting) or value_in(original, setting) is None:
        return []
    if setting == "U":
        return [_connect_text_command(original, current or "")]
    commands = [f"{setting}{original}" if setting.endswith(":") else f"{setting} {original}"]
    if setting in ("M", "R") and has_call_list(current or "") and not has_call_list(original):
        commands.insert(0, f"{setting} -")
    return commands


def _connect_text_command(original: str, current: str) -> str:
    # The query shows a CR as ^M, and so cannot be told from these two characters. Retype it only if need be.
    if original[1:] == current[1:]:
        return f"U {original[0]}"
    return "U " + re.sub(r"\^([A-Z])", lambda found: chr(ord(found[1]) - ord("@")), original)


def _is_route(text: str) -> bool:
    try:
        Route.parse(text)
    except InputError:
        return False
    return True
