import pytest

from packetgui.wire.agwpe import AgwpeDecoder, AgwpeMessage
from tests.support.vectors import FRAME

DIRE_WOLF = b"2;Port1 first soundcard mono;Port2 INVALID CHANNEL;Port3 second soundcard mono;\0"


def server(ports):
    return lambda data: AgwpeMessage("G", payload=ports).encode() * (data[4:5] == b"G")


def test_raw_frames_pass_on_the_ports_that_the_server_has(open_lines):
    lines = open_lines(*(f"agwpe://host:8000?port={port}" for port in (2, 1, 0)), respond=server(DIRE_WOLF))
    for port in (1, 2):
        lines.transmit(FRAME, port)
    heard = (
        AgwpeMessage("K", 0, payload=b"\0" + FRAME),
        AgwpeMessage("T", 2, payload=b" text"),
        AgwpeMessage("K", 5),
    )
    lines.receive(b"".join(each.encode() for each in heard))
    sent = AgwpeDecoder().feed(lines.stream.written)
    assert sent == [AgwpeMessage("G"), AgwpeMessage("k"), AgwpeMessage("K", 2, payload=b"\x20" + FRAME)]
    assert lines.frames == [(3, FRAME)]
    assert [status.fault for status in lines.statuses] == [
        "",
        "the TNC has no port 1. Counted from 0, it has: 0, 2.",
        "",
    ]


@pytest.mark.parametrize(
    ("ports", "is_open"), [(b"2;left;right;\0", True), (b"1;left;", False), (b"", False)]
)
def test_ports_without_numbers_are_counted(open_lines, ports, is_open):
    assert open_lines("agwpe://host:8000?port=1", respond=server(ports)).statuses[-1].is_open == is_open


def test_a_server_that_stays_silent_is_reported_and_tried_again(open_lines, loop):
    lines = open_lines("agwpe://host:8000")
    loop.until(lambda: len(lines.streams) == 2)
    assert "No AGWPE server answers" in lines.statuses[-1].fault
