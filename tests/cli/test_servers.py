"""`packetgui tnc` with several programs at once."""

import os
import queue
import socket
import time
from contextlib import contextmanager

import pytest

from packetgui.hostmode.framing import ENTRY, Request, take_reply
from packetgui.wire.agwpe import AgwpeMessage
from packetgui.wire.kiss import KissDecoder, KissPacket
from tests.support.air import ui
from tests.support.processes import free_port, run, tnc_process

FAST = "practice:?air=115200"


def connect(port):
    for _ in range(100):
        try:
            return socket.create_connection(("127.0.0.1", port), timeout=20)
        except ConnectionRefusedError:
            time.sleep(0.05)
    raise AssertionError(f"nothing listens on {port}")


def read_until(read, wanted):
    data = b""
    while wanted not in data:
        data += (more := read(4096))
        assert more, data
    return data


@contextmanager
def host(port):
    def ask(text):
        line.sendall(Request(0, True, text.encode()).encode())
        data = bytearray()
        while not (reply := take_reply(data)):
            data += line.recv(4096)
        return reply.text

    with connect(port) as line:
        line.sendall(ENTRY)
        read_until(line.recv, b"JHOST1\r\n")
        yield ask


def test_pyham_pe_holds_a_qso_while_kiss_programs_listen(tmp_path):
    app, links = pytest.importorskip("pe.app"), pytest.importorskip("pe.connect")
    events, agwpe, kiss = queue.SimpleQueue(), free_port(), free_port()

    class Qso(links.Connection):
        def connected(self):
            events.put("connected")

        def disconnected(self):
            events.put("disconnected")

        def data_received(self, pid, data):
            events.put(bytes(data))

    more = ("--listen", f"kiss+tcp://:{kiss}", "--listen", f"kiss+pty://{tmp_path}/kiss")
    with tnc_process(tmp_path, f"agwpe://127.0.0.1:{agwpe}", FAST, *more), connect(kiss) as listener:
        client = app.Application()
        client.start("127.0.0.1", agwpe)
        try:
            assert client.get_port_info() == ["Port1 packetgui 115200 Bd"]
            client.register_callsigns("DL1AAA")
            while not client.is_callsign_registered("DL1AAA"):
                time.sleep(0.01)
            qso = client.open_connection(0, "DL1AAA", "ECHO", ["DIGI"])
            assert events.get(timeout=20) == "connected"
            qso.send_data(b"\0hello\xff")
            assert events.get(timeout=20) == b"\0hello\xff"
            qso.close()
            assert events.get(timeout=20) == "disconnected"
        finally:
            client.stop()
        read_until(listener.recv, b"\0hello\xff")
        with os.fdopen(os.open(tmp_path / "kiss", os.O_RDWR | os.O_NOCTTY), "r+b", buffering=0) as pty:
            pty.write(
                KissPacket(0, ui("DL2BBB", b"by pty", path=(ui("DIGI", b"").source,)).encode()).encode()
            )
            read_until(pty.read, b"by pty")


def test_programs_that_never_read_or_talk_nonsense_stall_nobody(tmp_path):
    kiss, agwpe, count = free_port(), free_port(), 40_000
    with socket.create_server(("127.0.0.1", 0)) as door:
        device = f"kiss+tcp://127.0.0.1:{door.getsockname()[1]}"
        with (
            tnc_process(
                tmp_path, f"kiss+tcp://127.0.0.1:{kiss}", device, "--listen", f"agwpe://{agwpe}"
            ) as tnc,
            door.accept()[0] as modem,
            connect(kiss) as deaf,
            connect(agwpe) as flooding,
            connect(agwpe) as confused,
            connect(kiss) as browser,
            connect(kiss) as sound,
        ):
            confused.sendall(b"\xff" * 36)
            browser.sendall(
                b"POST / HTTP/1.1\r\n\r\n" + KissPacket(0, ui("WEB", b"forged").encode()).encode()
            )
            assert confused.recv(1) == b"" and "browser" in "".join(next(tnc.stderr) for _ in range(4))
            flooding.settimeout(1)
            with pytest.raises(TimeoutError):
                for _ in range(10_000):
                    flooding.sendall(AgwpeMessage("H").encode() * 1000)
            batch, decoder, heard = (
                KissPacket(0, ui("A", bytes(250)).encode()).encode() * 100,
                KissDecoder(),
                0,
            )
            for sent in range(100, count + 1, 100):
                modem.sendall(batch)
                while heard < sent:
                    heard += len(decoder.feed(sound.recv(1 << 16)))
            sound.sendall(KissPacket(0, ui("DL2BBB", b"still here").encode()).encode())
            assert b"forged" not in read_until(modem.recv, b"still here")
            # What the deaf one missed was dropped, and not piled up. It is still served.
            deaf.settimeout(1)
            late = bytearray()
            with pytest.raises(TimeoutError):
                while True:
                    late += deaf.recv(1 << 20)
            assert 0 < len(KissDecoder().feed(bytes(late))) < count * 0.9


def test_settings_outlast_a_restart_and_each_firmware_has_its_own(tmp_path):
    port = free_port()
    url = f"hostmode+tcp://127.0.0.1:{port}"
    with tnc_process(tmp_path, url, FAST, "--firmware", "tf27"), host(port) as ask:
        assert [ask(text) for text in ("#ver", "T 40", "I DL2BBB")] == ["INVALID COMMAND: #", "", ""]
    with tnc_process(tmp_path, url, FAST), host(port) as ask:
        assert (ask("T"), ask("I")) == ("250", "")
    with tnc_process(tmp_path, url, FAST, "--firmware", "tf27"), host(port) as ask:
        assert (ask("T"), ask("I")) == ("40", "DL2BBB")


def test_an_address_in_use_ends_the_run_with_its_cause(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, _, errors = run(
            tmp_path, "tnc", "--device", FAST, "--listen", f"agwpe://{taken.getsockname()[1]}"
        )
    assert status == 1 and "Address already in use" in errors
