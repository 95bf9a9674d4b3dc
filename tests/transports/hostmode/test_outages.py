"""While a link lives, what is sent on it waits for a device that is away for a moment."""

import asyncio
import random
from contextlib import closing

import pytest
from msgspec.structs import replace

from packetgui.app.stations import new_station
from packetgui.ax25.address import Route
from packetgui.errors import DeviceError, InputError
from packetgui.features.files.service import FileService, TransferProtocol
from packetgui.features.mail.channel_stream import ChannelStream
from packetgui.host import driver
from packetgui.ports.radio import PortStatus
from packetgui.ports.streams import reconnect
from packetgui.station.settings import Settings
from packetgui.store.profile import Profile
from tests.support.bench import received
from tests.support.far_end import far_end
from tests.support.pair import Pair
from tests.support.simulation import until

# It is longer than what a transfer queues ahead.
DATA = b"".join(b"%d\r" % random.Random(seed).getrandbits(120) for seed in range(1000))
QUICK = ("P 255", "T 1", "F 100", "N 100", "@T2 1")


def report_outage(pair, station, seconds):
    """The port is reported as lost, while acknowledgements that were on their way still come in."""
    pair.do(lambda: station.transports.tnc()._on_port_event(1, PortStatus(fault="The modem has gone.")))
    pair.loop.wait(seconds)
    pair.do(lambda: station.transports.tnc()._on_port_event(1, PortStatus()))


@pytest.mark.parametrize("way", TransferProtocol)
def test_a_file_goes_on_after_an_outage(bench, tmp_path, way):
    (tmp_path / "file").write_bytes(DATA)
    pair = Pair(bench, theirs={"accept_files": True})
    ours, theirs = pair.link()
    pair.do(lambda: pair.our_files.send(ours, tmp_path / "file", way))
    [transfer] = pair.our_files.listed
    pair.loop.until(lambda: transfer.bytes_done)
    report_outage(pair, pair.us, 10)
    pair.loop.until(lambda: transfer.outcome, 600)
    assert not transfer.has_failed
    is_plain = way in (TransferProtocol.TEXT, TransferProtocol.BINARY)
    assert (received(theirs) if is_plain else (pair.them.download_folder / "file").read_bytes()) == DATA


@pytest.mark.parametrize("way", [TransferProtocol.AUTOBIN, TransferProtocol.YAPP])
def test_a_download_is_answered_in_spite_of_an_outage(bench, tmp_path, way):
    (tmp_path / "file").write_bytes(DATA[:500])
    pair = Pair(bench, ours={"accept_files": True})
    _, theirs = pair.link()
    pair.do(lambda: pair.their_files.send(theirs, tmp_path / "file", way))
    report_outage(pair, pair.us, 30)
    assert (pair.us.download_folder / "file").read_bytes() == DATA[:500]


@pytest.mark.parametrize("scheme", ["kiss+tcp", "hostmode+tcp"])
def test_typed_text_mail_and_a_file_wait_for_a_connection_that_is_away(tmp_path, monkeypatch, scheme):
    for module in (reconnect, driver):
        monkeypatch.setattr(module, "REOPEN_DELAY", 0.05)
    (tmp_path / "file").write_bytes(b"file\r")

    async def send_while_away(far, station):
        channel = station.channels[1]
        await until(lambda: station.is_ready, 30)
        channel.connect(Route.parse("DB0XYZ"))
        await until(lambda: channel.link_number, 30)
        far.plug.pull()
        await until(lambda: station.transports.fault, 30)
        with pytest.raises(DeviceError):
            station.channels[0].send_text("Unproto has no link that would repeat it.\n")
        station.change(replace(station.settings, transmit=False))
        with pytest.raises(InputError, match="switched off"):
            channel.send_text("never\n")
        station.change(replace(station.settings, transmit=True))
        channel.send_text("typed\n")
        with closing(ChannelStream(channel)) as line:
            line.write(b"mail\r")
        await FileService(station).send(channel, tmp_path / "file", TransferProtocol.TEXT)
        await far.plug.plug()
        await until(lambda: not channel.open_frames, 30)
        assert far.received == b"typed\rmail\rfile\r"

    async def run():
        async with far_end(scheme, tmp_path) as far:
            station = new_station(
                Profile.at(tmp_path), Settings(call="DL1AAA", devices=(far.url,), init_commands=QUICK)
            )
            await station.start()
            try:
                await send_while_away(far, station)
            finally:
                await station.close()

    asyncio.run(run())
