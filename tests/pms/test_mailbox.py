"""The personal mailbox, called over the simulated air."""

import re

import pytest

from packetgui.pms import state as limits
from packetgui.pms.commands import COMMANDS
from tests.support.bench import received


class Caller:
    def __init__(self, bench, call, number=1, to="DL1AAA-8"):
        self.bench = bench
        self.number = number
        bench.tell_peer(f"I {call}", number), bench.tell_peer(f"C {to}", number)
        self.greeting = self.say(None)

    def say(self, text, wait=8):
        data = b"" if text is None else text.encode("latin-1") + b"\r"
        for at in range(0, len(data), 256):
            self.bench.tell_peer(data[at : at + 256], self.number)
        self.bench.loop.wait(wait)
        items = iter(lambda: self.bench.tell_peer("G", self.number), None)
        return "".join(each if isinstance(each, str) else each.decode("latin-1") for each in items)


@pytest.fixture
def station(bench):
    return bench.start(mailbox=True)


@pytest.fixture
def sysop(bench, station):
    channel = bench.call("0:DL1AAA-8")

    def say(text):
        before = len(received(channel))
        channel.send_text(text + "\n")
        bench.loop.wait(2)
        return received(channel)[before:].decode()

    say("xsys")
    return say


def test_it_is_off_until_turned_on_and_then_takes_what_no_channel_takes(bench, loop):
    bench.start()
    assert Caller(bench, "DL2BBB").greeting == ""
    bench.stop()
    bench.start(mailbox=True)
    assert "TNC3BOX" in Caller(bench, "DL3CCC", 2, "DL1AAA-3").greeting
    assert "TNC3BOX" not in Caller(bench, "DL4DDD", 3, "DL1AAA").greeting
    bench.tell_tnc("Y 0")
    assert "TNC3BOX" in Caller(bench, "DL5EEE", 4, "DL1AAA").greeting
    bench.tell_tnc("X 0")
    assert Caller(bench, "DL6FFF", 5).greeting == ""


def test_writing_listing_ranges_reading_replying_and_erasing(bench, station):
    bert = Caller(bench, "DL2BBB")
    for number in range(1, 5):
        assert f"stored for ALL ({number})" in bert.say(f"//s all @ww #30 Title {number}\rline;E\r\rend\x1a")
    for span, numbers in (("", "1234"), ("2", "2"), ("-2", "12"), ("3-", "34"), ("2-3", "23")):
        assert "".join(re.findall(r"Title (\d)", bert.say(f"li all {span}"))) == numbers
    shown = bert.say("name Bert;r 2;rep\rthanks\r***end")
    assert "Your name is Bert" in shown
    assert "Title 2\r*** Bulletin-ID: 2_DL1AAA ***\r\rline;E\r\rend\r" in shown
    header = next(line for line in shown.split("\r") if line.endswith("Bytes"))
    assert len(header) >= 58
    assert header.index("Bytes") - header.index("de:") == 36
    assert "Re: Title 2" in bert.say("l dl2bbb")
    assert [bert.say(line).count("Title") for line in ("ch", "ch", "c *", "ch title 3")] == [4, 0, 4, 1]
    assert "2 messages erased" in bert.say("e all 3-")
    assert "ALL         2" in bert.say("d")
    assert "at most 80" in bert.say("x" * 81)
    assert "unknown command" in bert.say("xedit ctext.txt")
    assert "DL2BBB" in bert.say("mh")
    assert "73 de DL1AAA" in (bye := bert.say("q"))
    assert "DISCONNECTED" in bye


def test_private_mail_is_for_writer_receiver_and_sysop(bench, sysop):
    bert = Caller(bench, "DL2BBB")
    carl = Caller(bench, "DL3CCC", 2)
    bert.say("s dl4ddd secret\rtext\r***END\rs dl1aaa secret\rtext\r***END")
    assert "secret" in carl.say("l dl4ddd")
    assert "only the writer" in carl.say("e")
    dora = Caller(bench, "DL4DDD-5", 3)
    assert "1 new message" in dora.greeting
    assert "secret" not in carl.say("l dl4ddd;r;e;r dl1aaa;ch *;ch secret")
    assert all("secret" in say("r dl4ddd") for say in (bert.say, dora.say, sysop))
    assert "erased" in dora.say("e")
    assert "erased" in sysop("e dl1aaa")


