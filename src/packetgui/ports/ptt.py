"""The ways to key a transmitter. These block, and are used only inside the guard process."""

import re
import socket
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, Self

import serial

from packetgui.errors import InputError
from packetgui.i18n import tr

VOX = "vox"
_RIGCTLD_TIMEOUT = 2.0
_FORMS = re.compile(
    r"(?P<kind>vox)|(?P<serial>-?(?:rts|dtr)):(?P<port>.+)"
    r"|(?P<rigctld>rigctld)(?::(?://)?(?P<host>[^/]+):(?P<tcp>[0-9]{1,5}))?"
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

    @classmethod
    def parse(cls, text: str) -> Self:
        found = _FORMS.fullmatch(text.strip())
        if not found or not text.isprintable() or int(found["tcp"] or 0) > 65535:
            examples = "vox, rts:/dev/ttyUSB0, -dtr:COM3, rigctld:127.0.0.1:4532, cm108:/dev/hidraw0"
            raise InputError(tr("“{text}” is not known here. Examples: {list}", text=text, list=examples))
        if found["serial"]:
            return cls(found["serial"].lower(), found["port"])
        if found["rigctld"]:
            return cls("rigctld", found["host"] or "127.0.0.1", int(found["tcp"] or 4532))
        return cls("cm108", found["file"], int(found["gpio"] or 3)) if found["cm108"] else cls()

    def __str__(self) -> str:
        return ":".join(str(part) for part in (self.kind, self.place, self.number) if part)


class Switch(Protocol):
    """Opening one never keys. Every failure is an OSError."""

    def set(self, keyed: bool) -> None: ...

    def close(self) -> None: ...


class SerialSwitch:
    def __init__(self, choice: PttChoice) -> None:
        self._line, self._inverted = choice.kind.lstrip("-"), choice.kind.startswith("-")
        # Both lines are set before the port opens, or pyserial would raise them.
        self._port = serial.Serial(exclusive=True)
        self._port.rts = self._port.dtr = False
        self.set(False)
        self._port.port = choice.place
        self._port.open()
        if self._inverted and sys.platform != "win32":
            import termios

            # Closing the port would drop the line, which with this polarity means transmit.
            settings = termios.tcgetattr(self._port.fileno())
            settings[2] &= ~termios.HUPCL
            termios.tcsetattr(self._port.fileno(), termios.TCSANOW, settings)

    def set(self, keyed: bool) -> None:
        setattr(self._port, self._line, keyed != self._inverted)

    def close(self) -> None:
        self._port.close()


class RigctldSwitch:
    def __init__(self, choice: PttChoice) -> None:
        with socket.create_connection(
            (choice.place.strip("[]"), choice.number), _RIGCTLD_TIMEOUT
        ) as connection:
            self._file = connection.makefile("rwb", buffering=0)

    def set(self, keyed: bool) -> None:
        self._file.write(b"T %d\n" % keyed)
        try:
            answer = self._file.readline(200).decode("ascii", "replace").strip()
        except TimeoutError:
            # A rigctld that wakes up later still carries it out, perhaps after
            # an unkey on a newer connection.
            self._file.write(b"T 0\n")
            raise
        if answer != "RPRT 0":
            raise OSError(
                tr(
                    "rigctld answered “{answer}”. Was it started with a PTT type, such as -P RIG?",
                    answer=answer,
                )
            )

    def close(self) -> None:
        self._file.close()


class Cm108Switch:
    def __init__(self, choice: PttChoice) -> None:
        if Path(choice.place).is_file():
            raise OSError(tr("it is a file, and not a device"))
        self._file, self._pin = Path(choice.place).open("r+b", buffering=0), 1 << choice.number - 1  # noqa: SIM115

    def set(self, keyed: bool) -> None:
        # A HID report: its number, a reserved byte, the levels, which pins are outputs, and a reserved byte.
        self._file.write(bytes([0, 0, self._pin * keyed, self._pin, 0]))

    def close(self) -> None:
        self._file.close()


def open_switch(choice: PttChoice) -> Switch:
    if choice.kind == "rigctld":
        return RigctldSwitch(choice)
    return Cm108Switch(choice) if choice.kind == "cm108" else SerialSwitch(choice)
