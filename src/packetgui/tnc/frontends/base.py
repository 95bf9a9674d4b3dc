"""What all the languages of a line share."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from packetgui.tnc.client import Client
from packetgui.tnc.engine import Tnc


class LineProtocol(ABC):
    def __init__(
        self, tnc: Tnc, client: Client, write: Callable[[bytes], None], has_room: Callable[[], bool]
    ) -> None:
        """While the line has no room, link data waits in its channel, and what is only heard is dropped."""
        self._tnc, self._client, self._write, self._has_room = tnc, client, write, has_room
        self.start()

    def start(self) -> None:  # noqa: B027
        """The line begins to speak it."""

    def stop(self) -> None:  # noqa: B027
        """The line speaks it no more."""

    @abstractmethod
    def take(self, data: bytearray) -> None:
        """Remove at least one byte and act on it. What follows a change of mode must stay."""

    def push(self) -> None:  # noqa: B027
        """Write what has happened."""

    @property
    def deadline(self) -> float | None:
        """When `push` has something to do by itself."""
        return None

    @property
    def wants_input(self) -> bool:
        """False while it could neither keep nor refuse more."""
        return True
