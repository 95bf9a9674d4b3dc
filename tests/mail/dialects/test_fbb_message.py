"""A message that the operator has read by hand on an FBB, with or without its row in a list."""

import pytest

from packetgui.features.mail.manual import _last_message
from packetgui.mail.dialects import DIALECTS
from tests.support.models.bbs import FbbModel


@pytest.mark.parametrize("has_listed", [False, True])
def test_it_is_found_in_any_language(has_listed):
    model = FbbModel(b"Note : a line like a header\r\r73\r")
    listing = [model.respond(b"LM\r")] if has_listed else []
    raw_message = _last_message(
        [model.connect(), *listing, model.respond(b"V 101\r"), model.respond(b"LM\r")]
    )
    assert (raw_message.sender, raw_message.subject, raw_message.bid) == ("DL2BBB", b"Subject", "101_DB0TST")
    assert raw_message.body == model.posts[0].text


@pytest.mark.parametrize(
    "line",
    [
        b"105    PNL   1071 DL1AAA@DB0TST DL2BBB 1221/0336 Long text",
        b"105    21-Dec-26 PN 1071 DL1AAA DL2BBB Long text",
        b"105    PN DL1AAA        DL2BBB 1221/0336  1071 Long text",
        b"105    PN  1071 DL1AAA        DL2BBB Long text",
        b"| 105 | PN | 1071 | DL1AAA | DL2BBB | 21-Dec 03:36 | Long text",
    ],
)
def test_a_sysop_may_lay_out_the_list_in_other_ways(line):
    row = DIALECTS["FBB"].parse_row(line)
    assert (row.number, row.size, row.to, row.sender, row.subject) == (
        105,
        1071,
        "DL1AAA",
        "DL2BBB",
        b"Long text",
    )


def test_a_heading_with_a_date_is_no_skipped_row():
    assert DIALECTS["FBB"].unparsed_rows(b"Liste fuer DL1AAA vom 24-Dec 21:04\r") == []
