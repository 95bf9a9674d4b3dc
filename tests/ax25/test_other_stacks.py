"""These tests script the behaviour of LinBPQ and of Linux's AX.25."""

import pytest
from msgspec.structs import replace

from packetgui.ax25.events import Connected, FrameRejected
from packetgui.ax25.frame import Kind, Role
from packetgui.ax25.link import Link
from packetgui.ax25.settings import LinkSettings
from packetgui.ax25.tf27_link import Tf27Link
from packetgui.ax25.xid import VERSION_2_0, VERSION_2_2, answer_without_link
from packetgui.tnc.service_host import ServiceHost
from tests.support.air import TncHarness
from tests.support.link_bench import PEER, US, Bench, got

LINBPQ_XID = bytes.fromhex("8280 0010 02020021 030322a486 06020800 080107")


def called_with(kind, link_type=Link, **settings):
    bench = Bench(up=False)
    bench.link = link_type(US, PEER, (), LinkSettings(**settings), bench.clock)
    assert bench.hear(kind, Role.COMMAND, poll=True) == ["UA-", Connected()]
    return bench


def answer_to_a_gap(bench):
    bench.data(0, b"a")
    return bench.data(2, b"c", poll=True)


def test_linbpq_opens_with_xid_and_asks_with_srej_modulo_8():
    harness = TncHarness()
    harness.hear("fm DB0AAA to DL1AAA ctl XID+", LINBPQ_XID)
    harness.hear("fm DB0AAA to DL1AAA ctl SABM+")
    for text in (b"a", b"b", b"c"):
        harness.ask(text, 1)
    assert [each.kind for each in harness.frames()][:2] == [Kind.XID, Kind.UA]
    harness.hear("fm DB0AAA to DL1AAA ctl SREJ1-")
    assert [each.info for each in harness.frames() if each.kind is not Kind.RR] == [b"b"]
    harness.hear("fm DB0AAA to DL1AAA ctl RR3-")
    assert harness.client.channels[1].link.unacknowledged == 0


def test_an_xid_before_the_call_is_answered_in_the_modulo_that_it_offers():
    assert answer_without_link(LINBPQ_XID) == VERSION_2_0
    assert answer_without_link(VERSION_2_2.encode()) == VERSION_2_2
    assert answer_without_link(b"") == VERSION_2_2


@pytest.mark.parametrize(
    ("srej", "answer", "still_outstanding"),
    [
        ({"poll": True}, ["I01^"], 3),
        ({}, ["I01^"], 4),
        ({"poll": True, "info": bytes([3 << 5])}, ["I01^", "I03^"], 3),
        ({"poll": True, "role": Role.COMMAND}, ["RR0-", "I01^"], 3),
    ],
    ids=["final", "not final", "with a list", "as a poll"],
)
def test_srej_modulo_8_draws_only_the_frames_that_it_names(srej, answer, still_outstanding):
    bench = called_with(Kind.SABM)
    bench.send(b"a", b"b", b"c", b"d")
    assert bench.hear(Kind.SREJ, nr=1, **srej) == answer
    assert bench.link.unacknowledged == still_outstanding


def test_srej_for_the_next_frame_acknowledges_all():
    """LinBPQ answers polls so for as long as it holds a doubled frame."""
    bench = called_with(Kind.SABM)
    bench.send(bytes(100), bytes(100))
    assert bench.timeout() == ["RR0+"]
    assert bench.hear(Kind.SREJ, nr=2, poll=True) == []
    assert bench.send(b"c") == ["I02^"]


def test_we_send_no_srej_modulo_8_ourselves():
    bench = called_with(Kind.SABM)
    bench.hear(Kind.SREJ)
    assert answer_to_a_gap(bench) == ["REJ1-"]


def test_thefirmware_still_rejects_srej():
    bench = called_with(Kind.SABM, Tf27Link)
    assert bench.hear(Kind.SREJ) == [FrameRejected(False, bytes.fromhex("0d1001")), "FRMRv"]


def test_linux_calls_with_sabme_alone_and_gets_rej():
    bench = called_with(Kind.SABME)
    bench.data(0, b"a")
    bench.data(2, b"c")
    assert bench.timeout() == ["REJ1v"]
    assert bench.hear(Kind.RR, Role.COMMAND, poll=True) == ["REJ1-"]
    assert bench.data(1, b"b") == got(b"b", b"c")
    assert bench.data(2, b"c", poll=True) == ["RR3-"]


def test_linux_gets_rej_after_a_reset_too():
    bench = called_with(Kind.SABME)
    bench.hear(Kind.RR)
    assert bench.hear(Kind.FRMR, info=bytes(5))[-1] == "SABME+"
    bench.hear(Kind.UA, poll=True)
    assert bench.link.params.modulo == 128
    assert answer_to_a_gap(bench) == ["REJ1-"]


@pytest.mark.parametrize(
    ("kind", "fields", "answer"),
    [
        (Kind.XID, {"info": VERSION_2_2.encode()}, "SREJ1-"),
        (Kind.XID, {"info": replace(VERSION_2_2, selective=False).encode()}, "REJ1-"),
        (Kind.SREJ, {}, "SREJ1-"),
        (Kind.REJ, {}, "REJ1-"),
    ],
)
def test_a_caller_gets_srej_once_it_has_shown_that_it_knows_it(kind, fields, answer):
    bench = called_with(Kind.SABME)
    bench.hear(kind, Role.COMMAND, **fields)
    assert answer_to_a_gap(bench) == [answer]


def test_without_2_2_an_xid_gets_dm_so_that_linbpq_goes_on_to_call():
    harness = TncHarness()
    harness.ask("#ax25 0")
    harness.hear("fm DB0AAA to DL1AAA ctl XID+", LINBPQ_XID)
    assert harness.sent() == ["fm DL1AAA to DB0AAA ctl DM-"]


def test_the_pms_answers_an_xid_under_every_ssid_that_it_serves():
    harness = TncHarness()
    ServiceHost(harness.tnc, harness.client, service=None)
    harness.client.has_service = 1
    harness.hear("fm DB0AAA to DL1AAA-3 ctl XID+", LINBPQ_XID)
    assert [each.kind for each in harness.frames()] == [Kind.XID]
