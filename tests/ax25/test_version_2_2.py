"""Modulo 128, XID, selective reject, segments and autoparameters, against a scripted peer."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from packetgui.ax25.events import Connected, Payload
from packetgui.ax25.frame import Frame, Kind, Role
from packetgui.ax25.segments import Reassembler, split
from packetgui.ax25.xid import VERSION_2_2, LinkParams
from tests.support.link_bench import Bench, got

DIRE_WOLF_XID = bytes.fromhex("8280001702022100030386a8020602080008010709020bb80a010a")
FULL = bytes(256)


def calling(**settings):
    return Bench(up=False, version_2_2=True, **settings)


def linked(params=VERSION_2_2, **settings):
    bench = calling(**settings)
    assert bench.hear(Kind.UA, poll=True) == ["XID+"]
    assert bench.hear(Kind.XID, poll=True, info=params.encode()) == [Connected()]
    return bench


def test_a_recorded_xid_is_read():
    assert VERSION_2_2.limited_by(DIRE_WOLF_XID) == LinkParams(128, window=7, info_length=256, selective=True)
    assert VERSION_2_2.encode()[4:17] == DIRE_WOLF_XID[4:17]


@given(st.binary(max_size=30))
def test_any_xid_leaves_usable_parameters(info):
    params = VERSION_2_2.limited_by(b"\x82\x80" + info)
    assert 1 <= params.window <= 32 and 16 <= params.info_length <= 256


@pytest.mark.parametrize("accepted", [False, True], ids=["SABME", "XID"])
@pytest.mark.parametrize("answer", [Kind.DM, Kind.FRMR, None])
def test_a_call_falls_back_to_a_working_2_0_link(answer, accepted):
    bench = calling(auto=1)
    bench.send(b"early")
    if accepted:
        assert bench.hear(Kind.UA, poll=True) == ["XID+"]
    if answer:
        assert bench.hear(answer, poll=True) == ["SABM+"]
    else:
        assert bench.timeout() + bench.timeout() == ["XID+" if accepted else "SABME+", "SABM+"]
    assert bench.now <= 8
    assert bench.hear(Kind.UA, poll=True) == [Connected(), "I00^"]


def test_a_late_answer_to_sabme_does_not_cost_the_peers_first_frame():
    bench = calling()
    bench.timeout(), bench.timeout(), bench.hear(Kind.UA, poll=True)
    assert bench.hear(Kind.I, Role.COMMAND, pid=0, info=b"\xf0hello") == []
    assert bench.data(0, b"hello") == got(b"hello")


def test_a_greeting_that_overtakes_the_xid_is_kept():
    bench = calling()
    bench.hear(Kind.UA, poll=True)
    assert bench.data(0, b"hello") == []
    assert bench.hear(Kind.XID, poll=True, info=DIRE_WOLF_XID) == [Connected(), *got(b"hello")]


def test_each_missing_frame_is_asked_for_once_and_again_when_polled():
    bench = linked()
    for number in (0, 2, 4):
        bench.data(number, b"x")
    assert bench.timeout() == ["RR1v", "SREJ3v", "SREJ1v"]
    assert bench.data(5, b"x") + bench.timeout() == ["RR1v"]
    assert bench.hear(Kind.RR, Role.COMMAND, poll=True) == ["SREJ3v", "SREJ1-"]
    assert bench.data(3, b"x") + bench.data(1, b"x", poll=True) == [*got(b"x") * 5, "RR6-"]


def test_one_srej_lists_the_gaps_where_that_was_agreed():
    bench = linked(VERSION_2_2.offer())
    bench.data(1, b"x"), bench.data(4, b"x")
    [srej] = bench.link.expire(5)
    assert (srej.kind, srej.nr, srej.info) == (Kind.SREJ, 0, bytes([2 << 1, 3 << 1]))


@pytest.mark.parametrize(
    ("listed", "resent"),
    [(b"", [1]), (bytes([3 << 1]), [1, 3]), (bytes([2 << 1 | 1, 4 << 1 | 1]), [1, 2, 3, 4])],
)
def test_only_the_frames_named_are_sent_again(listed, resent):
    bench = linked(window=7)
    bench.send(*[b"x"] * 6)
    assert bench.hear(Kind.SREJ, nr=1, poll=True, info=listed) == [f"I0,{n}^" for n in resent]
    assert bench.link.unacknowledged == 5


def test_the_peers_limits_hold():
    bench = linked(LinkParams(128, window=3, info_length=64, selective=True), auto=1)
    assert (bench.link.frame_length, bench.send(FULL)) == (64, ["I0,0^", "I0,1^", "I0,2+"])


@given(st.binary(min_size=1, max_size=3000), st.integers(32, 256), st.sampled_from([0xF0, 0xCC]))
def test_segments_fit_and_join(data, length, pid):
    pieces = split(Payload(data, pid), length, is_version_2_2=True)
    reassembler = Reassembler()
    assert max(len(piece.data) for piece in pieces) <= length
    assert [message for piece in pieces for message in reassembler.feed(piece)] == [Payload(data, pid)]


def test_the_form_of_segments():
    assert split(Payload(b"abcdef", 0xCC), 4, False) == [
        Payload(data, 8) for data in (b"\x82\xccab", b"\1cde", b"\0f")
    ]
    assert split(Payload(b"abcdef", 0xF0), 4, False) == got(b"abcd", b"ef")


def test_a_burst_ends_in_a_poll_and_stays_under_a_minute():
    sent = linked(auto=1).send(*[FULL] * 40)
    assert len(sent) == 30 and [name for name in sent if name.endswith("+")] == ["I0,29+"]


def test_a_peer_that_collects_gets_only_the_missing_frame_and_a_short_poll():
    bench = Bench(auto=1)
    bench.send(*[FULL] * 9)
    assert bench.hear(Kind.REJ, nr=2, poll=True) == ["I02^", "I07^", "I00^", "RR0+"]


def test_a_peer_that_does_not_collect_soon_gets_all_again():
    bench = Bench(auto=1)
    bench.send(*[FULL] * 30)
    bursts = [bench.hear(Kind.REJ, nr=nr, poll=True) for nr in (1, 2, 3)]
    assert [burst[:2] for burst in bursts] == [["I01^", "I07^"], ["I02^", "I00^"], ["I03^", "I04^"]]


def test_a_doubled_answer_does_not_double_the_next_burst():
    bench = Bench(auto=1)
    bench.send(*[FULL] * 14)
    assert len(bench.hear(Kind.RR, nr=7, poll=True)) == 7
    assert bench.hear(Kind.RR, nr=7, poll=True) == []


def test_frames_shorten_with_loss_and_grow_again():
    bench = Bench(auto=1)
    for number in range(1, 20):
        bench.send(FULL), bench.timeout(), bench.hear(Kind.RR, nr=(number - 1) % 8, poll=True)
        bench.hear(Kind.RR, nr=number % 8, poll=True)
    assert bench.link.frame_length <= 192
    for number in range(20, 150):
        bench.send(FULL), bench.hear(Kind.RR, nr=number % 8)
    assert bench.link.frame_length == 256


def test_after_a_reset_a_message_is_sent_whole_with_the_new_parameters():
    bench = linked()
    bench.send(bytes(600)), bench.hear(Kind.RR, nr=2)
    sent = bench.link.receive(Frame(bench.link.local, bench.link.peer, Kind.SABM), 0)[2:]
    assert [(each.pid, len(each.info)) for each in sent] == [(0xF0, 256), (0xF0, 256), (0xF0, 88)]


def test_the_wait_for_xid_allows_for_a_long_greeting_on_plain_kiss():
    bench = calling(kiss_rate=1200)
    bench.hear(Kind.UA, poll=True)
    for number in range(7):
        bench.now += 1.9
        assert bench.do("expire") == []
        bench.data(number, FULL)
    assert bench.hear(Kind.XID, poll=True, info=DIRE_WOLF_XID) == [Connected(), *got(FULL) * 7]


def test_frames_without_end_do_not_put_off_the_next_xid_for_ever():
    bench = calling(kiss_rate=1200)
    bench.hear(Kind.UA, poll=True)
    for _ in range(200):
        bench.data(0, FULL)
    assert bench.timeout() == ["XID+"]
    assert bench.now < 75
