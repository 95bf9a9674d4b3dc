"""This module holds the ways to key a transmitter. They block, and only the guard process uses them."""

import re
import socket
import sys
from pathlib import Path
from typing import Protocol

import serial

from packetgui.i18n import tr
from packetgui.ports.sound_options import PttChoice

_RIGCTLD_TIMEOUT = 2.0
_MAX_ANSWER_LENGTH = 200
_PTT_OFF = 0
_PTT_ON = 1
_PTT_ON_DATA = 3
_VFO_MODE = re.compile(r"(?:CHKVFO )?([01])")
"""This matches the answer to chk_vfo. Hamlib 3 puts a word before the digit."""


class PttSwitch(Protocol):
    """A PttSwitch keys and unkeys a radio. Opening one never keys, and every failure is an OSError."""

    def set(self, keyed: bool) -> None: ...

    def close(self) -> None: ...


class SerialSwitch:
    def __init__(self, choice: PttChoice) -> None:
        self._line = choice.kind.lstrip("-")
        self._inverted = choice.kind.startswith("-")
        # Both lines are set before the port opens, or pyserial would raise them.
        self._port = serial.Serial(exclusive=True)
        self._port.rts = False
        self._port.dtr = False
        self.set(False)
        self._port.port = choice.address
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
        self._keyed_state = _PTT_ON_DATA if choice.keys_data_input else _PTT_ON
        self._socket = socket.create_connection((choice.address.strip("[]"), choice.number), _RIGCTLD_TIMEOUT)
        self._vfo = b""
        try:
            # A rigctld that was started with --vfo wants a VFO in each command, and waits for ever for it.
            self._socket.sendall(b"\\chk_vfo\n")
            self._note_vfo_mode(self._read_line())
        except TimeoutError:
            pass  # A program that only imitates rigctld may ignore the question.
        except OSError:
            self.close()
            raise

    def set(self, keyed: bool) -> None:
        self._send_ptt(self._keyed_state if keyed else _PTT_OFF)
        try:
            answer = self._read_line()
            if self._note_vfo_mode(answer):
                answer = self._read_line()
        except TimeoutError:
            # A rigctld that wakes up later still carries it out, perhaps after
            # an unkey on a newer connection.
            self._send_ptt(_PTT_OFF)
            raise
        if answer != "RPRT 0":
            raise OSError(
                tr(
                    "rigctld answered “{answer}”. Was it started with a PTT type, such as -P RIG?",
                    answer=answer,
                )
            )

    def close(self) -> None:
        self._socket.close()

    def _send_ptt(self, state: int) -> None:
        self._socket.sendall(b"T %s%d\n" % (self._vfo, state))

    def _note_vfo_mode(self, answer: str) -> bool:
        """Return whether this answers chk_vfo, as it may do late."""
        found = _VFO_MODE.fullmatch(answer)
        if found and found[1] == "1":
            self._vfo = b"currVFO "
        return bool(found)

    def _read_line(self) -> str:
        # A socket's file object cannot be read again after a timeout.
        line = b""
        while len(line) < _MAX_ANSWER_LENGTH and (byte := self._socket.recv(1)) not in (b"", b"\n"):
            line += byte
        return line.decode("ascii", "replace").strip()


class Cm108Switch:
    def __init__(self, choice: PttChoice) -> None:
        if Path(choice.address).is_file():
            raise OSError(tr("it is a file, and not a device"))
        self._file = Path(choice.address).open("r+b", buffering=0)  # noqa: SIM115
        self._pin = 1 << (choice.number - 1)

    def set(self, keyed: bool) -> None:
        # A HID report: its number, a reserved byte, the levels, which pins are outputs, and a reserved byte.
        self._file.write(bytes([0, 0, self._pin if keyed else 0, self._pin, 0]))

    def close(self) -> None:
        self._file.close()


def open_switch(choice: PttChoice) -> PttSwitch:
    if choice.kind == "rigctld":
        return RigctldSwitch(choice)
    return Cm108Switch(choice) if choice.kind == "cm108" else SerialSwitch(choice)
