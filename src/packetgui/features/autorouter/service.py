"""This module leads a call through nodes to its destination, and shows the progress in the channel."""

import asyncio
from collections.abc import Sequence
from typing import TYPE_CHECKING

from packetgui.ax25.address import Route
from packetgui.ax25.host_route import HostRoute
from packetgui.errors import PacketError
from packetgui.i18n import tr
from packetgui.mail.nodes.steps import NodeStep, last_station
from packetgui.session.events import Closed, Opened, Origin
from packetgui.station.channel import Channel
from packetgui.station.routes import Routes, show_path
from packetgui.station.service import Service
from packetgui.station.station import Station
from packetgui.store.routes import NodePath, Source

if TYPE_CHECKING:
    from packetgui.mail.nodes.tracker import NodeTracker


class AutorouterService(Service):
    """This service gives each channel an Autorouter, and makes the station place its calls through them."""

    def __init__(self, station: Station) -> None:
        self.of_channel: dict[Channel, Autorouter] = {}
        station.channels.for_each(
            lambda each: self.of_channel.update({each: Autorouter(station.routes, each)})
        )
        station.dial = lambda channel, route: self.of_channel[channel].call(route)


class Autorouter:
    """An Autorouter connects one channel to the first node, and then sends the command for each step."""

    def __init__(self, routes: Routes, channel: Channel) -> None:
        self._routes = routes
        self._channel = channel
        self._path: NodePath | None = None
        self._tracker: NodeTracker | None = None
        self._is_reached = True
        self._is_over = asyncio.Event()
        channel.opened.connect(self._on_opened)
        channel.closed.connect(self._on_closed)
        channel.typed.connect(lambda text: self._finish(is_reached=False))
        channel.position.updated.connect(self._advance)

    def call(self, route: Route) -> None:
        """Call a station by the best known path."""
        self._follow(self._routes.resolve(route))

    def call_through(self, first: Route, steps: Sequence[NodeStep]) -> None:
        """Call by exactly this path."""
        stored = tuple(step.stored for step in steps)
        name = steps[-1].name if steps and steps[-1].leads_onward else str(last_station(first, stored))
        self._follow(NodePath(name, first, stored))

    async def arrival(self) -> bool:
        """Wait until the steps of the latest call are over. Return false if they have not all succeeded."""
        if self._path:
            await self._is_over.wait()
        return self._is_reached

    def _follow(self, path: NodePath) -> None:
        self._channel.connect(path.first, path.steps)
        self._is_reached = not path.steps
        if path.steps:
            self._is_over.clear()
            self._path = path
            self._tracker = None
            self._channel.note(tr("The way to {name}: {way}", name=path.destination, way=show_path(path)))

    def _on_opened(self, event: Opened) -> None:
        if event.origin is not Origin.OUTGOING:
            return
        self._tracker = self._channel.position.tracker
        if isinstance(event.route, HostRoute):
            return  # A host answers to any callsign, so this says nothing about the way on the air.
        name = str(event.route.peer)
        if event.route.path:
            self._routes.put(NodePath(name, event.route, source=Source.MADE))
        elif (old := self._routes.known.get(name)) and old.source is not Source.EDITED:
            self._routes.remove(name)

    def _on_closed(self, event: Closed) -> None:
        if self._path and self._tracker and self._tracker.failure:
            self._advance()
        elif self._path and self._tracker:
            self._fail(self._path, tr("The link has ended."))
        self._finish(is_reached=False)

    def _advance(self) -> None:
        path = self._path
        tracker = self._tracker
        if not (path and tracker):
            return
        if failure := tracker.failure:
            self._fail(path, failure.words if failure.words and not failure.step.expected else str(failure))
        elif not tracker.steps_left:
            self._channel.note(tr("{name} is reached.", name=path.destination))
            self._finish(is_reached=True)
        elif step := tracker.due:
            count = len(path.steps)
            self._channel.note(
                tr("Step {number} of {count}", number=count - tracker.steps_left + 1, count=count)
            )
            self._send(path, step)

    def _send(self, path: NodePath, step: NodeStep) -> None:
        try:
            self._channel.check_free()
            self._channel.send(step.data)
        except PacketError as error:
            self._fail(path, str(error))
        else:
            self._channel.show_own(step.command + "\n")

    def _fail(self, path: NodePath, cause: str) -> None:
        text = tr("{name} was not reached: {cause}", name=path.destination, cause=cause)
        self._channel.note(text, warning=True)
        self._finish(is_reached=False)

    def _finish(self, is_reached: bool) -> None:
        if not self._path:
            return
        if self._tracker:
            self._tracker.abandon()
        self._path = None
        self._is_reached = is_reached
        self._is_over.set()
