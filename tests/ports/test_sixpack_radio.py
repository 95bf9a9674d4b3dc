import pytest

from packetgui.wire.sixpack import SixPackDecoder, encode
from tests.support.vectors import FRAME


def tnc(data):
    return b"\xe9" * (data == b"\xe8")


@pytest.fixture
def lines(open_lines):
    lines = open_lines("6pack://COM1", respond=tnc)
    lines.radios[1].access.persistence = 255
    assert lines.stream.take() == b"\xe8"
    return lines


def sent(lines):
    return [item for item in SixPackDecoder().feed(lines.stream.take()) if isinstance(item, bytes)]


def test_it_waits_for_the_carrier_to_end_and_is_busy_until_its_frames_have_left(lines, loop):
    lines.receive(b"\x88")
    assert lines.statuses[-1].dcd and lines.stream.take() == b"\x60"
    lines.transmit(FRAME), lines.transmit(FRAME)
    loop.wait(10)
    lines.receive(b"\x98" + encode(b"heard", 0)[1:])
    assert (lines.frames, sent(lines)) == ([(1, b"heard")], [])
    lines.receive(b"\x80")
    assert sent(lines) == [FRAME, FRAME]
    lines.receive(b"\xa0")
    assert lines.statuses[-1].ptt
    lines.receive(b"\xa0")
    assert not lines.statuses[-1].ptt and lines.busy == [(True, 0), (False, 11)]


def test_without_a_count_from_the_tnc_the_airtime_is_estimated(lines, loop):
    lines.transmit(bytes(256))
    loop.wait(10)
    assert lines.busy == [(True, 0), (False, 3)]


def test_persistence_holds_a_frame_back_where_it_can_still_be_withdrawn(lines, loop):
    lines.radios[1].access.persistence, lines.radios[1].access.slot_time = -1, 1
    lines.transmit(FRAME)
    loop.wait(5)
    lines.radios[1].discard_queue()
    lines.radios[1].access.persistence = 255
    loop.wait(5)
    assert sent(lines) == [] and not lines.busy[-1][0]


def test_an_overrun_is_reported(lines):
    lines.receive(b"\x50")
    assert "loses frames" in lines.statuses[-1].warning


def test_a_tnc_that_falls_silent_under_a_carrier_is_reported_and_found_again(open_lines, loop):
    is_on = True
    lines = open_lines("6pack://COM1", respond=lambda data: tnc(data) * is_on)
    lines.receive(b"\x88")
    is_on = False
    loop.wait(20)
    assert "No 6PACK TNC answers" in lines.statuses[-1].fault and not lines.busy[-1][0]
    is_on = True
    loop.until(lambda: lines.statuses[-1].is_open)
