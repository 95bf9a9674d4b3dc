"""This module keeps a second connection to a BPQ node, on which the node sends its monitor."""

import asyncio
from collections.abc import Callable
from contextlib import closing

from packetgui.ax25.frame import Frame
from packetgui.errors import DeviceError
from packetgui.session.events import DisconnectReason
from packetgui.transports.telnet.connection import Connector, HostError, line_lost
from packetgui.wire import bpq_monitor

RETRY_DELAY = 60.0
_FINAL_REASONS = (DisconnectReason.NO_PASSWORD, DisconnectReason.WRONG_PASSWORD, DisconnectReason.WRONG_USER)
"""Another try would only fill the sysop's log, or get the account locked."""


async def run_monitor(
    connector: Connector,
    call: Callable[[], str],
    on_frame: Callable[[Frame], None],
    on_fault: Callable[[str], None],
) -> None:
    """Report the node's frames until cancelled, or until the login is refused.

    `on_fault` gets the cause whenever the monitor fails, and an empty text whenever it has begun to run.
    """
    while True:
        await connector.wait_until_may_send()  # Until then there may be no callsign.
        try:
            await _read_frames(connector, call(), on_frame, on_fault)
        except HostError as error:
            on_fault(str(error))
            if error.reason in _FINAL_REASONS:
                return
        await asyncio.sleep(RETRY_DELAY)


async def _read_frames(
    connector: Connector, call: str, on_frame: Callable[[Frame], None], on_fault: Callable[[str], None]
) -> None:
    stream, _ = await connector.open(call, bpq_monitor.MODE)
    with closing(stream):
        await connector.wait_until_may_send()
        stream.write(bpq_monitor.SWITCH_ON)
        on_fault("")
        decoder = bpq_monitor.BpqMonitorDecoder()
        try:
            while True:
                for frame in decoder.feed(await stream.read()):
                    on_frame(frame)
        except DeviceError as error:
            raise line_lost(connector.url, stream) from error
