"""The firmwares that the TNC can be. The engine and the commands are the same; these tables are not."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from packetgui import __version__
from packetgui.ax25.link import Link
from packetgui.ax25.settings import LinkSettings
from packetgui.ax25.tf27_link import Tf27Link
from packetgui.ports.radio import CsmaParams


@dataclass(frozen=True, slots=True)
class Emulation:
    name: str
    version: str
    time_unit: float
    link: LinkSettings
    access: CsmaParams
    monitor: str
    flow: int
    caller_limit: int
    limits: Mapping[str, tuple[int, int]] = field(default_factory=dict)
    """Where a command's range is not that of the command table."""
    lacks: tuple[str, ...] = ()
    """How the commands begin that it refuses."""
    is_classic: bool = False
    """It reads values, keeps its clock and runs 2.0 links as TheFirmware 2.7b does."""

    def has(self, command: str) -> bool:
        return not command.startswith(self.lacks)

    def link_type(self, version_2_2: bool) -> type[Link]:
        return Tf27Link if self.is_classic and not version_2_2 else Link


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
    lacks=("#", "1", "2", "QUIT", "@P"),
    is_classic=True,
)
FIRMWARES = {each.name: each for each in (TURBO, TF27)}
