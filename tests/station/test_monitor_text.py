from datetime import datetime

import pytest

from packetgui.hostmode.monitor import Monitored
from packetgui.station.heard import HeardList
from packetgui.station.monitor_text import Filter, as_line, as_record, details
from tests.support.air import frame


def heard(header, info=b"", minute=0, port=None):
    return Monitored(frame(header, info), port, when=datetime(2026, 1, 2, 14, minute))


SAMPLE = heard("fm DB0XYZ-8 to DL1AAA via DB0AAA* DB0BBB ctl I21+ pid F0", b"Hello\r\x1b[2JAnna\r", port=2)


def test_a_line_is_one_safe_line():
    assert (
        as_line(SAMPLE)
        == "2026-01-02 14:00:00 2: DB0XYZ-8 > DL1AAA via DB0AAA* DB0BBB  I21+  Hello ⏎ ␛[2JAnna"
    )


def test_what_is_explained_is_in_the_line_the_record_and_the_filter():
    beacon = heard("fm A to APRS ctl UI^ pid F0", b"!5223.50N/00944.10E-")
    assert as_line(beacon).endswith("UI^  APRS position 52.3917°N 9.7350°E")
    assert "Locator JO42UJ" in as_record(beacon)["meaning"] and as_record(SAMPLE)["meaning"] == []
    assert Filter(text="jo42").passes(beacon) and Filter(text="5223.50N").passes(beacon)


def test_details_name_the_fields_and_own_up_to_rebuilt_bytes():
    text = details(SAMPLE)
    assert (
        "I, command, poll, N(S) 1, N(R) 2" in text
        and "rebuilt" in text
        and "000  88 98 62 82 82 82 E0" in text
    )


@pytest.mark.parametrize(
    ("rule", "passes"),
    [
        (Filter(calls="db0xyz"), True),
        (Filter(calls="N0CALL, DB0BBB"), True),
        (Filter(calls="N0CALL"), False),
        (Filter(calls="-DL1"), False),
        (Filter(text="ANNA"), True),
        (Filter(text="Berta"), False),
        (Filter(types="US"), False),
        (Filter(port=2), True),
        (Filter(port=1), False),
    ],
)
def test_filters(rule, passes):
    assert rule.passes(SAMPLE) == passes


def test_the_heard_list_keeps_the_way_back_and_prefers_a_recent_direct_one():
    stations = HeardList()

    def way_after(path, minute):
        stations.hear(heard(f"fm A to CQ via {path} ctl UI^ pid F0", minute=minute))
        return str(stations.stations["A", 1].route)

    assert way_after("ONE TWO* THREE", 0) == "A via TWO ONE"
    assert [way_after("ONE", 1), way_after("ONE*", 2), way_after("WIDE1*", 30)] == ["A", "A", "A via WIDE1"]
    assert stations.stations["A", 1].frames == 4
    assert sorted(call for call, _ in stations.stations) == ["A", "ONE", "TWO"]
