"""Serves the TNC to other programs: hostmode, KISS and AGWPE."""

import asyncio
from collections.abc import Callable
from contextlib import closing
from functools import partial

from packetgui.errors import DeviceError
from packetgui.i18n import tr, trn
from packetgui.ports.streams.base import Stream
from packetgui.ports.streams.pty import PtyStream
from packetgui.ports.streams.tcp import listen_tcp
from packetgui.ports.url import DeviceUrl, LineKind
from packetgui.tnc.client import Client, Mode
from packetgui.tnc.frontends import agwpe
from packetgui.tnc.opening_check import OpeningCheck
from packetgui.tnc.runner import Runner

MAX_HOSTS = 8
"""On one address."""
_GUESTS = {"kiss": (Mode.KISS, 0), "agwpe": (Mode.AGWPE, agwpe.CHANNELS)}
"""Their mode and their channels. Unlike a hostmode seat, theirs goes when they do."""


class Server:
    """One address."""

    def __init__(
        self,
        runner: Runner,
        url: DeviceUrl,
        add_client: Callable[[int], Client],
        report: Callable[[str], None],
        master: Client | None = None,
    ) -> None:
        """`add_client` makes the seat of the n-th hostmode program. The policy of `master` holds for all."""
        self._runner, self._url, self._add_client, self._report = runner, url, add_client, report
        self._master = master
        # Seats outlive their hosts, so one that comes back finds its links and what was stored for it.
        self._seats = [] if url.protocol in _GUESTS else [add_client(0)]
        self._serves_guests = url.protocol in _GUESTS or master is not None
        self._tasks = asyncio.TaskGroup()

    async def run(self) -> None:
        """Until cancelled."""
        async with self._tasks:
            if self._url.line is LineKind.PTY:
                self._admit(PtyStream(self._url.address))
                await self._announce()
            with closing(await listen_tcp(self._url, self._admit)):
                await self._announce()

    async def _announce(self) -> None:
        self._report(tr("Listening on {url}", url=self._url))
        await asyncio.Future()

    def _admit(self, stream: Stream) -> None:
        mode, channels = _GUESTS.get(self._url.protocol, (None, 0))
        if all(client.is_taken for client in self._seats) and len(self._seats) < MAX_HOSTS:
            add = (
                partial(self._runner.tnc.add_client, channels)
                if mode
                else partial(self._add_client, len(self._seats))
            )
            self._seats.append(add())
        if client := next((client for client in self._seats if not client.is_taken), None):
            client.is_taken, client.master, client.mode = True, self._master, mode or Mode.TERMINAL
            if isinstance(stream, PtyStream) and self._serves_guests:
                stream.on_hang_up = partial(self._dismiss, client)
            self._tasks.create_task(self._serve(stream, client, mode))
        else:
            self._report(tr("Turned a host away from {name}: too many are connected.", name=stream.name))
            stream.close()

    async def _serve(self, stream: Stream, client: Client, mode: Mode | None) -> None:
        check = OpeningCheck(self._url.protocol, stream.name) if self._url.line is LineKind.TCP else None
        try:
            await self._runner.serve(stream, client, mode, check)
        except DeviceError as error:
            self._report(str(error))
        if self._serves_guests:
            self._dismiss(client)
        if mode:
            self._seats.remove(client)
            self._runner.tnc.clients.remove(client)

    def _dismiss(self, client: Client) -> None:
        if dropped := self._runner.dismiss(client):
            self._report(
                trn(
                    "A program has left {name}. {n} frame that it had queued was not sent.",
                    "A program has left {name}. {n} frames that it had queued were not sent.",
                    dropped,
                    name=self._url.address,
                )
            )
