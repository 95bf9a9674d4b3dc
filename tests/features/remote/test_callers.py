"""Texts, remote commands and the autorouter."""

import pytest
from msgspec.structs import replace

from packetgui.ax25.address import Route
from packetgui.features.remote.commands import COMMANDS
from packetgui.features.remote.language import language_of
from packetgui.features.remote.responder import MAX_ANSWERS
from packetgui.hostmode.monitor import Monitored
from packetgui.mail.nodes.kinds import NodeAnswer, NodeLine, step_target
from packetgui.station.routes import check_path
from packetgui.store.routes import Source
from tests.support.bench import notes, received
from tests.support.pair import Pair
from tests.support.traffic import NODES, carrying, shifted

TEXTS = {
    "connect_text": "Hi %n, %Y on %k. %?",
    "info_text": "%i 100%%",
    "news_text": "News for %c",
    "farewell_text": "73",
}


@pytest.fixture
def pair(bench):
    return Pair(bench, theirs=TEXTS)


@pytest.mark.parametrize(
    ("follows", "words"), [(True, ("Hallo", "Dein Name hier")), (False, ("Hi", "Your name here"))]
)
def test_a_caller_is_answered_in_the_language_of_the_callsign(bench, follows, words):
    pair = Pair(bench, theirs={"connect_text": "Hi\n[DE]\nHallo\n[pl]\nCześć", "callers_language": follows})
    ours, _ = pair.link()
    pair.ask(ours, "//NAME Anna")
    assert received(ours) == f"{words[0]}\r{words[1]}: Anna\r".encode()


@pytest.mark.parametrize(
    ("call", "code"),
    [("DO1A", "de"), ("OE3XYZ-8", "de"), ("SQ9A", "pl"), ("3Z0X", "pl"), ("SM0A", "en"), ("DU1A", "en")],
)
def test_the_prefix_tells_the_language(call, code):
    assert language_of(call) == code


def test_a_caller_is_greeted_and_served(pair):
    ours, theirs = pair.link()
    assert received(ours) == b"Hi DL1AAA, DL2BBB on 1. Please tell me your name: //NAME your name\r"
    assert not received(theirs)
    for command, answer in {
        "//n Anna <b>": "Your name here: Anna <b>\r",
        "//loc nowhere": "Your locator here: not known\r",
        "//I": "News for DL1AAA 100%\r",
        "//NE": "News for DL1AAA\r",
        "//e //QUIT": " //QUIT\r",
        "//echo #BIN#9": " #BIN#9\r",
        "//cs": "Channel 1: DL1AAA\r",
        "//b": "The operator has been called.\r",
        "//RUN calc": "Unknown command. Try //HELP\r",
        "//dir": "File commands are switched off.\r",
        "not //help": "",
    }.items():
        assert pair.ask(ours, command) == answer
    assert (
        "DL1AAA" in pair.ask(ours, "//mh")
        and "//Info" in pair.ask(ours, "//h")
        and "Write" not in pair.ask(ours, "//?")
    )
    assert pair.ask(ours, "//q") == "73\r" and ours.is_idle
    pair.them.change(replace(pair.them.settings, away=True, away_text="Later, %n"))
    ours, theirs = pair.link()
    assert received(ours).endswith(b"Later, Anna <b>\r") and "(Anna <b>)" in notes(theirs)[-1]


def test_no_two_commands_share_a_short_form():
    for command in COMMANDS:
        for name in command.names.split():
            short = name.rstrip("abcdefghijklmnopqrstuvwxyz")
            assert next(each for each in COMMANDS if each.is_named(short)) is command, name


@pytest.mark.parametrize("how", ["setting", "channel", "contact", "service", "SID", "we called"])
def test_where_commands_are_not_run(pair, how):
    ours, theirs = pair.link()
    them = pair.them
    changes = {
        "setting": replace(them.settings, remote=False),
        "channel": them.settings.with_channel(1, remote=False),
    }
    them.change(changes.get(how, them.settings))
    them.contacts.update("DL1AAA", remote="off" * (how == "contact"), is_service=how == "service")
    assert (
        pair.ask(theirs if how == "we called" else ours, "[FBB-7.0-AB1F$]\n" * (how == "SID") + "//ECHO hi")
        == ""
    )


