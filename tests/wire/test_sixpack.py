from packetgui.wire.sixpack import SixPackDecoder, SixPackReport, SixPackStatus, encode
from tests.support.cuts import ways_to_cut
from tests.support.vectors import FRAME

LINUX = bytes.fromhex(
    "A0 40 19 06 22 28 00 10 10 10 00 10 38 22 18 22 1A 20 02 22 21 18 03 00 3C 12 29 11 34 40"
)


def test_the_bytes_that_linux_sends():
    assert encode(FRAME, 0.25) == LINUX


def test_status_may_interrupt_a_frame_and_damage_costs_only_its_own():
    damaged = LINUX[1:9] + LINUX[10:]
    line = b"\x11\x40" + damaged + b"\x40" + bytes(9000) + LINUX[1:9] + b"\x98\xe9" + LINUX[9:] + b"\x58\xa0"
    for pieces in ways_to_cut(line):
        decoder = SixPackDecoder()
        items = [item for piece in pieces for item in decoder.feed(piece)]
        assert items == [
            SixPackStatus(True),
            SixPackReport.PRESENT,
            FRAME,
            SixPackReport.RX_OVERFLOW,
            SixPackStatus(False, True),
        ]


def test_every_length_of_the_last_group():
    for size in range(254, 257):
        frame = bytes(range(256))[-size:]
        assert SixPackDecoder().feed(encode(frame, 9)[1:]) == [frame]
