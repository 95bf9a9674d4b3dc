"""PTT never sticks."""

import asyncio
import os
import signal
import socket
import subprocess
import sys
from contextlib import closing

import pytest

from packetgui.assets import AS_PTT_GUARD
from packetgui.errors import DeviceError, InputError
from packetgui.ports.sound import ptt
from packetgui.ports.sound.keyer import Keyer
from packetgui.ports.sound_options import PttChoice

sound_rig = pytest.importorskip("tests.support.peers.sound_rig", reason="needs Linux")
KEY_AND_WAIT = """
import asyncio, sys
from packetgui.ports.sound.keyer import Keyer
from packetgui.ports.sound_options import PttChoice
keyer = Keyer(PttChoice.parse(sys.argv[1]))
asyncio.run(keyer.key(float(sys.argv[2])))
sys.exit(eval(sys.stdin.readline()))
"""


@pytest.fixture
def rig(tmp_path):
    with sound_rig.dummy_rig(tmp_path) as made:
        yield made


@pytest.mark.parametrize("way_out", ["0", "1 / 0", "SIGTERM", "SIGKILL", "SIGSTOP"])
def test_every_way_out_unkeys(rig, way_out):
    # A frozen program has only the watchdog to help it. For the others that is too far off to be what unkeys.
    command = [sys.executable, "-c", KEY_AND_WAIT, rig.ptt, "2" if way_out == "SIGSTOP" else "100"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL, start_new_session=True
    ) as program:
        try:
            rig.wait_until(keyed=True)
            if way_out.startswith("SIG"):
                os.killpg(program.pid, getattr(signal, way_out))
            else:
                program.stdin.write(way_out.encode() + b"\n")
                program.stdin.flush()
            rig.wait_until(keyed=False)
        finally:
            program.kill()


@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_a_guard_that_was_killed_is_replaced(rig, name):
    async def run():
        with closing(Keyer(PttChoice.parse(rig.ptt))) as keyer:
            await keyer.open()
            assert not rig.is_keyed
            await keyer.key(100)
            keyer._guard.send_signal(getattr(signal, name))
            keyer._guard.wait()
            assert rig.is_keyed == (name == "SIGKILL")
            await keyer.unkey()
            assert not rig.is_keyed

    asyncio.run(run())


def key_once(choice):
    async def run():
        with closing(Keyer(PttChoice.parse(choice))) as keyer:
            await keyer.open()
            await keyer.key(100)

    asyncio.run(run())


def test_cm108_reports_and_the_last_one_unkeys(tmp_path):
    os.mkfifo(tmp_path / "hidraw")
    with os.fdopen(os.open(tmp_path / "hidraw", os.O_RDWR), "rb") as device:
        key_once(f"cm108:{tmp_path}/hidraw")
        assert device.read(10).hex() == "0000040400" + "0000000400"


def test_failures_name_their_cause(tmp_path):
    (tmp_path / "notes").write_text("mine")
    with sound_rig.dummy_rig(tmp_path, ptt_type="NONE") as rig, pytest.raises(DeviceError, match="-P RIG"):
        key_once(rig.ptt)
    for choice, words in (("rts:/no/such", "No such file"), (f"cm108:{tmp_path}/notes", "not a device")):
        with pytest.raises(DeviceError, match=words):
            key_once(choice)
    with pytest.raises(InputError, match="Examples"):
        PttChoice.parse("rts")


@pytest.mark.parametrize(
    ("kind", "at_rest", "keyed"),
    [("rts", (0, 0), (1, 0)), ("dtr", (0, 0), (0, 1)), ("-rts", (1, 0), (0, 0)), ("-dtr", (0, 1), (0, 0))],
)
def test_a_serial_port_is_opened_at_rest(monkeypatch, kind, at_rest, keyed):
    """A pty has no modem lines, so this watches what pyserial is asked for."""
    near, far = os.openpty()
    states = []

    class Watched(ptt.serial.Serial):
        def _update_rts_state(self):
            states.append((self.rts, self.dtr))

        _update_dtr_state = _update_rts_state

    monkeypatch.setattr(ptt.serial, "Serial", Watched)
    with closing(ptt.open_switch(PttChoice.parse(f"{kind}:{os.ttyname(far)}"))) as switch:
        switch.set(True)
        switch.set(False)
    os.close(near), os.close(far)
    assert states == [at_rest, at_rest, keyed, at_rest]


def test_closing_unkeys_though_the_guard_was_killed(rig):
    async def run():
        with closing(Keyer(PttChoice.parse(rig.ptt))) as keyer:
            await keyer.key(100)
            keyer._guard.kill()

    asyncio.run(run())
    rig.wait_until(keyed=False)


def test_a_key_that_rigctld_does_not_answer_is_taken_back_on_the_same_connection(monkeypatch):
    monkeypatch.setattr(ptt, "_RIGCTLD_TIMEOUT", 0.05)
    with socket.create_server(("127.0.0.1", 0)) as stalled:
        choice = PttChoice.parse(f"rigctld:127.0.0.1:{stalled.getsockname()[1]}")
        with closing(ptt.open_switch(choice)) as switch, pytest.raises(TimeoutError):
            switch.set(True)
        with stalled.accept()[0] as connection, connection.makefile("rb") as commands:
            assert commands.read() == b"\\chk_vfo\nT 1\nT 0\n"


def test_the_guard_starts_without_loading_the_program():
    command = [sys.executable, "-X", "importtime", "-m", "packetgui", AS_PTT_GUARD, "rts:/no/such"]
    guard = subprocess.run(command, input="", capture_output=True, text=True)
    assert "No such file" in guard.stdout and "packetgui.ports.sound.ptt_guard" in guard.stderr
    assert "packetgui.cli" not in guard.stderr and "asyncio" not in guard.stderr
