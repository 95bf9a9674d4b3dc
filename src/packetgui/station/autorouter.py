"""Leads one channel through nodes to a destination, and learns the way where the operator does that
by hand.
"""

import asyncio

from packetgui.ax25.address import Callsign, Route
from packetgui.errors import PacketError
from packetgui.host.events import Opened, Origin
from packetgui.i18n import tr
from packetgui.mail.nodes import Answer, answer_in, step_target
from packetgui.station.channel import Channel
from packetgui.station.routes import Routes
from packetgui.station.transcript import Shown
from packetgui.store.routes import Itinerary, Source
from packetgui.text.stream import frame_text

_PATIENCE = 180.0
_LONGEST_LINE = 300


class Autorouter:
    def __init__(self, routes: Routes, channel: Channel) -> None:
        self._routes, self._channel = routes, channel
        self._plan: Itinerary | None = None
        self._done: list[str] = []
        self._pending: str | None = None
        """The step whose answer is awaited."""
        self._first: Route | None = None
        self._text = b""
        self._timer: asyncio.TimerHandle | None = None
        channel.opened.connect(self._on_opened)
        channel.closed.connect(lambda end: self._stop())
        channel.typed.connect(self._on_typed)
        channel.transcript.shown.connect(self._on_shown)

    def call(self, route: Route) -> None:
        plan = self._routes.resolve(route)
        self._channel.connect(plan.first)
        self._plan = plan
        if plan.steps:
            self._channel.note(tr("The way to {name}: {way}", name=plan.destination, way=plan))

    def _on_opened(self, event: Opened) -> None:
        self._done, self._text = [], b""
        self._first = event.route if event.origin is Origin.OUTGOING else None
        if self._first and self._first.path:
            self._routes.put(Itinerary(str(self._first.peer), self._first, source=Source.MADE))
        elif (
            self._first
            and (old := self._routes.known.get(str(self._first.peer)))
            and old.source is not Source.EDITED
        ):
            self._routes.remove(old.destination)
        self._go_on()

    def _go_on(self) -> None:
        if not (self._plan and self._first and len(self._done) < len(self._plan.steps)):
            if self._plan and self._done:
                self._channel.note(tr("{name} is reached.", name=self._plan.destination))
            self._plan = None
            return
        step, count = self._plan.steps[len(self._done)], len(self._plan.steps)
        self._channel.note(tr("Step {number} of {count}", number=len(self._done) + 1, count=count))
        try:
            self._channel.send(step.encode("ascii", "replace") + b"\r")
        except PacketError as error:
            self._fail(str(error))
            return
        self._channel.show_own(step + "\n")
        self._pending = step
        self._timer = asyncio.get_running_loop().call_later(
            _PATIENCE, self._fail, tr("The node does not answer.")
        )

    def _on_typed(self, text: str) -> None:
        """The operator has taken over."""
        if self._plan and self._first:
            pending = self._pending
            self._stop()
            self._pending = pending
        if step_target(text):
            self._pending = " ".join(text.upper().split())

    def _on_shown(self, shown: Shown) -> None:
        if not (isinstance(shown.entry.content, bytes) and self._first) or self._channel.is_reserved:
            return
        *lines, self._text = (
            (self._text[:_LONGEST_LINE] + shown.entry.content).replace(b"\n", b"\r").split(b"\r")
        )
        for line in lines:
            if (self._pending or self._done) and (answer := answer_in(line, self._pending or "")):
                self._on_answer(frame_text(line).strip(), answer)

    def _on_answer(self, line: str, answer: Answer) -> None:
        assert self._first
        if answer is Answer.RECONNECTED:
            hops = [str(self._first.peer), *(step_target(step) or step for step in self._done)]
            whom = line.upper().rpartition("RECONNECTED TO")[2]
            back = [number for number, hop in enumerate(hops) if hop.partition("-")[0] in whom]
            self._done = self._done[: back[-1] if back else -1]
            self._arrived(self._first, is_onward=False)
        elif answer is Answer.REFUSED:
            self._fail(line)
        elif self._pending:
            self._done.append(self._pending)
            self._arrived(self._first, is_onward=True)

    def _arrived(self, first: Route, is_onward: bool) -> None:
        self._pending = None
        if self._timer:
            self._timer.cancel()
        name = step_target(self._done[-1]) if self._done else None
        self._channel.set_partner(Callsign.from_shown(name) if name else first.peer)
        if not is_onward:
            if self._plan:
                self._fail(tr("A node has ended the link beyond it."))
            return
        if name:
            self._routes.put(Itinerary(name, first, tuple(self._done), Source.MADE))
        self._go_on()

    def _fail(self, cause: str) -> None:
        if self._plan:
            text = tr("{name} was not reached: {cause}", name=self._plan.destination, cause=cause)
            self._channel.note(text, warning=True)
        self._stop()

    def _stop(self) -> None:
        self._plan = self._pending = None
        if self._timer:
            self._timer.cancel()
