"""What comes from a device: the framings, and a hostmode TNC's texts."""

import math
from contextlib import suppress

from packetgui.ax25.frame import Frame
from packetgui.errors import DeviceError
from packetgui.hostmode.framing import Code, Reply, Request, SyncError, take_reply, take_request
from packetgui.hostmode.monitor import Monitored
from packetgui.hostmode.status import ChannelStatus, LinkStatus
from packetgui.wire import agwpe, crc_hostmode, kiss, sixpack
from tests.fuzz.target import fed_alike, from_peer, setting

_FRAME = from_peer(info=b"\xc0\xdb\xaa").encode()
_CHECKSUMS = list(kiss.Checksum)

KISS = [
    bytes([choice]) + kiss.Codec(checksum).encode(kiss.KissPacket(command, _FRAME))
    for choice, checksum in enumerate(_CHECKSUMS)
    for command in (kiss.KissCommand.DATA, kiss.KissCommand.ACKMODE)
]


def kiss_stream(data):
    choice, data = setting(data)
    checksum = _CHECKSUMS[choice % len(_CHECKSUMS)]
    fed_alike(lambda: kiss.Codec(checksum), data)
    packet = kiss.KissPacket(kiss.KissCommand.DATA, data)
    assert kiss.Codec(checksum).feed(kiss.Codec(checksum).encode(packet)) == [packet]


SIXPACK = [sixpack.encode(_FRAME, 0.25) + b"\xe9\x88\x48"]


def sixpack_stream(data):
    fed_alike(sixpack.SixPackDecoder, data)
    assert not data or sixpack.SixPackDecoder().feed(sixpack.encode(data, 0.25))[1:] == [data]


AGWPE = [
    agwpe.AgwpeMessage("K", 1, 0xF0, "DL1AAA", "DB0XYZ-15", _FRAME).encode()
    + agwpe.AgwpeMessage("R").encode()
]


def agwpe_stream(data):
    try:
        messages = fed_alike(agwpe.AgwpeDecoder, data)
    except DeviceError:
        return
    again = agwpe.AgwpeDecoder().feed(b"".join(each.encode() for each in messages))
    assert [(each.kind, each.payload) for each in again] == [(each.kind, each.payload) for each in messages]


HOSTMODE = [b"".join(Reply(1, code, b"text").encode() for code in Code), Request(1, True, b"G").encode()]


def hostmode(data):
    replies, requests = bytearray(data), bytearray(data)
    with suppress(SyncError):
        taken = list(iter(lambda: take_reply(replies), None))
        assert b"".join(reply.encode() for reply in taken) + replies == data
        for reply in taken:
            assert not Request(reply.channel ^ 1, True, b"G").is_answered_by(reply)
    for request in iter(lambda: take_request(requests), None):
        assert take_request(bytearray(request.encode())) == request


CRC_HOSTMODE = [crc_hostmode.wrap(b"\1\7\1\xaa\xaa", crc_hostmode.TOGGLE), crc_hostmode.REPEAT_REQUEST]


def crc_envelope(data):
    if (found := crc_hostmode.unwrap(data)) is not None:
        assert crc_hostmode.unwrap(crc_hostmode.wrap(found)) == found
    sent = data[:1].ljust(1) + b"\7" + data[1:]
    assert crc_hostmode.unwrap(data + crc_hostmode.wrap(sent, crc_hostmode.TOGGLE)) == sent


TNC_TEXTS = [
    b"1:fm DL1AAA-1 to CQ via DB0AAA* DB0BBB ctl I35^ pid F0 [DAMA] - 21.12.26 10:00:00",
    b"fm DL1AAA to DB0XYZ ctl FRMR0A0B0Cv",
    b"fm ^AL1 to DB0XYZ ctl ?0DH3-",
    Monitored(from_peer(), 2, quality=12.5).raw_text().encode(),
    b"(1) CONNECTED to 2:DB0XYZ via DB0AAA - 12/21/26 10:00:00",
    b"(2) FRAME REJECT fm DB0XYZ (0A 0B 0C)",
    b"0 1 2 3 4 5",
]


def tnc_text(data):
    text = Reply(0, Code.TEXT, data).text
    if heard := Monitored.parse(text):
        assert heard.port in (None, *range(10)) and math.isfinite(heard.quality or 0)
        assert Frame.parse(heard.frame.encode())
    if status := LinkStatus.parse(text):
        assert LinkStatus.parse(status.format(1)).what is status.what
    if counts := ChannelStatus.parse(text, 1):
        assert ChannelStatus.parse(counts.format(1), 1) == counts
