"""Two Dire Wolf processes joined by audio pipes, running faster than real time.

In `direwolf_pair` the first is a foreign AX.25 stack, driven through AGWPE. The second is only a modem, with
a KISS port.
"""

import fcntl
import os
import random
import shutil
import socket
import struct
import subprocess
import termios
import threading
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pytest

from tests.support.processes import is_isolated

SPEED_UP, BAUD, RATE = 10, 9600, 48000
CALLS, AGWPE_PORTS, KISS_PORTS = ("N0CALL-1", "N0CALL-2"), (8000, 8010), (8001, 8011)
CALL = CALLS[0]
KISS_URL = f"kiss+tcp://127.0.0.1:{KISS_PORTS[1]}?air={BAUD * SPEED_UP}"
SCALED_TIMERS = ("T 50", "P 255", "W 10", "F 500", "@T2 100", "O 7", "N 30")
_TICK = 0.01
_QUICK = ("TXDELAY 5", "TXTAIL 2", "PERSIST 255", "SLOTTIME 1", "FRACK 6", "RETRY 15")
_CONFIG = """ADEVICE stdin tx{n}
ARATE {rate}
ACHANNELS 1
CHANNEL 0
MYCALL {call}
MODEM {baud}
AGWPORT {agwpe}
KISSPORT {kiss}
"""
_HEADER = struct.Struct("<B3xcxBx10s10sI4x")


class Agwpe:
    def __init__(self, connection, call):
        self._connection, self._call = connection, call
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
        header = _HEADER.pack(0, kind.encode(), 0xF0, self._call.encode(), self.peer.encode(), len(payload))
        self._connection.sendall(header + payload)

    def send(self, data):
        for at in range(0, len(data), 256):
            self.ask("D", data[at : at + 256])


class AudioPipes:
    """One Dire Wolf's sound card: mono, 16 bits. Whoever moves the audio sets the pace."""

    def __init__(self, output, process):
        self._output, self._input = output, process.stdin

    def read(self, size):
        """Less than `size` bytes when it is not transmitting."""
        with suppress(BlockingIOError):
            return os.read(self._output, size)
        return b""

    def write(self, audio):
        self._input.write(audio)

    @property
    def backlog(self):
        """Seconds of audio that it has not read yet."""
        return struct.unpack("i", fcntl.ioctl(self._input, termios.FIONREAD, bytes(4)))[0] / 2 / RATE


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
                audio = bytearray(source.read(size))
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
    if not is_isolated():
        pytest.skip("this peer listens on every interface: `run.py test` needs unshare and ip to isolate it")


@contextmanager
def agwpe_client(station=0, port=None, call=None):
    with connect_when_up(port or AGWPE_PORTS[station]) as connection:
        remote = Agwpe(connection, call or CALLS[station])
        remote.reader.start()
        try:
            remote.ask("X")
            yield remote
        finally:
            connection.shutdown(socket.SHUT_RDWR)
            remote.reader.join()


@contextmanager
def direwolves(folder, baud, settings, speed_up):
    """Yields the `AudioPipes` of both. `settings` are further lines for their configuration."""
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
        "FAKETIME": f"+0 x{speed_up}",
    }
    with ExitStack() as stack:
        cards = []
        for n, (call, agwpe, kiss) in enumerate(zip(CALLS, AGWPE_PORTS, KISS_PORTS, strict=True)):
            os.mkfifo(folder / f"air{n}")
            output = os.open(folder / f"air{n}", os.O_RDWR | os.O_NONBLOCK)
            stack.callback(os.close, output)
            fcntl.fcntl(output, fcntl.F_SETPIPE_SZ, 1 << 20)
            config = folder / f"direwolf{n}.conf"
            config.write_text(
                _CONFIG.format(n=n, call=call, rate=RATE, baud=baud, agwpe=agwpe, kiss=kiss)
                + "".join(f"{line}\n" for line in settings)
            )
            log = stack.enter_context((folder / f"direwolf{n}.log").open("wb"))
            command = ["direwolf", "-t", "0", "-q", "hd", "-c", config]
            process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=log, stderr=log, env=environment, bufsize=0
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            cards.append(AudioPipes(output, process))
        yield cards


@contextmanager
def direwolf_pair(folder, baud=BAUD, settings=()):
    with direwolves(folder, baud, (*_QUICK, *settings), SPEED_UP) as cards, ExitStack() as stack:
        pump = Pump([cards, cards[::-1]])
        pump.start()
        stack.callback(pump.join)
        stack.callback(setattr, pump, "stopping", True)
        remote = stack.enter_context(agwpe_client())
        connect_when_up(KISS_PORTS[1]).close()
        yield remote, pump
