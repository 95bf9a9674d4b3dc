"""This module serves the TNC to other programs, in hostmode, KISS or AGWPE."""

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
"""This many programs may be connected to one address."""
_TRANSIENT_CLIENTS = {"kiss": (Mode.KISS, 0), "agwpe": (Mode.AGWPE, agwpe.CHANNELS)}
"""These protocols get a client, with this mode and channel count, for as long as they are connected."""


class Server:
    """A Server listens on one TCP address or pty, and gives each program that connects a client."""

    def __init__(
        self,
        runner: Runner,
        url: DeviceUrl,
        add_client: Callable[[int], Client],
        report: Callable[[str], None],
        tx_gate: Client | None = None,
    ) -> None:
        """Prepare to listen on `url`.

        `add_client(n)` makes the client of the n-th hostmode program. The transmit switch and settings of
        `tx_gate` hold for all clients of this server.
        """
        self._runner = runner
        self._url = url
        self._add_client = add_client
        self._report = report
        self._tx_gate = tx_gate
        # A hostmode client outlives its program, which finds its links and unread data when it comes back.
        self._clients = [] if url.protocol in _TRANSIENT_CLIENTS else [add_client(0)]
        self._is_shared = url.protocol in _TRANSIENT_CLIENTS or tx_gate is not None
        self._tasks = asyncio.TaskGroup()

    async def run(self) -> None:
        """Accept programs until cancelled."""
        async with self._tasks:
            if self._url.line is LineKind.PTY:
                self._accept(PtyStream(self._url.address))
                await self._announce_and_wait()
            with closing(await listen_tcp(self._url, self._accept)):
                await self._announce_and_wait()

    async def _announce_and_wait(self) -> None:
        self._report(tr("Listening on {url}", url=self._url))
        await asyncio.Future()

    def _accept(self, stream: Stream) -> None:
        mode, channels = _TRANSIENT_CLIENTS.get(self._url.protocol, (None, 0))
        if all(client.is_in_use for client in self._clients) and len(self._clients) < MAX_HOSTS:
            new = self._runner.tnc.add_client(channels) if mode else self._add_client(len(self._clients))
            self._clients.append(new)
        if client := next((client for client in self._clients if not client.is_in_use), None):
            client.is_in_use = True
            client.tx_gate = self._tx_gate
            client.mode = mode or Mode.TERMINAL
            if isinstance(stream, PtyStream) and self._is_shared:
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
        if self._is_shared:
            self._dismiss(client)
        if mode:
            self._clients.remove(client)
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
