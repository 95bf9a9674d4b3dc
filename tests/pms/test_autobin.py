"""Files in the personal mailbox, and a mail run that fetches one."""

import pytest

from packetgui.ax25.address import Route
from packetgui.features.mail.service import MailService
from packetgui.mail.attachments import attachments
from packetgui.mail.records import Account, Folder
from packetgui.mail.report import MailReport
from packetgui.store.pms import PmsStore
from packetgui.transfer.autobin_header import ABORT, Header
from packetgui.transfer.common import crc
from tests.support.bench import received

FILE = b"\n" + bytes(range(256)) * 2 + b"\r\n***END\r#ABORT#\r(DL1AAA) DL1AAA de MAIL>\r"
HEADER = Header(len(FILE), crc(FILE), 0x5D95645C, b"A.BIN").encode() + b"\r"


@pytest.fixture
def say(bench):
    bench.station = bench.start()
    channel = bench.call("MAIL")

    def say(data):
        before = len(received(channel))
        channel.send(data)
        bench.loop.wait(15)
        return received(channel)[before:]

    say(b"S DL1AAA A file\rText first.\r")
    return say


def test_a_file_is_stored_returned_and_fetched(bench, say, tmp_path):
    assert say(HEADER) == b"#OK#\r"
    assert b"BIN-RX OK #%d\rMessage stored" % crc(FILE) in say(FILE)
    assert say(b"R DL1AAA\r").endswith(b"\rText first.\r" + HEADER)
    assert say(b"#NO#\r").startswith(b"BIN-TX aborted")
    say(b"R DL1AAA\r")
    assert say(b"#OK#\r").startswith(FILE + b"\rBIN-TX OK")
    bench.station.channels[1].disconnect()
    bench.loop.wait(15)

    office, report = MailService(bench.station), MailReport()
    bench.loop.run_until_complete(office.fetch(Account("MAIL", Route.parse("MAIL"), erase=True), report))
    [message] = office.store.full_messages(
        [each.id for each in office.store.summaries(Folder.INBOX, search="file")]
    )
    [file] = attachments(message.raw)
    assert (message.text, file.name, file.data, report.problems) == ("Text first.\n", "A.BIN", FILE, [])
    assert not PmsStore(tmp_path / "mail.db").messages("DL1AAA")


@pytest.mark.parametrize(
    ("sent", "answer"), [(FILE[::-1], b"CRC error"), (ABORT, b"aborted")], ids=["crc", "abort"]
)
def test_a_bad_file_is_not_stored(say, sent, answer):
    say(HEADER)
    assert answer in say(sent)
    assert b"A file" not in say(b"L DL1AAA\r")


def test_a_file_that_is_too_long_is_refused_and_what_follows_is_no_command(say):
    assert say(b"#BIN#100001\r").startswith(b"#NO#Not stored: too long")
    assert say(b"Q\r") == b""
    assert b"Message stored" in say(b"***END\r")
