"""What a node says when it is told to connect onward."""

import re
from enum import Enum, auto

from packetgui.ax25.address import without_zero_ssid

_REFUSAL = re.compile(r"BUSY F|FAILURE W|CAN.T ROUTE|NO ROUTE|NOT FOUND|INVALID|DISCONNECTED")
_NODE_MARK = re.compile(r"\*\*\*|###|\}")
_WORD = re.compile(r"[A-Z0-9#]+(?:-[0-9]+)?")
_LONGEST_LINE, _TERSE = 300, 6


class Answer(Enum):
    CONNECTED = auto()
    REFUSED = auto()
    RECONNECTED = auto()
    """The link beyond a node has ended."""


def answer_in(line: bytes, step: str) -> Answer | None:
    """A greeting or a chat may hold the same words. A node is terse, marks its line, or names the target."""
    text, target = line[:_LONGEST_LINE].decode("latin-1").upper(), step_target(step)
    is_like_node = bool(_NODE_MARK.search(text)) or len(text.split()) <= _TERSE
    if "RECONNECTED TO" in text:
        return Answer.RECONNECTED if is_like_node else None
    if _REFUSAL.search(text):
        return Answer.REFUSED if is_like_node or _names(text, target) else None
    before, found, whom = text.partition("CONNECTED TO")
    if not found or _names(whom, target):
        return Answer.CONNECTED if found else None
    # Asked for an alias, a node may answer with the callsign.
    is_alias = not (target and re.search("[0-9]", target))
    is_callsign = len(whom.split()) == 1 and re.search("[0-9]", whom)
    return Answer.CONNECTED if is_alias and is_callsign and not re.search(r"\bYOU", before) else None


def _names(text: str, target: str | None) -> bool:
    return any(target in (word, word.partition("-")[0], f"{word}-0") for word in _WORD.findall(text))


def step_target(step: str) -> str | None:
    """Whom a connect command calls. A node's port number may stand before that."""
    found = re.fullmatch(
        r"(?i)C(?:ONNECT|ONN|ON)? +(?:[0-9]{1,2}[ :] *)?([A-Z0-9#]{2,6}(?:-[0-9]{1,2})?)(?: [ -~]*)?",
        step.strip(),
    )
    return without_zero_ssid(found[1].upper()) if found else None
