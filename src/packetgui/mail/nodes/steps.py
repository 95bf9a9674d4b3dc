"""This module parses node steps, the commands that lead a link from one node to the next station.

The operator writes `COMMAND | TEXT`, and doubles a bar that belongs to the command. What is stored has
a tab in place of the bar. No command holds a tab, so a stored bar is always part of its command.
"""

import re
from collections.abc import Iterable, Sequence

from msgspec import Struct

from packetgui.ax25.address import Callsign, Route, show_controls
from packetgui.errors import InputError
from packetgui.i18n import tr
from packetgui.mail.nodes.kinds import base_of, is_callsign, names_in, step_target

_WRITTEN = re.compile(r"((?:[^|]|\|\|)*)(?:\|(.*))?", re.DOTALL)
_APPLICATION = re.compile(
    r"P?BBS|M|MAIL|M?BOX|MAILBOX|[PR]MS|CHAT|CONV(?:ERS)?|TALK|DXC?|(?:DX)?CLUSTER|HOST"
)
_LEAVE = re.compile(r"(?i)/{0,2}(?:B|BYE|Q|QUIT|EXIT)")


class NodeStep(Struct, frozen=True):
    """A NodeStep is one command to a node, and optionally a text to expect in the answer."""

    command: str
    expected: str = ""

    @classmethod
    def parse(cls, text: str) -> "NodeStep":
        """Read a step as the operator writes it. Raise InputError if it cannot be sent."""
        found = _WRITTEN.fullmatch(text)
        assert found
        step = cls(found[1].replace("||", "|").strip(), (found[2] or "").strip())
        if not (step.command and step.command.isascii() and (step.command + step.expected).isprintable()):
            raise InputError(
                tr(
                    "“{text}” is not a node step. Write a command without accents, such as C DB0XYZ-8 or "
                    "BBS. A bar and a text to expect may follow: BBS | Hello",
                    text=show_controls(text.strip()),
                )
            )
        return step

    @classmethod
    def from_stored(cls, text: str) -> "NodeStep":
        command, _, expected = text.partition("\t")
        return cls(command, expected)

    @property
    def stored(self) -> str:
        return f"{self.command}\t{self.expected}" if self.expected else self.command

    @property
    def data(self) -> bytes:
        return self.command.encode("ascii", "replace") + b"\r"

    @property
    def target(self) -> str | None:
        """Return the station that it calls, if it is a connect command."""
        return step_target(self.command)

    @property
    def name(self) -> str:
        """Return where it may lead: its target, or else the command's first word."""
        return self.target or next(iter(names_in(self.command.upper())), "")

    @property
    def leads_onward(self) -> bool:
        """Return whether it is a connect command, or a usual name for a node's BBS, chat or cluster."""
        return bool(self.target or _APPLICATION.fullmatch(self.name))

    @property
    def is_goodbye(self) -> bool:
        return bool(_LEAVE.fullmatch(self.command))

    def __str__(self) -> str:
        command = self.command.replace("|", "||")
        return f"{command} | {self.expected}" if self.expected else command


def check_steps(text: str) -> tuple[str, ...]:
    """Turn the operator's steps, one on each line, into their stored form."""
    return tuple(NodeStep.parse(line).stored for line in text.splitlines() if line.strip())


def show_steps(steps: Iterable[str], separator: str = "\n") -> str:
    """Turn stored steps into the form that the operator writes."""
    return separator.join(str(NodeStep.from_stored(step)) for step in steps)


def steps_hint() -> str:
    """Return the help text for a field in which the operator writes steps."""
    return tr("Write one command on each line. A bar and a text to expect may follow: BBS | Hello")


def last_station(first: Route, steps: Sequence[str]) -> Callsign:
    """Return the last station that the route and its steps name, without SSID. `BBS` stays at its node."""
    for step in map(NodeStep.from_stored, reversed(steps)):
        arguments = names_in(step.command.upper())[1:]
        if name := step.target or next(filter(is_callsign, arguments), None):
            return Callsign(base_of(name))
    return Callsign(first.peer.base)
