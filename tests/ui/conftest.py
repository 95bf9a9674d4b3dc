import asyncio
from dataclasses import replace

import pytest

from packetgui.station.settings import Settings
from packetgui.station.station import Station
from packetgui.store.profile import Profile
from tests.support.simulation import cancel_all

FAST_PRACTICE = "practice:?air=115200"


@pytest.fixture
def open_window(qapp, qtbot, qtlog, tmp_path):
    """Opens the real window, with its TNC thread, on the real clock."""
    import qasync

    from tests.support.operator import Operator

    qapp.setQuitOnLastWindowClosed(False)
    errors, operators = [], []

    def open_one(device=FAST_PRACTICE, ready=True, **changes):
        settings = replace(Settings(call="DL1AAA", devices=(device,) if device else ()), **changes)
        operators.append(Operator(loop, qtbot, Station(Profile.at(tmp_path), settings)))
        operators[-1].until(lambda: operators[-1].station.is_ready or not ready)
        return operators[-1]

    with qasync.QEventLoop(qapp) as loop:
        asyncio.set_event_loop(loop)
        loop.set_exception_handler(lambda _, context: errors.append(context))
        yield open_one
        for operator in operators:
            operator.finish()
        cancel_all(loop)
    asyncio.set_event_loop(None)
    # The offscreen platform says of some calls that it does not support them.
    assert not errors + [
        each.message for each in qtlog.records if "This plugin does not support" not in each.message
    ]
