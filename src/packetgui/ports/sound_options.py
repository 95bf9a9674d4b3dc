"""What a `sound://` URL says."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

from packetgui.errors import InputError
from packetgui.i18n import tr
from packetgui.modem.modes import BAUD_RATES, Framing

NAMES = ("in", "out", "side", "baud", "framing", "ptt", "dcd", "level")
SIDES = ("both", "left", "right")
DEFAULT_LEVEL = 50
VOX = "vox"
RIGCTLD_DATA = "rigctld-data"
_FORMS = re.compile(
    r"(?P<kind>vox)|(?P<serial>-?(?:rts|dtr)):(?P<port>.+)"
    r"|(?P<rigctld>rigctld(?P<data>-data)?)(?::(?://)?(?P<host>[^/]+):(?P<tcp>[0-9]{1,5}))?"
    r"|(?P<cm108>cm108):(?P<file>.+?)(?::(?P<gpio>[1-8]))?",
    re.IGNORECASE,
)


@dataclass(frozen=True, slots=True)
class PttChoice:
    kind: str = VOX
    """vox, rts, -rts, dtr, -dtr, rigctld or cm108."""
    place: str = ""
    number: int = 0
    """The TCP port, or the GPIO pin."""
    keys_data_input: bool = False
    """A radio such as the Kenwood TS-590 sends its microphone unless rigctld asks for the data input."""

    @classmethod
    def parse(cls, text: str) -> Self:
        found = _FORMS.fullmatch(text.strip())
        if not found or not text.isprintable() or int(found["tcp"] or 0) > 65535:
            examples = "vox, rts:/dev/ttyUSB0, -dtr:COM3, rigctld:127.0.0.1:4532, cm108:/dev/hidraw0"
            raise InputError(tr("“{text}” is not known here. Examples: {list}", text=text, list=examples))
        if found["serial"]:
            return cls(found["serial"].lower(), found["port"])
        if found["rigctld"]:
            return cls(
                "rigctld", found["host"] or "127.0.0.1", int(found["tcp"] or 4532), bool(found["data"])
            )
        return cls("cm108", found["file"], int(found["gpio"] or 3)) if found["cm108"] else cls()

    @property
    def way(self) -> str:
        """The word with which the choice begins in a URL."""
        return RIGCTLD_DATA if self.keys_data_input else self.kind

    def __str__(self) -> str:
        return ":".join(str(part) for part in (self.way, self.place, self.number) if part)


@dataclass(frozen=True, slots=True)
class SoundOptions:
    input: str = ""
    """Empty for the system's default."""
    output: str = ""
    side: str = "both"
    bauds: tuple[int, ...] = (1200,)
    """All are heard. The first is for a station that has not been heard yet."""
    framing: Framing = Framing.AX25
    ptt: PttChoice = field(default_factory=PttChoice)
    waits_for_any_sound: bool = False
    level: int = DEFAULT_LEVEL

    @classmethod
    def parse(cls, options: Mapping[str, int | str]) -> Self:
        def choice(name: str, text: str, allowed: tuple[object, ...]) -> str:
            if text.lower() not in map(str, allowed):
                raise InputError(
                    tr("“{key}” must be one of: {list}.", key=name, list=", ".join(map(str, allowed)))
                )
            return text.lower()

        def chosen(name: str, allowed: tuple[str, ...]) -> str:
            return choice(name, str(options.get(name, allowed[0])), allowed)

        speeds = str(options.get("baud", 1200)).replace(",", " ").split() or [""]
        return cls(
            input=str(options.get("in", "")),
            output=str(options.get("out", "")),
            side=chosen("side", SIDES),
            bauds=tuple(dict.fromkeys(int(choice("baud", speed, BAUD_RATES)) for speed in speeds)),
            framing=Framing(chosen("framing", tuple(each.value for each in Framing))),
            ptt=PttChoice.parse(str(options.get("ptt", "vox"))),
            waits_for_any_sound=chosen("dcd", ("packet", "sound")) == "sound",
            level=int(options.get("level", DEFAULT_LEVEL)),
        )

    def as_options(self) -> dict[str, int | str]:
        """Only what differs from the defaults, and the speed."""
        values: tuple[int | str, ...] = (
            *(self.input, self.output, self.side, ",".join(map(str, self.bauds)), self.framing.value),
            *(str(self.ptt), "sound" if self.waits_for_any_sound else "packet", self.level),
        )
        defaults = ("", "", "both", None, Framing.AX25.value, "vox", "packet", DEFAULT_LEVEL)
        return {
            name: value
            for name, value, default in zip(NAMES, values, defaults, strict=True)
            if value != default
        }
