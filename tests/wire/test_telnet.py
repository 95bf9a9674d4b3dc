"""The telnet command layer, the logins and BPQ's monitor, also on recordings that are cut at every byte."""

import pytest

from packetgui.ax25.frame import Kind, Role
from packetgui.hostmode.monitor import Monitored
from packetgui.wire import bpq_monitor
from packetgui.wire.telnet import HostKind, TelnetDecoder, encode_text
from packetgui.wire.telnet_login import MAX_STEP_TEXT, BpqLogin, Login, LoginFailure
from tests.support.cuts import ways_to_cut
from tests.support.shared import DATA, recordings

FORWARDING = DATA / "forwarding"


def all_cuts(data):
    yield from ways_to_cut(data)
    for at in range(1, len(data)):
        yield [data[:at], data[at:]]


def answers_of(login, password):
    """Let the host pause, and return what is sent then."""
    if not (login.is_over or login.wants_password):
        login.expire()
    if login.wants_password:
        login.give_password(password)
    return login.take_answer(0)


def play(kind, turns, user=b"anna", password=b"secret"):
    """Return the answers, the text and the failure. They must be the same wherever a turn is cut."""

    def run(cut_turns):
        login = BpqLogin(user, 0, 0) if kind == "bpq" else Login(HostKind(kind), user, 0)
        answers = [answers_of(login, password)] if kind == "bpq" else []
        for pieces in cut_turns:
            for piece in pieces:
                login.feed(piece, 0)
            answers.append(answers_of(login, password))
            if login.failure:
                break
        assert login.is_over
        return list(filter(None, answers)), login.take_text(), login.failure

    whole = [[turn] for turn in turns]
    expected = run(whole)
    for index, turn in enumerate(turns):
        for pieces in all_cuts(turn):
            assert run([*whole[:index], pieces, *whole[index + 1 :]]) == expected, pieces
    return expected


def host_turns(name, folder=FORWARDING / "transports"):
    """Return what the host has sent between the caller's lines."""
    turns = [b""]
    for line in recordings(name, folder)[name]:
        if line["dir"] == "box>user":
            turns[-1] += line["data"]
            if turns[-1].endswith((b"Callsign : ", b"Password : ")):  # LinBPQ answers both ahead.
                turns.append(b"")
        elif b"\r" in line["data"] and turns[-1]:
            turns.append(b"")
    return turns


@pytest.mark.parametrize(
    ("data", "text"),
    [
        (b"a\r\nb\r\0c\nd\re\r\n\r\n", b"a\rb\rc\rd\re\r\r"),
        (b"\xff\xfb\x01a\xff\xfe\xffb\xff\xf9c\xff\xffd", b"abc\xffd"),
        (b"a\r\xff\xfc\x01\nb", b"a\rb"),
        (b"a\xff\xfa\x18\x01\xff\xf0b", b"ab"),
        (b"x\xffy", b"x\xffy"),
        (b"a\xff\xfa" + b"-" * 258 + b"b", b"ab"),
    ],
)
def test_commands_are_dropped_and_lines_end_in_cr(data, text):
    for pieces in all_cuts(data):
        assert b"".join(map(TelnetDecoder().feed, pieces)) == text


def test_sent_text_follows_the_telnet_rules():
    assert encode_text(b"a\xff\rb\r\n") == b"a\xff\xff\r\nb\r\n"


def test_linbpqs_user_port_is_logged_in_to_though_it_echoes_and_negotiates():
    answers, text, failure = play("telnet", host_turns("bpq-telnet-options"))
    assert (answers, failure) == ([b"anna\r\n", b"secret\r\n"], None)
    assert text.startswith(b"anna\r\rWelcome\r\rBBS\rTST:GB7TST-7} Connected to BBS\r[BPQ-")
    assert b"\r\rx\xffy\xe4z\r" in text
    assert b"\n" not in text


def test_linbpqs_user_port_refuses_by_asking_again():
    first, wrong_user, asks, wrong_password, *session = host_turns("bpq-telnet-plain")
    assert play("telnet", [first, wrong_user]) == ([b"anna\r\n"], b"", LoginFailure.WRONG_USER)
    assert play("telnet", [first, asks, wrong_password])[2] is LoginFailure.WRONG_PASSWORD
    assert play("telnet", [first, asks, *session])[1].endswith(b"Telnet Session kept\r")


@pytest.mark.parametrize(
    ("name", "kind", "answers"),
    [
        ("script-fbb-b1-text", "fbb", [b".anna\r"]),
        ("bpq-fbb-b1-resume-up-1", "fbb", [b".anna\r", b"secret\r"]),
        ("pat-pat-text", "winlink", [b"anna\r", b"secret\r"]),
        ("pat-bpq-umlauts", "winlink", [b"anna\r", b"secret\r"]),
    ],
)
def test_after_a_recorded_login_every_byte_is_passed_on(name, kind, answers):
    turns = host_turns(name, FORWARDING)
    sent, text, failure = play(kind, turns)
    assert (sent, failure) == (answers, None)
    whole = b"".join(turns)
    assert text.endswith(whole[whole.index(b"[") :])
    assert b"Callsign :" not in text


def test_linbpqs_fbb_port_speaks_only_to_refuse():
    refusal, *session = host_turns("script-bpq-fbbport-b2", FORWARDING)
    assert play("bpq", [refusal]) == ([b"anna\rsecret\r"], b"", LoginFailure.WRONG_PASSWORD)
    assert play("bpq", [b"", *session])[1:] == (b"".join(session), None)


