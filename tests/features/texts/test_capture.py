from pathlib import Path

import pytest

from packetgui.errors import PacketError
from packetgui.features.texts.service import CaptureService
from packetgui.station.transcript import Entry, EntryKind


def test_a_capture_reads_as_the_channel_does(bench, loop, tmp_path):
    captures = CaptureService(station := bench.start())
    channel = station.channels[1]
    loop.run_until_complete(captures.begin(channel, path := tmp_path / "qso.txt"))
    with pytest.raises(PacketError, match="running already"):
        loop.run_until_complete(captures.begin(None, path))
    for data in (b"\x1b[31mGr\xc3", b"\xbc\xc3\x9fe\r", b"\n\x07=> \xc4"):
        loop.call_soon(channel.transcript.add, Entry(EntryKind.REMOTE, data))
    loop.call_soon(lambda: channel.note("Disconnected", boundary=True))
    loop.run_until_complete(captures.close())
    channel.note("too late")
    lines = path.read_text(encoding="utf-8").splitlines()
    assert lines[:2] == ["Grüße", "␇=> ─"] and lines[2].startswith("*** Disconnected  2") and len(lines) == 3


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="no device that acts as a full disk")
def test_a_full_disk_is_told_once_and_stops_it(bench, loop):
    captures = CaptureService(station := bench.start())
    loop.run_until_complete(captures.begin(station.channels[1], Path("/dev/full")))
    for text in ("one", "two"):
        loop.call_soon(station.channels[1].note, text)
    loop.until(lambda: not captures.paths)
    bench.call("ECHO")
    assert bench.notices == ["Cannot write /dev/full: No space left on device. The capture has stopped."]
