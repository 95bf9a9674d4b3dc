"""How a program inside the TNC, such as the mailbox, is joined to links."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Protocol

from packetgui.ax25.address import Callsign, Route


class Connection(Protocol):
    local: Callsign
    peer: Callsign
    port: int
    packet_length: int
    window: int
    """The most frames that may be unacknowledged. 0 leaves that to the link."""

    @property
    def is_congested(self) -> bool:
        """Much waits to be sent, so no more should be made."""

    def send(self, data: bytes) -> None: ...

    def hang_up(self) -> None:
        """Once all is delivered."""


class ConnectionHandler(Protocol):
    @property
    def wants_data(self) -> bool: ...

    def connected(self) -> None: ...

    def received(self, data: bytes) -> None: ...

    def ended(self) -> None: ...


@dataclass(frozen=True, slots=True)
class Sighting:
    when: datetime
    port: int
    size: int
    """Bytes of data, in all."""


class ServiceContext(Protocol):
    """What the TNC offers."""

    @property
    def now(self) -> datetime: ...

    @property
    def heard(self) -> Mapping[Callsign, Sighting]:
        """The oldest first."""

    def dial(self, call: Callsign, route: Route, party: ConnectionHandler) -> Connection | None:
        """None if the operator does not allow it, or no line is free."""


class Service(Protocol):
    def answer(self, connection: Connection, exchange: ServiceContext) -> ConnectionHandler: ...
