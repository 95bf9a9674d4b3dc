"""Routes, the log, files, mail and the commands, on a link to a scripted host."""

import select
import socket

import pytest
from msgspec.structs import replace

from packetgui.ax25.address import Route
from packetgui.ax25.host_route import parse_route
from packetgui.errors import DeviceError, InputError, PacketError
from packetgui.features.files.service import TransferProtocol
from packetgui.features.logbook.formats import cells
from packetgui.features.setup.doctor.devices import DeviceCheck
from packetgui.features.setup.probe import probe
from packetgui.mail.bbs_lists import load_accounts, save_account
from packetgui.mail.dialects import DIALECTS
from packetgui.mail.records import Account, Row
from packetgui.mail.report import MailReport
from packetgui.station.routes import check_path
from packetgui.store.contacts import REMOTE_ON, Contact
from packetgui.store.routes import NodePath, Source
from packetgui.transfer.sevenplus import blocks
from tests.support.models.scripted_bbs import ScriptLine, make_run
from tests.support.processes import run as run_command
from tests.support.shared import MAILBOXES, recordings
from tests.support.telnet_host import Caller, TelnetHost

HOST = "telnet://host:23?kind=raw"
TEXT_HOST = "telnet://host:23"
ADVICE = "kind=fbb, bpq or raw"
BY_RADIO = NodePath("DB0BBB", Route.parse("DB0AAA"), ("C DB0BBB",), Source.MADE)


async def _node(line):
    await line.ask(b"")
    line.say(b"XYZNOD:DB0XYZ} Connected to DB0BBB\r")


def go_through_node(caller, first):
    channel = caller.call(first)
    caller.type("C DB0BBB\n")
    caller.until(lambda: str(channel.partner) == "DB0BBB")


@pytest.mark.parametrize(("devices", "first"), [((), f"DB0XYZ via {HOST}"), ((HOST,), "DB0XYZ")])
def test_what_is_stored_names_the_host_and_no_radio_port(loop, monkeypatch, tmp_path, devices, first):
    host = TelnetHost(monkeypatch, _node)
    caller = Caller(loop, tmp_path, *devices)
    go_through_node(caller, first)
    host.unplug()
    loop.until(lambda: caller.closed)
    [entry], _ = caller.do(caller.services.by_feature["logbook"].search)
    assert (entry.call, entry.path, entry.port) == ("DB0BBB", f"{HOST} DB0XYZ", 0)
    assert cells(entry, Contact("DB0BBB"))[5::4] == ["", "connection lost"]
    caller.close()

    host.plug()
    again = Caller(loop, tmp_path, "telnet://elsewhere:23")
    assert again.station.heard.suggestions() == [parse_route(f"DB0XYZ via {HOST}")]
    again.call("DB0BBB")
    loop.until(lambda: "DB0BBB is reached" in again.text)
    assert host.latest.name == "host:23"


@pytest.mark.parametrize("before", [b"", b"*** Disconnected from Stream 1\r"])
def test_bpq_is_seen_to_take_the_link_back_from_its_bbs(loop, monkeypatch, tmp_path, before):
    async def node(line):
        await line.ask(b"")
        await line.ask(b"XYZNOD:DB0XYZ} Connected to BBS\r[BPQ-6.0.25.23-B2FWIHJM$]\rde DB0XYZ>\r")
        line.say(before + b"Disconnected from Node - Telnet Session kept\r\n")

    TelnetHost(monkeypatch, node)
    caller = Caller(loop, tmp_path, HOST)
    position = caller.call().position
    caller.type("BBS\n")
    loop.until(lambda: position.application == "BBS")
    caller.do(lambda: caller.channel.send(b"B\r"))  # As a mail run does.
    loop.until(lambda: position.returned_with, 3)
    assert len(position.hops) == 1


def test_a_host_leaves_the_ways_on_the_air_alone(loop, monkeypatch, tmp_path):
    TelnetHost(monkeypatch, _node)
    caller = Caller(loop, tmp_path)
    routes = caller.station.routes
    routes.put(BY_RADIO)
    routes.put(replace(BY_RADIO, destination="DB0XYZ"))
    go_through_node(caller, f"DB0XYZ via {HOST}")
    assert [each.first for each in routes.known.values()] == [BY_RADIO.first] * 2


def test_a_way_on_the_air_is_not_taken_through_a_host_that_has_its_port(loop, monkeypatch, tmp_path):
    routes = Caller(loop, tmp_path, HOST).station.routes
    routes.put(BY_RADIO)
    assert routes.resolve(Route.parse("DB0BBB")) == NodePath("DB0BBB", Route.parse("DB0BBB"))
    routes.put(check_path("DB0BBB", f"DB0XYZ via {HOST}", "C DB0BBB"))
    assert routes.resolve(Route.parse("DB0BBB")).first.host == HOST


def test_an_account_keeps_its_host_but_is_refused_on_the_practice_frequency(loop, monkeypatch, tmp_path):
    host = TelnetHost(monkeypatch)
    account = Account("DB0XYZ", parse_route(f"DB0XYZ via {HOST}"))
    save_account(tmp_path / "mail.db", "", account)
    assert load_accounts(tmp_path / "mail.db") == [account]
    caller = Caller(loop, tmp_path)
    caller.station.settings = replace(caller.station.settings, devices=("practice:",))
    with pytest.raises(PacketError, match="would land among the practice mail"):
        caller.do(lambda: caller.services.by_feature["mail"].fetch(account, MailReport()))
    assert host.attempts == 0


