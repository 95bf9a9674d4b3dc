import asyncio

import pytest

from packetgui.tnc.firmware import FIRMWARES, TURBO
from packetgui.tnc.nvram import Nvram
from tests.support.air import TncHarness

SETTINGS = [
    "I CB/1",
    "@V 1",
    "U 1 Grüß\rGott",
    "M US - A",
    "T 2:10",
    "O 3",
    "Y 2",
    "C ID via DIGI",
    "H 20",
    "@N 1 DL2BBB",
]


@pytest.fixture
def power_up(tmp_path, loop):
    def run(use=lambda harness: None, **options):
        harness = TncHarness(ports=2, **options)
        harness.reports = []
        nvram = Nvram(harness.tnc, tmp_path / "ram.json", harness.reports.append)
        nvram.keep("host", harness.client)
        running = loop.create_task(nvram.run())
        loop.wait(0), use(harness), loop.wait(1)
        harness.saved_while_running = (tmp_path / "ram.json").exists()
        running.cancel(), loop.run_until_complete(asyncio.wait([running]))
        return harness

    return run


@pytest.mark.parametrize("firmware", FIRMWARES.values(), ids=FIRMWARES)
def test_settings_and_the_heard_list_outlast_a_restart(power_up, firmware):
    def use(harness):
        harness.ask("@N DL2BBB"), harness.ask("M US - A"), harness.hear("fm HEARD to CB/1 ctl UI^", port=2)
        for command in sorted(SETTINGS, key=lambda command: command == "@V 1"):
            assert harness.ask(command) is None, command
        harness.ask("N 7", 3)

    def shown(harness):
        return [harness.ask(command.split()[0].replace("T", "T 2:")) for command in SETTINGS], harness.ask(
            "N", 3
        )

    first = power_up(use, firmware=firmware)
    second = power_up(firmware=firmware)
    assert first.saved_while_running
    assert not second.reports
    assert shown(first) == shown(second) != shown(TncHarness(ports=2, firmware=firmware))
    assert second.tnc.heard.stations == first.tnc.heard.stations != {}


def test_a_silent_port_and_a_pinned_window_stay_so(power_up):
    power_up(lambda harness: (harness.ask("X 2:0"), harness.ask("O 5")))
    harness = power_up(lambda harness: harness.ask("C A", 1))
    assert (harness.ask("X 1:"), harness.ask("X 2:"), harness.ask("O", 1)) == ("1", "0", "5")


def test_a_station_that_speaks_2_2_is_remembered(power_up):
    power_up(lambda harness: harness.hear("fm A to DL1AAA ctl SABME+"))
    assert power_up(lambda harness: harness.ask("C A", 1)).sent() == ["fm DL1AAA to A ctl ?7FH+"]


def test_a_new_callsign_from_the_operator_outranks_the_stored_one_and_qres_forgets(power_up):
    power_up(lambda harness: (harness.ask("I OLD"), harness.ask("N 3")))
    assert [power_up(call="DL2BBB").ask(name) for name in "IN"] == ["DL2BBB", "3"]
    power_up(lambda harness: harness.ask("QRES"))
    assert power_up(firmware=TURBO).ask("N") == "10"


@pytest.mark.parametrize("text", ["{", "[]", '{"version": 2}', '{"version": 1, "heard": [[1]]}'])
def test_a_file_that_cannot_be_used_is_reported_and_left_alone(power_up, tmp_path, text):
    (tmp_path / "ram.json").write_text(text)
    [report] = power_up(lambda harness: harness.ask("N 3")).reports
    assert "ram.json" in report
    assert (tmp_path / "ram.json").read_text() == text


def test_a_write_that_failed_is_told_once_and_tried_again(power_up, loop, tmp_path):
    def use(harness):
        (tmp_path / "ram.json").mkdir()
        harness.ask("N 3"), loop.wait(1), harness.ask("N 4"), loop.wait(1)
        (tmp_path / "ram.json").rmdir()
        loop.wait(300)

    first = power_up(use)
    assert len(first.reports) == 1
    assert "Cannot write" in first.reports[0]
    assert first.saved_while_running
    assert power_up().ask("N") == "4"


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [("DL1AAA", "DL1AAA", "DL1AAA-1"), ("DL1AAA", "DK0CLB", "DK0CLB"), (None, None, "DL1AAA-1")],
)
def test_a_channels_callsign_gives_way_to_a_new_callsign_of_the_station(power_up, first, second, expected):
    power_up(lambda harness: harness.ask("I DL1AAA-1", 1), call=first)
    assert power_up(call=second).ask("I", 1) == expected
