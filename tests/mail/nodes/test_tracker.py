"""The way through nodes, on scripts.

BPQ's words were recorded from LinBPQ. Those of JNOS are from its source, those of URONode from its program
file, and the others from manuals and users' notes.
"""

import ast

import pytest

from packetgui.ax25.address import Callsign, Route
from packetgui.errors import InputError
from packetgui.mail.nodes.kinds import NODE_KINDS, step_target
from packetgui.mail.nodes.steps import NodeStep, check_steps, last_station, show_steps
from packetgui.mail.nodes.tracker import MAX_HOPS, NodeTracker
from tests.support.cuts import ways_to_cut
from tests.support.shared import DATA

BPQ = b"Welcome to DB0NOD. Type ? for help. \r"
NOD = b"NODE:DB0NOD} "
MAILBOX = b"[BPQ-6.0.25.23-B2FWIHJM$]\rHello Anna.\rde DB0NOD>\r"
KA_PROMPT = b"ENTER COMMAND: B,C,J,N, or Help ?"
JNOS_PROMPT = b"Area: dl1aaa Current msg# 0.\r?,A,B,C,CONV,D,E,F,H,I,J,K,L,M,N,O,P,R,S,T,U,V,W,X,Z >\r"
JNOS_TRYING = b"Trying...  The escape character is: CTRL-T\r"

# The greeting, and the answers of success and of failure to `C DB0BOX`, and the words of return.
KINDS = {
    "BPQ": (
        BPQ,
        NOD + b"Connected to BOX:DB0BOX\r",
        NOD + b"Failure with DB0BOX\r",
        b"Returned to Node NODE:DB0NOD\r",
    ),
    "TheNet and X-Net": (
        b"",
        b"NODE:DB0NOD> Interlink setup (via DB0FAR) ...\rNODE:DB0NOD> Connected to BOX:DB0BOX\r",
        b"NODE:DB0NOD> Downlink setup ...\rNODE:DB0NOD> Busy from DB0BOX\r",
        b"NODE:DB0NOD> Reconnected to NODE:DB0NOD\r",
    ),
    "FlexNet": (
        b"PC/FlexNet V3.3g\r=>",
        b"link setup (1)...\r*** connected to DB0BOX\r",
        b"*** DB0NOD: can't route\r=>",
        b"\r*** reconnected to DB0NOD\r=>",
    ),
    "URONode": (
        b"URONode v2.15 - Welcome to DB0NOD\r\x1b[01;35m-=>\x1b[0m ",
        b"Trying DB0BOX... <Enter> aborts. \rConnected to DB0BOX\r",
        b"Trying DB0BOX... <Enter> aborts. \rFailure with DB0BOX: Connection timed out\r-=> ",
        b"\r\x1b[01;31mWelcome back.\x1b[0;m\r-=> ",
    ),
    "KA-Node": (
        b"###CONNECTED TO WILD NODE DB0NOD(DL0XYZ) CHANNEL A\r" + KA_PROMPT,
        b"###LINK MADE\r",
        b"###RETRIED OUT AT NODE DB0NOD\r" + KA_PROMPT,
        b"###DISCONNECTED BY DB0BOX AT NODE DB0NOD\r" + KA_PROMPT,
    ),
    "JNOS": (
        b"[JNOS-2.0o-B2FHIM$]\r\rWelcome dl1aaa,\rto the db0nod TCP/IP Server\r" + JNOS_PROMPT,
        JNOS_TRYING + b"*** connected to DB0BOX\r",
        JNOS_TRYING + b"*** timeout with DB0BOX\r\r" + JNOS_PROMPT,
        b"\r*** reconnected to DB0NOD\r\r" + JNOS_PROMPT,
    ),
}


