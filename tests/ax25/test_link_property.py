"""Links on a bad channel."""

import pytest

from packetgui.ax25.events import Cause
from tests.support.rough_air import run, storm


@pytest.mark.parametrize(("loss", "least_complete"), [(0, 60), (0.1, 57), (0.3, 35), (0.6, 0)])
@pytest.mark.parametrize(
    ("kinds", "version_2_2"),
    [(("plain", "auto"), False), (("plain", "auto"), True), (("classic", "auto"), False)],
)
def test_bytes_arrive_once_and_in_order_or_the_failure_is_reported(loss, least_complete, kinds, version_2_2):
    complete = 0
    for seed in range(60):
        a, b = run(seed, loss, kinds, version_2_2)
        complete += a.received == b.frames and b.received == a.frames
        if a.was_reset or b.was_reset:
            # TheFirmware takes a doubled UA for a fault. Otherwise only a fallback that is lost can cause
            # one.
            assert "classic" in kinds or (version_2_2 and loss), seed
            continue
        for sender, receiver in ((a, b), (b, a)):
            assert receiver.received == sender.frames[: len(receiver.received)], seed
            if sender.ended:
                handed_over = len(sender.frames) - sender.ended.unsent
                assert handed_over - sender.ended.unconfirmed <= len(receiver.received) <= handed_over, seed
            else:
                assert not receiver.received and receiver.ended.cause is Cause.FAILED, seed
    # Where a lost fallback leaves the ends counting differently, a link fails: a reset would not be safe.
    allowance = 0.75 if "classic" in kinds else 0.95 if version_2_2 and loss else 1
    assert complete >= least_complete * allowance


@pytest.mark.parametrize("version_2_2", [False, True])
def test_through_fades_and_resets_nothing_goes_astray_without_a_warning_at_that_place(version_2_2):
    outcomes = [storm(seed, version_2_2) for seed in range(150)]
    assert [(seed, faults) for seed, (_, faults) in enumerate(outcomes) if faults] == []
    assert {how for how, _ in outcomes} == {"whole", "reset", "failed"}
