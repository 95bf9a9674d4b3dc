"""The service's limits, and what may go into a message."""

import random

import pytest

from packetgui.ax25.address import Route
from packetgui.errors import InputError
from packetgui.features.mail.service import MailService
from packetgui.features.sevenplus import part_store
from packetgui.features.sevenplus import service as seven_plus_service
from packetgui.features.sevenplus.messages import as_messages
from packetgui.features.sevenplus.service import SevenPlusService
from packetgui.mail.outgoing import can_go_unchanged
from packetgui.mail.records import Account, Folder, Message
from packetgui.store.pms import PmsStore
from packetgui.transfer.sevenplus.assembly import assemble
from packetgui.transfer.sevenplus.blocks import ErrorReport, as_bytes, encode
from packetgui.transfer.sevenplus.lines import payload_of
from packetgui.transfer.sevenplus.scanner import scan

ENVELOPE = Message(Folder.DRAFTS, to="DL2BBB")


@pytest.fixture
def spy(bench):
    station, news = bench.start(download_limit=1), []
    service = SevenPlusService(station, MailService(station))
    station.noticed.connect(lambda notice: news.append(notice.text))

    async def hear(blocks):
        news.clear()
        for block in blocks:
            station.spied.emit("DL2BBB>DL3CCC", as_bytes(block))
        await service.close()

    def spy(*blocks):
        bench.loop.run_until_complete(hear(blocks))
        return [each.name for each in service.items], news

    spy.downloads = station.download_folder
    return spy


def test_a_file_goes_through_a_mailbox_loses_a_part_and_is_corrected(bench, tmp_path):
    station, envelope = bench.start(charset="latin-1"), Message(Folder.DRAFTS, to="DL1AAA")
    mail, run, file = MailService(station), bench.loop.run_until_complete, random.Random(1).randbytes(9000)

    async def get_mail():
        """The service starts afresh each time, from what is on disk."""
        service = SevenPlusService(station, mail)
        mail.get_mail([Account("MAIL", Route.parse("MAIL"))])
        await station.wait_until(lambda: mail.channel)
        await mail._run
        await service.close()
        mail.received.disconnect(service._on_mail)
        return service

    (tmp_path / "photo.jpg").write_bytes(file)
    service = run(get_mail())
    run(service.send_file(tmp_path / "photo.jpg", envelope))
    second, first = mail.store.full_messages([each.id for each in mail.store.summaries(Folder.OUTBOX)])
    mail.store.update(second.id, folder=Folder.SENT)  # As if a mailbox on the way had lost it.
    service, box = run(get_mail()), PmsStore(tmp_path / "mail.db")
    assert box.body(box.messages("DL1AAA")[-1]) == first.raw
    for is_request in (False, True):
        item = service.items[0]
        assert (item.missing, item.source, item.is_request) == ("part 2", "DL1AAA", is_request)
        run(service.answer(item, envelope))
        service = run(get_mail())
    assert (station.download_folder / "photo.jpg").read_bytes() == file


def test_a_file_is_saved_once_however_often_it_is_heard(spy):
    parts = encode("a", bytes(100), 1, 1)
    spy(*parts)
    assert spy(*parts) == (["a"], [])
    spy(*encode("a", b"x" * 100, 1, 1))
    assert sorted(each.read_bytes() for each in spy.downloads.iterdir()) == [bytes(100), b"x" * 100]


def test_large_files_and_reports_about_the_files_of_others_are_left_out(spy):
    parts = encode("big", bytes(1001), 1, 5)
    assert spy(*parts, ErrorReport(parts[0].identity, (1,))) == (
        [],
        ["BIG is not collected: it is over 1 kB."],
    )


@pytest.mark.parametrize(("limit", "value"), [("MAX_ITEMS", 2), ("MAX_BYTES", 9000)])
def test_a_full_list_drops_what_is_saved_and_then_the_oldest(spy, monkeypatch, tmp_path, limit, value):
    monkeypatch.setattr(part_store, limit, value)
    a, b, c = (encode(name, bytes(100), 1, 1)[0] for name in "abc")
    assert spy(a, *encode("whole", b"x", 1), b)[0] == ["b", "a"]
    names, news = spy(c)
    assert names == ["c", "b"] and "a was dropped" in news[-1]
    assert len(list(spy.downloads.with_name("7plus").iterdir())) == 2


def test_only_so_much_is_saved_unasked(spy, monkeypatch):
    monkeypatch.setattr(seven_plus_service, "MAX_SAVED_UNASKED", 150)
    spy(*encode("a", bytes(100), 1))
    assert "b is complete" in spy(*encode("b", bytes(100), 1))[1][0]
    assert [each.name for each in spy.downloads.iterdir()] == ["a"]


def test_a_download_folder_that_cannot_be_written_loses_nothing(spy):
    spy.downloads.write_text("in the way")
    names, news = spy(*encode("a", bytes(100), 1))
    assert names == ["a"] and "Cannot write" in news[0]


def test_no_line_of_a_message_can_end_it():
    [message] = as_messages(encode("exam.txt", b"text", 1), ENVELOPE)
    [file] = assemble(scan(message.raw))
    assert b"\r/" not in message.raw and (file.name, file.data()) == (b"exam.txt", b"text")
    with pytest.raises(InputError, match="end mark"):
        as_messages(encode("a", payload_of(b"/EX".ljust(64, b"!")), 1), ENVELOPE)
    [message] = as_messages(encode("a", payload_of(b"~".ljust(64, b"!")), 1), ENVELOPE)
    assert not can_go_unchanged(message.raw, escape=b"~")
