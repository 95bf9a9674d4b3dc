"""Telnet to the real FBB, LinBPQ and Pat, while a KISS link runs and a third device is dead."""

import asyncio
import json
import os
import random
import shutil
import signal
import subprocess
import time
from contextlib import contextmanager

import pytest

from packetgui.ax25.host_route import parse_route
from packetgui.features.files.service import TransferProtocol
from packetgui.mail.bbs_lists import save_account
from packetgui.mail.records import Account, Folder, Message
from packetgui.mail.report import MailReport
from packetgui.session.events import DisconnectReason, Phase
from packetgui.store.routes import NodePath
from tests.support.processes import command, free_port, run, tnc_process
from tests.support.simulation import cancel_all
from tests.support.telnet_host import Caller

fbb = pytest.importorskip("tests.support.peers.fbb", reason="needs Linux")
linbpq = pytest.importorskip("tests.support.peers.linbpq", reason="needs Linux")
DATA = random.Random(1).randbytes(5000) + b"\r\n\xff\xff\r\0" + bytes(range(256))
FBB = f"telnet://{fbb.ADDRESS}?kind=fbb"


@contextmanager
def real_caller(folder, *devices):
    loop = asyncio.new_event_loop()
    caller = Caller(loop, folder, *devices, accept_files=True, download_folder=str(folder / "in"))
    try:
        yield caller
    finally:
        caller.close()
        cancel_all(loop)
        loop.close()


@contextmanager
def beside_a_radio_link(folder, radio, station, *hosts):
    """Yield a Caller with a KISS link on channel 5. Port 1 is dead, and the hosts begin at port 3."""
    with real_caller(folder, f"kiss+tcp://127.0.0.1:{free_port()}", radio, *hosts) as caller:
        caller.until(lambda: caller.station.transports.ports[2].is_open)
        channel = caller.call(f"2:{station}", 5)
        yield caller
        assert caller.station.transports.ports[1].fault
        before = channel.bytes_received
        caller.type("?\n", 5)
        caller.until(lambda: channel.bytes_received > before)
        assert (channel.progress.phase, channel.link_number) == (Phase.CONNECTED, 1)


def say(caller, line, awaited):
    before = len(caller.text)
    caller.type(line + "\n")
    caller.until(lambda: awaited in caller.text[before:])


def exchange_mail(caller, account, to):
    mail = caller.services.by_feature["mail"]
    caller.do(lambda: mail.queue([Message(Folder.DRAFTS, to=to, subject="Back", text="Grüße\n")]))
    report = MailReport()
    caller.do(lambda: mail.fetch(account, report))
    caller.until(lambda: caller.channel.is_idle)
    assert (report.problems, report.sent) == ([], 1)
    return [each.text for each in mail.store.full_messages(report.stored)]


def transfer(caller, start):
    files = caller.services.by_feature["files"]
    count = len(files.listed)
    caller.do(start)
    caller.until(lambda: files.listed[count:] and files.listed[count].outcome)
    assert not files.listed[count].has_failed, files.listed[count].outcome
    return files.listed[count]


def upload(caller, path, protocol):
    path.write_bytes(DATA)
    transfer(caller, lambda: caller.services.by_feature["files"].send(caller.channel, path, protocol))


def download(caller, line):
    return transfer(caller, lambda: caller.channel.send_text(line + "\n")).saved.read_bytes()


@pytest.fixture
def real_fbb(monkeypatch):
    monkeypatch.setenv("PACKETGUI_PASSWORD", "Geheim42")
    with fbb.short_folder() as root, fbb.running_fbb(root, configure=fbb.as_sysop):
        fbb.post([(b"SP DL1AAA", b"Hello", b"By telnet\r")])
        fbb.require_password(root, "DL1AAA", "GEHEIM42")
        yield root


def test_mail_and_files_go_both_ways_on_fbb(real_fbb, tmp_path):
    root = real_fbb
    radio = f"kiss+tcp://127.0.0.1:{free_port()}"
    with (
        tnc_process(tmp_path, radio, "practice:?air=115200"),
        beside_a_radio_link(tmp_path, f"{radio}?air=115200", "ECHO", FBB) as caller,
    ):
        assert exchange_mail(caller, Account("DB0TST", parse_route("3:DB0TST")), "DL2BBB") == ["By telnet\n"]
        assert any("Grüße".encode() in each.read_bytes() for each in root.glob("var/mail/*/*.mes"))
        caller.call("3:DB0TST")
        say(caller, "YU up.bin", ":")
        say(caller, "A test", "Ready to receive")
        upload(caller, tmp_path / "up.bin", TransferProtocol.YAPP)
        caller.until(lambda: caller.text.endswith("help) >\n"))
        assert download(caller, "YD up.bin") == DATA
        caller.until(lambda: caller.text.endswith("help) >\n"))
        say(caller, "D", "C:")
        say(caller, "BPUT ab.bin", "Ready to receive")
        upload(caller, tmp_path / "ab.bin", TransferProtocol.AUTOBIN)
        say(caller, "", "C:")
        assert download(caller, "BGET ab.bin") == DATA
        assert (root / "var/fbbdos/ab.bin").read_bytes() == DATA
        assert "geheim42" not in caller.text.lower()


