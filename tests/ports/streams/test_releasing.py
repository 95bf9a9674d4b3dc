"""Closing a device never blocks, and a serial line keeps no queue of frames."""

import asyncio
import os
import threading
from contextlib import closing

import pytest
from msgspec.structs import replace

from packetgui.app.stations import new_station
from packetgui.ports.open_stream import open_stream
from packetgui.ports.streams import serial as serial_line
from packetgui.ports.streams.releasing import released
from packetgui.ports.url import DeviceUrl
from packetgui.station.settings import Settings
from packetgui.store.profile import Profile
from packetgui.wire.kiss import KissCommand, KissDecoder
from tests.support.simulation import until

termios = pytest.importorskip("termios", reason="these tests need pseudo-terminals")


@pytest.fixture
def terminal():
    near, far = os.openpty()
    os.set_blocking(near, False)
    yield near, os.ttyname(far)
    os.close(near)
    os.close(far)


@pytest.fixture
def blocking_joins(monkeypatch):
    """The names of the threads that the main thread waits for."""
    names = []
    join = threading.Thread.join

    def watched(thread, timeout=None):
        if threading.current_thread() is threading.main_thread() and not thread.name.startswith("Thread"):
            names.append(thread.name)
        join(thread, timeout)

    monkeypatch.setattr(threading.Thread, "join", watched)
    return names


@pytest.mark.parametrize("scheme", ["kiss", "6pack", "hostmode"])
@pytest.mark.parametrize(("query", "is_set"), [("", False), ("?rtscts=1", True)])
def test_flow_control_is_set_as_the_option_says(terminal, scheme, query, is_set):
    async def run():
        with closing(await open_stream(DeviceUrl.parse(f"{scheme}://{terminal[1]}{query}"))):
            assert bool(termios.tcgetattr(terminal[0])[2] & termios.CRTSCTS) == is_set
        await released()

    asyncio.run(run())


def test_a_line_that_is_stuck_closes_without_blocking_and_opens_again(terminal, blocking_joins):
    async def run():
        with closing(await serial_line.open_serial(terminal[1], 9600)) as line:
            line.write(bytes(1_000_000))
        (await serial_line.open_serial(terminal[1], 9600)).close()
        await released()

    asyncio.run(run())
    assert blocking_joins == []


def test_a_restart_with_unproto_queued_does_not_block(terminal, tmp_path, blocking_joins):
    async def run():
        device = rf"kiss://{terminal[1]}?stop=\xC0\xFF\xC0"
        station = new_station(Profile.at(tmp_path), Settings(call="DL1AAA", devices=(device,)))
        await station.start()
        await until(lambda: station.is_ready, 20)
        station.channels[0].send(b"x" * 65_000)
        await station.wait_until(lambda: False, 0.3)
        await station.start()
        await until(lambda: station.is_ready or station.transports.fault, 20)
        assert not station.transports.fault
        await station.close()

    asyncio.run(run())
    assert blocking_joins == []
    assert os.read(terminal[0], 4096).count(b"\xc0\xff\xc0") == 2


def test_no_frame_waits_behind_the_switch_while_the_tnc_holds_cts_low(terminal, tmp_path, monkeypatch):
    in_system_buffer = 0
    monkeypatch.setattr(serial_line.serial.Serial, "out_waiting", property(lambda _: in_system_buffer))

    async def run():
        nonlocal in_system_buffer
        settings = Settings(call="DL1AAA", devices=(f"kiss://{terminal[1]}?air=115200&rtscts=1",))
        station = new_station(Profile.at(tmp_path), settings)
        await station.start()
        await until(lambda: station.is_ready, 20)
        await asyncio.sleep(0.2)
        in_system_buffer = 1000
        station.channels[0].send(b"x" * 2560)
        await asyncio.sleep(0.5)
        station.change(replace(settings, transmit=False))
        await station.transports.tnc().host.ask("X")
        in_system_buffer = 0
        await station.close()

    asyncio.run(run())
    packets = KissDecoder().feed(os.read(terminal[0], 4096))
    assert sum(packet.command == KissCommand.DATA for packet in packets) <= 1
