"""A whole station on two scripted BPQ nodes. ui/test_linbpq_nodes.py does this on real ones."""

import csv

import pytest

from packetgui.ax25.address import Route
from packetgui.errors import PacketError
from packetgui.features.logbook import formats
from packetgui.features.logbook.service import Logbook
from packetgui.features.mail.service import MailService
from packetgui.mail.nodes.steps import check_steps
from packetgui.mail.records import Account
from packetgui.mail.report import MailReport
from packetgui.station.routes import check_path, show_path
from tests.support.bench import notes
from tests.support.models.scripted_bpq import Session, scripted_nodes

REFUSAL = "AAANOD:DB0AAA} Downlink connect needs port number - C P CALLSIGN"


class Operator:
    def __init__(self, bench):
        self.pair = scripted_nodes(bench)
        self.station = self.pair.us
        self.channel = self.station.channels[1]
        self.logbook = Logbook(self.station)

    def call(self, route, seconds=15):
        self.pair.do(lambda: self.pair.us.dial(self.channel, Route.parse(route)))
        self.pair.loop.wait(seconds)

    def type(self, *lines):
        """Return the partner after each line."""
        partners = []
        for line in lines:
            self.pair.ask(self.channel, line, 5)
            partners.append(f"{self.channel.partner} {self.channel.position.application}".strip())
        return partners

    def hang_up(self):
        self.pair.do(self.channel.disconnect)
        self.pair.loop.wait(5)

    def fetch(self, steps, box="DB0AAA", first="DB0AAA"):
        report = MailReport()
        account = Account(box, Route.parse(first), check_steps(steps))
        self.pair.do(lambda: MailService(self.station).fetch(account, report))
        return report

    @property
    def entries(self):
        return self.pair.do(self.logbook.search)[0][::-1]

    @property
    def log(self):
        return [(entry.call, entry.path) for entry in self.entries]

    @property
    def routes(self):
        return {name: show_path(way) for name, way in self.station.routes.known.items()}


@pytest.fixture
def operator(bench):
    return Operator(bench)


@pytest.mark.parametrize(
    ("steps", "entry", "learned"),
    [
        ("BBS", ("DB0AAA", "DB0AAA > BBS"), "BBS"),
        ("C DB0AAA-8", ("DB0AAA-8", "DB0AAA"), "DB0AAA-8"),
        ("C AAABBS", ("DB0AAA", "DB0AAA > AAABBS"), "AAABBS"),
        ("C BBBBBS", ("DB0BBB-8", "DB0AAA"), "DB0BBB-8"),
        ("C DB0BBB | Welcome to DB0BBB\nBBS", ("DB0BBB", "DB0AAA > DB0BBB > BBS"), "BBS"),
    ],
)
def test_mail_is_fetched_through_nodes_and_the_log_and_routes_follow(operator, steps, entry, learned):
    assert operator.fetch(steps).received == 1
    assert operator.log == [entry]
    assert operator.routes[learned] == " → ".join(["DB0AAA", *steps.splitlines()])


def test_a_mail_run_takes_a_learned_route(operator):
    operator.call("DB0AAA")
    operator.type("C DB0BBB-8")
    operator.hang_up()
    assert operator.fetch("", "DB0BBB", "DB0BBB-8").received == 1


def test_a_refusal_ends_a_mail_run_within_seconds(operator, loop):
    start = loop.time()
    with pytest.raises(PacketError, match=REFUSAL):
        operator.fetch("C DL9NIX")
    assert loop.time() - start < 10


def test_a_mail_run_ends_soon_after_the_node_has_the_link_back(operator, loop):
    start = loop.time()
    operator.fetch("BBS")
    assert loop.time() - start < 20


def test_a_mailbox_that_drops_out_behind_a_node_is_not_waited_for(operator, loop, monkeypatch):
    answer = Session.answer
    monkeypatch.setattr(Session, "answer", lambda self, data: answer(self, b"B" if data == b"LM\r" else data))
    start = loop.time()
    with pytest.raises(PacketError, match="The node says: Returned to Node AAANOD:DB0AAA"):
        operator.fetch("BBS")
    assert loop.time() - start < 40


