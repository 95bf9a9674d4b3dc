from packetgui.mail.bbs_lists import BbsLists
from packetgui.mail.records import Row


def test_wanted_bulletins_are_the_marked_ones_of_this_bbs_and_topics_oldest_first(tmp_path):
    ours, other = BbsLists(tmp_path / "a.db", "DB0AAA"), BbsLists(tmp_path / "a.db", "DB0BBB")
    topics = "dx", "SALE", "SALE", "DX", "bücher"
    rows = [Row(number, "", True, to, "DL2BBB", "", 9, b"Hi") for number, to in enumerate(topics)]
    keys = [row.key(by_number=True) for row in rows]
    for bbs in (ours, other):
        bbs.add_bulletins(rows, by_number=True)
    ours.set_wanted(keys[2], True)
    other.set_wanted(keys[1], True)
    ours.mark_fetched(keys[3])
    assert ours.wanted_bulletins(["DX", "BÜCHER"]) == [(keys[each], rows[each]) for each in (0, 2, 4)]
    assert ours.wanted_bulletins([]) == [(keys[2], rows[2])]
