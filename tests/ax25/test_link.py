"""One link against a scripted peer."""

from itertools import pairwise

import pytest

from packetgui.ax25.address import Callsign
from packetgui.ax25.events import Cause, Connected, Ended, FrameRejected, Reset
from packetgui.ax25.frame import Kind, Role
from tests.support.link_bench import Bench, got


def test_an_unanswered_call_is_tried_n_times():
    bench = Bench(up=False, tries=3)
    assert [bench.timeout() for _ in range(3)] == [["SABM+"], ["SABM+"], ["DISC+", Ended(Cause.FAILED)]]
    assert bench.link.deadline is None


def test_no_sabm_follows_a_cancelled_call():
    bench = Bench(up=False)
    assert bench.do("close") == ["DISC+", Ended(Cause.CLOSED)]
    assert bench.link.deadline is None


def test_dm_refuses_a_call():
    assert Bench(up=False).hear(Kind.DM, poll=True) == [Ended(Cause.REFUSED)]


def test_both_may_call_at_once():
    assert Bench(up=False).hear(Kind.SABM, Role.COMMAND, poll=True) == ["UA-", Connected()]


def test_t1_grows_with_the_path():
    assert Bench(path=(Callsign("A"), Callsign("B")), up=False).link.deadline == 24
    assert Bench(up=False).link.deadline == 8


def test_five_frames_pass_a_window_of_two_as_commands():
    bench = Bench(window=2)
    assert bench.send(*[b"x"] * 5) == ["I00^", "I01^"]
    assert [bench.hear(Kind.RR, nr=nr) for nr in range(1, 6)] == [["I02^"], ["I03^"], ["I04^"], [], []]


@pytest.mark.parametrize("round_trip", [1.5, 7.0])
def test_t1_follows_the_measured_round_trip(round_trip):
    bench = Bench()
    for number in range(1, 60):
        bench.send(b"x")
        bench.now += round_trip
        bench.hear(Kind.RR, nr=number % 8)
    bench.send(b"x")
    assert bench.link.deadline - bench.now == pytest.approx(2 * round_trip, rel=0.01)


def test_t1_recovers_when_the_path_turns_slower_than_it():
    bench = Bench(round_trip=1)
    polls = []
    for number in range(1, 20):
        bench.send(b"x")
        answer_at = bench.now + 5
        polls.append(0)
        while bench.link.deadline < answer_at:
            polls[-1] += len(bench.timeout())
        bench.now = answer_at
        bench.hear(Kind.RR, nr=number % 8)
    assert polls[0] > 0
    assert polls[-10:] == [0] * 10


def test_a_short_frame_is_its_own_poll_twice():
    bench = Bench()
    bench.send(b"short")
    assert [bench.timeout() for _ in range(3)] == [["I00+"], ["I00+"], ["RR0+"]]


def test_after_a_poll_sending_resumes_where_the_answer_says():
    bench = Bench()
    bench.send(bytes(100), bytes(100))
    assert bench.timeout() == ["RR0+"]
    assert bench.send(b"later") == []
    assert bench.hear(Kind.RR, nr=1, poll=True) == ["I01^", "I02^"]


def test_endless_rej_is_paced_and_ends_in_failure():
    bench = Bench()
    output, resends = bench.send(bytes(100)), []
    while not isinstance(output[-1], Ended):
        resends += [bench.now] * output.count("I00^")
        output = bench.hear(Kind.REJ, poll=output[-1].endswith("+")) or bench.timeout()
    assert output[-1] == Ended(Cause.FAILED, unconfirmed=1)
    assert len(resends) == 11
    assert all(later - earlier >= 8 for earlier, later in pairwise(resends[1:]))


def test_frames_behind_a_gap_are_collected():
    bench = Bench()
    assert bench.data(1, b"b") + bench.data(3, b"d") + bench.timeout() == ["REJ0v"]
    assert bench.data(0, b"a") == got(b"a", b"b")
    assert bench.data(2, b"c") == got(b"c", b"d")
    assert bench.timeout() == ["RR4v"]


def test_a_resent_window_of_seven_is_not_taken_for_new_frames():
    bench = Bench()
    for number in range(7):
        bench.data(number, b"old %d" % number)
    assert (bench.timeout(), bench.now) == (["RR7v"], 0)
    assert [step for number in range(7) for step in bench.data(number, b"old %d" % number)] == []
    assert bench.data(7, b"new 7") == got(b"new 7")
    assert bench.data(0, b"new 0") == got(b"new 0")


def test_a_poll_is_answered_at_once():
    assert Bench().data(0, b"a", poll=True) == [*got(b"a"), "RR1-"]


