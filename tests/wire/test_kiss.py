from packetgui.wire.kiss import Command, Decoder, Packet
from tests.support.cuts import ways_to_cut


def test_c0_and_db_are_escaped():
    assert Packet(Command.DATA, b"\xc0\xdb\xdc").encode().hex() == "c000dbdcdbdddcc0"
    assert Packet(Command.DATA, b"", port=12).encode().hex() == "c0dbdcc0"


def test_decoding_skips_a_cut_frame_empty_frames_and_an_endless_one():
    packets = [Packet(0, bytes(range(256))), Packet(9, b"\xdb\xdc\xdb\xdd", port=3)]
    line = b"tail of a frame\xc0\xc0" + packets[0].encode() + bytes(9000) + packets[1].encode()
    for pieces in ways_to_cut(line):
        decoder = Decoder()
        assert [packet for piece in pieces for packet in decoder.feed(piece)] == packets
