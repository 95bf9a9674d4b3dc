"""A link that is reset while a message is being written."""

import asyncio

import pytest

from packetgui.ax25.address import Callsign, Route
from packetgui.ax25.frame import Frame, Kind, Role
from packetgui.features.mail.service import MailService
from packetgui.mail.records import Account, Folder, Message
from packetgui.mail.report import MailReport
from packetgui.station.claim import MAX_OPEN_FRAMES, LinkLostError
from packetgui.store.pms import PmsStore

LONG_TEXT = "".join(f"K {number}: this is a line of a long letter\n" for number in range(300))


def text_sent(bench):
    return b"".join(frame.info for frame in bench.sent_by() if frame.kind is Kind.I)


@pytest.mark.parametrize("firmware", ["bundled", "tf"])
def test_writing_stops_at_once_and_the_message_stays_in_the_outbox(make_bench, loop, firmware):
    bench = make_bench(firmware)
    mail = MailService(bench.start())
    id = mail.store.save(Message(Folder.OUTBOX, to="DL2BBB", subject="Long", text=LONG_TEXT))
    loop.wait(8)
    run = asyncio.ensure_future(mail.fetch(Account("MAIL", Route.parse("MAIL")), MailReport()), loop=loop)
    loop.until(lambda: b"K 21:" in text_sent(bench), 200)
    reset = Frame(Callsign("DL1AAA"), Callsign("MAIL"), Kind.SABM, Role.COMMAND, poll=True)
    bench.frequency.add_radio().transmit(reset.encode(), loop.time())
    loop.until(lambda: any(frame.kind is Kind.UA for frame in bench.sent_by()), 200)
    before = text_sent(bench)
    with pytest.raises(LinkLostError, match="damaged"):
        loop.run_until_complete(run)
    loop.wait(120)

    # The TNC repeats what was open together with its answer to the reset, as TheFirmware does.
    assert len(text_sent(bench)) - len(before) <= MAX_OPEN_FRAMES * 256
    assert b"K 60:" not in text_sent(bench)
    assert b"***END" not in text_sent(bench)
    message = mail.store.get(id)
    assert message.folder is Folder.OUTBOX
    assert not message.in_doubt


def test_a_long_message_arrives_whole_on_a_link_that_holds(bench, loop):
    mail = MailService(bench.start())
    mail.store.save(Message(Folder.OUTBOX, to="DL2BBB", subject="Long", text=LONG_TEXT))
    loop.run_until_complete(mail.fetch(Account("MAIL", Route.parse("MAIL")), MailReport()))
    box = PmsStore(bench.folder / "mail.db")
    [post] = box.messages("DL2BBB")
    assert box.body(post) == LONG_TEXT.replace("\n", "\r").encode()
