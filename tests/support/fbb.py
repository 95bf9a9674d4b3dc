"""Debian's FBB, with its telnet port bridged to a station on the air."""

import os
import select
import shutil
import socket
import subprocess
import tempfile
import threading
import time
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

import pytest

from packetgui.ax25.address import Callsign
from packetgui.ports.radio import Radio
from packetgui.tnc.engine import Tnc
from packetgui.tnc.switchboard import Switchboard
from packetgui.wire.kiss import Decoder, Packet
from tests.support.direwolf import connect_when_up, need_isolation

_PORT = 6300


def _configuration(root):
    places = {
        "config": "etc",
        "data": "var",
        "messages": "var/mail",
        "compressed": "var/binmail",
        "yapp": "var/fbbdos/yapp",
        "docs": "var/docs",
        "import": "var/mail/mail.in",
    }
    values = {
        "version": "FBB7.0.11",
        "callsign": "DB0TST.#TST.DEU.EU",
        "ssid": 8,
        "qraloc": "JO50AA",
        "city": "Testheim",
        "name": "Sysop",
        "sysop": "DL0SYS",
        "warning": 0,
    }
    values |= {key: root / place for key, place in places.items()} | {
        "fbbdos": f"*,*,{root}/var/fbbdos,*,*,*,*,*"
    }
    return {
        "fbb.conf": "".join(f"{key} = {value}\n" for key, value in values.items()),
        "port.sys": (
            f"1 1\n1 9 {_PORT:X} 0\n0 0 0 0 0 0 0 0 00/01 ---- File-fwd.\n1 8 "
            "1 0 250 2 1 10 00/60 TUY Telnet\n"
        ),
        "passwd.sys": "abcdefghijklmnopqrstuvwxyz\n127.0.0.1 +\n",
        "langue.sys": "1 1 1\nENGLISH\n",
        "reject.sys": "#\n",
    }


def read_until(connection, end):
    data = b""
    while not data.endswith(end):
        data += (more := connection.recv(4096))
        assert more, data
    return data


def telnet(call):
    connection = connect_when_up(_PORT)
    connection.settimeout(20)
    read_until(connection, b"Callsign : ")
    connection.sendall(f".{call}\r".encode())  # The dot makes the link transparent.
    return connection


class _Bridge(Radio):
    """A TNC behind a KISS port, whose callers are put through to FBB."""

    def __init__(self, kiss):
        super().__init__()
        self.kiss, self.calls = kiss, {}
        self.tnc = Tnc([self], datetime(2026, 1, 1))
        owner = self.tnc.add_seat(1, Callsign("DB0TST"))
        owner.caller_limit, owner.has_service, owner.channels[0].settings.ack_delay = 0, 1, 0.05
        Switchboard(self.tnc, owner, self)

    def transmit(self, frame, now):
        self.kiss.sendall(Packet(0, frame).encode())

    def answer(self, link, exchange):
        connection = telnet(link.peer.base)
        self.calls[connection] = link

        class Party:
            wants_data, received = True, staticmethod(connection.sendall)
            connected = ended = staticmethod(lambda: None)

        return Party

    def run(self):
        decoder = Decoder()
        while True:
            for ready in select.select([self.kiss, *self.calls], [], [], 0.02)[0]:
                data = ready.recv(4096)
                if ready is not self.kiss:
                    self.calls[ready].send(data) if data else (self.calls.pop(ready).hang_up(), ready.close())
                elif not data:
                    return [each.close() for each in self.calls]
                for packet in decoder.feed(data) if ready is self.kiss else ():
                    if packet.command == 0:
                        self.on_frame(packet.payload, time.monotonic())
            self.tnc.expire(time.monotonic())


@contextmanager
def fbb_on_the_air():
    """Yields FBB's folder, and the URL of a KISS port on its frequency."""
    if not (program := shutil.which("xfbbd", path=os.environ["PATH"] + ":/usr/sbin")):
        pytest.skip("needs the Debian package fbb")
    need_isolation()
    # Not tmp_path: FBB's paths must be short.
    with tempfile.TemporaryDirectory() as name, socket.create_server(("127.0.0.1", 0)) as door:
        root = Path(name)
        shutil.copytree("/etc/ax25/fbb", root / "etc")
        shutil.copytree(
            "/var/lib/ax25/fbb" if Path("/var/lib/ax25/fbb").is_dir() else "/var/ax25/fbb", root / "var"
        )
        (root / "var/docs").mkdir(exist_ok=True)
        for file, text in {**_configuration(root), "answers": "Y\n" * 8192}.items():
            (root / "etc" / file).write_text(text)
        stop = threading.Event()

        def serve():
            while not stop.is_set():
                if select.select([door], [], [], 0.05)[0]:
                    with door.accept()[0] as kiss:
                        _Bridge(kiss).run()

        environment = os.environ | {"FBBCONF": str(root / "etc/fbb.conf"), "TZ": "UTC"}
        with (
            (root / "etc/answers").open() as answers,
            subprocess.Popen(
                [program, "-n"], cwd=root / "var", env=environment, stdin=answers, stdout=subprocess.DEVNULL
            ) as server,
        ):
            thread = threading.Thread(target=serve)
            thread.start()
            try:
                yield root, f"kiss+tcp://127.0.0.1:{door.getsockname()[1]}?air=1000000"
            finally:
                stop.set()
                server.terminate()
                thread.join()
