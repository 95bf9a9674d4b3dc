"""What the operator sets for a link."""

from dataclasses import dataclass

ONLY_2_0, AS_KNOWN, TRY_2_2 = 0, 20, 22
"""The values of `version`."""


@dataclass(slots=True)
class LinkSettings:
    round_trip: float = 4.0
    """The round trip assumed for each hop until one is measured."""
    tries: int = 10
    """0: without end."""
    window: int = 5
    ack_delay: float = 1.0
    idle_check: float = 180.0
    """0: never."""
    ipoll_limit: int = 30
    """An open frame shorter than this serves as its own poll."""
    rise_weight: int = 7
    fall_weight: int = 7
    """How many times the old round trip counts against a longer sample, and against a shorter one."""
    timeout_factor: int = 2
    hop_to_hop: int = 0
    """The first digipeater acknowledges, so the rest of the path takes no time."""
    version: int = AS_KNOWN
    auto: int = 0
    """Window, frame length and timers follow the link."""
    pinned: frozenset[str] = frozenset()
    """The fields that were set by hand, and hold even so."""

    def follows_link(self, name: str) -> bool:
        return bool(self.auto) and name not in self.pinned
