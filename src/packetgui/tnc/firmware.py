"""This module describes the firmwares that the TNC can emulate.

The command line's parser imports it at every start, so it must not import the engine or the link code.
"""

from collections.abc import Mapping

from msgspec import Struct, field

from packetgui import __version__
from packetgui.ax25.settings import LinkSettings
from packetgui.ports.radio import CsmaParams

DEFAULT_CHANNELS = 10
MAX_CHANNELS = 200


class Emulation(Struct, frozen=True):
    """An Emulation holds the defaults and limits of one firmware. All share the engine and the commands."""

    name: str
    version: str
    time_unit: float
    """Commands give times in this unit, which is in seconds."""
    link: LinkSettings
    access: CsmaParams
    monitor: str
    flow: int
    caller_limit: int
    limits: Mapping[str, tuple[int, int]] = field(default_factory=dict)
    """These ranges replace those of the command table."""
    refused_prefixes: tuple[str, ...] = ()
    """A command that begins with one of these does not exist in this firmware."""
    is_classic: bool = False
    """It parses values, keeps its clock and runs AX.25 2.0 links as TheFirmware 2.7b does."""

    def has(self, command: str) -> bool:
        return not command.startswith(self.refused_prefixes)


TURBO = Emulation(
    name="turbo",
    version=f"TURBO-FIRMWARE 182 packetgui {__version__}",
    time_unit=0.001,
    link=LinkSettings(auto=1),
    access=CsmaParams(),
    monitor="IUS",
    flow=0,
    caller_limit=4,
)
TF27 = Emulation(
    name="tf27",
    version=f"TF2.7b packetgui {__version__}",
    time_unit=0.01,
    link=LinkSettings(
        round_trip=5.0, window=2, ack_delay=1.5, ipoll_limit=60, rise_weight=10, fall_weight=10
    ),
    access=CsmaParams(persistence=32, tx_tail=0.04),
    monitor="",
    flow=3,
    caller_limit=10,
    limits={
        "JHOST": (0, 1),
        "N": (0, 127),
        "R": (0, 1),
        "T": (0, 127),
        "W": (0, 127),
        "@D": (0, 1),
        "@T3": (0, 65_535),
        "@TA": (0, 255),
    },
    # A host takes any answer to #ver for a TNC3, and then counts in milliseconds.
    refused_prefixes=("#", "1", "2", "QUIT", "@P"),
    is_classic=True,
)
FIRMWARES = {each.name: each for each in (TURBO, TF27)}
