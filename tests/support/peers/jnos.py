"""A real JNOS 2 mailbox, DB0JNO, whose serial KISS line is joined to a TCP port.

The environment variable PACKETGUI_JNOS holds the program's path. Mark a test that uses this
module with `@pytest.mark.peer("PACKETGUI_JNOS")`.
"""

import os
import select
import socket
import subprocess
import threading
import tty
from contextlib import contextmanager, suppress
from pathlib import Path

from tests.support.processes import is_isolated

CALL = "DB0JNO"
_HOST = "db0jno.example"


def _write_files(folder, serial_device):
    for name in ("spool/mail", "spool/mqueue", "spool/rqueue", "spool/signatur", "public", "logs"):
        (folder / name).mkdir(parents=True)
    startup = [
        f"hostname {_HOST}",
        "ip address 44.128.0.1",  # The range for tests. JNOS has its own IP stack, with no way out.
        f"ax25 mycall {CALL}",
        f"ax25 bbscall {CALL}",
        f"attach asy {serial_device.removeprefix('/dev/')} - ax25 radio 4096 256 38400",
        "smtp timer 1",
        "start smtp",
        "start ax25",
    ]
    (folder / "autoexec.nos").write_text("\n".join(startup) + "\n")
    (folder / "domain.txt").write_text(f"{_HOST}.\tIN\tA\t44.128.0.1\n")
    (folder / "spool/rewrite").write_text(f"*@{CALL.lower()} $1\n")
    (folder / "ftpusers").write_text(f"univperm * {folder}/public 1\n")


def _relay(door, line, console, log, stop):
    """Pass bytes between the user and the serial line, and keep the console from filling up."""
    users = []
    while not stop.is_set():
        for ready in select.select([door, line, console, *users], [], [], 0.05)[0]:
            if ready is door:
                users.append(door.accept()[0])
            elif ready == console:
                log.write(os.read(console, 4096))
            elif ready == line:
                data = os.read(line, 4096)
                for user in users:
                    with suppress(ConnectionError):  # The next read removes a user who has left.
                        user.sendall(data)
            else:
                _pass_on(ready, line, users)
    for user in users:
        user.close()


def _pass_on(user, line, users):
    data = b""
    with suppress(ConnectionError):
        data = user.recv(4096)
    if data:
        os.write(line, data)
    else:
        users.remove(user)
        user.close()


@contextmanager
def jnos(folder):
    """Start JNOS in the folder, and yield the device URL of a user's radio."""
    if not is_isolated():
        raise RuntimeError("Run this test in a network namespace that has only loopback.")
    line, serial_port = os.openpty()
    console, terminal = os.openpty()
    tty.setraw(serial_port)
    _write_files(folder, os.ttyname(serial_port))
    stop = threading.Event()
    with socket.create_server(("127.0.0.1", 0)) as door, (folder / "console.txt").open("wb", 0) as log:
        relay = threading.Thread(target=_relay, args=(door, line, console, log, stop))
        relay.start()
        process = subprocess.Popen(
            [Path(os.environ["PACKETGUI_JNOS"]).resolve()],
            cwd=folder,
            stdin=terminal,
            stdout=terminal,
            stderr=terminal,
            env=os.environ | {"TERM": "vt100", "TZ": "UTC"},
        )
        try:
            yield f"kiss+tcp://127.0.0.1:{door.getsockname()[1]}?air=38400"
        finally:
            process.kill()
            process.wait()
            stop.set()
            relay.join()
            for descriptor in (line, serial_port, console, terminal):
                os.close(descriptor)
