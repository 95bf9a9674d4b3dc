"""A station calls scripted hosts. test_contract.py holds the rules that all transports share."""

import errno
import json
import socket

import pytest

from packetgui.errors import InputError
from packetgui.ports.streams.trace import TRACE
from packetgui.ports.url import DeviceUrl, parse_devices
from packetgui.session.events import DisconnectReason, Phase
from packetgui.station.run_mode import RunMode
from packetgui.station.tnc_commands import run_command
from packetgui.station.tracing import start_trace
from packetgui.store.secrets import host_secret_name, save_secret
from packetgui.transports.telnet.link import FBB_RATE, WINDOW, cut_received
from packetgui.transports.telnet.monitor import RETRY_DELAY
from tests.support.telnet_host import PASSWORD, SID, Caller, TelnetHost

FRAME = b"\xff\x1b\x1118:02:07R DL2BBB>CQ Port=2 <UI>:\rHello\r\xfe"


def url(kind):
    return f"telnet://host:23?kind={kind}"


@pytest.mark.parametrize(
    "text", ["telnet://host:23", "telnet://anna@host:8011?kind=bpq", "telnet://a%40b@[::1]:23?kind=raw"]
)
def test_a_url_is_kept_as_it_is_and_may_be_named_twice(text):
    assert list(map(str, parse_devices([text, text]))) == [text, text]


@pytest.mark.parametrize(
    "text",
    [
        "telnet://anna:hunter2@host:23",
        "telnet://anna:hun/ter?hunter2@host",
        "telnet://anna%3Ahunter2@host:23",
        "telent://anna:hunter2@host:23",
        "telnet://host?kind=fbb&password=hunter2",
    ],
)
def test_a_password_in_a_url_is_refused_and_not_repeated(text):
    with pytest.raises(InputError) as refusal:
        DeviceUrl.parse(text)
    assert "hunter2" not in str(refusal.value)


def test_a_password_in_a_typed_call_is_not_shown(loop, tmp_path):
    caller = Caller(loop, tmp_path)
    with pytest.raises(InputError, match="must not hold a password"):
        caller.do(lambda: run_command(caller.station, caller.channel, "C DB0XYZ via telnet://a:hunter2@h:23"))
    assert "hunter2" not in caller.text


@pytest.mark.parametrize(
    ("kind", "login", "greeting"),
    [
        ("telnet", b"DL1AAA\r\nGeheim42\r\nhi\r\n", b"\rWelcome\r"),
        ("fbb", b".DL1AAA\rGeheim42\rhi\r", b"DB0XYZ BBS. TELNET Access\r\r\r\nLogon Ok."),
        ("bpq", b"DL1AAA\rGeheim42\rhi\r", b""),
        ("winlink", b"DL1AAA\rGeheim42\rhi\r", b"[WL2K-"),
        ("raw", b"hi\r", b""),
    ],
)
def test_each_kind_logs_in_before_it_sends_what_was_typed(loop, monkeypatch, tmp_path, kind, login, greeting):
    host = TelnetHost(monkeypatch, kind)
    caller = Caller(loop, tmp_path, url(kind), mode=RunMode.ONE_CALL)
    assert caller.station.is_ready
    caller.do(lambda: run_command(caller.station, caller.channel, "C DB0XYZ"))
    caller.type("hi\n")
    loop.until(lambda: caller.channel.bytes_delivered == 3)
    host.latest.say(b"password:")
    loop.wait(60)
    assert host.latest.written == login
    assert caller.received.startswith(greeting)
    assert f"Connected to DB0XYZ via {url(kind)}" in caller.text


def test_the_stored_password_and_the_urls_user_come_first(loop, monkeypatch, tmp_path):
    host = TelnetHost(monkeypatch, "telnet", password="another")
    caller = Caller(loop, tmp_path)
    save_secret(caller.station.profile.secrets, host_secret_name("HOST:23", "anna", "DL1AAA"), PASSWORD)
    caller.call("DB0XYZ via telnet://anna@host:23")
    assert host.latest.written == b"anna\r\nGeheim42\r\n"


