from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from packetgui.ax25.address import Route
from packetgui.ax25.frame import Frame, FrameError
from packetgui.hostmode.framing import Code, Reply, Request, SyncError, take_reply, take_request
from packetgui.hostmode.monitor import Monitored
from packetgui.hostmode.stamp import split_stamp
from packetgui.hostmode.status import ChannelStatus, LinkStatus, LinkStatusKind
from tests.support.cuts import ways_to_cut
from tests.support.shared import recordings


@pytest.mark.parametrize(
    ("take", "items", "line"),
    [
        (take_request, [Request(0, True, b"T"), Request(3, False, b"\0\1")], "00010054 0300010001"),
        (
            take_reply,
            [
                Reply(0, Code.TEXT, b"30"),
                Reply(2, Code.EVENT),
                Reply(1, Code.DATA, b"\0"),
                Reply(0, Code.DONE),
            ],
            "0001333000 0208 01070000 0000",
        ),
    ],
)
def test_framing_however_the_bytes_are_cut(take, items, line):
    assert b"".join(item.encode() for item in items) == bytes.fromhex(line)
    for pieces in ways_to_cut(bytes.fromhex(line)):
        buffer, taken = bytearray(), []
        for piece in pieces:
            buffer += piece
            taken += iter(lambda: take(buffer), None)  # noqa: B023
        assert taken == items


@pytest.mark.parametrize("line", [b"* JHOST", b"\0\1" + b"x" * 30_000])
def test_what_is_no_reply_is_a_sync_error(line):
    with pytest.raises(SyncError):
        take_reply(bytearray(line))


@pytest.mark.parametrize(
    ("text", "what", "route"),
    [
        (
            "(2) CONNECTED to DL2BBB-7 via DB0BBB DB0AAA",
            LinkStatusKind.CONNECTED,
            "DL2BBB-7 via DB0BBB DB0AAA",
        ),
        ("DISCONNECTED fm DB0XYZ", LinkStatusKind.DISCONNECTED, "DB0XYZ"),
        ("(1) LINK FAILURE with 1:DB0XYZ", LinkStatusKind.FAILURE, "1:DB0XYZ"),
        ("(1) DISCONNECTED fm 0:SWITCH\r", LinkStatusKind.DISCONNECTED, "0:SWITCH"),
        ("(12) 2:BUSY fm DB0XYZ - 00/00/00 00:00:00", LinkStatusKind.BUSY, "2:DB0XYZ"),
        ("FRAME REJECT fm DB0XYZ via A (21 42 08)", LinkStatusKind.REJECT_BY_PEER, "DB0XYZ via A"),
    ],
)
def test_status_texts_of_every_dialect(text, what, route):
    status = LinkStatus.parse(text)
    assert (status.what, status.route, status.when) == (what, Route.parse(route), None)


@pytest.mark.parametrize("stamp", ["21.12.26 17:36:02", "12/21/26 17:36:02"])
def test_stamps_in_both_styles(stamp):
    assert LinkStatus.parse(f"(1) CONNECTED to A - {stamp}").when == datetime(2026, 12, 21, 17, 36, 2)


def test_a_header_with_a_port_stars_the_digipeater_that_has_repeated():
    text = "2:fm DL2BBB to DB0XYZ via DB0AAA* DB0BBB ctl I35+ pid F0"
    heard = Monitored.parse(text)
    assert (heard.port, heard.frame.repeated, heard.frame.nr, heard.frame.ns) == (2, 1, 3, 5)
    assert heard.header() == text


@pytest.mark.parametrize(
    ("form", "valid", "impossible"),
    [
        ("#raw port={} hex=889862828282e0888460b0b2b46103f0", "9", ["20", "-1"]),
        ("#raw db={} hex=889862828282e0888460b0b2b46103f0", "-3.5", ["nan", "inf", "1" * 400]),
        ("fm A to B via {} ctl UI^ pid F0", " ".join("12345678"), [" ".join("123456789")]),
    ],
)
def test_a_header_that_no_frame_can_have_is_declined(form, valid, impossible):
    assert Monitored.parse(form.format(valid))
    assert not any(Monitored.parse(form.format(each)) for each in impossible)


@given(st.sampled_from(["", "fm ", "fm A to B ctl ", "#raw hex=", "(1) BUSY fm "]), st.text(max_size=30))
def test_any_text_is_read_or_declined(start, rest):
    assert isinstance(Monitored.parse(start + rest), Monitored | None)
    assert isinstance(LinkStatus.parse(start + rest), LinkStatus | None)
    assert isinstance(ChannelStatus.parse(rest, 1), ChannelStatus | None)


def test_recorded_headers_are_those_that_we_print_for_the_recorded_frames():
    headers = 0
    for name, lines in recordings().items():
        ours = set()
        for line in lines:
            data = line["data"]
            if "air" in line["dir"]:
                try:
                    ours.add(Monitored(Frame.decode(data)).header())
                except FrameError:
                    assert name == "monitor_details"
            elif line["dir"] == "tnc>host" and data[:2] in (b"\0\4", b"\0\5"):
                text = split_stamp(data[2:-1].decode())[0]
                assert text in ours
                assert Monitored.parse(text).header() == text
                headers += 1
    assert headers > 100
