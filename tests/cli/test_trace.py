"""`--trace` on real sockets, and the replay of what it has recorded."""

import socket
import subprocess

import pytest

from packetgui.ax25.address import Route
from packetgui.station import wiring
from packetgui.station.purpose import Purpose
from packetgui.station.settings import Settings
from packetgui.station.station import Station
from packetgui.store.profile import Profile
from tests.support.bench import received
from tests.support.processes import command, free_port, run, tnc_process
from tests.support.replay import Replay, bytes_in, read_trace


def test_a_traced_qso_is_replayed_without_the_tnc(tmp_path, loop, monkeypatch):
    device = f"hostmode+tcp://127.0.0.1:{free_port()}"
    file = tmp_path / "trace.jsonl"
    with tnc_process(tmp_path, device, "practice:?air=115200", "--firmware", "tf27"):
        arguments = (
            "connect",
            "ECHO",
            "--wait",
            "2",
            "--call",
            "DL1AAA",
            "--device",
            device,
            "--trace",
            file,
        )
        assert run(tmp_path / "first", *arguments, input=b"hello\n")[:2] == (0, b"hello\n")
    replay = Replay(file)
    assert replay.records[0]["device"] == device
    assert replay.records[-1]["event"] == "closed"

    monkeypatch.setattr(wiring, "open_stream", replay.open)
    station = Station(Profile.at(tmp_path / "second"), Settings("DL1AAA", (device,)), Purpose.ONE_CALL)
    loop.run_until_complete(station.start())
    loop.until(lambda: station.is_ready)
    channel = station.channels[1]
    channel.connect(Route.parse("ECHO"))
    channel.send_text("hello\n")
    loop.until(lambda: received(channel))
    assert station.identity.name == "TheFirmware 2.7b"
    loop.run_until_complete(station.close(30))
    assert received(channel) == b"hello\r"
    assert replay.unexpected == []


def test_a_kiss_line_is_traced_byte_for_byte_but_for_its_password(tmp_path):
    file = tmp_path / "trace.jsonl"
    frame = bytes.fromhex("c00086a240404040e08898648484846103f0") + b"hi\xc0"
    with socket.create_server(("127.0.0.1", 0)) as modem:
        device = f"kiss+tcp://127.0.0.1:{modem.getsockname()[1]}?start=RTEXT%20sesame%5Cr"
        arguments = command(tmp_path / "profile", "monitor", "--device", device, "--trace", file)
        with subprocess.Popen(arguments, stdout=subprocess.PIPE) as process, modem.accept()[0] as line:
            written = b""
            while b"\xc0" not in written:
                written += line.recv(100)
            line.sendall(frame)
            assert b"DL2BBB" in process.stdout.readline()
            process.terminate()
            while more := line.recv(100):
                written += more
    records = read_trace(file)
    assert b"RTEXT sesame\r" in written
    assert bytes_in(records, "sent") == written.replace(b"sesame", b"******")
    assert bytes_in(records, "received") == frame
    assert "sesame" not in file.read_text()


@pytest.mark.parametrize(("name", "words"), [("no/folder", "Cannot write"), ("station.db", "part of a")])
def test_a_trace_that_cannot_be_written_stops_the_command(run_here, tmp_path, name, words):
    status, _, errors = run_here(tmp_path, "monitor", "--device", "practice:", "--trace", tmp_path / name)
    assert status == 1
    assert words in errors