class Link:
    """Drives a tracker on a clock of its own, and sends each step that is due."""

    def __init__(self, steps="", first="DB0NOD"):
        self.tracker = NodeTracker(Callsign.parse(first), check_steps(steps))
        self.sent = []
        self._silence = 0

    @property
    def place(self):
        return [f"{hop.call} {hop.application}".strip() for hop in self.tracker.hops]

    @property
    def outcome(self):
        if self.tracker.failure:
            return self.tracker.failure.words
        return "waiting" if self.tracker.steps_left else "reached"

    def play(self, *events):
        """Bytes are received, a text is typed, and a number is so many seconds of silence."""
        for event in events:
            if isinstance(event, bytes):
                self.tracker.feed(event)
                self._silence = 0
                self._send()
            elif isinstance(event, str):
                self.tracker.typed(event + "\n")
                self._silence = 0
            else:
                self._wait(event)
        return self

    def _wait(self, seconds):
        for _ in range(seconds):
            self._silence += 1
            if (timeout := self.tracker.timeout) and self._silence >= timeout:
                self.tracker.expire()
                self._silence = 0
                self._send()

    def _send(self):
        if step := self.tracker.due:
            self.sent.append(step.command)
            self.tracker.sent(step.data)


def test_every_kind_of_node_has_a_script():
    assert list(KINDS) == [kind.name for kind in NODE_KINDS]


