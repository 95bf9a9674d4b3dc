"""The command line loads only what the given arguments need."""

import os
import subprocess
import sys

import pytest

from packetgui.cli import argument_types
from packetgui.mail.records import Folder
from packetgui.modem.modes import BAUD_RATES, Framing
from packetgui.tnc.firmware import FIRMWARES, MAX_CHANNELS
from packetgui.transfer.sevenplus.blocks import MAX_LINES, USUAL_LINES

# A stand-in for the window reads the settings and returns, so only the command line's imports are left.
PROGRAM = """
import sys, types
window = sys.modules["packetgui.app.launch"] = types.ModuleType("launch")
window.launch = lambda profile, load_settings: 0 if load_settings() else 1
before = set(sys.modules)
try:
    from packetgui.cli.main import main
    sys.exit(main(sys.argv[1:]))
finally:
    print(*set(sys.modules) - before, file=sys.stderr)
"""
PARSER = {"cli", "cli.main", "cli.arguments", "cli.argument_types", "cli.streams", "assets", "errors", "i18n"}


def modules_loaded(*arguments, language="en"):
    command = [sys.executable, "-c", PROGRAM, *map(str, arguments)]
    environment = os.environ | {"LANGUAGE": language}
    return set(
        subprocess.run(command, env=environment, capture_output=True, check=True).stderr.decode().split()
    )


def ours(modules):
    return {name.removeprefix("packetgui.") for name in modules if name.startswith("packetgui.")}


@pytest.mark.parametrize(
    ("arguments", "language"), [("--version", "en"), ("--help", "de"), ("connect --help", "en")]
)
def test_help_and_version_load_only_the_parser(arguments, language):
    loaded = modules_loaded(*arguments.split(), language=language)
    assert ours(loaded) == PARSER
    assert not loaded & {"asyncio", "dataclasses", "inspect", "logging", "platformdirs", "sqlite3", "typing"}


def test_the_window_is_started_without_commands_features_transports_or_the_tnc(tmp_path):
    loaded = ours(modules_loaded("--profile", tmp_path, "--call", "DL1AAA", "--device", "practice:"))
    loaded -= PARSER
    assert {name for name in loaded if name.startswith("cli")} == {
        "cli.dispatch",
        "cli.console",
        "cli.signals",
    }
    assert not loaded & {"features", "transports", "host", "mail", "station.station"}
    # The settings take their channel limits from the firmware's description.
    assert {name for name in loaded if name.startswith("tnc.")} <= {"tnc.firmware"}


def test_the_choices_of_the_parser_equal_their_sources():
    assert argument_types.BAUD_RATES == BAUD_RATES
    assert tuple(each.value for each in Framing) == argument_types.FRAMINGS
    assert tuple(FIRMWARES) == argument_types.FIRMWARES
    assert tuple(Folder) == argument_types.FOLDERS
    assert argument_types.MAX_CHANNELS == MAX_CHANNELS
    assert argument_types.MAX_7PLUS_LINES == MAX_LINES
    assert argument_types.USUAL_7PLUS_LINES == USUAL_LINES
