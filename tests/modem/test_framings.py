import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from packetgui.ax25.fcs import fcs
from packetgui.modem import fx25, hdlc, il2p
from tests.support.air import frame

VECTOR_FRAME = bytes.fromhex("968264888AAEE4969668908A9465B8CF303132333435363738")
VECTOR = bytes.fromhex(
    "26136D028CFEFBE8AA942D6A3443353C699F0C755A38A17FA5DAD8F6EA57373DB12AB0DE44A820D01D5A2B38"
)


def read_il2p(line):
    packets = (
        layout.decode(line[: layout.size].ljust(layout.size, b"\x55")) for layout in il2p.layouts(line[:15])
    )
    return next(filter(None, packets), None)


def test_the_fcs_of_the_standard_text():
    assert fcs(b"123456789") == b"\x6e\x90"


@given(st.binary(min_size=15, max_size=60) | st.just(b"\xff" * 20), st.booleans())
def test_stuffing_and_line_code_undo_themselves(data, scrambled):
    stuffed = hdlc.stuff(data)
    assert b"\1" * 6 not in stuffed.tobytes()
    channel = hdlc.line_encode(np.concatenate((np.zeros(hdlc.HISTORY, np.uint8), stuffed)), scrambled)
    result = np.zeros(100, np.uint8)
    length = hdlc.unstuff(hdlc.line_decode(channel, scrambled), result)
    assert result[:length].tobytes() == data


def test_the_vector_of_the_il2p_draft():
    assert read_il2p(VECTOR) == il2p.Il2pPacket(VECTOR_FRAME, len(VECTOR), has_crc=True, is_uncertain=False)
    # Our header differs by the FEC bit.
    assert il2p.encode(VECTOR_FRAME, with_crc=True)[3 + 15 :] == VECTOR[15:]


@pytest.mark.parametrize("with_crc", [False, True])
@pytest.mark.parametrize(
    ("header", "size", "is_short"),
    [
        ("fm A-15 to CQ ctl UI^ pid F0", 0, True),
        ("fm A to B ctl I35+ pid CF", 700, True),
        ("fm A to B ctl REJ5-", 0, True),
        ("fm A to B ctl FRMRv", 3, True),
        ("fm A to B via C* ctl UI^ pid F0", 10, False),
        ("fm A to B ctl ?7FH+", 0, False),
        ("fm a to B ctl UI^ pid 42", 10, False),
        ("fm A to B ctl I00v pid F0 [DAMA]", 10, False),
    ],
)
def test_il2p_gives_back_every_byte(header, size, is_short, with_crc):
    data = frame(header, random.Random(size).randbytes(size)).encode()
    line = il2p.encode(data, with_crc)[3:]
    assert read_il2p(line) == il2p.Il2pPacket(data, len(line), with_crc, is_uncertain=False)
    assert (sum(size for size, _ in il2p.layouts(line[:15])[0].blocks) == size) == is_short


def test_a_corrected_il2p_header_is_trusted_only_with_evidence():
    def damaged(header, with_crc, places):
        line = bytearray(il2p.encode(frame(*header).encode(), with_crc)[3:])
        for place in places:
            line[place] ^= 0x24
        return read_il2p(bytes(line))

    text, bare = ("fm A to B ctl UI^ pid F0", bytes(50)), ("fm A to B ctl RR1v",)
    assert not damaged(text, False, [3]).is_uncertain
    assert not damaged(text, False, range(20, 28)).is_uncertain
    assert damaged(text, False, [3, 20, 21]).is_uncertain
    assert damaged(bare, False, [3]).is_uncertain
    assert not damaged(bare, True, [3]).is_uncertain
    assert damaged(text, True, range(20, 29)) is None


@pytest.mark.parametrize(("size", "block"), [(15, 0), (50, 1), (100, 2), (220, 3)])
def test_fx25_corrects_eight_bytes(size, block):
    data = random.Random(size).randbytes(size)
    bits = fx25.encode(data)[64:].copy()
    assert len(bits) == fx25.bits_after_tag(block)
    bits[: 8 * 32 : 32] ^= 1
    assert fx25.decode(block, bits) == data
    bits[-1] ^= 1
    assert fx25.decode(block, bits) is None
