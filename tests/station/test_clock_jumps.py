"""The wall clock is set, or the computer sleeps, under a station that is at work."""

import sys
import time
from datetime import datetime

import pytest

from packetgui.app.features import Services
from packetgui.ax25.address import Route
from packetgui.ax25.frame import Kind
from packetgui.features.logbook import store as log
from packetgui.features.logbook.service import Logbook
from packetgui.features.mail.service import MailService
from packetgui.hostmode.monitor import Monitored
from packetgui.mail.records import Account
from packetgui.station import heard
from packetgui.store.backup import back_up
from packetgui.store.profile import Profile
from packetgui.store.restore import restore
from tests.support.air import ui
from tests.support.bench import received
from tests.support.pair import ON_CHANNELS
from tests.support.profiles import unpack_sample

START, HOUR = 1_800_000_000.0, 3600.0
JUMPS = {
    "forward, or asleep on Linux": (8 * HOUR, 0, "has jumped"),
    "back": (-8 * HOUR, 0, "set back"),
    "to 1970": (48 * HOUR - START, 0, "set back"),
    "asleep on Windows": (0, 8 * HOUR, "has jumped"),
}


@pytest.fixture
def jump(loop, monkeypatch):
    """Puts all clocks on the simulated one. It takes the seconds for the wall clock alone, and for both."""
    lead = START

    class Simulated(datetime):
        @classmethod
        def now(cls, tz=None):
            return datetime.fromtimestamp(time.time(), tz)

    def move(wall, both=0):
        nonlocal lead
        lead += wall
        loop.skip(both)

    monkeypatch.setattr(time, "time", lambda: lead + loop.time())
    monkeypatch.setattr(time, "monotonic", loop.time)
    for name, module in list(sys.modules.items()):
        if name.startswith("packetgui") and vars(module).get("datetime") is datetime:
            monkeypatch.setattr(module, "datetime", Simulated)
    return move


@pytest.mark.parametrize("firmware", ["bundled", "tf"])
@pytest.mark.parametrize(("wall", "both", "words"), JUMPS.values(), ids=JUMPS)
def test_the_operator_is_told_and_the_work_goes_on(jump, make_bench, loop, firmware, wall, both, words):
    bench = make_bench(firmware)
    station = bench.start(beacon_text="beacon", beacon_interval=2, mail_interval=2)
    office, logbook = MailService(station), Logbook(station)
    loop.run_until_complete(office.save_account("", Account("MAIL", Route.parse("MAIL"))))
    loop.call_soon(Services(station, ON_CHANNELS).start), loop.call_soon(office.start)
    channel = bench.call("ECHO")
    loop.wait(10)
    assert not bench.notices
    jump(wall, both)
    loop.wait(20)
    [notice] = bench.notices
    assert words in notice and f"{datetime.fromtimestamp(START):%Y-%m-%d}" in notice

    loop.call_soon(channel.send_text, "still here\n"), loop.wait(10)
    assert received(channel).endswith(b"still here\r")
    [entry] = log.search(station.database, {})[0]
    assert 30 <= entry.end - entry.start - both <= 40
    assert station.heard.stations["ECHO", 1].last == pytest.approx(time.time(), abs=20)
    for clock in (bench.runner.tnc.clock(), bench.runner.tnc.clock(bench.client)):
        assert clock.timestamp() == pytest.approx(time.time(), abs=2)

    loop.wait(120)
    sent = [(frame.kind, str(frame.destination)) for frame in bench.sent_by()]
    assert (sent.count((Kind.UI, "CQ")), sent.count((Kind.SABM, "MAIL"))) == (1, 1)
    bench.stop(), loop.run_until_complete(logbook.close())


def test_a_real_tnc_is_given_the_new_time(jump, make_bench, loop):
    bench = make_bench("tf")
    bench.start()
    loop.wait(1), jump(-48 * HOUR), loop.wait(10)
    assert f"K {datetime.fromtimestamp(time.time()):%d.%m.%y}" in bench.commands()


def test_a_full_heard_list_keeps_what_was_heard_after_the_clock_went_back(jump, loop, tmp_path, monkeypatch):
    for module in (heard, heard.heard_store):
        monkeypatch.setattr(module, "MAX_HEARD", 3)
    stations = heard.HeardList()
    loop.run_until_complete(stations.open(tmp_path / "a.db"))
    for calls in ("ABC", "EDC"):
        for call in calls:
            stations.hear(Monitored(ui(call, b"")))
        loop.run_until_complete(stations.save())
        jump(-HOUR)
    loop.run_until_complete(stations.open(tmp_path / "a.db"))
    assert [call for call, _ in stations.stations] == ["E", "D", "C"]


def test_a_backup_can_be_made_in_1970(jump, tmp_path):
    profile = unpack_sample(tmp_path / "old")
    jump(48 * HOUR - START)
    back_up(profile, tmp_path / "b.zip")
    restore(Profile.at(tmp_path / "new"), tmp_path / "b.zip")
    assert log.search(tmp_path / "new" / "station.db", {})[1] == 1
