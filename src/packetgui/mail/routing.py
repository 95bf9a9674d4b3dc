"""This module reads the `R:` lines that each BBS on the way puts at the top of a message."""

import re

from packetgui.mail.records import Message
from packetgui.text.charsets import decode_whole

# Besides time and callsign, a BBS gives its message number, BID, town or hierarchical address. A writer's
# sentence that only begins like such a line has none of them or is a question, and is part of the text.
_LINE = (
    rb"R:\d{6,8}/\d{4,6}[A-Za-z]{0,3} +(?![^\r]*\? *\r)"
    rb"(?:(?=[^\r]*(?:#:|\$:|\d@|\[)|@:? ?[\w-]+\.[#\w])[^\r]*|[^\r ]+(?: +[^\r ]+)? *)\r"
)
_BLOCK = re.compile(rb"(?<![^\r])(?:%s)+" % _LINE)
_BBS = re.compile(r"@:? ?([A-Za-z0-9][A-Za-z0-9.#_-]{0,39})")
_REMARK = re.compile(r"\[[^\]]*\]")
_OPENBCM_ORIGIN = re.compile(rb"\rPath: [^\r]*\rSent: (\d{6}/[^\r]*)\r")


def without_routing(body: bytes) -> bytes:
    """Return the body without the routing lines at its top."""
    block = _BLOCK.match(body)
    return body[block.end() :].removeprefix(b"\r") if block else body


def routing_lines(message: Message) -> list[str]:
    """Return the routing lines that were taken off the text of a received message, the newest first."""
    if message.identity is None:
        return []
    # Any `R:` line counts here, since earlier releases took them all off.
    block = re.search(rb"(?<![^\r])(?:R:\d{6,8}/[^\r]*\r)+", message.raw)
    lines = [decode_whole(line) for line in block[0].split(b"\r")[:-1]] if block else []
    shown = message.text.split("\n")
    received = decode_whole(message.raw).split("\n") if lines else []
    return [line for line in lines[:200] if received.count(line) > shown.count(line)]


def reply_address(message: Message) -> str:
    """Return the sender at the BBS where the message was written, if that is known."""
    lines = routing_lines(message)
    header = message.raw.lstrip(b"\r").partition(b"\r\r")[0] + b"\r"
    if not lines and (origin := _OPENBCM_ORIGIN.search(header)):
        lines = [decode_whole(origin[1])]
    bbs = _BBS.search(_REMARK.sub("", lines[-1])) if lines else None
    # JNOS adds its own host name to every sender, and writes the BBS behind a percent sign.
    call, _, host = message.sender.partition("@")
    if "%" in call:
        return call.replace("%", "@", 1)
    if bbs and host.upper() != "WINLINK.ORG":
        return f"{call}@{bbs[1].rstrip('.')}".upper()
    return message.sender
