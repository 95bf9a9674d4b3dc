"""This module queues the frames that wait to be transmitted on one port.

The frames of our own links go first, since their windows keep them few. Beyond those the programs take turns,
so one that floods the port holds up nobody else.
"""

from collections import deque
from collections.abc import Callable, Iterable

from msgspec import Struct

from packetgui.ax25.frame import Frame, Kind
from packetgui.tnc.client import Client

MAX_WAITING = 1000
"""One program may queue this many frames. Further ones are lost, since KISS cannot refuse them."""
_MAX_OF_LINKS = 10_000
_REQUESTS = (Kind.SABM, Kind.SABME, Kind.XID, Kind.DISC)


class Outgoing(Struct, frozen=True, eq=False):
    data: bytes
    frame: Frame | None
    """This is None if a KISS program has sent something that is not AX.25."""
    client: Client
    is_of_link: bool


class Outbox:
    def __init__(self) -> None:
        self.of_links: deque[Outgoing] = deque()
        self._of_clients: dict[Client, deque[Outgoing]] = {}
        """The queues are in the order of their turns. None of them is empty."""

    def __len__(self) -> int:
        return len(self.of_links) + sum(map(len, self._of_clients.values()))

    def of_client(self, client: Client) -> deque[Outgoing]:
        """Return the client's frames that belong to no link of ours."""
        return self._of_clients.get(client, deque())

    def add(self, item: Outgoing) -> None:
        queue = self.of_links if item.is_of_link else self._of_clients.setdefault(item.client, deque())
        # A link may retry a request that is still waiting here. One copy is enough.
        if item.frame and item.frame.kind in _REQUESTS and any(item.data == each.data for each in queue):
            return
        if len(queue) < (_MAX_OF_LINKS if item.is_of_link else MAX_WAITING):
            queue.append(item)

    def peek(self) -> Outgoing:
        return (self.of_links or next(iter(self._of_clients.values())))[0]

    def pop(self) -> None:
        """Remove the frame that `peek` returns. Its client goes to the back of the line."""
        if self.of_links:
            self.of_links.popleft()
            return
        client = next(iter(self._of_clients))
        queue = self._of_clients.pop(client)
        queue.popleft()
        if queue:
            self._of_clients[client] = queue

    def drop(self, is_unwanted: Callable[[Outgoing], bool]) -> None:
        def rest(queue: Iterable[Outgoing]) -> deque[Outgoing]:
            return deque(item for item in queue if not is_unwanted(item))

        self.of_links = rest(self.of_links)
        self._of_clients = {
            client: kept for client, queue in self._of_clients.items() if (kept := rest(queue))
        }
