import pytest

from packetgui.app.stations import new_station
from packetgui.errors import DeviceError
from packetgui.features.setup import probe
from packetgui.ports.url import DeviceUrl
from packetgui.station.settings import Settings
from packetgui.store.profile import Profile
from tests.support.lines import Recorder


@pytest.mark.parametrize(
    ("url", "answer", "words", "written"),
    [
        ("6pack://COM1", b"\x80\xe9", "Found a 6PACK TNC.", b"\xe8"),
        ("6pack://COM1", b"\xe8", "No 6PACK TNC answers", b"\xe8"),
        ("kiss://COM1?tnc=tapr", b"", "COM1 is open", b""),
        ("axudp://host:10093", b"", "The way to host:10093 is open", b""),
    ],
)
def test_a_test_writes_nothing_that_could_be_sent(loop, monkeypatch, tmp_path, url, answer, words, written):
    streams = []

    async def open_stream(device):
        streams.append(Recorder(lambda data: answer))
        return streams[0]

    monkeypatch.setattr(probe, "open_stream", open_stream)
    try:
        result = loop.run_until_complete(
            probe.probe(DeviceUrl.parse(url), new_station(Profile.at(tmp_path), Settings()))
        )
    except DeviceError as error:
        result = str(error)
    assert words in result and streams[0].written == written