def test_the_round_trip_is_measured_and_then_both_fall_silent(pair):
    pair.us.contacts.update("DL2BBB", remote="on")
    ours, _ = pair.link()
    assert "Round trip: " in pair.ask(ours, "//RTT", 20)
    pair.ask(ours, "//ECHO //ECHO //RTT\n//HELP\n//nonsense", 20)
    count = len(pair.bench.air)
    pair.loop.wait(30)
    assert not [each for each in pair.bench.air[count:] if each.kind.name == "I"]


def test_a_robot_that_always_asks_again_runs_out_of_answers(pair):
    ours, theirs = pair.link()
    ours.claim("", lambda frame: ours.send(b"//VER\r"))
    pair.do(lambda: ours.send(b"//VER\r")), pair.loop.wait(400)
    assert received(theirs).count(b"//VER") == MAX_ANSWERS + 1 and "Too many" in notes(theirs)[-1]


def test_file_commands_stay_in_their_folder(bench, tmp_path):
    (folder := tmp_path / "shared").mkdir()
    for path, text in (
        (folder / "Read.me", "//DISC\n"),
        (folder / ".hidden", "x"),
        (tmp_path / "secret", "x"),
    ):
        path.write_text(text)
    (folder / "link").symlink_to(tmp_path / "secret")
    pair = Pair(bench, ours={"accept_files": True}, theirs={"remote_folder": str(folder)})
    ours, _ = pair.link()
    assert "switched off" in pair.ask(ours, "//R Read.me")
    pair.them.contacts.update("DL1AAA", remote="files")
    assert (pair.ask(ours, "//DIR"), pair.ask(ours, "//R READ.ME")) == (
        "        7 Read.me\r1 file\r",
        " //DISC\r",
    )
    for name in ("../secret", str(tmp_path / "secret"), "link", ".hidden", ""):
        assert "no such file" in pair.ask(ours, f"//RPRG {name}")
    pair.ask(ours, "//RYAPP read.me", 30), pair.ask(ours, "//W ../Read.me\nnew\n//END")
    assert (pair.us.download_folder / "Read.me").read_text() == "//DISC\n"
    assert [(folder / name).read_text() for name in ("Read.me", "Read (2).me")] == ["//DISC\n", "new\n"]


def test_the_beacon_keeps_its_time_and_follows_the_switch(bench):
    pair = Pair(bench, ours={"beacon_text": "%y is here", "beacon_interval": 10})
    pair.do(pair.our.start), pair.loop.wait(25 * 60)
    pair.us.change(replace(pair.us.settings, transmit=False)), pair.loop.wait(25 * 60)
    assert [each.info for each in bench.sent_by()] == [b"DL1AAA is here\r"] * 2


@pytest.fixture
def node(bench):
    """DL2BBB plays a chain of nodes."""
    pair = Pair(bench, theirs={"connect_text": "You are connected to DL2BBB"})
    answers = {
        b"C DB0NOD\r": b"link setup...\r*** connected to DB0NOD\r",
        b"C 2 DB0BOX-8\r": b"NOD:DB0NOD} Connected to BOX:DB0BOX-8\r",
    }

    def answer_on(channel):
        channel.claim("", lambda frame: channel.send(answers.get(frame.upper(), b"*** failure with it\r")))

    for channel in pair.them.channels[1:]:
        channel.opened.connect(lambda event, channel=channel: answer_on(channel))
    return pair


def test_a_route_is_learned_by_hand_and_then_taken_step_by_step(node):
    ours, _ = node.link()
    for line in ("c db0off", "c db0nod", "C 2 DB0BOX-8"):
        node.ask(ours, line)
    assert [str(way) for way in node.us.routes.known.values()] == [
        "DL2BBB → C DB0NOD",
        "DL2BBB → C DB0NOD → C 2 DB0BOX-8",
    ]
    (
        node.do(ours.disconnect),
        node.loop.wait(10),
        node.do(node.us.start),
        node.loop.until(lambda: node.us.is_ready),
    )
    node.do(lambda: node.us.dial(ours, Route.parse("DB0BOX-8"))), node.loop.wait(20)
    assert (
        notes(ours)[-3:] == ["Step 1 of 2", "Step 2 of 2", "DB0BOX-8 is reached."]
        and str(ours.partner) == "DB0BOX-8"
    )


