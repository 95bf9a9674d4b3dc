"""A real JNOS as a node. tests/mail/nodes/test_tracker.py has its words as a script."""

import asyncio

import pytest

from packetgui.app.stations import new_station
from packetgui.ax25.address import Route
from packetgui.features.autorouter.service import Autorouter
from packetgui.mail.nodes.steps import NodeStep
from packetgui.station.settings import Settings
from packetgui.store.profile import Profile
from tests.support.bench import notes
from tests.support.peers import jnos

pytestmark = pytest.mark.peer("PACKETGUI_JNOS")
_MAY_READ_AND_CONNECT = 9


async def visit(folder, url):
    stations = [
        new_station(Profile.at(folder / call), Settings(call=call, devices=(url,)))
        for call in ("DL1AAA", "DL2BBB")
    ]
    us, them = stations
    try:
        for station in stations:
            await station.start()
            assert await station.wait_until(lambda station=station: station.is_ready, 30)
        # JNOS reads its users' rights at each login.
        (folder / "ftpusers").write_text(f"univperm * {folder}/public {_MAY_READ_AND_CONNECT}\n")
        channel = us.channels[1]
        router = Autorouter(us.routes, channel)

        router.call_through(Route.parse(jnos.CALL), [NodeStep("C ax9 DL2BBB")])
        assert not await router.arrival()
        assert "ax9" in notes(channel)[-1]
        channel.disconnect()
        assert await us.wait_until(lambda: channel.is_idle, 30)

        router.call_through(Route.parse(jnos.CALL), [NodeStep("C radio DL2BBB")])
        assert await router.arrival()
        assert str(channel.partner) == "DL2BBB"
        moved = asyncio.Event()
        channel.position.moved.connect(moved.set)
        assert await them.wait_until(lambda: them.busy_channels, 30)
        them.busy_channels[0].disconnect()
        await moved.wait()
        assert str(channel.partner) == jnos.CALL
    finally:
        for station in stations:
            await station.close()


def test_a_refusal_the_way_out_and_the_way_back(tmp_path):
    with jnos.jnos(tmp_path) as url:
        asyncio.run(asyncio.wait_for(visit(tmp_path, url), 120))