def test_the_acknowledgement_waits_for_a_20_second_burst_to_end():
    bench = Bench()
    bench.clock.set_busy(True, bench.now)
    for number in range(3):
        bench.now += 6.7
        assert bench.data(number, bytes([number])) + bench.do("expire") == got(bytes([number]))
    bench.clock.set_busy(False, bench.now)
    assert bench.timeout() == ["RR3v"]
    assert bench.now == pytest.approx(21.1)


def test_without_carrier_detect_the_airtime_of_a_burst_is_estimated():
    bench = Bench(kiss_rate=300)
    for number in range(3):
        bench.data(number, bytes([number]) * 230)
        bench.now += 6.7
        assert bench.do("expire") == []
    assert bench.timeout() == ["RR3v"]


def test_without_carrier_detect_t1_begins_after_our_own_airtime():
    bench = Bench(kiss_rate=1200)
    bench.send(*[bytes(250)] * 5)
    assert bench.link.deadline == pytest.approx(9.4 + 8, abs=0.1)


def test_a_busy_peer_is_polled_for_as_long_as_it_answers():
    bench = Bench(tries=2)
    bench.send(b"a")
    bench.hear(Kind.RNR)
    assert bench.send(b"b") == []
    for _ in range(20):
        assert bench.timeout() == ["RR0+"]
        assert bench.hear(Kind.RNR, poll=True) == []
    assert bench.hear(Kind.RR) == ["I00^", "I01^"]


def test_while_we_are_busy_data_is_declined():
    bench = Bench()
    assert bench.do("set_own_busy", True) == ["RNR0v"]
    assert bench.data(0, b"a", poll=True) == ["RNR0-"]
    assert bench.do("set_own_busy", False) == ["RR0+"]
    assert bench.data(0, b"a") == got(b"a")


def test_an_idle_link_is_checked_at_t3():
    bench = Bench()
    assert (bench.timeout(), bench.now) == (["RR0+"], 180)
    bench.hear(Kind.RR, poll=True)
    assert bench.link.deadline == 360


@pytest.mark.parametrize(
    ("kind", "fields", "report"),
    [
        (Kind.RR, {"nr": 5}, "a11008"),
        (Kind.UNKNOWN, {"unknown_control": 0x07}, "071001"),
        (Kind.RR, {"info": b"x"}, "011003"),
    ],
)
def test_a_bad_frame_draws_frmr_until_the_peer_resets(kind, fields, report):
    bench = Bench()
    assert bench.hear(kind, **fields) == [FrameRejected(False, bytes.fromhex(report)), "FRMRv"]
    assert bench.data(0, b"a", poll=True) == ["FRMR-"]
    assert bench.timeout() == ["FRMRv"]
    assert bench.hear(Kind.SABM, Role.COMMAND, poll=True) == ["UA-", Reset(by_peer=True)]


def test_frmr_from_the_peer_resets_the_link_and_keeps_the_data():
    bench = Bench()
    bench.send(b"a", b"b")
    bench.hear(Kind.RR, nr=1)
    assert bench.hear(Kind.FRMR, info=b"abc") == [FrameRejected(True, b"abc"), "SABM+"]
    assert bench.hear(Kind.UA, poll=True) == [Reset(by_peer=False), "I00^"]


def test_a_repeated_sabm_is_no_reset_but_a_later_one_is():
    bench = Bench()
    bench.send(b"a")
    assert bench.hear(Kind.SABM, Role.COMMAND, poll=True) == ["UA-", "I00^"]
    bench.data(0, b"x")
    assert bench.hear(Kind.SABM, Role.COMMAND, poll=True) == ["UA-", Reset(by_peer=True), "I00^"]


def test_close_delivers_first_and_still_receives():
    bench = Bench()
    bench.send(b"bye")
    assert bench.do("close") == []
    assert bench.data(0, b"late", nr=1) == [*got(b"late"), "RR1v", "DISC+"]
    assert bench.hear(Kind.UA, poll=True) == [Ended(Cause.CLOSED)]


def test_closing_again_skips_the_data_and_then_the_answer():
    bench = Bench()
    bench.send(b"bye")
    assert [bench.do("close") for _ in range(3)] == [[], ["DISC+"], [Ended(Cause.CLOSED, unconfirmed=1)]]


def test_a_disc_from_the_peer_counts_what_is_left():
    bench = Bench(window=2)
    bench.send(*[b"x"] * 5)
    assert bench.hear(Kind.DISC, Role.COMMAND, poll=True) == ["UA-", Ended(Cause.CLOSED, 3, 2)]
