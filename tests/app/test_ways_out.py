"""However the window ends, DISC is sent, and the editor's text, a download and the log entry are kept."""

import asyncio
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from packetgui.features.logbook import store as log
from tests.support.far_end import far_end, started, status_of
from tests.support.simulation import until
from tests.support.window.process import TEXT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it needs POSIX signals and X11")
BEGINNING = b"the beginning of a file"


def leave_in_a_download(folder, way_out, scheme="kiss+tcp", **environment):
    """Return the exit status and standard error, after checking that nothing was lost."""

    async def run():
        async with far_end(scheme, folder) as far:
            (folder / "settings.toml").write_text(
                f'call = "DL1AAA"\naccept_files = true\ndevices = ["{far.url}"]'
            )
            arguments = [sys.executable, "-m", "tests.support.window.process", "--profile", str(folder)]
            options = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE, "cwd": Path(__file__).parents[2]}
            async with started(arguments, env=os.environ | environment, bufsize=0, **options) as process:
                await until(lambda: far.plug.line, 60)
                for command in ("F 100", "N 127", "C DL1AAA"):
                    far.tell(command)
                await far.until_delivered()
                far.tell(b"#BIN#5000#|1234#$00000000#photo.jpg\r")
                await until(lambda: b"#OK#" in far.received, 60)
                far.tell(BEGINNING)
                await far.until_delivered()
                way_out(process)
                status = await status_of(process)
                errors = process.stderr.read().decode()
                assert far.got_disc, errors
                return status, errors

    status, errors = asyncio.run(run())
    assert "Traceback" not in errors
    assert [each.read_text() for each in folder.glob("unsaved-*.txt")] == [TEXT]
    assert [each.read_bytes() for each in folder.glob("downloads/photo.jpg*.part")] == [BEGINNING]
    [entry], _ = log.search(folder / "station.db", {}, -1)
    assert entry.call == "DB0XYZ"
    assert entry.ending == "closed_by_us"
    assert (folder / "window.ini").exists()
    return status, errors


def order(way):
    return lambda process: process.stdin.write(f"{way}\n".encode())


@pytest.mark.parametrize("way", ["quit", "close", "tray", "logout", "logout while hidden", "exit"])
def test_quitting_loses_nothing(tmp_path, way):
    status, errors = leave_in_a_download(tmp_path, order(way))
    assert status == 0
    assert "Internal error" not in errors


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_loses_nothing_even_if_it_comes_twice(tmp_path, name):
    def send(process):
        process.send_signal(getattr(signal, name))
        process.send_signal(getattr(signal, name))

    status, errors = leave_in_a_download(tmp_path, send)
    assert status == 0
    assert "Internal error" not in errors


@pytest.mark.parametrize(
    ("way", "cause"),
    [("exception", "ZeroDivisionError"), ("failing step", "ZeroDivisionError"), ("fatal", "made up")],
)
def test_an_internal_error_loses_nothing_and_is_told(tmp_path, way, cause):
    status, errors = leave_in_a_download(tmp_path, order(way))
    assert status == 1
    assert cause in errors


def test_a_listener_that_fails_is_logged_and_shown(tmp_path):
    status, errors = leave_in_a_download(tmp_path, order("failing listener"))
    assert status == 0
    assert "Something went wrong inside packetgui" in errors.partition("shown:")[2]
    assert "ZeroDivisionError" in (tmp_path / "errors.log").read_text()


@pytest.fixture
def x_server():
    if not shutil.which("Xvfb"):
        pytest.skip("needs the Debian package xvfb")
    arguments = ["Xvfb", "-displayfd", "1", "-noreset", "-nolisten", "tcp", "-nolisten", "unix"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            environment = {"DISPLAY": f":{server.stdout.readline().strip()}", "QT_QPA_PLATFORM": "xcb"}
            trial = [sys.executable, "-c", "from PySide6.QtGui import QGuiApplication as A; A([])"]
            if subprocess.run(trial, env=os.environ | environment, capture_output=True).returncode:
                pytest.skip("Qt lacks the libraries for X11")
            yield server, environment
        finally:
            server.kill()


@pytest.mark.parametrize(
    ("scheme", "more"),
    [("kiss+tcp", {}), ("hostmode+tcp", {"QT_NO_GLIB": "1", "QT_LOGGING_RULES": "*=false"})],
    ids=["bundled TNC", "hostmode TNC, and Qt told to be silent"],
)
def test_the_loss_of_the_x_server_loses_nothing(tmp_path, x_server, scheme, more):
    server, environment = x_server
    status, errors = leave_in_a_download(tmp_path, lambda _: server.kill(), scheme, **environment, **more)
    assert status == 0
    assert "Internal error" not in errors