def test_a_step_that_fails_ends_the_route_and_leaves_the_link(node):
    node.us.routes.put(check_path("db0box", "dl2bbb", "C DB0OFF\nC DB0BOX"))
    ours = node.us.channels[1]
    node.do(lambda: node.us.dial(ours, Route.parse("DB0BOX"))), node.loop.wait(300)
    assert (
        notes(ours)[-2:] == ["Step 1 of 2", "DB0BOX was not reached: *** failure with it"]
        and not ours.is_idle
    )


def test_which_path_wins(pair):
    routes, echo = pair.us.routes, Route.parse("ECHO")
    pair.loop.wait(10)
    routes.put(replace(check_path("ECHO", "ECHO DIGI", ""), source=Source.MADE))
    assert routes.resolve(echo).first == echo, "it was heard direct"
    routes.put(edited := check_path("ECHO", "NODE", "C ECHO"))
    routes.put(replace(edited, steps=(), source=Source.MADE))
    assert (routes.resolve(echo).steps, routes.resolve(Route.parse("1:ECHO")).steps) == (("C ECHO",), ())


def test_a_nodes_broadcast_gives_routes_for_a_day(pair):
    routes, berlin = pair.us.routes, Route.parse("BERLIN")
    odd = shifted("A\rD") + b"ODD   " + shifted("DB0AAA") + b"\xff"
    unreachable = shifted("DB0OFF") + b"OFF   " + shifted("DB0AAA") + b"\0"
    pair.do(
        lambda: pair.us.transports.tnc()._on_host_event(
            Monitored(carrying(0xCF, NODES + odd + unreachable), 1)
        )
    )
    assert sorted(routes.known) == ["BERLIN", "DB0BLN-2", "DB0HH"]
    way = routes.resolve(berlin)
    assert (str(way.first.peer), way.steps) == ("DB0XYZ", ("C DB0BLN-2",))
    routes.known["BERLIN"] = replace(way, last=way.last - 25 * 3600)
    assert routes.resolve(berlin).first == berlin


@pytest.mark.parametrize(
    ("line", "step", "answer"),
    [
        (b"*** connected to DB0BOX-8", "C DB0BOX-8", NodeAnswer.CONNECTED),
        (b"NOD:DB0NOD} Connected to BOX:DB0BOX-8", "c box", NodeAnswer.CONNECTED),
        (b"Connected to DB0BLN-2", "C BERLIN", NodeAnswer.CONNECTED),
        (b"You are connected to DB0BOX.", "C DB0BOX-8", None),
        (b"You are connected to DB0NOD.", "C BERLIN", None),
        (b"Connected to the Ulm node", "C DB0BOX", None),
        (b"wait, my TNC is connected to the new antenna", "c ya later", None),
        (b"Idle users are disconnected after 10 min", "C DB0BOX", None),
        (b"NOD:DB0NOD} Failure with DB0BOX", "C DB0BOX", NodeAnswer.REFUSED),
        (b"Sorry, there is no route to DB0BOX from here", "C DB0BOX", NodeAnswer.REFUSED),
        (b"*** reconnected to DB0NOD", "", NodeAnswer.RECONNECTED),
    ],
)
def test_what_counts_as_a_nodes_answer(line, step, answer):
    assert NodeLine.parse(line).answer(step_target(step)) is answer


def test_compression_ends_with_the_partner_who_agreed_to_it(node):
    ours, theirs = node.link()
    node.ask(ours, "c db0nod"), node.ask(ours, "//COMP ON"), node.ask(theirs, "//COMP 1")
    assert ours.compresses
    node.ask(theirs, "*** reconnected to DL2BBB")
    assert not ours.compresses
