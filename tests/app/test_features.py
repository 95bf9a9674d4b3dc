"""The window runs with any one feature left out, and looks the same in whatever order they are installed."""

import subprocess
import sys

import pytest
from PySide6.QtWidgets import QApplication, QTabBar

from packetgui.app import features
from packetgui.ports.radio import CsmaParams
from packetgui.practice import simulated_channel

ACTIONS = {
    "setup": "settings, profiles, backup, channel settings, doctor",
    "logbook": "log, export adif, export csv",
    "autorouter": "routes",
    "mail": "mail, get mail, watch, write, accounts, keep, save attachments, send 7plus",
    "files": "send file, receive file, accept file, cancel file, transfers",
    "remote": "beacon, away, compress, farewell, snippet 1",
    "sevenplus": "send 7plus, add 7plus, 7plus",
    "watch": "open capture, save capture, follow, save spied, spy, frequency",
    "alerts": "",
    "texts": "editor, capture channel, capture monitor, print, pdf",
    "dos_import": "import",
    "soundmodem": "waterfall, set up, tx delay, open recording, record",
    "tour": "",
}
SKIPPED = ("disconnect", "transmit", "quit", "larger", "smaller", "usual size", "doctor")
"""These would end the link too early, or are slow and have tests of their own."""
FIRST_PAINT = """
import os, sys
from packetgui.app.launch import launch
from packetgui.app.window_runner import WindowRunner
from packetgui.station.settings import Settings
from packetgui.store.profile import Profile
from pathlib import Path

def report(runner):
    loaded = [name for name in sys.modules if ".features." in name or ".transports." in name]
    print(runner.window.painted.is_set(), *loaded, flush=True)
    os._exit(0)

WindowRunner.add_features = report
launch(Profile.at(Path(sys.argv[1])), lambda: Settings(call="DL1AAA", devices=("practice:",)))
"""


@pytest.fixture
def no_tx_delay(monkeypatch):
    """Let every radio on the practice frequency send at once, whatever its TNC sets."""
    fixed = property(lambda radio: CsmaParams(tx_delay=0, slot_time=0.001), lambda radio, params: None)
    monkeypatch.setattr(simulated_channel.SimulatedRadio, "access", fixed, raising=False)
    monkeypatch.setattr(simulated_channel, "KEY_UP", 0)


def actions_of(feature):
    return set(filter(None, ACTIONS[feature].split(", ")))


def close_other_windows(operator):
    for window in QApplication.topLevelWidgets():
        if window is not operator.window and window.isVisible():
            window.close()


def looks_of(window):
    menus = [[each.text() for each in menu.menu().actions()] for menu in window.menuBar().actions()]
    for dock in window.docks.all.values():
        dock.show()
    QApplication.processEvents()
    tab_bars = [bar for bar in window.findChildren(QTabBar) if bar.isVisible()]
    return menus, sorted([bar.tabText(index) for index in range(bar.count())] for bar in tab_bars)


@pytest.mark.parametrize("left_out", [feature.name for feature in features.FEATURES])
def test_the_window_works_without(open_window, no_tx_delay, monkeypatch, left_out):
    monkeypatch.setattr(features, "FEATURES", [each for each in features.FEATURES if each.name != left_out])
    operator = open_window()
    actions = operator.window.menus.actions
    assert set().union(*map(actions_of, ACTIONS)) - actions.keys() == actions_of(left_out)
    operator.call("ECHO")
    operator.type("hello")
    operator.until(lambda: operator.text.endswith("hello\nhello\n"))
    for name in [name for name in actions if name not in SKIPPED]:
        actions[name].trigger()
        close_other_windows(operator)
    operator.station.channels[1].disconnect()
    operator.until(lambda: not operator.station.busy_channels)
    actions["quit"].trigger()
    operator.until(operator.running.done)


def test_the_order_of_the_features_does_not_show(open_window, monkeypatch):
    usual = open_window()
    expected = looks_of(usual.window)
    usual.finish()
    usual.station.profile.layout.unlink()
    monkeypatch.setattr(features, "FEATURES", features.FEATURES[::-1])
    assert looks_of(open_window().window) == expected


def test_the_window_is_painted_before_a_feature_or_a_transport_is_loaded(tmp_path):
    printed = subprocess.check_output([sys.executable, "-c", FIRST_PAINT, tmp_path], text=True, timeout=60)
    assert printed.split() == ["True", "packetgui.transports.factory"]
