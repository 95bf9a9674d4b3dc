import random
from itertools import pairwise

import pytest

from packetgui.ax25.address import Callsign
from packetgui.ax25.frame import Kind
from packetgui.ax25.passive_link import Gap, OverheardData, PassiveLink
from tests.support.traffic import between


def says(number, text=None, **fields):
    return between(
        "A", "B", Kind.I, (text or str(number)).encode(), ns=number % fields.get("modulo", 8), **fields
    )


def expects(number, **fields):
    return between("B", "A", Kind.RR, nr=number % fields.get("modulo", 8), **fields)


def overhear(*frames, flush=False):
    link = PassiveLink(Callsign("A"), Callsign("B"))
    events = [event for each in frames for event in link.hear(each.encode())]
    events += link.flush() if flush else []
    return " ".join(
        each.payload.data.decode()
        if isinstance(each, OverheardData)
        else "?"
        if isinstance(each, Gap)
        else each.name
        for each in events
    )


CALL, UA = between("A", "B", Kind.SABM), between("B", "A", Kind.UA)


@pytest.mark.parametrize(
    ("frames", "text"),
    [
        ([says(5), says(6), says(5), says(6), says(7)], "5 6 7"),
        ([says(0), says(2), says(3), expects(1), says(1), says(2)], "0 1 2 3"),
        ([says(0), says(2)], "0"),
        ([says(0), says(2), says(4), between("B", "A", Kind.SREJ, nr=3), says(3), says(1)], "0 1 2 3 4"),
        ([says(0), says(2), expects(3), says(1), says(3)], "0 ? 2 3"),
        ([says(0), expects(1), expects(4)], "0 ?"),
        ([says(n) for n in range(12) if n != 1], "0 ? 2 3 4 5 6 7 8 9 10 11"),
        ([*(says(n) for n in range(12) if n not in (1, 8)), expects(12)], "0 ? 2 3 4 5 6 7 ? 10 11"),
        ([says(n, "same") for n in range(10)], " ".join(["same"] * 10)),
        ([CALL, CALL, UA, says(1), expects(2)], "CONNECTED ? 1"),
        ([says(3), says(5), CALL, UA, says(0)], "3 ? 5 RESET CONNECTED 0"),
        ([says(3), between("A", "B", Kind.DISC), UA, CALL, UA, says(0)], "3 ENDED CONNECTED 0"),
        ([says(3), UA, says(0)], "3 ENDED 0"),
        ([CALL, between("B", "A", Kind.DM)], ""),
        ([says(n, modulo=128) for n in (126, 128, 127, 126, 129)], "126 127 128 129"),
        ([says(0, "\x01\x02", pid=8)], ""),
    ],
)
def test_order_repeats_gaps_and_resets(frames, text):
    assert overhear(*frames) == text


def test_digipeated_copies_that_come_late_change_nothing():
    def burst(make, *numbers):
        return [make(n, via=["DIGI"], repeated=hop) for hop in (0, 1) for n in numbers]

    call = [between("A", "B", Kind.SABM, via=["DIGI"], repeated=hop) for hop in (0, 1)]
    answer = [between("B", "A", Kind.UA, via=["DIGI"], repeated=hop) for hop in (0, 1)]
    frames = [*call, *answer, *burst(says, *range(7)), *burst(expects, 3, 7), *burst(says, 7, 8)]
    assert overhear(*frames, flush=True) == "CONNECTED 0 1 2 3 4 5 6 7 8"


def qso(dice, modulo, window, count):
    """Go-back-N, with a tenth of all frames lost between the two."""
    acknowledged = received = 0
    while acknowledged < count:
        for number in range(acknowledged, min(acknowledged + window, count)):
            yield says(number, modulo=modulo)
            received += number == received and dice.random() > 0.1
        yield expects(received, modulo=modulo)
        acknowledged = received if dice.random() > 0.1 else acknowledged


@pytest.mark.parametrize(("modulo", "window"), [(8, 1), (8, 4), (8, 7), (128, 7), (128, 32)])
@pytest.mark.parametrize("loss", [0, 0.1])
def test_a_listener_with_losses_of_its_own_marks_every_break(modulo, window, loss):
    dice = random.Random(1)
    frames = [each for each in qso(dice, modulo, window, 1000) if dice.random() >= loss]
    words = overhear(*frames, flush=True).split()
    breaks = [pair for pair in pairwise(words) if "?" not in pair and int(pair[1]) != int(pair[0]) + 1]
    numbers = [int(word) for word in words if word != "?"]
    heard = {int(each.info) for each in frames if each.info}
    assert not breaks
    assert len(set(numbers)) >= len(heard) * (1 - loss / 5) and len(numbers) <= len(heard) * (1 + loss / 5)
    assert loss or words == [str(number) for number in range(1000)]
