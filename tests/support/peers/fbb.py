"""Debian's FBB, on a hostmode TNC, or with its telnet port bridged to a station on the air."""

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
from packetgui.tnc.service_host import ServiceHost
from packetgui.wire.kiss import KissDecoder, KissPacket
from tests.support.peers.direwolf import connect_when_up, need_isolation

_PORT = 6300
ADDRESS = f"127.0.0.1:{_PORT}"
PROMPT = b"(H for help) >\r"


def _configuration(root, tnc):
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
        "housekeeping": (time.gmtime().tm_hour + 12) % 24,  # At that hour FBB stops serving, and exits.
    }
    values |= {key: root / place for key, place in places.items()} | {
        "fbbdos": f"*,*,{root}/var/fbbdos,*,*,*,*,*"
    }
    # The path of our link is too long for it.
    lines = [f"1 9 {_PORT:X} 0", *[f"2 9 {tnc and tnc.resolve()} 9600"] * bool(tnc)]
    ports = ["1 8 1 0 250 2 1 10 00/60 TUY Telnet", *["2 4 2 0 250 4 1 10 00/60 DUY Radio"] * bool(tnc)]
    port_lines = [f"{len(lines)} {len(ports)}", *lines, "0 0 0 0 0 0 0 0 00/01 ---- File-fwd.", *ports]
    return {
        "fbb.conf": "".join(f"{key} = {value}\n" for key, value in values.items()),
        "port.sys": "\n".join([*port_lines, ""]),
        "passwd.sys": "abcdefghijklmnopqrstuvwxyz\n127.0.0.1 +\n",
        "langue.sys": "1 1 1\nENGLISH\n",
        "reject.sys": "#\n",
    }


def speak(folder, language):
    """Give DL1AAA this language. Every other user keeps English."""
    (folder / "langue.sys").write_text(f"2 2 1\nENGLISH\n{language.upper()}\nDL1*\t2\n")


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


def post(messages):
    """As a new user, DL2BBB."""
    with telnet("DL2BBB") as sender:
        for answer in (b"Bert", b"Town", b"DB0TST", b"12345"):
            read_until(sender, b":")
            sender.sendall(answer + b"\r")
        read_until(sender, PROMPT)
        for command, subject, body in messages:
            for line, end in ((command, b": \r"), (subject, b": \r"), (body + b"/EX", PROMPT)):
                sender.sendall(line + b"\r")
                read_until(sender, end)


class _Bridge(Radio):
    """A TNC behind a KISS port, whose callers are put through to FBB."""

    def __init__(self, kiss):
        super().__init__()
        self.kiss, self.calls = kiss, {}
        self.tnc = Tnc([self], datetime(2026, 1, 1))
        owner = self.tnc.add_client(1, Callsign("DB0TST"))
        owner.caller_limit, owner.has_service, owner.channels[0].settings.ack_delay = 0, 1, 0.05
        ServiceHost(self.tnc, owner, self)

    def transmit(self, frame, now):
        self.kiss.sendall(KissPacket(0, frame).encode())

    def answer(self, link, exchange):
        connection = telnet(link.peer.base)
        self.calls[connection] = link

        class ConnectionHandler:
            wants_data, received = True, staticmethod(connection.sendall)
            connected = ended = staticmethod(lambda: None)

        return ConnectionHandler

    def run(self):
        decoder = KissDecoder()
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


def require_password(root, call, password):
    """Register a new user with this password, and refuse unknown callsigns. FBB must run `as_sysop`."""
    with telnet(call) as user:
        for answer in (b"Anna", b"Town", b"DB0TST", b"12345"):
            read_until(user, b":")
            user.sendall(answer + b"\r")
        read_until(user, PROMPT)
        steps = [(f"EU {call}", b"?"), *((line, b">\r") for line in ("N", "M ON", f"W {password}", ""))]
        for line, end in [*steps, ("OP", PROMPT), ("B", b"back.\r")]:
            user.sendall(line.encode() + b"\r")
            read_until(user, end)
    (root / "etc/passwd.sys").write_text("abcdefghijklmnopqrstuvwxyz\n")


def as_sysop(folder):
    """Give every user the sysop's commands."""
    with (folder / "fbb.conf").open("a") as file:
        file.write("security = 12 4 59\n")


@contextmanager
def short_folder():
    """Not tmp_path: FBB's paths must be short."""
    with tempfile.TemporaryDirectory() as name:
        yield Path(name)


@contextmanager
def running_fbb(root, tnc=None, configure=None):
    """Yield the process. `configure(folder)` may change FBB's configuration files before it starts."""
    if not (program := shutil.which("xfbbd", path=os.environ["PATH"] + ":/usr/sbin")):
        pytest.skip("needs the Debian package fbb")
    need_isolation()
    shutil.copytree("/etc/ax25/fbb", root / "etc")
    shutil.copytree(
        "/var/lib/ax25/fbb" if Path("/var/lib/ax25/fbb").is_dir() else "/var/ax25/fbb", root / "var"
    )
    (root / "var/docs").mkdir(exist_ok=True)
    for file, text in {**_configuration(root, tnc), "answers": "Y\n" * 8192}.items():
        (root / "etc" / file).write_text(text)
    if configure:
        configure(root / "etc")
    environment = os.environ | {"FBBCONF": str(root / "etc/fbb.conf"), "TZ": "UTC"}
    with (
        (root / "etc/answers").open() as answers,
        subprocess.Popen(
            [program, "-n"], cwd=root / "var", env=environment, stdin=answers, stdout=subprocess.DEVNULL
        ) as server,
    ):
        try:
            yield server
        finally:
            server.terminate()


@contextmanager
def fbb_on_the_air(configure=None):
    """Yields FBB's folder, and the URL of a KISS port on its frequency."""
    with (
        short_folder() as root,
        running_fbb(root, configure=configure),
        socket.create_server(("127.0.0.1", 0)) as door,
    ):
        stop = threading.Event()

        def serve():
            while not stop.is_set():
                if select.select([door], [], [], 0.05)[0]:
                    with door.accept()[0] as kiss:
                        _Bridge(kiss).run()

        thread = threading.Thread(target=serve)
        thread.start()
        try:
            yield root, f"kiss+tcp://127.0.0.1:{door.getsockname()[1]}?air=1000000"
        finally:
            stop.set()
            thread.join()
