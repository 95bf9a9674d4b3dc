import asyncio
import gc

import pytest
from msgspec.structs import replace

from packetgui.app.stations import new_station
from packetgui.station.settings import Settings
from packetgui.store.profile import Profile

FAST_PRACTICE = "practice:?air=115200"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    """Free a test's Qt objects in this thread, once pytest has let go of its fixtures.

    Another thread cannot stop their timers, which would later fire into freed memory.
    """
    result = yield
    if "qapp" in item.fixturenames:
        gc.collect()
    return result


@pytest.fixture
def open_window(qapp, qtbot, qtlog, tmp_path):
    """Return a function that opens the real window, with its TNC thread, on the real clock."""
    import qasync

    from tests.support.window.operator import Operator

    qapp.setQuitOnLastWindowClosed(False)
    errors, operators = [], []

    def open_one(device=FAST_PRACTICE, ready=True, **changes):
        settings = replace(Settings(call="DL1AAA", devices=(device,) if device else ()), **changes)
        operators.append(Operator(loop, qtbot, new_station(Profile.at(tmp_path), settings)))
        operators[-1].until(lambda: operators[-1].station.is_ready or not ready, 120)
        return operators[-1]

    with qasync.QEventLoop(qapp) as loop:
        # The test's own code runs between turns of Qt's loop, as a slot would. Leaving asyncio's loop for
        # each step would not do: qasync then handles waiting events while no loop counts as running.
        asyncio.events._set_running_loop(loop)
        loop.set_exception_handler(lambda _, context: errors.append(context))
        yield open_one
        for operator in operators:
            operator.finish()
        assert not asyncio.all_tasks(loop)
        asyncio.events._set_running_loop(None)
    operators.clear()
    gc.collect()  # An unclosed file or socket is to fail this test, and not the next.
    # The offscreen platform says of some calls that it does not support them.
    assert not errors + [
        each.message for each in qtlog.records if "This plugin does not support" not in each.message
    ]
