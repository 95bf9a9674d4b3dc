import os
import subprocess
import sys
import time

import pytest

from packetgui.app.launch import explain_failure
from tests.support.processes import command, run

NO_SCREEN = {
    k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
}
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a display")


@pytest.mark.parametrize(
    "environment",
    [{}, {"DISPLAY": "unix:4711"}, {"QT_QPA_PLATFORM": "nonsense"}],
    ids=["none", "dead", "no plugin"],
)
def test_without_a_display_it_names_the_terminal_commands(tmp_path, environment):
    status, _, errors = run(tmp_path, env=NO_SCREEN | environment)
    assert status == 1 and "packetgui connect" in errors


@pytest.mark.parametrize(
    ("library", "package"),
    [("libEGL.so.1", "libegl1"), ("libxcb-cursor.so.0", "libxcb-cursor0"), ("libdbus-1.so.3", "libdbus-1-3")],
)
def test_a_missing_library_names_its_package(library, package):
    text = explain_failure(f"{library}: cannot open shared object file: No such file or directory")
    assert f"sudo apt install {package}" in text


def test_with_call_and_device_it_starts_at_once_and_sigterm_ends_it_cleanly(tmp_path):
    arguments = command(tmp_path, "--call", "DL1AAA", "--device", "practice:")
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not (tmp_path / "practice.db").exists():
            time.sleep(0.05)
        process.terminate()
        errors = process.stderr.read()
    assert process.returncode == 0 and "error" not in errors.lower()
    assert (tmp_path / "window.ini").exists() and not (tmp_path / "settings.toml").exists()
