import pytest

from packetgui.ax25.fcs import fcs
from packetgui.wire import checksums
from packetgui.wire.kiss import Checksum, Codec, KissCommand, KissDecoder, KissPacket
from tests.support.cuts import ways_to_cut
from tests.support.vectors import FRAME

DATA = KissPacket(KissCommand.DATA, FRAME)


def test_c0_and_db_are_escaped():
    assert KissPacket(KissCommand.DATA, b"\xc0\xdb\xdc").encode().hex() == "c000dbdcdbdddcc0"
    assert KissPacket(KissCommand.DATA, b"", port=12).encode().hex() == "c0dbdcc0"


def test_decoding_skips_a_cut_frame_empty_frames_and_an_endless_one():
    packets = [KissPacket(0, bytes(range(256))), KissPacket(9, b"\xdb\xdc\xdb\xdd", port=3)]
    line = b"tail of a frame\xc0\xc0" + packets[0].encode() + bytes(9000) + packets[1].encode()
    for pieces in ways_to_cut(line):
        decoder = KissDecoder()
        assert [packet for piece in pieces for packet in decoder.feed(piece)] == packets


def test_check_values():
    sums = (checksums.smack, checksums.flexnet, fcs)
    assert [each(b"123456789").hex() for each in sums] == ["3dbb", "9fb5", "6e90"]


@pytest.mark.parametrize(
    ("checksum", "head", "tail"),
    [("none", "00", ""), ("smack-probe", "80", "bed6"), ("flexnet", "20", "ab2e"), ("bpq", "00", "87")],
)
def test_the_bytes_that_other_programs_send(checksum, head, tail):
    line = bytes.fromhex(f"c0{head}{FRAME.hex()}{tail}c0")
    codec = Codec(Checksum(checksum))
    assert codec.encode(KissPacket(KissCommand.TX_DELAY, b"\x1e")).hex() == "c0011ec0"
    assert codec.encode(DATA) == line
    for pieces in ways_to_cut(line):
        assert [packet for piece in pieces for packet in codec.feed(piece)] == [DATA]
    if tail:
        assert (codec.feed(line.replace(b"Hi", b"Ho") + b"%c\xc0" % line[1]), codec.damaged_in_a_row) == (
            [],
            2,
        )


@pytest.mark.parametrize("checksum", Checksum)
def test_every_sum_is_escaped_and_every_port_kept(checksum):
    for byte in range(256):
        packet = KissPacket(KissCommand.DATA, FRAME + bytes([byte]), byte % checksum.ports)
        assert Codec(checksum).feed(Codec(checksum).encode(packet)) == [packet]


def test_smack_begins_plain_and_both_ends_change_over_at_the_first_crc():
    host, tnc = Codec(Checksum.SMACK_PROBE), Codec(Checksum.SMACK)
    assert tnc.encode(DATA) == DATA.encode()
    assert tnc.feed(host.encode(DATA)) == [DATA]
    assert host.encode(DATA) == DATA.encode()
    assert host.feed(tnc.encode(DATA) + DATA.encode()) == [DATA, DATA]
    assert host.encode(DATA)[1] == tnc.encode(DATA)[1] == 0x80


def test_bpq_leaves_the_ackmode_tag_out_of_its_sum():
    codec, packet = Codec(Checksum.BPQ), KissPacket(KissCommand.ACKMODE, b"\x01\x00" + FRAME)
    assert codec.encode(packet).hex() == f"c00c0100{FRAME.hex()}8bc0"
    confirmation = KissPacket(KissCommand.ACKMODE, b"\x01\x00")
    assert codec.feed(codec.encode(packet) + confirmation.encode()) == [packet, confirmation]


def test_a_tnc_x_may_send_c1_for_a_sum_of_c0():
    assert Codec(Checksum.BPQ).feed(b"\xc0\x00\x80\x40\xc1\xc0") == [
        KissPacket(KissCommand.DATA, b"\x80\x40")
    ]
