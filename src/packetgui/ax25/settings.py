"""This module defines the link parameters that the operator sets."""

from msgspec import Struct

# These are the values of `version`.
ONLY_2_0 = 0
"""Only AX.25 2.0 is used, and a SABME is refused."""
AS_KNOWN = 20
"""A station is called in version 2.2 if it is known to support that."""
TRY_2_2 = 22
"""Every station is first called in version 2.2."""


class LinkSettings(Struct):
    """LinkSettings holds the parameters of a link. All times are in seconds."""

    round_trip: float = 4.0
    """This round trip is assumed for each hop until one is measured. T1 (FRACK) is derived from it."""
    tries: int = 10
    """This is N2 (RETRY): the link fails after so many tries without an answer. 0 means no limit."""
    window: int = 5
    """This is k (MAXFRAME): at most so many I frames may be unacknowledged."""
    ack_delay: float = 1.0
    """This is T2 (RESPTIME): an acknowledgement waits so long for further frames."""
    idle_check: float = 180.0
    """This is T3 (CHECK): a link that is idle for so long is polled. 0 turns that off."""
    ipoll_limit: int = 30
    """An unacknowledged frame shorter than this is resent as the poll (IPOLL), in place of an RR."""
    rise_weight: int = 7
    """The smoothed round trip counts this many times against a longer sample (@A1)."""
    fall_weight: int = 7
    """The smoothed round trip counts this many times against a shorter sample (@A2)."""
    timeout_factor: int = 2
    """T1 is this multiple of the smoothed round trip (@A3)."""
    hop_to_hop: int = 0
    """If this is set, the first digipeater acknowledges, so the rest of the path takes no time."""
    version: int = AS_KNOWN
    auto: int = 0
    """If this is set, the window, frame length and timers adapt to the link (autoparameters)."""
    pinned: frozenset[str] = frozenset()
    """The operator has set the fields with these names, so autoparameters leave them alone."""

    def follows_link(self, name: str) -> bool:
        """Return whether autoparameters choose the value of the field with this name."""
        return bool(self.auto) and name not in self.pinned
