"""The real TFKISS, which is TheFirmware 2.7b, between a simulated frequency and a pseudo terminal."""

import os
import signal
import subprocess
import time
from contextlib import ExitStack, contextmanager
from urllib.parse import urlsplit

import serial

from packetgui.hostmode.framing import ENTRY, Code, Request, take_reply

_INI = """\
tfkiss_conf_dir {folder}
tfkiss_log_dir {folder}
tfkiss_run_dir {folder}
tfkiss_lock_dir {folder}
tfkiss_procfile tfkiss.pid
tfkiss_lockfile tfkiss.lock
device {folder}/kiss
speed 19200
kisstype 0
kiss_active 1
axip_active 0
"""


def wait_for(condition, limit=30):
    end = time.monotonic() + limit
    while not (result := condition()):
        assert time.monotonic() < end, f"still waiting after {limit} s"
        time.sleep(0.05)
    return result


@contextmanager
def _socat(link, other_end):
    with subprocess.Popen(["socat", f"PTY,link={link},raw,echo=0", other_end]) as process:
        try:
            wait_for(link.exists)
            yield
        finally:
            process.terminate()


@contextmanager
def tfkiss(folder, air):
    """Yield the path of its host line. `air` is the URL that `kiss_air` yields."""
    folder.mkdir()
    (folder / "tfkiss.ini").write_text(_INI.format(folder=folder))
    process_id = folder / "tfkiss.pid"
    with ExitStack() as stack:
        stack.enter_context(_socat(folder / "kiss", f"TCP:{urlsplit(air).netloc},nodelay"))
        arguments = [os.environ["PACKETGUI_TFKISS"], "-i", folder / "tfkiss.ini", "-s", folder / "socket"]
        subprocess.run(arguments, check=True, stdout=subprocess.DEVNULL, timeout=30)
        wait_for(lambda: process_id.exists() and process_id.read_text().strip())
        stack.callback(os.kill, int(process_id.read_text()), signal.SIGTERM)
        stack.enter_context(_socat(folder / "host", f"UNIX-CONNECT:{folder / 'socket'}"))
        yield folder / "host"


class PlainHost:
    """The least that a hostmode program can be. It shares only the framing with the driver under test."""

    def __init__(self, port):
        self._port = port

    def ask(self, text, channel=0):
        return self._exchange(Request(channel, True, text.encode())).text

    def send(self, data, channel=1):
        assert self._exchange(Request(channel, False, data)).code is Code.DONE

    def fetch(self, channel=1):
        """Return the data that waits, and skip status texts."""
        data = b""
        while (reply := self._exchange(Request(channel, True, b"G"))).code is not Code.DONE:
            if reply.code is Code.DATA:
                data += reply.body
        return data

    def _exchange(self, request):
        self._port.write(request.encode())
        buffer = bytearray()
        while not (reply := take_reply(buffer)):
            byte = self._port.read()
            assert byte, f"no reply to {request}"
            buffer += byte
        return reply


@contextmanager
def hostmode(address):
    """Take a TNC from terminal mode to hostmode and back. `address` is a path, or a URL of pyserial."""
    with serial.serial_for_url(str(address), timeout=10) as port:
        port.write(ENTRY)
        assert port.read_until(b"JHOST1\r\n").endswith(b"JHOST1\r\n"), "it was not in terminal mode"
        host = PlainHost(port)
        yield host
        host.ask("JHOST0")
