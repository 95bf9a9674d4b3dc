"""Real audio devices without hardware: PulseAudio's null sinks, with Dire Wolf and a
dummy rig at the far end.
"""

import os
import shutil
import subprocess
import threading
import time
from contextlib import ExitStack, contextmanager

import pytest

from tests.support.peers.direwolf import agwpe_client, connect_when_up, need_isolation
from tests.support.processes import free_port

_ALIASES = {"tx0": "ab", "rx0": "ba.monitor", "tx1": "ba", "rx1": "ab.monitor"}
_CONFIG = """ADEVICE rx0 tx0
ARATE 48000
ACHANNELS 1
CHANNEL 0
MYCALL N0CALL-1
MODEM {baud}
AGWPORT 8000
KISSPORT 0
TXDELAY 30
PERSIST 255
"""
OUR_DEVICE = "sound://?in=rx1&out=tx1"


@contextmanager
def peer(command, folder, **options):
    if not shutil.which(command[0]):
        pytest.skip(f"needs {command[0]}")
    with (folder / f"{command[0]}.log").open("ab") as log:
        options = {"stdout": log, "stderr": log} | options
        with subprocess.Popen(command, **options) as process:
            try:
                yield process
            finally:
                process.kill()


@contextmanager
def sound_server(folder):
    sinks = (
        f"module-null-sink sink_name={name} rate=48000 channels=1 format=s16le norewinds=1"
        for name in ("ab", "ba")
    )
    modules = [f"module-native-protocol-unix socket={folder}/pa auth-anonymous=1", *sinks]
    command = [
        "pulseaudio",
        "-n",
        "--daemonize=no",
        "--exit-idle-time=-1",
        "--use-pid-file=no",
        "--realtime=no",
    ]
    with peer([*command, *(f"--load={module}" for module in modules)], folder) as server:
        while subprocess.run(["pactl", "info"], capture_output=True).returncode:
            assert server.poll() is None
            time.sleep(0.05)
        yield server


def sound_environment(folder):
    """ALSA reads .asoundrc from HOME."""
    lines = (f'pcm.{alias} {{ type pulse device "{device}" }}\n' for alias, device in _ALIASES.items())
    (folder / ".asoundrc").write_text("".join(lines))
    return {"HOME": str(folder), "XDG_RUNTIME_DIR": str(folder), "PULSE_SERVER": f"unix:{folder}/pa"}


@contextmanager
def direwolf_on_sound(folder, baud):
    need_isolation()
    (folder / "direwolf.conf").write_text(_CONFIG.format(baud=baud))
    with (
        peer(["direwolf", "-t", "0", "-d", "x", "-c", folder / "direwolf.conf"], folder),
        agwpe_client() as remote,
    ):
        yield remote


class Rig:
    """A dummy rigctld, asked on one connection: it may reset a new one while it closes the last."""

    def __init__(self, port, line):
        self.ptt = f"rigctld:127.0.0.1:{port}"
        self._line = line

    @property
    def is_keyed(self):
        self._line.write(b"t\n")
        return {b"0\n": False, b"1\n": True}[self._line.readline()]

    def wait_until(self, keyed, limit=20):
        end = time.monotonic() + limit
        while self.is_keyed != keyed:
            assert time.monotonic() < end, f"the rig is still {'un' * keyed}keyed"
            time.sleep(0.02)


@contextmanager
def dummy_rig(folder, ptt_type="RIG"):
    port = free_port()
    with (
        peer(["rigctld", "-m", "1", "-P", ptt_type, "-T", "127.0.0.1", "-t", str(port)], folder),
        connect_when_up(port) as connection,
        connection.makefile("rwb", buffering=0) as line,
    ):
        yield Rig(port, line)


@contextmanager
def tap(folder, source="ba.monitor"):
    """What we transmit: a growing list of (time of arrival, 16-bit samples)."""
    blocks = []
    command = [
        "parec",
        "-d",
        source,
        "--rate=48000",
        "--channels=1",
        "--format=s16le",
        "--latency-msec=10",
        "--raw",
    ]
    with ExitStack() as stack:
        process = stack.enter_context(peer(command, folder, stdout=subprocess.PIPE))

        def read():
            while data := os.read(process.stdout.fileno(), 65536):
                blocks.append((time.monotonic(), data))

        thread = threading.Thread(target=read)
        thread.start()
        stack.callback(thread.join)
        stack.callback(process.kill)
        while not blocks:
            time.sleep(0.02)
        yield blocks
