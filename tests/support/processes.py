"""packetgui in a process of its own, and the network that test processes share."""

import ctypes
import os
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager

_CLONE_NEWNET = 0x40000000
_shares_ports = False


def command(folder, *arguments):
    return [sys.executable, "-m", "packetgui", *map(str, arguments), "--profile", str(folder)]


def run(folder, *arguments, input=b"", **options):
    result = subprocess.run(
        command(folder, *arguments), input=input, capture_output=True, timeout=90, **options
    )
    assert b"Traceback" not in result.stderr and b"Internal error" not in result.stderr, result.stderr
    return result.returncode, result.stdout, result.stderr.decode()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def enter_own_network():
    """Peers have fixed ports, so each of several test processes needs a loopback of its own."""
    global _shares_ports
    ip = shutil.which("ip", path=os.environ["PATH"] + ":/usr/sbin:/sbin")
    _shares_ports = not (sys.platform == "linux" and ip and ctypes.CDLL(None).unshare(_CLONE_NEWNET) == 0)
    if not _shares_ports:
        subprocess.run([ip, "link", "set", "lo", "up"], check=True)


def is_isolated():
    return not _shares_ports and [name for _, name in socket.if_nameindex()] == ["lo"]


@contextmanager
def tnc_process(folder, listen, device, *more):
    arguments = command(folder / "tnc", "tnc", "--listen", listen, "--device", device, *more)
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert any(line.startswith("Listening") for line in process.stderr)
            yield process
        finally:
            process.terminate()
            rest = process.stderr.read()
    assert process.returncode == 0 and "Internal error" not in rest, rest
