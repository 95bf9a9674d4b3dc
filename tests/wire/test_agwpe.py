import pytest

from packetgui.errors import DeviceError
from packetgui.wire.agwpe import AgwpeDecoder, AgwpeMessage
from tests.support.cuts import ways_to_cut

DATA = AgwpeMessage("D", 1, 0xF0, "N0CALL-1", "CQ", b"hi\0")


def test_the_header():
    calls = b"N0CALL-1\0\0CQ" + bytes(8)
    assert DATA.encode() == b"\1\0\0\0D\0\xf0\0" + calls + b"\3\0\0\0" + bytes(4) + b"hi\0"


def test_decoding_ignores_junk_behind_a_callsign():
    line = DATA.encode().replace(b"CQ\0\0\0", b"CQ\0xy") + AgwpeMessage("k").encode()
    for pieces in ways_to_cut(line):
        decoder = AgwpeDecoder()
        assert [each for piece in pieces for each in decoder.feed(piece)] == [DATA, AgwpeMessage("k")]


def test_another_protocol_is_refused_at_once():
    with pytest.raises(DeviceError, match="does not speak AGWPE"):
        AgwpeDecoder().feed(b"HTTP/1.1 400 Bad Request\r\nContent-Length: 0\r\n\r\n")
