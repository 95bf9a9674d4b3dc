"""The command line and the station against the real TFKISS. The other files here hold the scripted twins."""

import asyncio
import random
import signal
import subprocess
import time
from contextlib import contextmanager

import pytest

from packetgui.app.stations import new_station
from packetgui.ax25.address import Route
from packetgui.session.events import Phase
from packetgui.station.settings import Settings
from packetgui.store.profile import Profile
from tests.support.peers.kiss_air import kiss_air
from tests.support.peers.tfkiss import hostmode, tfkiss, wait_for
from tests.support.processes import command, free_port, run, tnc_process

pytestmark = pytest.mark.peer("PACKETGUI_TFKISS")

SETTINGS = ["I DL9OLD", "R 1", "Y 0", "M N + DB0ZZZ", "X 1", "U 1 Computer is off", "T 21", "C QST DB0AAA"]
QUERIES = ["I", "R", "Y", "M", "X", "U", "T", "C", "N", "O", "F", "P", "W", "Z", "E"]


@pytest.fixture
def air():
    with kiss_air() as url:
        yield url


@pytest.fixture
def line(tmp_path_factory, air):
    # The path of its socket must be short.
    with tfkiss(tmp_path_factory.mktemp("t") / "f", air) as path:
        with hostmode(path) as tnc:
            for setting in SETTINGS:
                assert tnc.ask(setting) == ""
            tnc.ask("I DL9OLD-3", 3)
            tnc.ask("O 5", 4)
        yield path


@pytest.fixture
def peer(tmp_path, air):
    address = f"127.0.0.1:{free_port()}"
    with (
        tnc_process(tmp_path, f"hostmode+tcp://{address}", air, "--call", "DB0XYZ"),
        hostmode(f"socket://{address}") as host,
    ):
        yield host


def settings_in(line):
    with hostmode(line) as tnc:
        found = {query: tnc.ask(query) for query in QUERIES}
        found["K"] = tnc.ask("K").split()[0]
        found["channels"] = [(tnc.ask("I", number), tnc.ask("O", number)) for number in range(1, 11)]
    return found


def options(line):
    return "--call", "DL1AAA", "--device", f"hostmode://{line}?baud=19200"


@contextmanager
def started(folder, *arguments):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command(folder, *arguments), **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def operate(folder, line, scenario, **changes):
    """Run a station as the window does. Return the seconds until it was ready."""

    async def session():
        settings = Settings(call="DL1AAA", devices=(f"hostmode://{line}?baud=19200",), **changes)
        station = new_station(Profile.at(folder), settings)
        start = time.monotonic()
        await station.start()
        try:
            assert await station.wait_until(lambda: station.is_ready, 60)
            took = time.monotonic() - start
            await scenario(station)
        finally:
            await station.close(10)
        return took

    return asyncio.run(session())


def test_connect_moves_8_kb_each_way_and_leaves_the_settings(tmp_path, line, peer):
    outward = random.Random(1).randbytes(8192)
    inward = random.Random(2).randbytes(8192)
    before = settings_in(line)
    arrived = bytearray()
    with started(tmp_path, "connect", "DB0XYZ", "--binary", "--wait", 5, *options(line)) as process:
        process.stdin.write(outward)
        process.stdin.close()
        wait_for(lambda: arrived.extend(peer.fetch()) or arrived)
        for start in range(0, len(inward), 256):
            peer.send(inward[start : start + 256])
        wait_for(lambda: arrived.extend(peer.fetch()) or process.poll() is not None, 300)
        assert process.stdout.read() == inward
        assert process.returncode == 0
    assert arrived == outward
    assert settings_in(line) == before


def test_after_kill_9_the_next_run_puts_back_the_originals(tmp_path, line, peer):
    before = settings_in(line)
    for ending in (signal.SIGKILL, signal.SIGKILL, signal.SIGTERM):
        with started(tmp_path, "monitor", *options(line)) as process:
            heard = tmp_path / "heard"
            with (
                heard.open("wb") as file,
                subprocess.Popen(["head", "-1"], stdin=process.stdout, stdout=file),
            ):
                # The TNC's call filter would hide this station.
                wait_for(lambda: peer.send(b"hello", 0) or time.sleep(0.5) or heard.read_bytes())  # noqa: B023
            process.send_signal(ending)
            process.wait(30)
        assert b"DB0XYZ" in heard.read_bytes()
    assert settings_in(line) == before
    assert not Profile.at(tmp_path).tnc_originals.exists()


def test_a_second_link_takes_the_next_ssid(tmp_path, line, peer):
    async def call_twice(station):
        for channel in station.channels[1:3]:
            channel.connect(Route.parse("DB0XYZ"))
            await station.wait_until(lambda: channel.progress.phase is Phase.CONNECTED, 20)  # noqa: B023
        assert [peer.ask("C", number) for number in (1, 2)] == ["DL1AAA", "DL1AAA-1"]

    before = settings_in(line)
    operate(tmp_path, line, call_twice, tx_delay=100, init_commands=("N 5", "P 200"))
    assert settings_in(line) == before


def test_a_caller_gets_no_old_connect_text_and_none_is_taken_with_transmit_off(tmp_path, line, peer):
    async def be_called(station):
        peer.ask("C DL1AAA", 1)
        await station.wait_until(lambda: station.busy_channels, 10)
        await asyncio.sleep(3)
        assert len(station.busy_channels) == station.settings.transmit
        assert peer.fetch() == b""

    before = settings_in(line)
    operate(tmp_path, line, be_called)
    operate(tmp_path, line, be_called, transmit=False)
    assert settings_in(line) == before


@pytest.mark.parametrize("echo", [1, 0])
def test_it_is_ready_from_terminal_mode_in_ten_seconds(tmp_path, line, echo):
    with hostmode(line) as tnc:
        tnc.ask(f"E {echo}")
    took = operate(tmp_path, line, lambda station: asyncio.sleep(0))
    print(f"ready after {took:.1f} s")
    assert took < 10


def test_the_doctor_finds_it_and_leaves_it_in_terminal_mode(tmp_path, line):
    before = settings_in(line)
    _, output, _ = run(tmp_path, "doctor", "--probe", line, *options(line))
    assert b"Found TheFirmware 2.7b" in output
    assert settings_in(line) == before
