"""`--step`, on the practice frequency and on a real LinBPQ."""

import pytest

from packetgui.features.logbook import store as log
from packetgui.store.profile import Profile
from tests.support.peers.linbpq import linbpq
from tests.support.processes import run

STATION = ("--call", "DL1AAA", "--device", "practice:?air=115200")


def test_input_is_held_until_the_steps_have_succeeded(tmp_path):
    step = ("--step", "knock | KNOCK", "--wait", 2)
    status, output, messages = run(tmp_path, "connect", "ECHO", *step, *STATION, input=b"ping\n")
    assert status == 0, messages
    assert output.endswith(b"knock\nping\n")


def test_a_step_that_fails_is_quoted_and_no_input_is_sent(tmp_path):
    status, _, messages = run(tmp_path, "connect", "MAIL", "--step", "CON NOBODY", *STATION, input=b"H\n")
    assert status == 1
    assert "NOBODY was not reached: *** can't route" in messages
    [entry], _ = log.search(Profile.at(tmp_path).database(True), {})
    assert entry.sent == len(b"CON NOBODY\r")


def test_a_step_that_cannot_be_sent_is_a_usage_error(tmp_path):
    status, _, messages = run(tmp_path, "mail", "fetch", "MAIL", "--step", "| Hello", *STATION)
    assert status == 2
    assert "is not a node step" in messages


@pytest.mark.peer("PACKETGUI_LINBPQ")
def test_mail_and_a_chat_behind_a_real_node(tmp_path):
    profile = tmp_path / "profile"
    with linbpq(tmp_path) as network:
        network.nodes[0].post(("SP DL1AAA", "Hello", "73"))
        station = ("--call", "DL1AAA", "--device", network.url)
        _, _, fetched = run(profile, "mail", "fetch", "DB0AAA", "--step", "BBS", *station)
        _, chat, _ = run(
            profile, "connect", "DB0AAA", "--step", "CHAT | your name", *station, input=b"Anna\n"
        )
    assert "1 new message." in fetched
    assert b"Anna, " in chat
    entries, _ = log.search(Profile.at(profile).database(False), {})
    assert [entry.path for entry in entries] == ["DB0AAA > CHAT", "DB0AAA > BBS"]
