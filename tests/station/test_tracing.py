"""Passwords that are sent on a link stay out of the trace, and so do their copies in the monitor."""

import pytest

from packetgui.ports.password_mask import Secrets
from packetgui.ports.trace import TRACE, TracedLine
from packetgui.station.tracing import start_trace
from tests.support.bench import Cable, received
from tests.support.replay import bytes_in, read_trace


@pytest.fixture
def traced(make_bench, monkeypatch, tmp_path):
    """A link to the bench's peer, and a function that ends the trace and returns both its directions."""
    monkeypatch.setattr(TRACE, "_secrets", Secrets())
    write = Cable.write
    monkeypatch.setattr(Cable, "write", lambda cable, data: cable.trace_sent(data) or write(cable, data))
    bench = make_bench("tf")
    bench.start()
    bench.cable.trace_as(TracedLine("hostmode://cable"))
    start_trace(tmp_path / "trace")

    def finish():
        bench.loop.wait(30)
        TRACE.stop()
        records = read_trace(tmp_path / "trace")
        return bytes_in(records, "sent") + bytes_in(records, "received")

    yield bench, bench.call(), finish
    TRACE.stop()


def prompt_with(bench, channel, prompt):
    bench.tell_peer(prompt)
    bench.loop.until(lambda: received(channel).endswith(prompt))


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