@pytest.fixture
def text_link(loop, monkeypatch, tmp_path):
    host = TelnetHost(monkeypatch, "telnet")
    caller = Caller(loop, tmp_path, TEXT_HOST, accept_files=True, download_folder=str(tmp_path / "in"))
    caller.call()
    return caller, host.latest, caller.services.by_feature["files"]


def test_a_text_port_sends_text_and_refuses_binary_files(text_link, tmp_path):
    caller, line, files = text_link
    (path := tmp_path / "a.txt").write_text("one\ntwo\n")
    for protocol in (TransferProtocol.AUTOBIN, TransferProtocol.YAPP, TransferProtocol.BINARY):
        with pytest.raises(InputError, match=ADVICE):
            caller.do(lambda protocol=protocol: files.send(caller.channel, path, protocol))
    with pytest.raises(InputError, match=ADVICE):
        caller.do(lambda: files.receive_plain(caller.channel, "a.bin", is_text=False))
    caller.do(lambda: files.send(caller.channel, path, TransferProtocol.TEXT))
    caller.until(lambda: "a.txt is sent" in caller.text)
    assert line.received == b"one\r\ntwo\r\n"


@pytest.mark.parametrize(("offer", "answer"), [(b"#BIN#5#|1#$0#a.bin\r\n", b"#NO#"), (b"\x05\x01", b"\x18")])
def test_a_text_port_refuses_an_offered_file(text_link, offer, answer):
    caller, line, _ = text_link
    line.say(b"Some text\r\n" * 50 + offer)
    caller.until(lambda: line.received)
    assert line.received.startswith(answer)
    assert ADVICE in caller.text
    caller.type("still free\n")


def test_7plus_arrives_through_a_text_port(text_link, tmp_path):
    caller, line, _ = text_link
    data = bytes(range(256)) * 8
    caller.do(caller.services.by_feature["sevenplus"].start)
    line.say(b"".join(blocks.as_bytes(part, b"\r\n") for part in blocks.encode("a.bin", data, 0)))
    caller.until(lambda: (tmp_path / "in/a.bin").exists())
    assert (tmp_path / "in/a.bin").read_bytes() == data


@pytest.mark.parametrize("kind", ["telnet", "raw"])
def test_compression_is_refused_at_both_ends(loop, monkeypatch, tmp_path, kind):
    host = TelnetHost(monkeypatch, kind)
    caller = Caller(loop, tmp_path, f"telnet://host:23?kind={kind}")
    caller.station.contacts.update("DB0XYZ", remote=REMOTE_ON)
    caller.call()
    with pytest.raises(InputError, match="Compression needs the frames"):
        caller.type("//comp on\n")
    host.latest.say(b"//COMP ON\r")
    loop.until(lambda: b"Compression needs the frames" in host.latest.received)
    assert b"//COMP 0" in host.latest.received
    assert not caller.channel.compresses


def test_a_file_in_a_message_stays_on_the_mailbox(loop, tmp_path):
    [lines] = recordings("obcm-autobin-down", MAILBOXES).values()
    offer, end = (
        next(each["data"] for each in lines if mark in each["data"]) for mark in (b"#BIN#", b"-TX OK")
    )
    answers = {b"R DL1AAA 6\r": offer, b"#NO#\r": end.partition(b"-TX OK")[2]}
    run, store, report = make_run(ScriptLine(b"", answers.get), tmp_path)
    run._login = replace(run._login, binary_obstacle="It is a text port.")
    run._dialogue.dialect = dialect = DIALECTS["OpenBCM"]

    async def read():
        rows = [Row(6, "DL1AAA", False, "", "", "", 700, b"")]
        return [message async for _, message in run._read(dialect, rows, are_bulletins=False)]

    assert loop.run_until_complete(read()) == [None]
    assert report.problems[0].endswith("holds a file, and stays on the mailbox. It is a text port.")
    assert not store.summaries()


def test_the_device_test_and_the_doctor_connect_but_do_not_log_in(loop, monkeypatch, tmp_path):
    host = TelnetHost(monkeypatch, "telnet")
    caller = Caller(loop, tmp_path, TEXT_HOST)
    [device] = caller.station.devices
    [finding] = caller.do(lambda: _findings(DeviceCheck(caller.station, []), device))
    assert finding.text == "Telnet host:23 takes a connection. The login was not tried."
    assert [(each.written, each.is_closed) for each in host.connections] == [(b"", True)]
    host.unplug()
    with pytest.raises(DeviceError, match="has refused the connection"):
        caller.do(lambda: probe(device, caller.station))


async def _findings(check, device):
    return [each async for each in check.examine(device, is_picked=True)]


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("tnc --listen kiss+tcp://{host} --device telnet://{host}", 2, "Telnet carries no frames"),
        ("connect DB0XYZ via telnet://{host} --binary", 1, ADVICE),
        ("connect DB0XYZ via telnet://anna:hunter2@{host}", 2, "must not hold a password"),
        ("monitor --device telnet://anna:hunter2@{host}", 2, "must not hold a password"),
        ("monitor --device telnet://{host}", 1, "has no monitor"),
    ],
)
def test_a_command_says_why_it_cannot_use_a_host(tmp_path, arguments, status, words):
    with socket.create_server(("127.0.0.1", 0)) as server:
        arguments = arguments.format(host=f"127.0.0.1:{server.getsockname()[1]}")
        result, _, errors = run_command(tmp_path, *arguments.split(), "--call", "DL1AAA")
        assert select.select([server], [], [], 0)[0] == []
    assert result == status
    assert words in errors
    assert "hunter2" not in errors