def test_security_levels(bench, sysop):
    bert = Caller(bench, "DL2BBB")
    assert "unknown" in bert.say("xsys;xst")
    sysop("xslv 1;xpw PASSWORTZEICHENKETTE")
    bert.say("xsys")
    assert "unknown" in bert.say("wrong\rxst")
    answer = "".join("PASSWORTZEICHENKETTE"[int(place) - 1] for place in bert.say("xsys").split())
    assert bert.say(answer) == "(DL2BBB) DL2BBB de DL1AAA>\r"
    assert "*DL2BBB" in bert.say("u")
    sysop("xslv 0")
    assert "bytes used" in Caller(bench, "DL3CCC", 2).say("xsys;xst")


def test_texts_macros_news_and_no_way_to_the_computers_files(bench, sysop):
    sysop(
        "xedit ctext.txt\nHi %N (%c) at %y on %P %F more.txt%\n***END\nxed more.txt\n+%F more.txt%\n"
        "***END\nxed news.txt\nBig news\n***END\nxed send.hlp\nmy help\n***END"
    )
    bert = Caller(bench, "DL2BBB-2")
    assert "Hi DL2BBB (DL2BBB-2) at DL1AAA-8 on 1 ++++\r" in bert.greeting
    assert "Big news" in bert.greeting
    assert "my help" in bert.say("h s;name %Fnews.txt%;q")
    again = Caller(bench, "DL2BBB").greeting
    assert "Hi %Fnews.txt%" in again
    assert "Big news" not in again
    assert "Read with NE)ws" in again
    assert sysop("xread /etc/passwd;xread ../own.db;xread own.db;xeras *.*").count("Error") == 4
    assert sysop("xeras news.txt;xdir *.txt").count(".TXT") == 2


def test_every_command_answers_and_is_in_the_help(sysop):
    listed = sysop("h")
    assert [name for name in COMMANDS if name not in listed] == []
    assert all("de DL1AAA>" in sysop(f"{name} \xff" if name != "Quit" else "") for name in COMMANDS)


def test_messages_between_users(bench, station):
    bert = Caller(bench, "DL2BBB")
    carl = Caller(bench, "DL3CCC", 2)
    assert "Message stored" in bert.say("msg dl3ccc hello;s dl3ccc x\r\x1a\rmsg dl9zzz later")
    assert carl.say("").startswith("*** Message from DL2BBB: hello\r*** Mail arrived")


def test_connecting_onward_needs_digipeating_and_permission(bench, sysop):
    bert = Caller(bench, "DL2BBB")
    assert "can't route" in bert.say("con echo")
    bench.tell_tnc("R 1"), sysop("xcon - dl2bbb")
    assert "can't route" in bert.say("con echo")
    sysop("xcon + dl2bbb")
    assert "failure with DIGI" in bert.say("co digi")
    assert "connected to ECHO" in bert.say("con echo")
    assert bert.say("q;e") == "q;e\r"
    bench.tell_peer("D")
    bench.loop.wait(20)
    assert bench.sent_by("DL2BBB-15")[-1].kind.name == "DISC"


def test_limits_are_refused_in_words_and_the_text_never_runs_as_commands(bench, station, monkeypatch):
    monkeypatch.setattr(limits, "MAX_MESSAGE", 100)
    monkeypatch.setattr(limits, "MAX_MESSAGE_COUNT", 1)
    bert = Caller(bench, "DL2BBB")
    answer = bert.say("s all big\r" + "q\r" * 200 + "***END")
    assert "too long" in answer
    assert "73" not in answer
    assert "the box is full" in bert.say("s all one\r\x1a\rs all two")


def test_ten_users_at_once_and_the_idle_limit(bench, station, loop):
    bench.peer.client = bench.peer.tnc.add_client(11)
    greetings = [Caller(bench, f"DL{number}X", number).greeting for number in range(1, 12)]
    assert sum("TNC3BOX" in each for each in greetings) == 10
    assert "BUSY" in greetings[-1]
    loop.wait(3400)
    assert len(bench.box.sessions) == 10
    loop.wait(300)
    assert bench.box.sessions == []
    assert bench.tell_peer("G", 1) == b"TIMEOUT\r"


@pytest.mark.parametrize("says_goodbye", [True, False])
def test_a_line_to_a_user_who_leaves_is_not_lost(bench, station, says_goodbye):
    bert = Caller(bench, "DL2BBB")
    carl = Caller(bench, "DL3CCC", 2)
    bert.say("msg dl3ccc meet at 8")
    if not says_goodbye:
        bench.tell_peer("D", 2)
        carl.say(None)
        carl = Caller(bench, "DL3CCC", 2)
    assert "meet at 8" in carl.say("q" if says_goodbye else "r")


def test_a_range_needs_no_blank_and_a_board_may_be_a_number(bench, station):
    bert = Caller(bench, "DL2BBB")
    bert.say("s 1296 beacon\rhi\r***end")
    assert "beacon" in bert.say("l 1296")
    assert "beacon" in bert.say("L1")
