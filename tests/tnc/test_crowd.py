import pytest

from tests.support.crowd import run_crowd


@pytest.mark.parametrize("shows_carrier", [True, False], ids=["own modem", "KISS"])
@pytest.mark.parametrize(("rate", "loss"), [(9600, 0), (9600, 0.1), (1200, 0)])
def test_two_hundred_links_all_complete_and_none_starves(shows_carrier, rate, loss):
    outcome = run_crowd(200, size=12 * 256, rate=rate, loss=loss, shows_carrier=shows_carrier)
    assert outcome.received == outcome.sent
    one_frame_each = 200 * 276 * 8 / rate
    assert outcome.longest_wait < (12 if loss else 1.5) * one_frame_each
    assert outcome.seconds < 12 * one_frame_each * (1.5 if loss else 1.15)
