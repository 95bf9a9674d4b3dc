"""This module builds the bundled TNC from device URLs, and starts it in a thread of its own."""

import asyncio
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

from packetgui.errors import PacketError
from packetgui.pms.mailbox import Pms
from packetgui.ports.driver import AttachRequest, air_rate_of
from packetgui.ports.drivers import driver_of
from packetgui.ports.open_stream import open_stream
from packetgui.ports.radio import MailLamp, OnPortEvent, PortEvent, Radio
from packetgui.ports.streams.base import Stream, call_from_thread
from packetgui.ports.url import DeviceUrl, whole_line
from packetgui.practice.mailbox import open_mailbox
from packetgui.practice.simulated_channel import SimulatedChannel
from packetgui.practice.stations import populate
from packetgui.session.transport import TransportContext
from packetgui.store.pms import PmsStore
from packetgui.store.profile import Profile
from packetgui.tnc.client import Client, Mode
from packetgui.tnc.firmware import TURBO, Emulation
from packetgui.tnc.loopback import LOCAL_PORT
from packetgui.tnc.nvram import Nvram
from packetgui.tnc.runner import Job, Runner, Timed
from packetgui.tnc.worker import start_worker

_Parts = tuple[list[Radio], list[Timed], list[Job]]


def build_tnc(
    devices: Sequence[DeviceUrl], profile: Profile, on_port_event: OnPortEvent, firmware: Emulation = TURBO
) -> Runner:
    """Return the bundled TNC with these radio ports. It runs on the present loop."""
    is_practice = devices[0].protocol == "practice"
    radios, timed, jobs = _practice(devices[0], profile) if is_practice else _attach(devices)
    for port, radio in enumerate(radios, 1):
        radio.on_status = partial(on_port_event, port)
    runner = Runner(radios, timed, jobs, firmware)
    _add_mailbox(runner, profile.mailbox(is_practice), on_port_event)
    return runner


def _practice(device: DeviceUrl, profile: Profile) -> _Parts:
    now = asyncio.get_running_loop().time()
    frequency = SimulatedChannel(air_rate_of(device), now)
    radio = frequency.add_radio()
    tnc, mailbox = open_mailbox(frequency, profile.practice_mailbox, datetime.now() - timedelta(seconds=now))
    return [radio], [*populate(frequency, now), mailbox, tnc, frequency], []


def _attach(devices: Sequence[DeviceUrl]) -> _Parts:
    lines: dict[object, dict[int, DeviceUrl]] = {}
    for index, device in enumerate(devices):
        # Without an address, as on sound cards, no two ports share a line.
        lines.setdefault((device.scheme, device.address or index), {})[index] = device
    radios: dict[int, Radio] = {}
    jobs: list[Job] = []
    for sharing in lines.values():
        ports = list(sharing.values())
        line = whole_line(ports[0], ports) if len(ports) > 1 else ports[0]
        job, attached = driver_of(line).attach(AttachRequest(line, ports, partial(open_stream, line)))
        jobs.append(job)
        radios.update(zip(sharing, attached, strict=True))
    return [radios[index] for index in sorted(radios)], [], jobs


def _add_mailbox(runner: Runner, file: Path, on_port_event: OnPortEvent) -> None:
    """Give the TNC its personal mailbox, and report how much mail waits for the operator."""
    pms = Pms(PmsStore(file))
    runner.service = pms
    owner = ""

    def report_unread() -> None:
        try:
            on_port_event(LOCAL_PORT, MailLamp(pms.unread_for(owner) if owner else 0))
        except PacketError as error:
            pms.on_storage_error(str(error))

    def follow_owner() -> None:
        nonlocal owner
        client = next((each.service_owner for each in runner.tnc.clients if each.service_owner), None)
        call = client.channels[0].call if client and client.has_service else None
        new_owner = call.base if call else ""
        if new_owner != owner:
            owner = new_owner
            report_unread()

    pms.on_mail = report_unread
    pms.on_storage_error = partial(on_port_event, LOCAL_PORT)
    runner.tnc.observers.append(follow_owner)


async def start_bundled_tnc(
    devices: Sequence[DeviceUrl], context: TransportContext, on_port_event: OnPortEvent
) -> Stream:
    """Start the bundled TNC in its thread, and return the line to it. The callback runs in this thread."""
    loop = asyncio.get_running_loop()
    profile = context.profile

    def across_threads(port: int, event: PortEvent) -> None:
        call_from_thread(loop, partial(on_port_event, port, event))

    def build() -> tuple[Runner, Client]:
        runner = build_tnc(devices, profile, across_threads)
        report = partial(across_threads, LOCAL_PORT)
        client = runner.add_client(context.channels)
        client.first_mode = Mode.HOST
        client.transmit_switch = 0  # Other programs may be quicker than the host, which knows the switch.
        if context.listeners:
            from packetgui.transports.hostmode.sharing import share

            share(runner, client, devices, context.listeners, report)
        if devices[0].protocol != "practice":
            runner.jobs.append(Nvram(runner.tnc, profile.nvram("bundled"), report).run)
        return runner, client

    return await start_worker(build)