def test_winlink_gets_its_well_known_password(loop, monkeypatch, tmp_path):
    host = TelnetHost(monkeypatch, "winlink", password="")
    Caller(loop, tmp_path, url("winlink")).call()
    assert host.latest.written == b"DL1AAA\rCMSTelnet\r"


@pytest.mark.parametrize("kind", ["telnet", "fbb", "bpq", "winlink"])
def test_an_echoed_password_is_neither_shown_nor_traced(loop, monkeypatch, tmp_path, kind):
    TelnetHost(monkeypatch, kind).echoes = True
    caller = Caller(loop, tmp_path, url(kind), mode=RunMode.ONE_CALL)
    start_trace(tmp_path / "trace")
    try:
        assert caller.call().progress.phase is Phase.CONNECTED
        caller.hang_up()
    finally:
        TRACE.stop()
    records = map(json.loads, (tmp_path / "trace").read_text().splitlines())
    traced = b"".join(bytes.fromhex(each.get("hex", "")) for each in records)
    assert b"DL1AAA" in traced
    assert PASSWORD.encode() not in traced + caller.received


@pytest.mark.parametrize("banner", [b"", b"Hello\r\n"])
def test_a_host_that_asks_nothing_is_connected_after_a_pause(loop, monkeypatch, tmp_path, banner):
    async def script(line):
        line.say(banner)

    host = TelnetHost(monkeypatch, script, password="")
    caller = Caller(loop, tmp_path, url("telnet"))
    assert caller.call().progress.phase is Phase.CONNECTED
    assert loop.time() < 6
    assert (host.latest.written, caller.received) == (b"", banner.replace(b"\n", b""))


def failure_of(caller):
    caller.do(lambda: (caller.station.dial(caller.channel, caller.route), caller.channel.send(b"early")))
    caller.until(lambda: caller.closed)
    [closed] = caller.closed
    assert (closed.unconfirmed, closed.unsent) == (b"", b"early")
    assert not caller.channel.link_number
    return closed.ending.name


@pytest.mark.parametrize(
    ("error", "reason", "words"),
    [
        (ConnectionRefusedError(), "CONNECTION_REFUSED", "host:23 has refused the connection."),
        (OSError(f"Multiple exceptions: [Errno {errno.ECONNREFUSED}] ..."), "CONNECTION_REFUSED", "refused"),
        (socket.gaierror(-2, "not known"), "UNKNOWN_HOST", "The host name host was not found."),
        (TimeoutError(), "HOST_TIMEOUT", "host:23 has not answered in time."),
        (OSError(errno.ENETUNREACH, ""), "HOST_UNREACHABLE", "host:23 cannot be reached: Network is"),
    ],
)
def test_each_failure_to_connect_has_its_own_words(loop, monkeypatch, tmp_path, error, reason, words):
    TelnetHost(monkeypatch).error = error
    caller = Caller(loop, tmp_path, url("raw"))
    assert failure_of(caller) == reason
    assert words in caller.text


async def _hangs_up(line):
    await line.ask(b"login: ")
    line.hang_up()


async def _refuses_and_hangs_up(line):
    await line.ask(b"login: ")
    line.say(b"Sorry, %s is wrong\r\n" % (await line.ask(b"password: ")).encode())
    line.hang_up()