@pytest.mark.parametrize("is_greeting_late", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_a_step_succeeds_however_the_text_is_cut(kind, is_greeting_late):
    greeting, success, _, _ = KINDS[kind]
    for pieces in ways_to_cut(success + MAILBOX):
        link = Link("C DB0BOX").play(5 * is_greeting_late, greeting, 10)
        assert link.outcome == "waiting"
        link.play(*pieces)
        assert link.outcome == "reached"
        assert link.sent == ["C DB0BOX"]
        assert link.place == ["DB0NOD", "DB0BOX"]
    assert Link("C DB0BOX").play(greeting, 5, success + MAILBOX).tracker.greeting == MAILBOX


@pytest.mark.parametrize("is_greeting_late", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_a_step_fails_at_once_in_the_nodes_words(kind, is_greeting_late):
    greeting, _, failure, _ = KINDS[kind]
    for pieces in ways_to_cut(failure):
        link = Link("C DB0BOX\nBBS").play(5 * is_greeting_late, greeting, 5, *pieces)
        assert link.outcome.encode() in failure.split(b"\r")
        assert link.sent == ["C DB0BOX"]
        assert link.place == ["DB0NOD"]


@pytest.mark.parametrize("kind", KINDS)
def test_a_typed_command_is_followed_out_and_back(kind):
    greeting, success, failure, back = KINDS[kind]
    for pieces in ways_to_cut(back):
        link = Link().play(greeting, "c db0box", failure, 5)
        assert link.place == ["DB0NOD"]
        link.play("c db0box", success, MAILBOX, 5)
        assert link.place == ["DB0NOD", "DB0BOX"]
        link.play("B", b"73\r", *pieces, 3)
        assert link.place == ["DB0NOD"]


@pytest.mark.parametrize(
    ("step", "answer", "place"),
    [
        ("C DB0NOD-8", NOD + b"Connected to BBS\r", "DB0NOD-8"),
        ("C NODBBS", NOD + b"Connected to BBS\r", "DB0NOD NODBBS"),
        ("C FARBBS", NOD + b"Connected to FARBBS:DB0FAR-8\r", "DB0FAR-8"),
        ("BBS", NOD + b"Connected to BBS\r", "DB0NOD BBS"),
        ("BBS", MAILBOX, "DB0NOD BBS"),
        ("CHAT S", NOD + b"Connected to CHAT\r", "DB0NOD CHAT"),
        ("WX", NOD + b"Connected to DB0WX-4\r", "DB0WX-4"),
        ("M", b"link setup...\r*** connected to DB0BOX-8\r", "DB0BOX-8"),
        ("C DB0BOX", b"\x07*** connected to DB0BOX\r", "DB0BOX"),
        ("C DB0BOX", b"ULM_1:DB0NOD} Connected to DB0BOX\r", "DB0BOX"),
        ("NC 1 DB0BOX", NOD + b"Connected to DB0BOX\r", "DB0BOX"),
        ("C AX0 DB0BOX", b"*** connected to DB0BOX\r", "DB0BOX"),
    ],
)
def test_any_command_is_a_step_and_is_followed_when_typed(step, answer, place):
    planned = Link(step).play(BPQ, 5, answer)
    assert planned.outcome == "reached"
    assert planned.place[1:] == [place]
    assert Link().play(BPQ, step.lower(), answer).place[1:] == [place]


@pytest.mark.parametrize(
    ("greeting", "answer", "words"),
    [
        (BPQ, NOD + b"Downlink connect needs port number - C P CALLSIGN\r", None),
        (b"", NOD + b"Sorry, All BBS Ports are in use - Please try later\r", None),
        (BPQ, NOD + b"Something that no table has\r", None),
        (b"Knoten DB0NOD\rNOD> ", b"Keine Antwort von DB0BOX\rNOD> ", "Keine Antwort von DB0BOX"),
        (b"Noeud\r12:01 cmd>", b"Pas de chemin\r12:02 cmd>", "Pas de chemin"),
        (b"Hello\r", b"DB0NOD: nie ma trasy\r", "DB0NOD: nie ma trasy"),
        (b"Hello\r", b"Kein Weg\rDB0NOD>", "Kein Weg"),
        (JNOS_PROMPT, b"Unknown port ax9\rAvailable AX.25 Ports:\rradio\r" + JNOS_PROMPT, "Unknown port ax9"),
        (JNOS_PROMPT, b"Not today\r" + JNOS_PROMPT, "Not today"),
        (b"Hello\r", b"*** DB0BOX is out of reach\r", None),
        (b"=>", b"Not connected to DB0BOX\r=>", "Not connected to DB0BOX"),
        (b"=>", b"Hinweis: DB0BOX ist fort\r=>", "Hinweis: DB0BOX ist fort"),
        (b"=>", b"invalid command\r=>", "invalid command"),
    ],
)
def test_the_node_speaking_for_itself_is_a_failure_within_seconds(greeting, answer, words):
    for pieces in ways_to_cut(answer):
        link = Link("C DB0BOX").play(greeting, 5, *pieces, 9)
        assert link.outcome == (words or answer.strip().decode())


@pytest.mark.parametrize(
    "answer",
    [
        b"Verbunden\r[FBB-7.0.11-AB1FHMRX$]\r",
        b"Verbunden\rOpenBCM V1.13\r",
        b"Willkommen bei DB0BOX\r",
        b"Verbunden\rWelcome to DB0BOX\rNOD> ",
        b"Mailbox Ulm\r(DL1AAA)-->",
        b"BOX:DB0BOX} Ulm\r",
        b"Password: ",
    ],
)
def test_the_far_end_speaking_is_a_success_within_seconds(answer):
    for pieces in ways_to_cut(answer):
        link = Link("C DB0BOX").play(b"Knoten DB0NOD\rNOD> ", 5, *pieces, 5)
        assert link.outcome == "reached"
        assert link.place == ["DB0NOD", "DB0BOX"]
    assert Link("C DB0BOX").play(b"NOD> ", 5, answer, 5).tracker.greeting == answer


@pytest.mark.parametrize(
    "meanwhile",
    [
        (170,),
        (b"link setup...\r", 280),
        (b"link setup...\r=>", 280),
        (b"Rufe DB0BOX...", 280),
        (NOD + b"Trying DB0BOX\r", 280),
        (b"Verbindungsaufbau zu DB0BOX\r", 280),
        (b"Idle users are disconnected after 10 min\r", 20),
        (b"NODE:DB0NOD} Conn", 40),
    ],
)
def test_a_slow_call_is_waited_for(meanwhile):
    link = Link("C DB0BOX").play(BPQ, 5, *meanwhile)
    assert link.outcome == "waiting"


def test_the_late_rest_of_a_known_nodes_greeting_is_no_answer():
    link = Link("C DB0BOX").play(
        b"LinBPQ Node DB0NOD\r", 5, b"Idle users are disconnected after 10 min\r", 170
    )
    assert link.outcome == "waiting"


GREETINGS = [BPQ, b"PC/FlexNet V3.3g\r=>", b"Knoten Ulm\r", b"Knoten\rNOD> ", b"Ulm\rdb0nod$ ", b"Ulm\rCMD:"]


@pytest.mark.parametrize("greeting", GREETINGS)
@pytest.mark.parametrize(
    "answer",
    [
        b"Keine Verbindung\r",
        b"Brak polaczenia z DB0BOX\r",
        b"What?\r",
        b"DB0NOD> ei yhteytta\r",
        b"Trying DB0BOX...\rNo answer\r",
        b"Cannot reach DB0BOX, try later...\r",
        b"Calling DB0BOX failed\r",
        b"Already connected to DB0BOX\r",
        b"Sorry",
    ],
)
def test_a_refusal_in_unknown_words_and_without_a_prompt_fails_within_half_a_minute(greeting, answer):
    link = Link("C DB0BOX").play(greeting, 5, answer, 30)
    assert link.outcome == answer.decode().strip().split("\r")[-1]


@pytest.mark.parametrize("greeting", GREETINGS)
@pytest.mark.parametrize(
    "answer",
    [
        b"Verbunden mit DB0BOX\r",
        b"*** LINKED to DB0BOX\r",
        b"Link established\rNo mail for you\r",
        b"Rufe DB0BOX\rGuten Abend, hier Bob\r",
        b"Ok\rDB0BOX Chat Server\rType /h for help\r",
    ],
)
def test_a_success_in_unknown_words_and_without_a_prompt_is_seen_within_half_a_minute(greeting, answer):
    assert Link("C DB0BOX").play(greeting, 5, answer, 30).outcome == "reached"


@pytest.mark.parametrize("greeting", [b"", *GREETINGS])
@pytest.mark.parametrize("step", ["C DB0BOX", "BBS", "C DB0BOX | Mailbox"])
@pytest.mark.parametrize("answer", [b"Ei yhteytta\r", b"DB0BOX ei vastaa\r", b"Yksi\rKaksi\r", b"Ei"])
def test_any_other_answer_is_decided_within_half_a_minute(greeting, step, answer):
    assert Link(step).play(greeting, 5, answer, 30).outcome != "waiting"


@pytest.mark.parametrize(
    "greeting",
    [
        b"Welcome to DB0NOD. Type BBS for mail, or C DB0BOX.\r",
        b"*** Connected to DB0NOD\r",
        NOD + b"Welcome.\r",
        b"DB0NOD, Ulm\rInvalid calls are logged\rNOD>",
    ],
)
@pytest.mark.parametrize("step", ["BBS", "C DB0BOX", "C DB0BOX | Welcome"])
def test_a_late_greeting_is_no_answer(greeting, step):
    link = Link(step).play(5, greeting, 120)
    assert link.outcome == "waiting"
    link.play(NOD + b"Connected to BBS\rWelcome\r")
    assert link.outcome == "reached"


def test_a_step_that_only_wakes_jnos_is_sent_once_more():
    greeting, success, _, _ = KINDS["JNOS"]
    link = Link("C radio DB0BOX").play(5, greeting, 100)
    assert link.sent == ["C radio DB0BOX"] * 2
    assert link.play(success).outcome == "reached"


@pytest.mark.parametrize("greeting", [MAILBOX, b"Hello Anna, Bob here\r", b"Ulm\rYour wish?"])
@pytest.mark.parametrize("words", [NOD + b"Circuit is up\r", b"*** verbunden\r"])
def test_unknown_words_of_the_node_are_a_success_if_the_far_end_greets_next(words, greeting):
    assert Link("C DB0BOX").play(BPQ, 5, words, 8, greeting, 9).outcome == "reached"


def test_silence_ends_a_step_but_a_later_answer_is_still_followed():
    link = Link("C DB0BOX\nBBS").play(BPQ, 190)
    assert str(link.tracker.failure) == "The node does not answer."
    link.play(NOD + b"Connected to DB0BOX\r", 10)
    assert link.place == ["DB0NOD", "DB0BOX"]
    assert link.sent == ["C DB0BOX"]


def test_a_node_that_hangs_up_is_quoted():
    link = Link("C DB0BOX").play(BPQ, 5, b"Heute nicht\r")
    link.tracker.link_ended()
    assert link.outcome == "Heute nicht"


def test_a_return_between_two_steps_ends_the_way():
    link = Link("C DB0FAR\nBBS").play(BPQ, 5, NOD + b"Connected to DB0FAR\rReturned to Node NODE:DB0NOD\r", 9)
    assert link.outcome == "Returned to Node NODE:DB0NOD"
    assert link.sent == ["C DB0FAR"]


def test_an_expected_text_is_waited_for_beyond_the_nodes_word():
    link = Link("C DB0BOX | your code\nsecret | ready").play(BPQ, 5, NOD + b"Connected to DB0BOX\r", 30)
    assert link.sent == ["C DB0BOX"]
    link.play(b"Enter YOUR CODE: ", 10, b"Ready\r")
    assert link.outcome == "reached"
    assert link.place == ["DB0NOD", "DB0BOX"]


def test_a_telnet_link_is_not_named_after_its_address():
    link = Link("TELNET box").play(JNOS_PROMPT, b"*** connected to 44.1.1.1:telnet\r")
    assert link.place == ["DB0NOD", "DB0NOD TELNET"]


def test_a_password_names_no_place():
    link = Link("C DB0BOX | code\nsecret").play(BPQ, 5, NOD + b"Connected to DB0BOX\rcode: ", 10, MAILBOX)
    assert link.outcome == "reached"
    assert link.place == ["DB0NOD", "DB0BOX"]
    assert link.tracker.greeting == MAILBOX


def test_a_station_gets_a_new_name_only_from_its_own_alias():
    assert Link(first="NODE").play("?", NOD + b"BBS CONNECT BYE\r").place == ["DB0NOD"]
    assert Link(first="ECHO").play("?", NOD + b"BBS CONNECT BYE\r").place == ["ECHO"]


def test_an_expected_text_that_does_not_come_is_a_failure():
    link = Link("C DB0BOX | Mailbox").play(BPQ, 5, NOD + b"Connected to DB0BOX\rOut of order\r", 30)
    assert str(link.tracker.failure) == "The answer to “C DB0BOX” was not “Mailbox”, but: Out of order"


def test_a_refusal_that_holds_the_expected_text_is_a_failure():
    link = Link("C DB0BOX | DB0BOX").play(b"=>", b"link setup to DB0BOX\r", 9, b"*** busy from DB0BOX\r")
    assert link.outcome == "*** busy from DB0BOX"


@pytest.mark.parametrize(("step", "answer"), [("ATTACH 2", b"Ok\r"), ("ATTACH 2 | taken", b"Port taken\r")])
def test_a_step_that_leads_nowhere_is_part_of_the_way(step, answer):
    link = Link(f"{step}\nC DB0BOX").play(BPQ, 5, NOD + answer, 5, b"*** Connected to DB0BOX\r")
    assert link.place == ["DB0NOD", "DB0BOX"]
    assert [each.command for each in link.tracker.hops[1].steps] == ["ATTACH 2", "C DB0BOX"]


@pytest.mark.parametrize(
    "events",
    [
        (b"DL2BOB : Returned to Node NODE:DB0NOD\r", 9),
        (b"DL2BOB : *** reconnected to DB0NOD\r", 9),
        (b"Welcome back.\r", 9),
        (b"Returned to Node ELSE:DB0ELS\r", 9),
        ("R 1", b"It said:\rReturned to Node NODE:DB0NOD\rWhy?\rde DB0NOD>\r", 9),
        ("R 1", b"It said:\rReturned to Node NODE:DB0NOD\r", 9, b"Why?\rde DB0NOD>\r", 9),
        ("R 1", b"It said:\r" + NOD + b"Connected to DB0FAR\rde DB0NOD>\r", 9),
        ("c db0far", b"DL2BOB : I am connected to DB0FAR\r", 9),
        ("chat", b"[BPQChatServer-6.0.25.23]\r", 9),
    ],
)
def test_a_chat_or_a_message_may_quote_a_node(events):
    link = Link().play(BPQ, "BBS", NOD + b"Connected to BBS\r" + MAILBOX, *events)
    assert link.place == ["DB0NOD", "DB0NOD BBS"]


@pytest.mark.parametrize(
    "events",
    [
        ("secret", b"[FBB-7.0.11-AB1FHMRX$]\r"),
        ("what did it say?", b"*** connected to DB0FAR\r"),
        ("c ya later", b"Hello ya, bye\r"),
        ("mail", b"Hi, mail is fine\r"),
    ],
)
def test_ordinary_typing_leads_nowhere(events):
    assert Link().play(b"Good evening\r", *events, 300).place == ["DB0NOD"]


def test_commands_typed_ahead_are_matched_with_their_answers():
    link = Link().play("C DB0OFF", "C DB0FAR", "CHAT", BPQ, NOD + b"Connected to FAR:DB0FAR\r")
    link.play(b"Welcome to DB0FAR.\rFAR:DB0FAR} Connected to CHAT\r")
    assert [hop.steps for hop in link.tracker.hops[1:]] == [(NodeStep("C DB0FAR"),), (NodeStep("CHAT"),)]


def test_a_return_is_seen_without_its_words():
    link = Link().play(b"NOD> ", "C DB0BOX", b"[FBB-7]\rBOX>", "B", b"73\rWieder da\rNOD> ", 3)
    assert link.place == ["DB0NOD"]
    link = Link().play(
        BPQ, "C DB0FAR", NOD + b"Connected to DB0FAR\r", "B", "BBS", NOD + b"Connected to BBS\r"
    )
    assert link.place == ["DB0NOD", "DB0NOD BBS"]


@pytest.mark.parametrize(
    "back",
    [
        b"*** Disconnected from DB0BOX\r",
        b"Returned to node\r",
        b"Returned to Node NODE:DB0NOD",
        b"Zurueck bei DB0NOD\r",
        b"*** reconnected to ULM\r",
        b"*** reconnected to DB0NOD\rType H for help\r",
        BPQ,
    ],
)
def test_after_a_goodbye_other_words_of_return_are_enough(back):
    link = Link().play(BPQ, "C DB0BOX", b"*** connected to DB0BOX\r[FBB-7]\rBOX>\r", "b", b"73\r", back, 3)
    assert link.place == ["DB0NOD"]
    assert link.play("C DB0TWO", b"*** connected to DB0TWO\r").place == ["DB0NOD", "DB0TWO"]


@pytest.mark.parametrize("words", [b"73 de DB0BOX\r", b"B is no command on DB0NOD\rBOX>\r"])
def test_a_goodbye_alone_is_no_return(words):
    link = Link().play(BPQ, "C DB0BOX", b"*** connected to DB0BOX\r[FBB-7]\rBOX>\r", "b", words, 9)
    assert link.place == ["DB0NOD", "DB0BOX"]


def test_words_of_return_may_follow_a_prompt_that_has_no_line_end():
    link = Link().play(BPQ, "C DB0BOX", NOD + b"Connected to DB0BOX\r(DL1AAA)-->", 900)
    assert link.play(b"Returned to Node NODE:DB0NOD\r", 3).place == ["DB0NOD"]


@pytest.mark.parametrize("greeting", [BPQ, b"Hello from Ulm\rB C H\r"])
def test_a_node_that_greets_again_has_failed(greeting):
    assert Link("C DB0BOX").play(greeting, 5, b"Ei yhteytta\r" + greeting, 9).outcome == "Ei yhteytta"


def test_a_typed_call_is_followed_through_a_node_in_unknown_words():
    link = Link().play(b"Knoten Ulm\r", "C DB0BOX", b"Verbunden mit DB0BOX\r", "hallo")
    assert link.place == ["DB0NOD", "DB0BOX"]


def test_a_return_may_skip_nodes_or_name_one_that_was_called_by_its_alias():
    link = Link(first="NODE").play(
        "C DB0FAR", b"*** connected to DB0FAR\r", "M", b"*** connected to DB0BOX\r"
    )
    assert link.play(b"*** reconnected to DB0FAR\r", 3).place == ["NODE", "DB0FAR"]
    assert link.play("Q", b"*** reconnected to DB0NOD\r", 3).place == ["NODE"]
    link = Link().play("C DB0FAR", b"*** connected to DB0FAR\r", "M", b"*** connected to DB0BOX\r")
    assert link.play(b"*** reconnected to DB0NOD\r", 3).place == ["DB0NOD"]


def test_there_are_limits_to_what_a_stranger_can_make_us_hold():
    link = Link("C DB0BOX | never").play(BPQ, 5, b"x" * 100_000)
    assert len(link.tracker.greeting) == 1 << 16
    assert link.play(b"\rchatter\r" * 200).outcome == "x" * 300
    for number in range(50):
        link.play(f"C DB{number}X", b"*** connected to DB%dX\r" % number)
    assert len(link.place) == MAX_HOPS


def test_the_recorded_evening_on_two_bpq_nodes():
    path = DATA / "nodes" / "bpq-two-nodes.txt"
    if not path.exists():
        pytest.skip("the recordings in ../shared/data/nodes are not here")
    visits = []
    for row in path.read_text().splitlines():
        _, between, kind, *data = row.split(" ", 3)
        if between == "DL1AAA>DB0AAA" and kind == "SABM":
            link = Link(first="DB0AAA")
            visits.append(["DB0AAA"])
        elif between in ("DL1AAA>DB0AAA", "DB0AAA>DL1AAA") and kind == "I":
            text = ast.literal_eval(data[0])
            link.play(text.decode("latin-1").rstrip("\r") if between.startswith("DL1AAA") else text, 2)
            if link.place[-1] != visits[-1][-1]:
                visits[-1].append(link.place[-1])
    assert [", ".join(run_mail[1:]) for run_mail in visits] == [
        "DB0BBB, DB0BBB CHAT, DB0BBB",
        "DB0BBB-8",
        "DB0BBB, DB0BBB BBBBBS",
        "DB0BBB, DB0AAA, DB0BBB-11, DB0BBB",
        "DB0BBB, DB0BBB-11",
        "DB0AAA-11",
        "DB0AAA-8",
        "DB0AAA AAABBS",
        "DB0BBB-8",
        "",
        "DB0BBB-8",
        "DB0BBB-8, DB0BBB",
        "",
    ]


@pytest.mark.parametrize("stored", ["C DB0XYZ-8", "C DB0XYZ | x", "PW a||b|", "C 1 DB0XYZ => y"])
def test_a_step_from_before_expected_texts_is_all_command(stored):
    assert NodeStep.from_stored(stored) == NodeStep(stored)
    assert check_steps(show_steps([stored])) == (stored,)


def test_a_step_as_it_is_written():
    stored = check_steps(" bbs \n\nC DB0XYZ|Grüße | 73\n")
    assert list(map(NodeStep.from_stored, stored)) == [NodeStep("bbs"), NodeStep("C DB0XYZ", "Grüße | 73")]
    assert check_steps(show_steps(stored)) == stored


@pytest.mark.parametrize("text", ["| Hello", "C KÖLN", "C\tDB0XYZ", "BBS | \x1b"])
def test_a_step_that_cannot_be_sent_is_refused(text):
    with pytest.raises(InputError, match="is not a node step"):
        check_steps(text)


@pytest.mark.parametrize(
    ("steps", "bbs"),
    [("", "DB0NOD"), ("BBS", "DB0NOD"), ("C 2 DB0FAR-7\nBBS S", "DB0FAR"), ("C FARBBS | DB0X", "FARBBS")],
)
def test_an_account_is_named_after_the_last_station(steps, bbs):
    assert str(last_station(Route.parse("DB0NOD-2"), check_steps(steps))) == bbs


@pytest.mark.parametrize("step", ["C BOX DB0DIG", "c 2:box", "CONNECT 12 BOX v DB0DIG", "X BOX S"])
def test_whom_a_connect_command_calls(step):
    assert step_target(step) == "BOX"
