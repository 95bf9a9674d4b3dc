"""Callsigns as people type them, and letters as their programs save them."""

import unicodedata

import pytest

from packetgui.cli.arguments import build_parser
from packetgui.features.dos_import import dos_config
from packetgui.features.logbook import store as log
from packetgui.features.logbook.service import Logbook
from packetgui.hostmode.monitor import Monitored
from packetgui.mail import outgoing
from packetgui.mail.nodes.kinds import step_target
from packetgui.station.monitor_text import Filter
from packetgui.station.routes import check_path
from packetgui.station.settings import Settings, check
from packetgui.station.transcript import Transcript
from tests.support.air import TncHarness, ui

CALLS = ["dl2bbb", "  Dl2bbb ", "DL2BBB-0", "\tdl2bbb-0 "]
ROUTES = ["dl2bbb a b-1", " dl2bbb-0  VIA a-0, b-1 ", "dl2bbb,a,b-1", "dl2bbb v a,b-1,"]


def tnc_shows(command, value):
    desk = TncHarness()
    assert desk.ask(f"{command} {value}") is None
    return desk.ask(command)


def option(*arguments):
    return build_parser().parse_args(arguments)


@pytest.mark.parametrize("typed", CALLS)
def test_a_callsign(typed):
    assert {
        check("call", typed),
        Settings().with_channel(1, call=typed).channel[1].call,
        dos_config.parse(f"MyCall = {typed}").values["call"],
        check_path(typed, "A", "").destination,
        step_target("c " + typed.strip("\t")),
        outgoing.normalize_address(typed),
        tnc_shows("I", typed),
        option("monitor", "--call", typed).call,
        str(option("mail", "send", "A", "--subject", "S", "--box", typed).box),
    } == {"DL2BBB"}


@pytest.mark.parametrize("typed", ROUTES)
def test_a_route(typed):
    shown = {check("unproto", typed), str(check_path("A", typed, "").first), tnc_shows("C", typed)}
    assert shown == {"DL2BBB via A B-1"}


def test_a_callsign_in_a_search(bench, loop):
    logbook = Logbook(station := bench.start())
    log.save(station.database, [log.LogEntry(1, 0, 0, "DL2BBB"), log.LogEntry(2, 0, 0, "DL3CCC")])
    for typed in CALLS:
        assert [each.id for each in loop.run_until_complete(logbook.search(typed))[0]] == [1]
        passes = [Filter(f"x,{typed},y").passes(Monitored(ui(call, b""))) for call in ("DL2BBB", "DL3CCC")]
        assert passes == [True, False]


@pytest.mark.parametrize("saved", [unicodedata.normalize("NFD", "U 1 Köln"), "U\xa01\xa0Köln"])
def test_letters_that_only_look_the_same(saved):
    assert dos_config.parse(f"TNCINI = {saved}").values["init_commands"] == ("U 1 Köln",)
    assert check("init_commands", saved) == (check("city", saved),) == ("U 1 Köln",)
    assert outgoing.body_lines(saved, "cp437") == b"U 1 K\x94ln\r"
    assert Transcript("cp437").encode(saved).endswith(b"K\x94ln")
