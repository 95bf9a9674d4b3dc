"""This module defines the interface that all client protocols share."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from packetgui.tnc.client import Client
from packetgui.tnc.engine import Tnc


class LineProtocol(ABC):
    """A LineProtocol translates between one program's bytes and the TNC, for as long as its mode lasts."""

    def __init__(
        self, tnc: Tnc, client: Client, write: Callable[[bytes], None], has_room: Callable[[], bool]
    ) -> None:
        """Start the protocol.

        While `has_room` is False, link data waits in its channel and monitored frames are dropped.
        """
        self._tnc = tnc
        self._client = client
        self._write = write
        self._has_room = has_room
        self.start()

    def start(self) -> None:  # noqa: B027
        """Set up the protocol's state, as the client enters this mode."""

    def stop(self) -> None:  # noqa: B027
        """Undo `start`, as the client leaves this mode."""

    @abstractmethod
    def take(self, data: bytearray) -> None:
        """Remove at least one byte from `data` and act on it. Leave what follows a change of mode."""

    def push(self) -> None:  # noqa: B027
        """Write to the program what has happened since the last call."""

    @property
    def deadline(self) -> float | None:
        """Return when `push` must be called even if nothing else happens, or None."""
        return None

    @property
    def wants_input(self) -> bool:
        """Return False while further input could be neither stored nor refused."""
        return True