def test_a_refusal_ends_a_route_within_seconds(operator):
    operator.station.routes.put(check_path("DL9NIX", "DB0AAA", "C DL9NIX"))
    operator.call("DL9NIX", seconds=10)
    assert notes(operator.channel)[-1] == f"DL9NIX was not reached: {REFUSAL}"


@pytest.mark.parametrize("step", ["C DB0AAA-8", "C AAABBS", "BBS"])
def test_a_route_reaches_the_nodes_own_mailbox(operator, step):
    operator.station.routes.put(check_path("BOX", "DB0AAA", step))
    operator.call("BOX", seconds=10)
    assert notes(operator.channel)[-1] == "BOX is reached."


def test_the_path_to_a_chat_is_learned_and_replayed_in_order(operator):
    operator.call("DB0AAA")
    assert operator.type("c bbbnod", "chat") == ["DB0BBB", "DB0BBB CHAT"]
    way = "DB0AAA → C BBBNOD"
    assert operator.routes == {"BBBNOD": way, "DB0BBB": way, "CHAT": f"{way} → CHAT"}
    operator.hang_up()
    operator.call("CHAT")
    shown = [entry.content for entry in operator.channel.transcript.history]
    assert shown[shown.index("CHAT is reached.") - 1].startswith(b"BBBNOD:DB0BBB} Connected to CHAT\r")
    assert operator.log == [("DB0BBB", "DB0AAA > DB0BBB > CHAT")] * 2


def test_a_return_shortens_the_path(operator):
    operator.call("DB0AAA")
    assert operator.type("C DB0BBB S", "B", "C 1 DB0BBB-11") == ["DB0BBB", "DB0AAA", "DB0BBB-11"]
    assert operator.routes["DB0BBB-11"] == "DB0AAA → C 1 DB0BBB-11"


def test_nothing_is_learned_beyond_a_node_that_was_not_called(operator):
    operator.call("DB0AAA")
    assert operator.type("C DB0BBB-11", "/B", "BBS") == ["DB0BBB-11", "DB0BBB", "DB0BBB BBS"]
    assert list(operator.routes) == ["DB0BBB-11"]


def test_a_path_in_a_circle_is_not_learned(operator):
    operator.call("DB0AAA")
    assert operator.type("C DB0BBB", "C DB0AAA") == ["DB0BBB", "DB0AAA"]
    assert list(operator.routes) == ["DB0BBB"]


def test_each_station_visited_keeps_its_log_entry(operator, tmp_path):
    operator.call("DB0AAA via DIGI")
    operator.type("C DB0BBB S", "B", "C DB0BBB-11", "/B")
    operator.hang_up()
    entries = operator.entries
    assert operator.log == [("DB0BBB", "DIGI DB0AAA"), ("DB0BBB-11", "DIGI DB0AAA")]
    assert [entry.ending for entry in entries] == ["returned", "closed_by_us"]
    assert sum(entry.received for entry in entries) == operator.channel.bytes_received
    assert sum(entry.sent for entry in entries) == operator.channel.bytes_delivered
    formats.export(tmp_path / "log.csv", entries, operator.station.contacts.of, as_csv=True)
    rows = csv.DictReader((tmp_path / "log.csv").read_text("utf-8-sig").splitlines())
    assert [(row["call"], row["path"]) for row in rows] == operator.log


def test_typing_takes_the_link_from_the_autorouter(operator):
    operator.station.routes.put(check_path("FAR", "DB0AAA", "C DB0BBB\nCHAT"))
    operator.call("FAR", seconds=0)
    operator.pair.loop.until(lambda: "Step 1 of 2" in notes(operator.channel))
    assert operator.type("INFO", "INFO") == ["DB0BBB", "DB0BBB"]
    assert notes(operator.channel)[-1] == "Step 1 of 2"


def test_a_link_that_ends_on_the_way_is_reported(operator):
    operator.station.routes.put(check_path("FAR", "DB0AAA", "C DB0BBB\nCHAT"))
    operator.call("FAR", seconds=2)
    operator.hang_up()
    assert notes(operator.channel)[-1] == "FAR was not reached: The link has ended."
