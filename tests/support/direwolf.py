"""Two Dire Wolf processes joined by audio pipes, running ten times faster than real time.

The first is a foreign AX.25 stack, driven through AGWPE. The second is only a modem, with a KISS port.
"""

import fcntl
import os
import random
import shutil
import socket
import struct
import subprocess
import threading
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pytest

SPEED_UP, BAUD, RATE = 10, 9600, 48000
CALL = "N0CALL-1"
KISS_URL = f"kiss+tcp://127.0.0.1:8011?air={BAUD * SPEED_UP}"
SCALED_TIMERS = ("T 50", "P 255", "W 10", "F 500", "@T2 100", "O 7", "N 30")
_TICK = 0.01
_CONFIG = """ADEVICE stdin tx{n}
ARATE {rate}
ACHANNELS 1
CHANNEL 0
MYCALL N0CALL-{ssid}
MODEM {baud}
AGWPORT 80{n}0
KISSPORT 80{n}1
TXDELAY 5
TXTAIL 2
PERSIST 255
SLOTTIME 1
FRACK 6
RETRY 15
"""
_HEADER = struct.Struct("<B3xcxBx10s10sI4x")


class Agwpe:
    def __init__(self, connection):
        self._connection = connection
        self.data, self.events = b"", []
        self.peer = "DL1AAA"
        self.reader = threading.Thread(target=self._read)

    def _read(self):
        with self._connection.makefile("rb") as file:
            while len(header := file.read(_HEADER.size)) == _HEADER.size:
                _, kind, _, _, _, length = _HEADER.unpack(header)
                payload = file.read(length)
                if kind == b"D":
                    self.data += payload
                else:
                    self.events.append(kind.decode())

    def ask(self, kind, payload=b""):
        header = _HEADER.pack(0, kind.encode(), 0xF0, CALL.encode(), self.peer.encode(), len(payload))
        self._connection.sendall(header + payload)

    def send(self, data):
        for at in range(0, len(data), 256):
            self.ask("D", data[at : at + 256])


class Pump(threading.Thread):
    """Moves audio at the sped-up pace, and can cut holes into it."""

    def __init__(self, routes):
        super().__init__()
        self._routes, self.stopping = routes, False
        self.drop_outs, self.holes = 0.0, 0
        """The chance of a 5 ms hole in each 100 ms of a transmission."""

    def run(self):
        size, rng, due = int(2 * RATE * _TICK * SPEED_UP), random.Random(1), time.monotonic()
        while not self.stopping:
            for source, sink in self._routes:
                audio = bytearray()
                with suppress(BlockingIOError):
                    audio += os.read(source, size)
                if len(audio) == size and rng.random() < self.drop_outs:
                    audio[4000:4480] = bytes(480)
                    self.holes += 1
                # Without the silence between transmissions, carrier detect would stay on.
                sink.write(audio.ljust(size, b"\0"))
            due = max(due + _TICK, time.monotonic() - _TICK)
            time.sleep(max(0, due - time.monotonic()))


def connect_when_up(port):
    for _ in range(200):
        with suppress(ConnectionRefusedError):
            return socket.create_connection(("127.0.0.1", port))
        time.sleep(0.05)
    raise AssertionError(f"nothing listens on {port}")


def need_isolation():
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        pytest.skip("this peer listens on every interface: `run.py test` needs unshare and ip to isolate it")


@contextmanager
def agwpe_client():
    with connect_when_up(8000) as connection:
        remote = Agwpe(connection)
        remote.reader.start()
        try:
            remote.ask("X")
            yield remote
        finally:
            connection.shutdown(socket.SHUT_RDWR)
            remote.reader.join()


@contextmanager
def direwolf_pair(folder):
    faketime = next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"), None)
    if not (shutil.which("direwolf") and faketime):
        pytest.skip("needs the Debian packages direwolf and libfaketime")
    need_isolation()
    alsa = (
        f'pcm.tx{n} {{ type file slave.pcm "null" file "{folder}/air{n}" format "raw" }}\n' for n in (0, 1)
    )
    (folder / ".asoundrc").write_text("".join(alsa))
    environment = {
        **os.environ,
        "HOME": str(folder),
        "LD_PRELOAD": str(faketime),
        "FAKETIME": f"+0 x{SPEED_UP}",
    }
    with ExitStack() as stack:
        pipes, inputs = [], []
        for n in (0, 1):
            os.mkfifo(folder / f"air{n}")
            pipes.append(os.open(folder / f"air{n}", os.O_RDWR | os.O_NONBLOCK))
            stack.callback(os.close, pipes[n])
            fcntl.fcntl(pipes[n], fcntl.F_SETPIPE_SZ, 1 << 20)
            config = folder / f"direwolf{n}.conf"
            config.write_text(_CONFIG.format(n=n, ssid=n + 1, rate=RATE, baud=BAUD))
            log = stack.enter_context((folder / f"direwolf{n}.log").open("wb"))
            command = ["direwolf", "-t", "0", "-q", "hd", "-c", config]
            process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=log, stderr=log, env=environment, bufsize=0
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            inputs.append(process.stdin)
        pump = Pump([(pipes[0], inputs[1]), (pipes[1], inputs[0])])
        pump.start()
        stack.callback(pump.join)
        stack.callback(setattr, pump, "stopping", True)
        remote = stack.enter_context(agwpe_client())
        connect_when_up(8011).close()
        yield remote, pump