def test_the_commands_need_no_device_for_fbb(real_fbb, tmp_path, monkeypatch):
    save_account(
        tmp_path / "station.db", "", Account("DB0TST", parse_route(f"DB0TST via telnet://{fbb.ADDRESS}"))
    )
    status, _, errors = run(tmp_path, "mail", "fetch", "DB0TST", "--call", "DL1AAA")
    assert (status, "1 new message." in errors) == (0, True), errors
    connect = ("connect", "DB0TST", "via", FBB, "--call", "DL1AAA")
    status, output, errors = run(tmp_path, *connect, input=b"B\n")
    assert (status, b"TELNET Access" in output, b"Bye, Anna" in output) == (0, True, True), errors
    monkeypatch.setenv("PACKETGUI_PASSWORD", "wrong")
    status, _, errors = run(tmp_path, *connect)
    assert (status, "has refused the password for DL1AAA" in errors) == (1, True), errors


def test_an_fbb_that_is_killed_is_reported(tmp_path):
    with fbb.short_folder() as root, fbb.running_fbb(root) as process, real_caller(tmp_path, FBB) as caller:
        fbb.telnet("DL2BBB").close()  # This waits until FBB has started.
        channel = caller.call()
        process.send_signal(signal.SIGSTOP)
        caller.do(lambda: channel.send(DATA))
        caller.until(lambda: channel.bytes_delivered)
        process.kill()
        caller.until(lambda: caller.closed)
        [closed] = caller.closed
        assert closed.ending is DisconnectReason.LINE_LOST
        assert closed.unconfirmed + closed.unsent == DATA[channel.bytes_delivered :]
        process.wait()
        caller.call()
        assert caller.closed[1].ending is DisconnectReason.CONNECTION_REFUSED


@pytest.mark.peer("PACKETGUI_LINBPQ")
@pytest.mark.parametrize("kind", ["telnet", "bpq"])
def test_linbpq_by_its_user_port_and_its_fbb_port(tmp_path, monkeypatch, kind):
    monkeypatch.setenv("PACKETGUI_PASSWORD", linbpq.PASSWORD)
    with linbpq.linbpq(tmp_path / "nodes", count=2) as network:
        node = network.nodes[0]
        node.post(("SP DL1AAA", "Hi", "By telnet"))
        host = node.url("anna", kind)
        with beside_a_radio_link(tmp_path, network.url, "DB0AAA", host) as caller:
            caller.call("3:DB0AAA")
            say(caller, "INFO", "Test node DB0AAA")
            caller.hang_up()

            first = parse_route(f"DB0AAA via {host}")
            caller.station.routes.put(NodePath("BBBBBS", first, ("C BBBBBS",)))
            caller.call("BBBBBS")
            caller.until(lambda: "BBBBBS is reached" in caller.text and "[BPQ-" in caller.text)
            caller.hang_up()
            at_the_node = [each.frame for each in caller.monitored if each.port == 3]
            assert any(str(each.source) == "DB0BBB" for each in at_the_node) == (kind == "bpq")

            started = time.monotonic()
            assert exchange_mail(caller, Account("DB0AAA", first, ("BBS",)), "DL2BOB") == ["By telnet\n"]
            assert time.monotonic() - started < 19  # The node keeps the connection after the goodbye.

            monkeypatch.setenv("PACKETGUI_PASSWORD", "wrong")
            caller.call("3:DB0AAA")
            caller.call(f"DB0AAA via {node.url('nobody', kind)}")
            assert [each.ending.name for each in caller.closed[-2:]] == ["WRONG_PASSWORD", "WRONG_USER"]
        with node.mailbox("bob") as session:
            assert b"Back" in session.ask("LM", node.prompt)


@pytest.mark.peer("PACKETGUI_LINBPQ")
def test_the_monitor_command_shows_what_linbpq_hears(tmp_path, monkeypatch):
    monkeypatch.setenv("PACKETGUI_PASSWORD", linbpq.PASSWORD)
    with linbpq.linbpq(tmp_path / "nodes") as network:
        monitor = command(tmp_path, "monitor", "--json", "--device", network.nodes[0].url("anna", "bpq"))
        with subprocess.Popen(monitor, stdout=subprocess.PIPE) as process:
            time.sleep(3)
            run(
                tmp_path / "bob",
                "connect",
                "DB0AAA",
                "--call",
                "DL2BOB",
                "--device",
                network.url,
                input=b"B\n",
            )
            process.terminate()
            frames = [json.loads(line) for line in process.stdout]
    seen = [(each["from"], each["type"], each["text"]) for each in frames]
    assert {("DB0AAA", "UA", ""), ("DL2BOB", "I", "B\n")} <= set(seen)


@pytest.mark.skipif(not shutil.which("pat-winlink"), reason="needs the Debian package pat")
@pytest.mark.peer("PACKETGUI_PAT")
def test_pats_listener_takes_the_winlink_login(tmp_path):
    fbb.need_isolation()
    port = free_port()
    settings = {
        "mycall": "DL2BBB",
        "version_reporting_disabled": True,
        "connect_aliases": {},
        "telnet": {"listen_addr": f"127.0.0.1:{port}", "password": ""},
    }
    (tmp_path / "config.json").write_text(json.dumps(settings))
    (tmp_path / "forms").mkdir()
    places = "--config config.json --mbox mbox --forms forms --log pat.log --event-log events.json"
    pat = ["pat-winlink", *places.split(), "--listen", "telnet", "http", "--addr", f"127.0.0.1:{free_port()}"]
    with subprocess.Popen(pat, cwd=tmp_path, env=os.environ | {"HOME": str(tmp_path)}) as process:
        try:
            time.sleep(2)
            call = ("DL2BBB", "via", f"telnet://127.0.0.1:{port}?kind=winlink", "--call", "DL1AAA")
            status, output, errors = run(tmp_path, "connect", *call, input=b"[Test-1-B2FHM$]\nFF\n")
        finally:
            process.terminate()
    assert status == 0, errors
    assert b"DL1AAA DE DL2BBB" in output
    assert output.endswith(b"FQ\n")
