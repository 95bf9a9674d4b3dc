"""This module holds the part of the operator's settings that a transport needs."""

from collections.abc import Mapping

from msgspec import Struct, field

from packetgui.ax25.address import Callsign
from packetgui.ax25.settings import AS_KNOWN


class StationSetup(Struct, frozen=True):
    """A StationSetup tells a transport who we are and what it may do. Each uses the fields that apply."""

    call: Callsign | None = None
    channel_calls: Mapping[int, Callsign] = field(default_factory=dict)
    """These slots have a callsign of their own."""
    transmit: bool = True
    answer_calls: bool = True
    digipeat: bool = False
    mailbox: bool = False
    ax25: int = AS_KNOWN
    tx_delay: float | None = None
    init_commands: tuple[str, ...] = ()
    exit_commands: tuple[str, ...] = ()
    tnc_mailbox: bool = False
    """If this is set, callers go to the TNC's own mailbox after we have left."""
    shows_monitor: bool = True
    """If this is not set, a monitor is not worth a connection of its own."""
    only_listens: bool = False
    """The station was started for its monitor alone. It has no `call`, and its transmit switch is off."""
    login_call: str = ""
    """A station that only listens logs in to a node's monitor with this callsign."""

    @property
    def may_transmit(self) -> bool:
        return self.transmit and self.call is not None
