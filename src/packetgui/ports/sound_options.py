"""This module parses the options of a `sound://` URL. It loads neither the modem nor a driver."""

import re
from collections.abc import Mapping
from typing import Self

from msgspec import Struct, field

from packetgui.errors import InputError
from packetgui.i18n import tr
from packetgui.modem.modes import BAUD_RATES, Framing

NAMES = ("in", "out", "side", "baud", "framing", "ptt", "dcd", "level")
SIDES = ("both", "left", "right")
DEFAULT_LEVEL = 50
VOX = "vox"
RIGCTLD_DATA = "rigctld-data"
_PTT_SYNTAX = re.compile(
    r"(?P<kind>vox)|(?P<serial>-?(?:rts|dtr)):(?P<port>.+)"
    r"|(?P<rigctld>rigctld(?P<data>-data)?)(?::(?://)?(?P<host>[^/]+):(?P<tcp>[0-9]{1,5}))?"
    r"|(?P<cm108>cm108):(?P<file>.+?)(?::(?P<gpio>[1-8]))?",
    re.IGNORECASE,
)


class PttChoice(Struct, frozen=True):
    """A PttChoice says how the transmitter is keyed. It is the value of the `ptt` option."""

    kind: str = VOX
    """This is vox, rts, dtr, rigctld or cm108. With -rts and -dtr, the line is inverted."""
    address: str = ""
    """This is the serial port, the host of rigctld, or the device file of the CM108."""
    number: int = 0
    """This is the TCP port of rigctld, or the GPIO pin of the CM108."""
    keys_data_input: bool = False
    """A radio such as the Kenwood TS-590 sends its microphone unless rigctld asks for the data input."""

    @classmethod
    def parse(cls, text: str) -> Self:
        found = _PTT_SYNTAX.fullmatch(text.strip())
        if not found or not text.isprintable() or int(found["tcp"] or 0) > 65535:
            examples = "vox, rts:/dev/ttyUSB0, -dtr:COM3, rigctld:127.0.0.1:4532, cm108:/dev/hidraw0"
            raise InputError(tr("“{text}” is not known here. Examples: {list}", text=text, list=examples))
        if found["serial"]:
            return cls(found["serial"].lower(), found["port"])
        if found["rigctld"]:
            return cls(
                "rigctld", found["host"] or "127.0.0.1", int(found["tcp"] or 4532), bool(found["data"])
            )
        if found["cm108"]:
            return cls("cm108", found["file"], int(found["gpio"] or 3))
        return cls()

    @property
    def url_prefix(self) -> str:
        """Return the word with which the choice begins in a URL."""
        return RIGCTLD_DATA if self.keys_data_input else self.kind

    def __str__(self) -> str:
        return ":".join(str(part) for part in (self.url_prefix, self.address, self.number) if part)


class SoundOptions(Struct, frozen=True):
    """SoundOptions hold the settings of one radio on a sound card."""

    input: str = ""
    """This names the sound device. It is empty for the system's default."""
    output: str = ""
    side: str = "both"
    bauds: tuple[int, ...] = (1200,)
    """All of these speeds are received. The first is used toward a station that has not been heard yet."""
    framing: Framing = Framing.AX25
    ptt: PttChoice = field(default_factory=PttChoice)
    waits_for_any_sound: bool = False
    """If this is set, any sound counts as a carrier, speech included."""
    level: int = DEFAULT_LEVEL

    @classmethod
    def parse(cls, options: Mapping[str, int | str]) -> Self:
        """Read the options of a URL. Raise InputError for a value that is not allowed."""

        def checked(name: str, text: str, allowed: tuple[object, ...]) -> str:
            if text.lower() not in map(str, allowed):
                raise InputError(
                    tr("“{key}” must be one of: {list}.", key=name, list=", ".join(map(str, allowed)))
                )
            return text.lower()

        def option(name: str, allowed: tuple[str, ...]) -> str:
            return checked(name, str(options.get(name, allowed[0])), allowed)

        speeds = str(options.get("baud", 1200)).replace(",", " ").split() or [""]
        return cls(
            input=str(options.get("in", "")),
            output=str(options.get("out", "")),
            side=option("side", SIDES),
            bauds=tuple(dict.fromkeys(int(checked("baud", speed, BAUD_RATES)) for speed in speeds)),
            framing=Framing(option("framing", tuple(each.value for each in Framing))),
            ptt=PttChoice.parse(str(options.get("ptt", "vox"))),
            waits_for_any_sound=option("dcd", ("packet", "sound")) == "sound",
            level=int(options.get("level", DEFAULT_LEVEL)),
        )

    def as_options(self) -> dict[str, int | str]:
        """Return the options for a URL: the speed, and whatever differs from the defaults."""
        values_and_defaults: dict[str, tuple[int | str, int | str | None]] = {
            "in": (self.input, ""),
            "out": (self.output, ""),
            "side": (self.side, "both"),
            "baud": (",".join(map(str, self.bauds)), None),
            "framing": (self.framing.value, Framing.AX25.value),
            "ptt": (str(self.ptt), VOX),
            "dcd": ("sound" if self.waits_for_any_sound else "packet", "packet"),
            "level": (self.level, DEFAULT_LEVEL),
        }
        return {name: value for name, (value, default) in values_and_defaults.items() if value != default}