@pytest.mark.parametrize(
    ("kind", "script", "user", "password", "reason", "words"),
    [
        ("telnet", "telnet", "", "", "NO_PASSWORD", "host:23 needs a password for DL1AAA"),
        ("telnet", "telnet", "", "other", "WRONG_PASSWORD", "host:23 has refused the password for DL1AAA"),
        ("telnet", "telnet", "bob@", "other", "WRONG_USER", "host:23 does not accept the user bob"),
        ("fbb", "fbb", "", "other", "WRONG_PASSWORD", "It said: “Password error !”"),
        ("fbb", "fbb", "bob@", "other", "WRONG_USER", "Unregistered callsign"),
        ("bpq", "bpq", "", "other", "WRONG_PASSWORD", "has refused the password"),
        ("bpq", "bpq", "bob@", "other", "WRONG_USER", "does not accept the user"),
        ("fbb", "raw", "", "other", "LOGIN_FAILED", "does not offer the login of kind=fbb"),
        ("telnet", _hangs_up, "", "other", "LOGIN_FAILED", "has closed the connection during the login"),
        ("telnet", _refuses_and_hangs_up, "", "other", "WRONG_PASSWORD", "“Sorry, ******** is wrong”"),
    ],
)
def test_each_failed_login_has_its_own_words(
    loop, monkeypatch, tmp_path, kind, script, user, password, reason, words
):
    host = TelnetHost(monkeypatch, script, password)
    caller = Caller(loop, tmp_path, f"telnet://{user}host:23?kind={kind}", mode=RunMode.ONE_CALL)
    assert failure_of(caller) == reason
    assert words in caller.text
    assert host.latest.is_closed
    assert host.latest.written.count(b"other") <= 1


def test_the_login_waits_while_transmitting_is_off(loop, monkeypatch, tmp_path):
    host = TelnetHost(monkeypatch, "fbb")
    caller = Caller(loop, tmp_path, url("fbb"))
    caller.do(lambda: caller.channel.connect(caller.route))
    loop.until(lambda: host.connections)
    caller.change(transmit=False)
    loop.wait(100)
    assert host.latest.written == b""
    caller.change(transmit=True)
    loop.until(lambda: SID in caller.received)


def test_each_link_has_its_own_connection_and_callsign(loop, monkeypatch, tmp_path):
    host = TelnetHost(monkeypatch, "winlink")
    caller = Caller(loop, tmp_path, url("winlink"))
    caller.do(lambda: caller.station.change(caller.station.settings.with_channel(2, call="DL1AAA-2")))
    caller.call()
    caller.call(number=2)
    caller.hang_up()
    assert [(each.written[:8], each.is_closed) for each in host.connections] == [
        (b"DL1AAA\rG", True),
        (b"DL1AAA-2", False),
    ]


def test_what_needs_a_radio_is_refused(loop, monkeypatch, tmp_path):
    host = TelnetHost(monkeypatch)
    caller = Caller(loop, tmp_path, url("raw"))
    with pytest.raises(InputError, match="cannot name digipeaters"):
        caller.call("DB0XYZ via DB0AAA")
    with pytest.raises(InputError, match="no unproto"):
        caller.type("CQ\n", 0)
    assert host.attempts == 0


def test_a_host_that_does_not_read_gets_one_window(loop, monkeypatch, tmp_path):
    host = TelnetHost(monkeypatch)
    host.rate = 0
    caller = Caller(loop, tmp_path, url("raw"))
    channel = caller.call()
    caller.do(lambda: channel.send(bytes(100_000)))
    loop.wait(60)
    assert (len(host.latest.written), channel.bytes_delivered) == (WINDOW, 0)
    host.unplug()
    loop.until(lambda: caller.closed)
    [closed] = caller.closed
    assert closed.ending is DisconnectReason.LINE_LOST
    assert (len(closed.unconfirmed), len(closed.unsent)) == (WINDOW, 100_000 - WINDOW)
    assert "The connection to host:23 is lost: Connection reset by peer" in caller.text


def test_fbb_gets_no_more_than_it_reads(loop, monkeypatch, tmp_path):
    TelnetHost(monkeypatch, "fbb").rate = 10**7
    caller = Caller(loop, tmp_path, url("fbb"))
    channel = caller.call()
    caller.do(lambda: channel.send(bytes(100_000)))
    loop.wait(10)
    assert channel.bytes_delivered == pytest.approx(10 * FBB_RATE, rel=0.05)


def test_delivered_counts_our_bytes_and_not_those_of_telnet(loop, monkeypatch, tmp_path):
    host = TelnetHost(monkeypatch, "telnet")
    caller = Caller(loop, tmp_path, url("telnet"))
    channel = caller.call()
    caller.do(lambda: channel.send(b"\xff\r" * 300))
    caller.hang_up()
    assert (channel.bytes_delivered, host.latest.received) == (600, b"\xff\xff\r\n" * 300)


