"""Keying through Hamlib's rigctld: its VFO mode, and a radio's data input."""

import asyncio
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest

from packetgui.assets import AS_PTT_GUARD
from packetgui.ports.sound import ptt
from packetgui.ports.sound.keyer import Keyer
from packetgui.ports.sound_options import PttChoice, SoundOptions
from packetgui.ports.url import DeviceUrl
from tests.support.processes import free_port

sound_rig = pytest.importorskip("tests.support.peers.sound_rig", reason="needs Linux")
direwolf = pytest.importorskip("tests.support.peers.direwolf")


@contextmanager
def rigctld(folder, vfo_mode):
    """Yield the address of a real rigctld, and a function that asks for its dummy radio's PTT state."""
    port = free_port()
    command = ["rigctld", "-m", "1", "-T", "127.0.0.1", "-t", str(port), "-P", "RIG"]
    if vfo_mode:
        command.append("--vfo")
    with (
        sound_rig.peer(command, folder),
        direwolf.connect_when_up(port) as connection,
        connection.makefile("rwb", buffering=0) as line,
    ):

        def is_keyed():
            line.write(b"t currVFO\n" if vfo_mode else b"t\n")
            return int(line.readline()) > 0

        yield f"127.0.0.1:{port}", is_keyed


@pytest.mark.parametrize("way", ["rigctld", "rigctld-data"])
@pytest.mark.parametrize("vfo_mode", [False, True])
def test_a_real_rigctld_keys_and_unkeys(tmp_path, way, vfo_mode):
    async def key_and_unkey():
        with closing(Keyer(PttChoice.parse(f"{way}:{address}"))) as keyer:
            await keyer.open()
            assert not is_keyed()
            await keyer.key(100)
            assert is_keyed()
            await keyer.unkey()
            assert not is_keyed()

    with rigctld(tmp_path, vfo_mode) as (address, is_keyed):
        asyncio.run(key_and_unkey())


def test_the_guard_unkeys_in_vfo_mode_when_the_program_is_gone(tmp_path):
    with rigctld(tmp_path, vfo_mode=True) as (address, is_keyed):
        command = [sys.executable, "-m", "packetgui", AS_PTT_GUARD, f"rigctld-data:{address}"]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as guard:
            guard.stdin.write(b"100\n")
            assert guard.stdout.readline() + guard.stdout.readline() == b"\n\n"
            assert is_keyed()
        assert not is_keyed()


def commands_sent(way, vfo_answer, late_answer=b""):
    """Key and unkey through a scripted server, and return the lines that it got after chk_vfo."""

    def serve():
        commands = []
        with server.accept()[0] as connection, connection.makefile("rb") as lines:
            assert lines.readline() == b"\\chk_vfo\n"
            connection.sendall(vfo_answer)
            for line in lines:
                connection.sendall(b"RPRT 0\n" if commands else late_answer + b"RPRT 0\n")
                commands.append(line)
        return b"".join(commands)

    with socket.create_server(("127.0.0.1", 0)) as server, ThreadPoolExecutor(1) as thread:
        served = thread.submit(serve)
        choice = PttChoice.parse(f"{way}:127.0.0.1:{server.getsockname()[1]}")
        with closing(ptt.open_switch(choice)) as switch:
            switch.set(True)
            switch.set(False)
        return served.result()


@pytest.mark.parametrize(
    ("way", "vfo_answer", "commands"),
    [
        ("rigctld", b"0\n", b"T 1\nT 0\n"),
        ("rigctld-data", b"0\n", b"T 3\nT 0\n"),
        ("rigctld-data", b"1\n", b"T currVFO 3\nT currVFO 0\n"),
        ("rigctld", b"CHKVFO 1\n", b"T currVFO 1\nT currVFO 0\n"),
        ("rigctld", b"CHKVFO 0\r\n", b"T 1\nT 0\n"),
        ("rigctld", b"RPRT -11\n", b"T 1\nT 0\n"),
    ],
)
def test_the_commands_fit_the_server_and_the_chosen_input(way, vfo_answer, commands):
    assert commands_sent(way, vfo_answer) == commands


@pytest.mark.parametrize("late_answer", [b"", b"0\n"], ids=["never", "late"])
def test_a_server_that_does_not_tell_its_mode_still_keys(monkeypatch, late_answer):
    monkeypatch.setattr(ptt, "_RIGCTLD_TIMEOUT", 1.0)
    assert commands_sent("rigctld", b"", late_answer) == b"T 1\nT 0\n"


@pytest.mark.parametrize(
    ("text", "stored", "keys_data_input"),
    [
        ("rigctld", "rigctld:127.0.0.1:4532", False),
        ("rigctld://localhost:4533", "rigctld:localhost:4533", False),
        ("rigctld-data", "rigctld-data:127.0.0.1:4532", True),
        ("Rigctld-Data:localhost:4533", "rigctld-data:localhost:4533", True),
    ],
)
def test_the_url_chooses_the_input(text, stored, keys_data_input):
    options = SoundOptions.parse(DeviceUrl.parse(f"sound://?ptt={text}").options)
    assert options.ptt.keys_data_input == keys_data_input
    assert options.as_options()["ptt"] == stored
