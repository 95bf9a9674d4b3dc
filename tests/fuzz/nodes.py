"""This fuzz target takes what nodes answer to planned and to typed commands."""

from packetgui.mail.nodes.steps import check_steps
from packetgui.mail.nodes.tracker import MAX_HOPS, NodeTracker
from tests.fuzz.target import PEER, joined, pieces, setting

_PLANS = ["", "BBS", "C DB0FAR\nCHAT", "ATTACH 2\nC DB0FAR | code\nsecret | >", "C DB0FAR\nB\nM"]
_TYPED = b"\1"
_SILENCE = b"\2"
_LONGEST_WAIT = 20
"""Every plan has to end within this many timeouts in a row."""

REPLIES = [
    b"\1"
    + joined(b"Welcome to DB0XYZ\r", _SILENCE, b"NOD:DB0XYZ} Connected to BBS\r[BPQ-6-B$]\rde DB0XYZ>\r"),
    b"\2"
    + joined(b"PC/FlexNet\r=>", b"link setup...\r*** connected to DB0FAR\r=>", b"Hello\rchat>", _SILENCE),
    b"\3"
    + joined(_SILENCE, b"N:DB0XYZ} Ok\r", _SILENCE, b"###LINK MADE\rcode: ", _SILENCE, _SILENCE, b">\r"),
    b"\4"
    + joined(b"=>", b"*** connected to DB0FAR\r=>", b"*** reconnected to DB0XYZ\r=>", _SILENCE, b"EH?\r"),
    b"\0"
    + joined(_TYPED + b"C DB0FAR-8", b"N:DB0XYZ} Connected to B:DB0FAR-8\r>\r", _TYPED + b"NODE")
    + joined(b"", b"Returned to Node FAR:DB0FAR\r", _SILENCE, b">\r", _SILENCE),
]


def replies(data):
    choice, data = setting(data)
    plan = check_steps(_PLANS[choice % len(_PLANS)])
    tracker = NodeTracker(PEER, plan)
    sent = []
    for piece in [*pieces(data), *[_SILENCE] * _LONGEST_WAIT]:
        if piece.startswith(_TYPED):
            tracker.typed(piece[1:].decode("latin-1"))
        elif not piece.startswith(_SILENCE):
            tracker.feed(piece)
        elif tracker.timeout:
            tracker.expire()
        if step := tracker.due:
            sent.append(step.stored)
            tracker.sent(step.data)
        assert 1 <= len(tracker.hops) <= MAX_HOPS
    assert tuple(sent) == plan[: len(sent)]
    assert not tracker.steps_left
    assert tracker.timeout is None
    assert not set(str(tracker.failure)) & set("\x1b\r\n")
