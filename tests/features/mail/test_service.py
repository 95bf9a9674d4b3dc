"""Mail runs over the simulated air, against the personal mailbox."""

import contextlib

import pytest
from msgspec.structs import replace

from packetgui.ax25.address import Route
from packetgui.errors import PacketError
from packetgui.features.mail.service import MailService
from packetgui.mail.bbs_lists import BbsLists, load_listed_bulletins
from packetgui.mail.records import Account, Folder, Message
from packetgui.mail.report import MailReport
from packetgui.store.pms import PmsStore
from tests.support.bench import Bench

TRICKY = b"before\r(DL1AAA) DL1AAA de MAIL>\r\r" + b"x" * 300 + b"\r(DL1AAA) DL1AAA de MAIL>\r"
ACCOUNT = Account("MAIL", Route.parse("MAIL"), erase=True)


def fetch(bench, mail, account=ACCOUNT):
    report = MailReport()
    with contextlib.suppress(PacketError):
        bench.loop.run_until_complete(mail.fetch(account, report))
    return report


@pytest.mark.parametrize("frames_until_the_cut", range(1, 42))
def test_a_link_that_drops_at_any_point_loses_nothing_and_doubles_nothing(
    loop, tmp_path, frames_until_the_cut
):
    bench, box = Bench(loop, tmp_path), PmsStore(tmp_path / "mail.db")
    box.log_in("DL1AAA", 0)
    for body in (TRICKY, b"same\r", b"same\r"):
        box.add_message("DL1AAA", "DL2BBB", 0, b"subject", body)
    mail = MailService(bench.start(init_commands=("N 3",)))
    sent = mail.store.save(Message(Folder.OUTBOX, to="DL2BBB", subject="out", text="text\n"))
    loop.wait(8)
    bench.air.clear()
    bench.frequency.loses = lambda frame: len(bench.air) >= frames_until_the_cut
    first = fetch(bench, mail)
    loop.wait(400)
    bench.frequency.loses = lambda frame: False
    fetch(bench, mail)

    inbox = mail.store.full_messages([each.id for each in mail.store.summaries(Folder.INBOX)])
    assert sorted(each.text for each in inbox) == [TRICKY.decode().replace("\r", "\n"), "same\n", "same\n"]
    assert box.messages("DL1AAA") == []
    ours, arrived = mail.store.get(sent), len(box.messages("DL2BBB"))
    if ours.folder is Folder.SENT:
        assert arrived == 1
    else:
        assert arrived <= 1 and ours.in_doubt and "not confirmed" in first.problems[0]


def test_the_cuts_above_span_a_whole_run(bench, loop):
    mail = MailService(bench.start())
    mail.store.save(Message(Folder.OUTBOX, to="DL2BBB", subject="out", text="text\n"))
    for body in (TRICKY, b"same\r"):
        PmsStore(bench.folder / "mail.db").add_message("DL1AAA", "DL2BBB", 0, b"subject", body)
    loop.wait(8)
    bench.air.clear()
    assert fetch(bench, mail) == MailReport(received=3, sent=1)
    assert len(bench.air) <= 41


def test_bulletins_are_listed_then_fetched_by_tick_or_by_topic(bench):
    mail = MailService(bench.start())
    account = replace(ACCOUNT, lists_bulletins=True)
    assert fetch(bench, mail, account).bulletins == 0
    offers = load_listed_bulletins(mail.store.path)
    BbsLists(mail.store.path, "MAIL").set_wanted(
        next(each.key for each in offers if each.row.to == "ALL"), True
    )
    assert [
        fetch(bench, mail, each).bulletins for each in (account, *[replace(account, topics=("TIPS",))] * 2)
    ] == [1, 2, 0]
    assert len(offers) == 3 and load_listed_bulletins(mail.store.path) == []


def test_the_timer_is_off_until_it_is_set(bench, loop):
    station = bench.start()
    mail = MailService(station)

    async def start():
        await mail.save_account("", ACCOUNT)
        mail.start()

    loop.run_until_complete(start())
    loop.wait(600)
    assert bench.sent_by() == []
    station.change(replace(station.settings, mail_interval=5))
    loop.until(lambda: bench.notices, 400)
    assert bench.notices == ["1 new message."]


def test_broadcasts_fill_the_list_and_announce_mail_once_without_airtime(bench, loop):
    mail = MailService(bench.start())
    loop.call_soon(mail.start)
    bench.tell_peer("C FBB", 0)
    for _ in range(2):
        bench.tell_peer(
            b"2      B      5 TEST  @WW     G1AAA  261221 Club\r3      P      "
            b"8 DL1AAA        G1AAA  261221 Hi\r",
            0,
        )
        loop.wait(10)
    assert [(each.box, each.row.subject) for each in load_listed_bulletins(mail.store.path)] == [
        ("DB0XYZ", b"Club")
    ]
    assert (bench.notices, bench.sent_by()) == (["DB0XYZ says that it has mail for you."], [])


def test_our_own_pms_takes_only_what_names_it_and_needs_no_transmitter(bench):
    mail = MailService(bench.start(mailbox=True, transmit=False))
    for box in ("", "DL1AAA"):
        mail.store.save(Message(Folder.OUTBOX, to="DL2BBB", subject=box or "real", text="x", box=box))
    bench.box.store.add_message("DL1AAA", "DL2BBB", 0, b"for the operator", b"hello\r")
    assert fetch(bench, mail, mail.own_account) == MailReport(received=1, sent=1)
    assert [each.subject for each in mail.store.summaries(Folder.OUTBOX)] == ["real"]
    assert [post.board for post in bench.box.store.messages()] == ["DL2BBB"]
    assert not any("DL1AAA" in str(frame.source) for frame in bench.air)