@pytest.mark.parametrize(
    ("turns", "answers", "text"),
    [
        ([b""], [], b""),
        ([b"Hello\r\n> "], [], b"Hello\r> "),
        (
            [b"Hi\r\nlogin: ", b"anna de DB0DX dxspider >\r\n"],
            [b"anna\r\n"],
            b"Hi\ranna de DB0DX dxspider >\r",
        ),
        ([b"Please enter your call:\r\n", b"Hello\r\n"], [b"anna\r\n"], b"Hello\r"),
        ([b"Password: ", b"ok\n"], [b"secret\r\n"], b"ok\r"),
        ([b"Last login:"], [], b"Last login:"),
        (
            [b"JNOS\r\nlogin: ", b"Password [1a2b] : \xff\xfb\x01", b"\xff\xfc\x01\r\n[JNOS-2.0o-IHM$]\r\n"],
            [b"anna\r\n", b"secret\r\n"],
            b"JNOS\r\r[JNOS-2.0o-IHM$]\r",
        ),
        ([b"login: ", b"DX de DL2BBB: my password:\r\n"], [b"anna\r\n"], b"DX de DL2BBB: my password:\r"),
        ([b"login: ", b"Hi\r\n", b"password:", b"login: "], [b"anna\r\n"], b"Hi\rpassword:login: "),
        ([b"login: ", b"[BBS-1-$]\r\npassword:"], [b"anna\r\n"], b"[BBS-1-$]\rpassword:"),
    ],
)
def test_only_the_prompts_of_the_login_are_answered(turns, answers, text):
    assert play("telnet", turns) == (answers, text, None)


@pytest.mark.parametrize(
    ("after", "text"),
    [
        ([b"secret\r\nHi\r\n"], b"********\rHi\r"),
        ([b"\r\n", b"secret\r\n", b"secret\r\n"], b"\r********\rsecret\r"),
        ([b"sec", b"ret\r\n"], b"********\r"),
        ([b'"SECRET" is fine\r\n'], b'"********" is fine\r'),
        ([b"", b"second\r\n"], b"second\r"),
    ],
)
def test_an_echo_of_the_password_is_masked_however_late_it_comes(after, text):
    assert play("telnet", [b"user:", b"password:", *after])[1] == text


@pytest.mark.parametrize(
    ("kind", "turns", "failure"),
    [
        ("telnet", [b"login: ", b"Password: ", b"Login incorrect\r\nlogin: "], LoginFailure.WRONG_PASSWORD),
        ("fbb", [b"Callsign : ", b'Invalid callsign ".ANNA" !\r\nCallsign : '], LoginFailure.WRONG_USER),
        ("fbb", [b"220 mail server\r\n"], LoginFailure.WRONG_KIND),
        ("winlink", [b"Callsign :\r", b""], LoginFailure.WRONG_KIND),
        ("bpq", [b"user:"], LoginFailure.WRONG_USER),
        ("bpq", [b"password:"], LoginFailure.WRONG_PASSWORD),
        ("bpq", [b"Try again> "], LoginFailure.WRONG_PASSWORD),
        ("bpq", [b"\xff\xfb\x03\xff\xfb\x01user:"], LoginFailure.WRONG_KIND),
    ],
)
def test_a_refusal_is_told_from_a_greeting(kind, turns, failure):
    assert play(kind, turns)[2] is failure


@pytest.mark.parametrize("kind", [HostKind.TELNET, HostKind.FBB])
def test_a_host_that_never_pauses_cannot_hold_up_the_login(kind):
    login = Login(kind, b"anna", 0)
    login.feed(b"spot\r\n", 100)
    assert login.deadline <= 30
    login = Login(kind, b"anna", 0)
    login.feed(bytes(MAX_STEP_TEXT + 1), 0)
    assert login.deadline == 0


def test_the_recorded_monitor_gives_its_frames_and_nothing_else():
    first, *rest = host_turns("bpq-termtcp-monitor")
    login = BpqLogin(b"anna", 0, 0, bpq_monitor.MODE)
    assert answers_of(login, b"secret") == b"anna\rsecret\rBPQTermTCP\r"
    login.feed(first, 0)
    login.expire()
    assert (login.is_over, login.failure) == (True, None)
    for pieces in all_cuts(b"".join(rest)):
        decoder = bpq_monitor.BpqMonitorDecoder()
        frames = [frame for piece in pieces for frame in decoder.feed(piece)]
        assert [Monitored(each).header() for each in frames] == [
            *["fm DL2BBB-5 to CQ via WIDE1-1 ctl UI pid F0"] * 4,
            *["fm DL1AAA to DL0NIL ctl SABM+"] * 3,
        ]
        assert frames[0].info == b"Hello all\r"


def monitored(text):
    return bpq_monitor.BpqMonitorDecoder().feed(b"\xff\x1b\x1112:00:00R " + text + b"\xfe")


def test_the_monitors_header_is_read_whole():
    [frame] = monitored(b"DL1AAA-15>DB0XYZ,DB0A,DB0B*,DB0C Port=12 <I C P S3 R5>:\ra\rb\r")
    assert (frame.kind, frame.ns, frame.nr, frame.poll, frame.repeated) == (Kind.I, 3, 5, True, 2)
    assert frame.info == b"a\rb\r"
    [frame] = monitored(b"A>B Port=1 <REJ R F R7>\r")
    assert (frame.kind, frame.role, frame.nr) == (Kind.REJ, Role.RESPONSE, 7)
    [frame] = monitored(b"A>NODES Port=1 <UI C> NODES broadcast from A\r  B:C via D qlty=192\r")
    assert (frame.pid, frame.info) == (0xCF, b"")
    assert not monitored(b"Mail from a driver that has no frames Port=3\r")
    assert not monitored(b"A>B Port=1 <UI>:\r" + b"x" * bpq_monitor.MAX_RECORD)
