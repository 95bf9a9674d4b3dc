"""The commands as a user runs them, each in a process of its own."""

import json
import os
import random
import signal
import socket
import subprocess

import pytest

from packetgui.hostmode.framing import ENTRY
from tests.support.processes import command, free_port, run, tnc_process

FAST = "practice:?air=115200"
STATION = ("--device", FAST, "--call", "DL1AAA")


def test_hello_comes_back_and_qt_is_not_loaded(tmp_path):
    environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    status, output, errors = run(
        tmp_path,
        "connect",
        "ECHO",
        "--device",
        "practice:",
        "--call",
        "DL1AAA",
        input=b"hello\n",
        env=environment,
    )
    assert (status, output) == (0, b"hello\n")
    assert "packetgui.cli.connect" in errors
    assert "PySide6" not in errors
    assert "qasync" not in errors


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_text_is_translated(tmp_path, encoding):
    text = "Grüße\r\ntwo\n\x1b[2J".encode(encoding)
    status, output, _ = run(tmp_path, *STATION, "connect", "echo", "via", "digi", "--wait", "1.5", input=text)
    assert (status, output.decode()) == (0, "Grüße\ntwo\n␛[2J")


def test_binary_is_not(tmp_path):
    data = random.Random(1).randbytes(18_000)
    assert run(tmp_path, "connect", "ECHO", "--binary", "--wait", "1.5", *STATION, input=data)[:2] == (
        0,
        data,
    )


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (("connect", "DIGI", *STATION), 1, "DIGI is busy"),
        (("connect", "2:ECHO", *STATION), 1, "no radio port 2"),
        (("connect", "A", "--call", "B", "--device", "kiss:///no/such/port"), 1, "no such port"),
        (("monitor", "--device", "hostmode:///no/such/port"), 1, "no such port"),
        (("tnc", "--device", FAST, "--listen", "hostmode+pty:///no/such/folder"), 1, "Cannot listen"),
        (("tnc", "--device", "kiss+tcp://localhost:9", "--listen", "kiss+tcp://9"), 1, "of the device"),
        (("connect", "TOOLONGCALL", *STATION), 2, "not a callsign"),
        (("connect", "ECHO", "--wait", "nan", *STATION), 2, "seconds"),
        (("connect", "ECHO", "--device", FAST), 2, "--call"),
        (("monitor",), 2, "--device"),
        (("monitor", "--device", "modem:"), 2, "kiss+tcp://"),
        (("tnc", "--device", "hostmode://COM1", "--listen", "hostmode+pty://x"), 2, "needs a radio port"),
    ],
)
def test_failures_have_a_status_and_a_cause(tmp_path, arguments, status, words):
    result = run(tmp_path, *arguments, input=b"hello\n")
    assert result[:2] == (status, b"") and words in result[2]


def test_an_unanswered_call_says_what_was_not_sent(tmp_path):
    (tmp_path / "settings.toml").write_text(
        f'call = "DL1AAA"\ndevices = ["{FAST}"]\ninit_commands = ["N 2", "F 100"]'
    )
    status, _, errors = run(tmp_path, "connect", "NOBODY", input=b"hello\n")
    assert status == 1 and "No answer from NOBODY" in errors and "6 bytes were not sent" in errors


def test_monitor_prints_json_and_ends_quietly_when_its_reader_leaves(tmp_path):
    arguments = command(tmp_path, "monitor", "--json", "--device", FAST)
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        first, second = (json.loads(process.stdout.readline()) for _ in range(2))
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
    assert (first["from"], first["via"], second["via"], first["rebuilt"]) == (
        "BEACON",
        ["DIGI"],
        ["DIGI*"],
        False,
    )
    assert bytes.fromhex(first["hex"]).endswith(b"frequency\r")


def test_the_tnc_serves_several_hosts_and_keeps_a_link_for_one_that_returns(tmp_path):
    port = free_port()
    url = f"hostmode+tcp://127.0.0.1:{port}"

    def talk(*steps):
        with socket.create_connection(("127.0.0.1", port), timeout=10) as line:
            heard = b""
            for request, awaited in steps:
                while awaited not in heard:
                    line.sendall(request)
                    heard += line.recv(4096)
            yield

    with tnc_process(tmp_path, url, FAST, "--call", "DL2BBB") as tnc:
        for _ in talk((ENTRY, b"JHOST1"), (b"\1\1\5C ECHO", b"\1\0"), (b"\1\1\0G", b"(1) CONNECTED to ECHO")):
            result = run(
                tmp_path,
                "connect",
                "ECHO",
                "--wait",
                "1.5",
                "--device",
                url,
                "--call",
                "DL1AAA",
                input=b"hi\n",
            )
            assert result[:2] == (0, b"hi\n")
        left = (line for line in tnc.stderr if "closed the line" in line)
        next(left), next(left)
        for _ in talk((ENTRY, b"JHOST1"), (b"\1\1\0C", b"\1\1ECHO\0")):
            pass


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_stop_signal_ends_the_link_even_if_it_comes_twice(tmp_path, name):
    arguments = command(tmp_path, "connect", "ECHO", *STATION)
    with subprocess.Popen(arguments, stdin=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert any("Connected" in line for line in process.stderr)
        for _ in range(2):
            process.send_signal(getattr(signal, name))
        assert (process.stderr.read(), process.wait()) == ("*** Disconnected from ECHO\n", 1)
