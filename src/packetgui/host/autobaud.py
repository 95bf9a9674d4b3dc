"""This module opens the line to a TNC, and finds its serial speed."""

from collections.abc import Awaitable, Callable, Sequence
from contextlib import ExitStack, closing
from itertools import product

from packetgui.errors import DeviceError
from packetgui.host.crc_line import CrcLine
from packetgui.host.line import HostmodeLine
from packetgui.host.sync import resync
from packetgui.i18n import tr
from packetgui.ports.streams.base import Stream
from packetgui.ports.url import DeviceUrl, LineKind

# The fastest is first: a slower TNC reads a probe as an invalid channel, a faster one as unproto data.
USUAL_SPEEDS = (115200, 57600, 38400, 19200, 9600, 4800, 2400, 1200)
_SEARCH_TIMEOUT = 0.7
"""Most speeds of a search are wrong, so a silence is not waited out in full."""


def speeds_to_try(device: DeviceUrl) -> Sequence[int | None]:
    """Return the serial speeds at which to look for this device. None stands for a line without one."""
    baud = device.number("baud") or None
    return USUAL_SPEEDS if device.line is LineKind.SERIAL and not baud else (baud,)


class Autobaud:
    """An Autobaud opens a stream at each speed in turn, until a hostmode TNC answers."""

    def __init__(
        self,
        opener: Callable[[int | None], Awaitable[Stream]],
        speeds: Sequence[int | None] = (None,),
        wants_crc: bool = False,
        opens_in_sync: bool = False,
    ) -> None:
        """`opens_in_sync` says that each new stream leads to a fresh TNC in hostmode, so no search is needed."""
        self._opens_in_sync = opens_in_sync
        self._opener = opener
        self._speeds = speeds
        self._make_line = CrcLine if wants_crc else HostmodeLine
        self.speed: int | None = None
        """The TNC last answered at this speed, so it is tried first."""
        self.on_attempt: Callable[[str], None] = lambda text: None
        """This callback gets a text for the operator that says where the TNC is being looked for."""

    async def find(self) -> HostmodeLine:
        """Return a line that is in hostmode and in sync. Raise DeviceError if no TNC answers."""
        known = [self.speed] if self.speed else []
        speeds = [*known, *(each for each in self._speeds if each not in known)]
        # Most TNCs answer in the quick first round, and are spared the garbage of the thorough one.
        for thorough, speed in product((False, True) if len(speeds) > 1 else (True,), speeds):
            with ExitStack() as unless_found:
                stream = unless_found.enter_context(closing(await self._opener(speed)))
                line = self._make_line(stream, speed)
                self.on_attempt(_describe_attempt(stream.name, speed))
                if len(speeds) > 1:
                    line.timeout = _SEARCH_TIMEOUT
                if self._opens_in_sync or await resync(line, thorough):
                    unless_found.pop_all()
                    self.speed = speed
                    return line
        raise DeviceError(
            tr(
                "No hostmode TNC answers on {name}. Check its power, the cable and the speed.",
                name=stream.name,
            )
        )


def _describe_attempt(name: str, speed: int | None) -> str:
    if speed:
        return tr("Looking for a TNC on {name} at {baud} baud…", name=name, baud=speed)
    return tr("Looking for a TNC on {name}…", name=name)
