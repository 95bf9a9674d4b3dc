"""This module runs `packetgui tnc`, which offers the software TNC to other programs."""

import asyncio
from collections.abc import Sequence
from functools import partial

from msgspec.structs import replace

from packetgui.ax25.address import Callsign
from packetgui.cli.console import say
from packetgui.errors import PacketError
from packetgui.i18n import tr
from packetgui.ports.radio import PortEvent, PortStatus
from packetgui.ports.url import DeviceUrl, parse_devices
from packetgui.station.settings import Settings
from packetgui.store.profile import Profile
from packetgui.tnc.client import Client
from packetgui.tnc.firmware import FIRMWARES
from packetgui.tnc.nvram import Nvram
from packetgui.tnc.server import Server
from packetgui.transports.hostmode.build import build_tnc
from packetgui.transports.hostmode.sharing import check_not_own_device, warning_for


async def serve(
    profile: Profile, settings: Settings, listeners: Sequence[DeviceUrl], firmware_name: str
) -> int:
    """Serve until cancelled. Raise PacketError if a port or a listener fails for good."""
    firmware = FIRMWARES[firmware_name]
    last_reported: dict[int, str] = {}

    def on_port_event(port: int, event: PortEvent) -> None:
        if isinstance(event, str):
            say(event)
        if not isinstance(event, PortStatus):
            return
        text = event.fault or event.activity or event.warning or tr("Radio port {port} is open.", port=port)
        if last_reported.get(port) != text:
            last_reported[port] = text
            say(text)

    devices = parse_devices(settings.devices)
    for url in listeners:
        check_not_own_device(url, devices)
        if warning := warning_for(url):
            say(warning)
    access = replace(firmware.access, tx_delay=settings.tx_delay / 1000 or firmware.access.tx_delay)
    runner = build_tnc(devices, profile, on_port_event, replace(firmware, access=access))
    if not settings.transmit:
        runner.tnc.is_locked = True
        say(tr("Transmitting is switched off."))
    nvram = Nvram(runner.tnc, profile.nvram(firmware.name), say)
    call = Callsign.parse(settings.call) if settings.call else None

    def add_client(address: int, host: int) -> Client:
        client = runner.add_client(settings.channels, call)
        client.has_service = int(settings.mailbox)
        client.has_had_host = settings.digipeat
        nvram.keep(f"host {address}.{host}", client)
        return client

    # Only hostmode addresses are counted, so that a KISS address in front of one does not change its name.
    ordered = sorted(listeners, key=lambda url: url.protocol != "hostmode")
    servers = [Server(runner, url, partial(add_client, index), say) for index, url in enumerate(ordered)]
    if runner.service and settings.mailbox:
        add_client(0, 0).caller_limit = 0  # The mailbox needs an owner, and no program will be it.
    runner.jobs.append(nvram.run)
    running = asyncio.create_task(runner.run())
    try:
        async with asyncio.TaskGroup() as tasks:
            for server in servers:
                tasks.create_task(server.run())
            await asyncio.shield(running)
    except* PacketError as errors:
        failure = errors.exceptions[0]
    finally:
        # The ports must outlast the servers, to carry the last DISC.
        await runner.shut_down()
        running.cancel()
        await asyncio.wait([running])
    while isinstance(failure, ExceptionGroup):
        failure = failure.exceptions[0]
    raise failure
