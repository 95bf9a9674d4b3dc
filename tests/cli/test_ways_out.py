"""However a command ends, its link is closed and logged. Its standard streams may be closed or broken."""

import asyncio
import os
import signal
import subprocess
import sys
from subprocess import DEVNULL, PIPE

import pytest

from packetgui.features.logbook import store as log
from packetgui.station.shutdown import shut_down
from tests.support.far_end import far_end, started, status_of
from tests.support.processes import command
from tests.support.profiles import unpack_sample
from tests.support.simulation import until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it needs POSIX signals and Linux's pipes")
PRACTICE = "--call", "DL1AAA", "--device", "practice:?air=115200"


def with_closed(redirection, arguments):
    return ["sh", "-c", f'exec "$@" {redirection}', "sh", *arguments]


async def send_sighup(process, far):
    process.send_signal(signal.SIGHUP)


async def send_sigint_twice(process, far):
    process.send_signal(signal.SIGINT)
    await until(lambda: far.got_disc, 30)
    process.send_signal(signal.SIGINT)


async def close_the_reader(process, far):
    process.stdout.close()
    far.tell(b"for nobody")


async def stop_reading_and_send_sigterm(process, far):
    import fcntl

    fcntl.fcntl(process.stdout, fcntl.F_SETPIPE_SZ, 4096)
    for _ in range(20):
        far.tell(bytes(256))
    await far.until_delivered()
    process.terminate()


@pytest.mark.parametrize(
    "way_out", [send_sighup, send_sigint_twice, close_the_reader, stop_reading_and_send_sigterm]
)
def test_connect_sends_disc_and_logs_the_link(tmp_path, way_out):
    async def run():
        async with far_end("kiss+tcp", tmp_path) as far:
            arguments = command(
                tmp_path, "connect", "DB0XYZ", "--binary", "--call", "DL1AAA", "--device", far.url
            )
            async with started(arguments, stdin=PIPE, stdout=PIPE, stderr=PIPE, bufsize=0) as process:
                process.stdin.write(b"hello")
                await until(lambda: far.received, 60)
                await way_out(process, far)
                assert await status_of(process) in (1, -signal.SIGINT)
                assert far.got_disc
                assert b"Internal error" not in process.stderr.read()

    asyncio.run(run())
    [entry], _ = log.search(tmp_path / "station.db", {})
    assert entry.ending == "closed_by_us"


@pytest.mark.parametrize("redirection", ["2>&-", "2>/dev/full"])
def test_connect_puts_only_data_into_its_output_without_standard_error(tmp_path, redirection):
    arguments = command(tmp_path, "connect", "ECHO", "--binary", "--wait", "1", *PRACTICE)
    result = subprocess.run(with_closed(redirection, arguments), input=b"\0data\xff", stdout=PIPE, timeout=60)
    assert result.returncode == 0
    assert result.stdout.endswith(b"\0data\xff")
    assert b"***" not in result.stdout


@pytest.mark.parametrize(
    ("redirection", "arguments", "status", "said"),
    [
        ("<&-", ("connect", "ECHO", "--wait", "0", *PRACTICE), 0, "Disconnected"),
        (">&-", ("connect", "ECHO", *PRACTICE), 1, "Standard output is closed"),
        (">&-", ("mail", "list"), 1, "Standard output is closed"),
        (">/dev/full", ("mail", "list"), 1, "Cannot write the output"),
        (">&-", ("mail", "export", "-o", "out.mbox"), 0, ""),
        (">&-", ("mail", "send", "DL2BBB", "--subject", "x"), 0, "is in the outbox"),
        ("0>/dev/null", ("mail", "send", "DL2BBB", "--subject", "x"), 1, "Cannot read the input"),
        ("2>&-", ("mail", "read", "999"), 1, ""),
        ("2>&-", ("--nonsense",), 2, ""),
        ("<&- >&- 2>&-", ("backup", "b.zip"), 0, ""),
    ],
)
def test_a_closed_stream_is_named_or_does_no_harm(tmp_path, redirection, arguments, status, said):
    unpack_sample(tmp_path)
    arguments = with_closed(redirection, command(tmp_path, *arguments))
    result = subprocess.run(
        arguments, stdin=DEVNULL, capture_output=True, text=True, timeout=60, cwd=tmp_path
    )
    assert result.returncode == status
    assert said in result.stderr
    assert "Exception" not in result.stderr
    if "2>" in redirection:
        assert not result.stdout


def test_sigterm_ends_a_command_without_a_link_as_ctrl_c_does(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with subprocess.Popen(command(tmp_path, "7plus", "decode", tmp_path / "pipe"), stderr=PIPE) as process:
        with (tmp_path / "pipe").open("wb"):
            process.terminate()
        assert process.stderr.read() == b"Interrupted.\n"
    assert process.returncode == 1


def test_a_shutdown_runs_every_step_in_spite_of_failures_and_a_cancellation(loop, caplog):
    done = []

    async def slow():
        await asyncio.sleep(2)
        done.append("slow")

    task = loop.create_task(shut_down(lambda: 1 / 0, slow, lambda: {}["key"], lambda: done.append("last")))
    loop.call_later(1, task.cancel)
    with pytest.raises(ZeroDivisionError):
        loop.run_until_complete(task)
    assert done == ["slow", "last"]
    assert "KeyError" in caplog.text
