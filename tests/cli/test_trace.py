"""`--trace` on real sockets, and the replay of what it has recorded."""

import socket
import subprocess

import pytest

from packetgui.app.stations import new_station
from packetgui.ax25.address import Route
from packetgui.station.run_mode import RunMode
from packetgui.station.settings import Settings
from packetgui.store.profile import Profile
from packetgui.transports.hostmode import transport
from tests.support.bench import received
from tests.support.peers.kiss_air import kiss_air
from tests.support.peers.tfkiss import hostmode, tfkiss
from tests.support.processes import command, free_port, run, tnc_process
from tests.support.replay import Replay, bytes_in, read_trace


@pytest.mark.peer("PACKETGUI_TFKISS")
def test_a_qso_through_tfkiss_is_replayed_without_it(tmp_path_factory, tmp_path, loop, monkeypatch):
    file = tmp_path / "trace.jsonl"
    address = f"127.0.0.1:{free_port()}"
    with (
        kiss_air() as air,
        tfkiss(tmp_path_factory.mktemp("t") / "f", air) as line,
        tnc_process(tmp_path, f"hostmode+tcp://{address}", air, "--call", "DB0XYZ"),
        hostmode(f"socket://{address}") as peer,
    ):
        peer.ask("U 1 Welcome")
        device = f"hostmode://{line}?baud=19200"
        arguments = ("connect", "DB0XYZ", "--call", "DL1AAA", "--device", device, "--trace", file)
        assert run(tmp_path / "first", *arguments, input=b"hello\n")[:2] == (0, b"Welcome\n")
    replay = Replay(file)
    monkeypatch.setattr(transport, "open_stream", replay.open)
    station = new_station(Profile.at(tmp_path / "second"), Settings("DL1AAA", (device,)), RunMode.ONE_CALL)
    loop.run_until_complete(station.start())
    loop.until(lambda: station.is_ready)
    channel = station.channels[1]
    channel.connect(Route.parse("DB0XYZ"))
    channel.send_text("hello\n")
    loop.wait(30)
    assert station.transports.tnc().info.name == "TheFirmware 2.7b"
    loop.run_until_complete(station.close(30))
    assert received(channel) == b"Welcome\r"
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
    assert records[-1]["event"] == "closed"
    assert "sesame" not in file.read_text()


@pytest.mark.parametrize(("name", "words"), [("no/folder", "Cannot write"), ("station.db", "part of a")])
def test_a_trace_that_cannot_be_written_stops_the_command(run_here, tmp_path, name, words):
    status, _, errors = run_here(tmp_path, "monitor", "--device", "practice:", "--trace", tmp_path / name)
    assert status == 1
    assert words in errors
