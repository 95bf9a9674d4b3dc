"""A station's trace can be replayed. Passwords stay out of it, and so do their copies in the monitor."""

import pytest

from packetgui.app.stations import new_station
from packetgui.ax25.address import Route
from packetgui.ports.streams.password_mask import Secrets
from packetgui.ports.streams.trace import TRACE, TracedLine
from packetgui.station.settings import Settings
from packetgui.station.tracing import start_trace
from packetgui.store.profile import Profile
from packetgui.transports.hostmode import transport
from tests.support.bench import Cable, notes, received
from tests.support.replay import Replay, bytes_in, read_trace


@pytest.fixture
def traced(make_bench, loop, monkeypatch, tmp_path):
    """A link to the bench's peer, and a function that ends the trace and returns both its directions."""
    monkeypatch.setattr(TRACE, "_secrets", Secrets())
    monkeypatch.setattr(TRACE, "clock", loop.time)
    write = Cable.write
    monkeypatch.setattr(Cable, "write", lambda cable, data: cable.trace_sent(data) or write(cable, data))
    bench = make_bench("tf")
    open_cable = bench.open

    async def open_traced(speed):
        cable = await open_cable(speed)
        cable.trace_as(TracedLine("hostmode://cable"))
        return cable

    bench.open = open_traced
    start_trace(tmp_path / "trace")
    bench.start()

    def finish():
        loop.wait(10)
        bench.stop()
        TRACE.stop()
        records = read_trace(tmp_path / "trace")
        return bytes_in(records, "sent") + bytes_in(records, "received")

    yield bench, bench.call(), finish
    TRACE.stop()


def prompt_with(bench, channel, prompt):
    bench.tell_peer(prompt)
    bench.loop.until(lambda: received(channel).endswith(prompt))


@pytest.mark.parametrize("pause", [0, 0.37, 20])
def test_a_traced_qso_is_replayed_whenever_the_test_acts(traced, loop, monkeypatch, tmp_path, pause):
    bench, channel, finish = traced
    prompt_with(bench, channel, b"Welcome\r")
    channel.send_text("hello\n")
    loop.until(bench.peer_received)
    prompt_with(bench, channel, b"Goodbye\r")
    finish()

    replay = Replay(tmp_path / "trace")
    monkeypatch.setattr(transport, "open_stream", replay.open)
    station = new_station(Profile.at(tmp_path / "other"), Settings("DL1AAA", ("hostmode://cable?baud=9600",)))
    loop.run_until_complete(station.start())
    loop.until(lambda: station.is_ready)
    channel = station.channels[1]
    loop.wait(pause)
    channel.connect(Route.parse("DB0XYZ"))
    loop.until(lambda: received(channel))
    loop.wait(pause)
    assert received(channel) == b"Welcome\r"
    channel.send_text("hello\n")
    loop.until(lambda: received(channel) == b"Welcome\rGoodbye\r")
    loop.wait(pause)
    loop.run_until_complete(station.close(30))
    assert notes(channel)[-1] == "Disconnected from DB0XYZ"
    assert replay.unexpected == []


@pytest.mark.parametrize(
    "prompt",
    [
        b"password:",
        b"Welcome\rPasswort eingeben\r> ",
        "Hasło: ".encode("cp852"),
        b"Mot de passe ?\r",
        b"DB0XYZ> 1 2 3 4 5 [0123456789]\r",
        b"[0123456789]\r",
        b"(3) 12345>\r",
    ],
)
def test_the_answer_to_a_prompt_is_masked_and_the_next_line_is_not(traced, prompt):
    bench, channel, finish = traced
    prompt_with(bench, channel, prompt)
    channel.send_text("sesame\n")
    channel.send_text("list my mail\n")
    trace = finish()
    assert bench.peer_received() == b"sesame\rlist my mail\r"
    assert b"sesame" not in trace
    assert trace.count(b"list my mail") == 2  # Once more in the monitor.


def test_a_password_that_frames_cut_is_masked(traced):
    bench, channel, finish = traced
    bench.station.settings = bench.station.settings.with_channel(1, packet_length=6)
    channel.send_text("hello\nXPW open-sesame\n")
    trace = finish()
    assert bench.peer_received() == b"hello\rXPW open-sesame\r"
    assert b"hello" in trace
    assert b"en-ses" not in trace


def test_a_compressed_password_is_masked(traced):
    bench, channel, finish = traced
    prompt_with(bench, channel, b"Password: ")
    channel.set_compression(True)
    channel.send_text("this is the secret\n")
    trace = finish()
    assert b"secret" not in bench.peer_received()
    assert bench.peer_received()
    assert bench.peer_received() not in trace
