"""This module adds the route whose first hop is a host on the network, as in `DB0XYZ via telnet://host:23`.

`Route.parse` does not accept such a route, so that no caller and no program on a shared port can make us
open a network connection.
"""

import re

from packetgui.ax25.address import Callsign, Route
from packetgui.errors import InputError
from packetgui.i18n import tr

_WITH_HOST = re.compile(r"\s*(\S+)\s+(?:(?:v|via)\s+)?([a-z+]+://\S*)\s*", re.IGNORECASE)
_WITH_PASSWORD = re.compile(
    r"telnet:[^:@]*:[^@]*@|telnet:[^?]*\?(?:[^&]*&)*?(?:pass|pw)\w*=|://[^\s/?:@]*:[^\s/?@]*@", re.IGNORECASE
)


class HostRoute(Route, frozen=True):
    """A HostRoute reaches its station through a host that is not one of the station's devices."""

    host: str = ""
    """This is the host's device URL."""

    @property
    def radio_port(self) -> int:
        """Return 0, since no radio carries this route."""
        return 0

    def __str__(self) -> str:
        return f"{self.peer} via {self.host}"


def check_no_password(text: str) -> None:
    """Raise InputError, without repeating the text, if it holds a URL with a password."""
    if _WITH_PASSWORD.search(text):
        raise InputError(
            tr(
                "A URL must not hold a password, since it is shown and stored. "
                "Enter the password in the window, or set PACKETGUI_PASSWORD."
            )
        )


def parse_route(text: str) -> Route:
    """Return the route that the operator has typed, which may lead through a host."""
    check_no_password(text)
    if found := _WITH_HOST.fullmatch(text):
        return HostRoute(Callsign.parse(found[1]), host=found[2])
    return Route.parse(text)


def load_route(text: str) -> Route:
    """Return a route from its stored text. Its callsigns may have come from the air, so any will pass."""
    if found := _WITH_HOST.fullmatch(text):
        return HostRoute(Callsign.from_shown(found[1]), host=found[2])
    return Route.from_shown(text)
