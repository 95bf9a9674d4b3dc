"""The trace's file, and the masking of passwords in every framing."""

import errno
import io
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from packetgui.hostmode.framing import Request
from packetgui.ports.streams import trace
from packetgui.ports.streams.password_mask import PasswordMask, Secrets
from packetgui.ports.streams.trace import TRACE, Event, TracedLine
from packetgui.station.tracing import start_trace
from packetgui.wire import crc_hostmode, kiss, sixpack
from tests.support.replay import read_trace

FRAMINGS = {
    "hostmode": (lambda data: Request(1, False, data).encode(), 0),
    "KISS": (lambda data: kiss.KissPacket(0, b"header" + data).encode(), 0),
    "SMACK": (
        lambda data: kiss.Codec(kiss.Checksum.SMACK_PROBE).encode(kiss.KissPacket(0, b"head" + data)),
        4,
    ),
    "CRC hostmode": (lambda data: crc_hostmode.wrap(Request(1, False, data).encode()), 4),
    "6PACK": (lambda data: sixpack.encode(b"header" + data, 0.3), 4),
    "6PACK, one later": (lambda data: sixpack.encode(b"header1" + data, 0.3), 4),
    "6PACK, two later": (lambda data: sixpack.encode(b"header12" + data, 0.3), 4),
}


def masked(data, secret=b"", margin=0, piece=1000):
    secrets = Secrets()
    if secret:
        secrets.add(secret)
    mask = PasswordMask(secrets, margin)
    pieces = [mask.mask(data[at : at + piece]) for at in range(0, len(data), piece)]
    return b"".join(pieces)


@pytest.mark.parametrize("framing", FRAMINGS)
@given(letters=st.text("abcXYZ789", min_size=8, max_size=8), piece=st.integers(1, 40))
def test_the_trace_is_the_same_whatever_the_password_was(framing, letters, piece):
    wrap, margin = FRAMINGS[framing]
    traces = set()
    for word in (letters.encode(), b"notthis1"):
        secret = word + b"\xc0\xdb\xaa\r"
        line = b"before it" + wrap(secret) + b"and behind it"
        result = masked(line, secret, margin, piece)
        assert len(result) == len(line)
        assert result.startswith(b"before it")
        assert result.endswith(b"behind it")
        # A checksum that needs escaping is longer, and so is the stretch that is masked around it.
        traces.add(result.partition(b"*")[0])
        assert result.rpartition(b"*")[2].lstrip(b"\xc0\x40") in b"and behind it"
    assert len(traces) == 1


@pytest.mark.parametrize("piece", [1, 7, 1000])
@pytest.mark.parametrize(
    ("line", "shown"),
    [
        (b"\x01\x00\x0aXPW sesame1\r", b"\x01\x00\x0aXPW *******\r"),
        (b"\x01\x00aPASSWORD open sesame\r", b"\x01\x00aPASSWORD ***********\r"),
        (b"RTEXT sesame\rKISS ON\r", b"RTEXT ******\rKISS ON\r"),
        (b"\xf0PRIV abcd\xc0\xc0\x00", b"\xf0PRIV ****\xc0\xc0\x00"),
        (b"DB0XYZ> 3 14 1 59 2\r", b"DB0XYZ> ***********\r"),
        (b"Password: \r", b"Password: \r"),
        (b"my compass is broken\r", b"my compass is broken\r"),
        (b"\x01\x010 0 0 0 0 4\x00", b"\x01\x010 0 0 0 0 4\x00"),
    ],
)
def test_a_password_command_is_masked_by_its_shape(line, shown, piece):
    assert masked(line, piece=piece) == shown


def test_a_line_that_was_open_before_is_named_and_its_bytes_are_timed(tmp_path, monkeypatch):
    now = [100.0]
    monkeypatch.setattr(TRACE, "clock", lambda: now[0])
    line = TracedLine("hostmode:///dev/ttyS0", 19200)
    line.record(Event.SENT, b"not recorded")
    start_trace(tmp_path / "trace")
    line.record(Event.SENT, b"\x00\x01\x00G")
    now[0] += 0.25
    line.record(Event.RECEIVED, b"\x00\x00")
    line.record(Event.LOST, "unplugged")
    TRACE.stop()
    line.record(Event.SENT, b"not recorded")
    header, *records = map(json.loads, (tmp_path / "trace").read_text().splitlines())
    assert (header["format"], header["version"]) == ("packetgui trace", 1)
    assert {record.pop("line") for record in records} == {line.number}
    assert records == [
        {"time": 0, "event": "opened", "device": "hostmode:///dev/ttyS0", "baud": 19200},
        {"time": 0, "event": "sent", "hex": "00010047", "text": "...G"},
        {"time": 0.25, "event": "received", "hex": "0000", "text": ".."},
        {"time": 0.25, "event": "lost", "cause": "unplugged"},
    ]


def test_a_trace_ends_at_its_limit_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(trace, "LARGEST_FILE", 1_000_000)
    start_trace(tmp_path / "trace")
    line = TracedLine("kiss://x")
    for _ in range(400):
        line.record(Event.RECEIVED, bytes(1000))
    TRACE.stop()
    assert "has reached 1 MB" in TRACE.take_failure()
    assert TRACE.take_failure() == ""
    assert 300 < len(read_trace(tmp_path / "trace")) < 340


def test_a_full_disk_ends_the_trace_and_says_so():
    class Full(io.BytesIO):
        def write(self, data):
            raise OSError(errno.ENOSPC, "No space left on device")

    TRACE.start(Full(), "trace.jsonl")
    TRACE.stop()
    assert TRACE.take_failure() == "The trace trace.jsonl has ended: No space left on device."
