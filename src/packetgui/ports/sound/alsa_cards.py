"""This module lists the sound cards that Linux knows. Unlike PortAudio, it includes those in use."""

import re
from pathlib import Path

from msgspec import Struct

PROC = Path("/proc/asound")
_CARD = re.compile(r"^ *([0-9]+) \[(\S+) *\]: .*? - (.*)$", re.MULTILINE)
_PCM = re.compile(r"^([0-9]+)-([0-9]+): .*? : (.*?) : (.*)$", re.MULTILINE)
_ADDRESS = re.compile(
    r"\(?(?:plug)?hw:(?:CARD=)?(?P<card>[\w-]{1,32})(?:,(?:DEV=)?(?P<device>[0-9]{1,3}))?\)?",
    re.IGNORECASE | re.ASCII,
)

Address = tuple[int, int]
"""An Address holds the numbers of a card and of a device on it, as in hw:2,0."""


class AlsaDevice(Struct, frozen=True):
    address: Address
    card_name: str
    name: str


def alsa_devices(direction: str) -> list[AlsaDevice]:
    """Return the devices for "input" or "output". Other systems than Linux have none."""
    card_names = {int(number): name.strip() for number, _, name in _CARD.findall(_read("cards"))}
    stream = "capture" if direction == "input" else "playback"
    return [
        AlsaDevice((int(card), int(device)), card_names[int(card)], name)
        for card, device, name, streams in _PCM.findall(_read("pcm"))
        if stream in streams and int(card) in card_names
    ]


def parse_address(text: str) -> Address | None:
    """Read hw:2,0, plughw:2 or hw:CARD=Device,DEV=0. Return None for other text, or an unknown card ID."""
    found = _ADDRESS.fullmatch(text.strip())
    if not found:
        return None
    device = int(found["device"] or 0)
    if found["card"].isdigit():
        return int(found["card"]), device
    for number, card_id, _ in _CARD.findall(_read("cards")):
        if card_id == found["card"]:
            return int(number), device
    return None


def _read(name: str) -> str:
    try:
        return (PROC / name).read_text("utf-8", "replace")
    except OSError:
        return ""  # There is no ALSA here, or a container hides it. PortAudio's list must do.
