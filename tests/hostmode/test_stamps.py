"""Stamps in forms that no recording has."""

from datetime import datetime

import pytest

from packetgui.ax25.address import Route
from packetgui.hostmode.monitor import Monitored
from packetgui.hostmode.status import LinkStatus

MINUTE = datetime(2026, 12, 24, 18, 5)
STAMPS = [
    (" - 24.12.2026 18:05:07", MINUTE.replace(second=7)),
    (" - 24.12.26 18:05", MINUTE),
    (" - 12/24/2026 18:05", MINUTE),
    (" - 2026-12-24 18:05:00 UTC", MINUTE),
    ("  -  18:05:00 24.12.26", MINUTE),
    (" 24.12.26 18:05", MINUTE),
    (" [24.12.26 18:05]", MINUTE),
    ("\t24.12.26 18:05", MINUTE),
    ("\r\n24.12.26 18:05", MINUTE),
    (" @ 24.12.26 18:05", MINUTE),
    (" - 18:05", None),
    (" at 18:05", None),
    (" Thu Dec 24 18:05:00 2026", None),
    (" (Thu, 24 Dec 2026 18:05)", None),
    (" 24 DEC 2026", None),
    (" 24.12. 18:05", None),
    (" 20261224 180500", None),
    (" - 24-Dec-26 18:05", None),
    (" - Thu Dec 24 18:05:00 2026", None),
    (" - 12/24/26 6:05 PM", None),
    (" - 24.12.9999 18:05", None),
    (" - 24.12.26 25:61", None),
]


@pytest.mark.parametrize(("stamp", "when"), STAMPS)
@pytest.mark.parametrize("route", ["DB0XYZ", "2:DB0XYZ via DB0AAA", "1:23"])
def test_a_route_gains_nothing_from_a_stamp(route, stamp, when):
    status = LinkStatus.parse(f"(1) CONNECTED to {route}{stamp}")
    assert status.route == Route.parse(route)
    assert status.when == when


@pytest.mark.parametrize(("stamp", "when"), STAMPS)
def test_nor_does_a_monitor_header_whose_callsigns_look_like_one(stamp, when):
    header = "fm DL2BBB to CQ via DB0AAA 1.2.34 ctl UI^ pid F0 [DAMA]"
    heard = Monitored.parse(header + stamp)
    assert heard.header() == header
    assert heard.when == when


def test_without_via_there_is_no_path():
    assert LinkStatus.parse("(1) CONNECTED to DB0XYZ 1805Z XMAS").route == Route.parse("DB0XYZ")


def test_the_port_may_stand_before_the_channel():
    assert LinkStatus.parse("2:(1) CONNECTED to DB0XYZ").route == Route.parse("2:DB0XYZ")
