"""This module lets other programs use the bundled TNC beside the window."""

import ipaddress
import logging
from collections.abc import Callable, Sequence
from functools import partial

from packetgui.errors import InputError, PacketError
from packetgui.i18n import tr
from packetgui.ports.url import DeviceUrl, LineKind
from packetgui.tnc.client import Client
from packetgui.tnc.firmware import DEFAULT_CHANNELS
from packetgui.tnc.runner import Runner
from packetgui.tnc.server import Server

_log = logging.getLogger(__name__)


def is_local(url: DeviceUrl) -> bool:
    """Tell whether only programs on this computer can reach the address."""
    if url.line is not LineKind.TCP:
        return True
    host = url.host_and_port[0]
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def check_not_own_device(listener: DeviceUrl, devices: Sequence[DeviceUrl]) -> None:
    """Raise InputError if we would connect to our own listener while the modem program is not running."""
    own = (each for each in devices if each.line is LineKind.TCP and is_local(each))
    if listener.line is LineKind.TCP and any(
        each.host_and_port[1] == listener.host_and_port[1] for each in own
    ):
        raise InputError(
            tr("{name} is the address of the device. Share on another port.", name=listener.address)
        )


def warning_for(url: DeviceUrl) -> str:
    """Return a warning if other computers can reach the address, and otherwise an empty text."""
    if is_local(url):
        return ""
    return tr("Warning: whoever can reach {name} can transmit with your radio.", name=url.address)


def share(
    runner: Runner,
    window: Client,
    devices: Sequence[DeviceUrl],
    listeners: Sequence[DeviceUrl],
    report: Callable[[str], None],
) -> None:
    """Serve the TNC at each address. The window's transmit switch holds for all of them.

    An address that fails is reported, and the others go on.
    """

    def add_client(host: int) -> Client:
        client = runner.add_client(DEFAULT_CHANNELS)
        client.tx_gate = window
        return client

    async def serve(url: DeviceUrl, server: Server) -> None:
        try:
            check_not_own_device(url, devices)
            await server.run()
        except* PacketError as errors:
            report(str(errors.exceptions[0]))

    for url in listeners:
        runner.jobs.append(partial(serve, url, Server(runner, url, add_client, _log.info, window)))
        if warning := warning_for(url):
            report(warning)
