"""This module defines the interface between the TNC and a service that runs inside it, such as the PMS."""

from collections.abc import Mapping
from datetime import datetime
from typing import Protocol

from msgspec import Struct

from packetgui.ax25.address import Callsign, Route


class Connection(Protocol):
    """A Connection is one link, as a service sees it."""

    local: Callsign
    peer: Callsign
    port: int
    packet_length: int
    window: int
    """At most this many frames may be unacknowledged (MAXFRAME). 0 leaves the choice to the link."""

    @property
    def is_congested(self) -> bool:
        """Return whether so much waits to be sent that the service should produce no more."""

    def send(self, data: bytes) -> None: ...

    def hang_up(self) -> None:
        """Disconnect once all data is delivered."""


class ConnectionHandler(Protocol):
    """A ConnectionHandler receives the events of one connection on behalf of a service."""

    @property
    def wants_data(self) -> bool: ...

    def connected(self) -> None: ...

    def received(self, data: bytes) -> None: ...

    def ended(self) -> None: ...


class TncHeardEntry(Struct, frozen=True):
    """This is an entry of the TNC's heard list."""

    when: datetime
    port: int
    size: int
    """The station has been heard to send this many bytes of data in all."""


class ServiceContext(Protocol):
    """A ServiceContext is what the TNC offers to a service."""

    @property
    def now(self) -> datetime: ...

    @property
    def heard(self) -> Mapping[Callsign, TncHeardEntry]:
        """Return the heard list, with the oldest entry first."""

    def dial(self, call: Callsign, route: Route, handler: ConnectionHandler) -> Connection | None:
        """Open a link from `call`. Return None if the operator does not allow it, or no channel is free."""


class TncService(Protocol):
    """A TncService accepts incoming connections inside the TNC."""

    def answer(self, connection: Connection, context: ServiceContext) -> ConnectionHandler:
        """Return the handler for a new incoming connection."""