@pytest.mark.parametrize("ending", [b"\r#BIN#5#|1#$0#a.bin\r", b"\x05\x01", b"\r#ABORT#\r"])
def test_what_ends_a_read_is_whole_in_the_last_piece(ending):
    for size in range(600):
        pieces = cut_received(data := b"x" * size + ending)
        assert b"".join(pieces) == data
        assert all(0 < len(piece) <= 256 for piece in pieces)
        assert pieces[-1].endswith(ending) if b"BIN" in ending else pieces[-1] == ending


def test_a_devices_monitor_is_shown_on_its_port_and_comes_back(loop, monkeypatch, tmp_path):
    host = TelnetHost(monkeypatch, "bpq")
    caller = Caller(loop, tmp_path, url("raw"), url("bpq"))
    loop.until(lambda: host.monitors)
    host.monitors[0].say(FRAME)
    loop.until(lambda: caller.monitored)
    assert (caller.monitored[0].port, caller.monitored[0].frame.info) == (2, b"Hello\r")
    assert not caller.station.heard.stations
    host.unplug()
    loop.wait(3.5 * RETRY_DELAY)
    assert (host.attempts, len(caller.notices), caller.station.is_ready) == (4, 1, True)
    host.plug()
    assert caller.call(f"DB0XYZ via {url('bpq')}").progress.phase is Phase.CONNECTED
    loop.until(lambda: host.monitors)
    caller.hang_up()
    assert len(host.monitors) == 1
    caller.close()
    assert all(each.is_closed for each in host.connections)


def test_a_refused_monitor_is_tried_again_only_after_a_good_login(loop, monkeypatch, tmp_path):
    host = TelnetHost(monkeypatch, "bpq", password="other")
    caller = Caller(loop, tmp_path, url("bpq"))
    loop.wait(3600)
    assert host.attempts == 1
    assert caller.notices == ["The node’s monitor is not shown. host:23 has refused the password for DL1AAA."]
    save_secret(caller.station.profile.secrets, host_secret_name("host:23", "", "DL1AAA-7"), PASSWORD)
    caller.call()
    loop.until(lambda: host.monitors)


def test_the_monitor_of_a_host_that_is_no_device_lasts_as_long_as_its_links(loop, monkeypatch, tmp_path):
    host = TelnetHost(monkeypatch, "bpq")
    caller = Caller(loop, tmp_path)
    for number in (1, 2):
        caller.call(f"DB0XYZ via {url('bpq')}", number)
    caller.hang_up(1)
    assert len(host.monitors) == 1
    caller.hang_up(2)
    loop.wait(3600)
    assert (host.monitors, host.attempts) == ([], 3)


def test_the_monitor_waits_for_the_transmit_switch(loop, monkeypatch, tmp_path):
    host = TelnetHost(monkeypatch, "bpq")
    caller = Caller(loop, tmp_path, url("bpq"), transmit=False)
    loop.wait(600)
    assert host.attempts == 0
    caller.change(transmit=True)
    loop.until(lambda: host.monitors)


@pytest.mark.parametrize(
    ("kind", "call", "password", "fault"),
    [
        ("bpq", "DL1AAA", PASSWORD, ""),
        ("bpq", "DL1AAA", "other", "host:23 has refused the password for DL1AAA."),
        ("bpq", "", PASSWORD, "Telnet host:23 needs a user in its URL, or a callsign."),
        ("fbb", "DL1AAA", PASSWORD, "Telnet host:23 has no monitor. Only kind=bpq has one."),
    ],
)
def test_for_a_listener_the_monitor_is_the_device(loop, monkeypatch, tmp_path, kind, call, password, fault):
    TelnetHost(monkeypatch, kind, password)
    station = Caller(loop, tmp_path, url(kind), mode=RunMode.LISTEN, call=call).station
    loop.wait(5)
    assert (station.is_ready, station.transports.fault) == (not fault, fault)
