"""Every kind of device is pulled in the middle of a link. On the real clock, since the lines are real."""

import asyncio

import pytest

from packetgui.app.stations import new_station
from packetgui.ax25.address import Route
from packetgui.host import driver
from packetgui.ports.streams import reconnect
from packetgui.station.settings import Settings
from packetgui.store.profile import Profile
from tests.support.bench import notes, received
from tests.support.plugs import KINDS
from tests.support.simulation import until

TEXT = b"".join(b"line %02d\r" % number for number in range(30))
QUICK = ("P 255", "T 1", "F 100", "N 100", "@T2 1")


@pytest.mark.parametrize("peer_stays", [True, False], ids=["the link goes on", "the peer has left"])
@pytest.mark.parametrize("scheme", KINDS)
def test_every_byte_arrives_once_or_is_accounted_for(tmp_path, monkeypatch, scheme, peer_stays):
    for module in (reconnect, driver):
        monkeypatch.setattr(module, "REOPEN_DELAY", 0.05)
    arrived, ends, notices = bytearray(), [], []

    async def talk(plug, station):
        def peer_reads():
            arrived.extend(b"".join(each for each in plug.peer.drain(1) if isinstance(each, bytes)))
            return arrived

        def tell_peer(what):
            plug.peer.tnc.now = plug.loop.time()
            plug.peer.ask(what, 1), plug.peer.tnc.notify_observers()

        await until(lambda: station.is_ready, 30)
        channel, plug.pulls_at = station.channels[1], b"line 10"
        channel.closed.connect(ends.append)
        channel.connect(Route.parse("DB0XYZ")), channel.send(TEXT)
        await until(lambda: station.transports.fault or "Nothing listens" in "".join(notices), 30)
        assert not plug.is_in and len(peer_reads()) < len(TEXT)
        if peer_stays:
            await plug.plug()
            await until(lambda: peer_reads().endswith(TEXT[-8:]) and not channel.open_frames, 30)
            tell_peer(b"roger\r")
            await until(lambda: received(channel) == b"roger\r", 30)
            # Hostmode cannot tell whether the one frame that was on the cable got through.
            warned = [TEXT[:at] + TEXT[at + 8 :] for at in range(0, len(TEXT), 8) if channel.may_be_damaged]
            assert arrived in (TEXT, *warned) and not (ends or station.transports.fault)
        else:
            tell_peer("D"), tell_peer("D")
            await asyncio.sleep(0)
            await plug.plug()
            await until(lambda: ends, 30)
            delivered, [end] = TEXT[: channel.bytes_delivered], ends
            assert delivered + end.unconfirmed + end.unsent == TEXT
            assert peer_reads().startswith(delivered) and (delivered + end.unconfirmed).startswith(arrived)
            assert f"{len(end.unsent)} bytes were not sent" in notes(channel)[-1]
            assert not end.unconfirmed or "may not have arrived" in notes(channel)[-2]

    async def run():
        await (plug := KINDS[scheme](scheme, tmp_path, monkeypatch)).plug()
        settings = Settings(call="DL1AAA", devices=(plug.url,), packet_length=8, init_commands=QUICK)
        station = new_station(Profile.at(tmp_path), settings)
        station.noticed.connect(lambda notice: notices.append(notice.text))
        await station.start()
        try:
            await talk(plug, station)
        finally:
            await station.close()
            plug.close()

    asyncio.run(run())
