"""This module follows a channel's link through nodes, by giving a NodeTracker its text and its clock."""

import asyncio
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from packetgui.ax25.address import Route
from packetgui.mail.nodes.hops import Hop
from packetgui.session.events import Opened, Origin
from packetgui.station.signal import Signal

if TYPE_CHECKING:  # It brings all dialects with it, which the first link can wait for.
    from packetgui.mail.nodes.tracker import NodeTracker


class NodePosition:
    """A NodePosition knows which nodes the channel's latest link has passed, and where it is now."""

    def __init__(self, is_sending: Callable[[], bool]) -> None:
        self.tracker: NodeTracker | None = None
        """This follows the latest link. It is None for a caller's link, which we lead nowhere."""
        self.first: Route | None = None
        """This is the call that we placed for the latest link."""
        self.moved: Signal[[]] = Signal()
        """The link has reached another station, or has come back to a node."""
        self.updated: Signal[[]] = Signal()
        """A step may be due, or may have ended. It follows `moved`."""
        self._is_sending = is_sending
        self._steps: Sequence[str] = ()
        self._reported: list[tuple[Hop, str]] = []
        self._timer: asyncio.TimerHandle | None = None

    @property
    def hops(self) -> list[Hop]:
        return self.tracker.hops if self.tracker else []

    @property
    def application(self) -> str:
        """Return BBS or CHAT while the link is in such a program of a node."""
        return self.hops[-1].application if self.hops else ""

    @property
    def returned_with(self) -> str:
        """Return the words with which a node has just taken the link back, or an empty text."""
        return self.tracker.returned_with if self.tracker else ""

    def plan(self, steps: Sequence[str]) -> None:
        """Name the steps that will be sent once the call that is being placed is answered."""
        self._steps = steps

    def open(self, event: Opened) -> None:
        from packetgui.mail.nodes.tracker import NodeTracker

        self.first = event.route if event.origin is Origin.OUTGOING else None
        self.tracker = None
        if event.origin is not Origin.INCOMING:
            self.tracker = NodeTracker(event.route.peer, self._steps if self.first else ())
        self._steps = ()
        self._reported = self._places()
        self.restart_timer()

    def close(self) -> None:
        self._steps = ()
        if self.tracker:
            self.tracker.link_ended()
        self.restart_timer()

    def received(self, data: bytes) -> None:
        self._update(lambda tracker: tracker.feed(data))

    def sent(self, data: bytes) -> None:
        self._update(lambda tracker: tracker.sent(data))

    def typed(self, text: str) -> None:
        self._update(lambda tracker: tracker.typed(text))

    def restart_timer(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = None
        if self.tracker and (timeout := self.tracker.timeout) is not None:
            self._timer = asyncio.get_running_loop().call_later(timeout, self._on_silence)

    def _on_silence(self) -> None:
        # A node's silence counts only from when it has all that we sent.
        if self._is_sending():
            self.restart_timer()
        else:
            self._update(lambda tracker: tracker.expire())

    def _places(self) -> list[tuple[Hop, str]]:
        return [(hop, hop.call) for hop in self.hops]

    def _update(self, action: Callable[["NodeTracker"], None]) -> None:
        if not self.tracker:
            return
        action(self.tracker)
        self.restart_timer()
        if self._places() != self._reported:
            self._reported = self._places()
            self.moved.emit()
        self.updated.emit()
