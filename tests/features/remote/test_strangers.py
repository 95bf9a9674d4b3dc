"""A stranger on the air, against a station with everything switched on. Meanwhile an honest link goes on."""

import pytest
from msgspec.structs import replace

from packetgui.ax25.address import Route
from packetgui.ax25.frame import Kind
from packetgui.features.files import service as transfers
from packetgui.features.files.service import TransferProtocol
from packetgui.features.logbook import service as logbook
from packetgui.features.logbook import store as log
from packetgui.features.mail import service as mail_service
from packetgui.mail.records import Folder
from packetgui.pms.state import MAX_MESSAGE
from packetgui.station import heard, routes
from packetgui.store.files import StoreError
from tests.support.air import ui
from tests.support.bench import received
from tests.support.pair import Pair
from tests.support.traffic import between, carrying, shifted


@pytest.fixture
def pair(make_bench):
    everything = {"accept_files": True, "mailbox": True, "connect_text": "Hello", "download_limit": 50}
    pair = Pair(make_bench(rate=1_000_000), ours=everything)
    honest = pair.bench.call("ECHO")
    yield pair
    assert pair.ask(honest, "still here") == "still here\r"


def transmit(pair, frames):
    radio = pair.bench.frequency.add_radio()
    for frame in frames:
        radio.transmit(frame.encode(), pair.loop.time())
        pair.do(pair.bench.runner.tnc.notify_observers), pair.loop.wait(0.02)
    pair.loop.wait(3)


def call_us(pair, whom="DL1AAA"):
    pair.do(lambda: pair.them.channels[1].connect(Route.parse(whom))), pair.loop.wait(5)
    return pair.them.channels[1]


def pour(pair, channel, data):
    pair.do(lambda: channel.send(data))
    pair.loop.until(lambda: not channel.open_frames, 2000), pair.loop.wait(2)


def test_a_flood_of_calls_is_refused_beyond_the_channels_and_frees_them_again(pair):
    pair.do(lambda: pair.bench.tell_tnc("N 3"))
    transmit(pair, (between(f"X{number}", "DL1AAA", Kind.SABM, poll=True) for number in range(300)))
    kinds = [each.kind for each in pair.bench.sent_by() if each.destination.base[0] == "X"]
    assert (kinds.count(Kind.UA), kinds.count(Kind.DM)) == (19, 281)
    pair.loop.until(lambda: len(pair.us.busy_channels) == 1, 1500)


def test_of_endless_callsigns_the_newest_are_kept_in_memory_and_on_disk(pair, monkeypatch):
    for module in (heard, heard.heard_store):
        monkeypatch.setattr(module, "MAX_HEARD", 100)
    transmit(pair, (ui(f"X{number}", b"!5231.20N/01324.60E>") for number in range(400)))
    pair.loop.wait(4)
    kept = pair.us.heard
    assert len(kept.stations) == len(heard.heard_store.load(pair.us.database)[0]) == 100
    assert ("X399", 1) in kept.stations and set(kept.places) <= set(kept.stations)


def calls_and_leaves(*calls):
    return [between(call, "DL1AAA", kind, poll=True) for call in calls for kind in (Kind.SABM, Kind.DISC)]


def refuse(*_):
    raise StoreError("The disk is full.")


def test_a_flood_of_calls_pushes_out_of_the_log_only_what_the_operator_took_no_part_in(pair, monkeypatch):
    monkeypatch.setattr(log, "MAX_UNATTENDED", 3)
    book = logbook.Logbook(pair.us)
    pair.bench.call("DB0XYZ", 2), call_us(pair)
    pair.ask(pair.us.channels[3], "Hello, caller")
    transmit(pair, calls_and_leaves("NOTED"))
    pair.do(lambda: book.set_note(log.search(pair.us.database, {"noted": []})[0][0], "a friend"))
    transmit(pair, calls_and_leaves(*(f"X{number}" for number in range(8))))
    kept = [entry.call for entry in pair.do(book.search)[0]]
    assert kept == ["X7", "X6", "X5", "NOTED", "DL2BBB", "DB0XYZ"]


def test_a_full_disk_does_not_move_the_flood_into_memory(pair, monkeypatch):
    monkeypatch.setattr(logbook, "_MAX_WAITING", 4)
    monkeypatch.setattr(routes, "_MAX_UNSAVED", 4)
    book = logbook.Logbook(pair.us)
    with monkeypatch.context() as patch:
        patch.setattr(log, "save", refuse), patch.setattr(routes.route_store, "save", refuse)
        transmit(pair, calls_and_leaves(*(f"X{number}" for number in range(8))))
        entries = (shifted(f"N{number}") + b"      " + shifted("X") + b"\xc0" for number in range(8))
        transmit(pair, (carrying(0xCF, b"\xffNODE  " + entry, "NODE") for entry in entries))
        pair.bench.call("DB0XYZ", 2)
    pair.do(book.close)
    assert [entry.call for entry in pair.do(book.search)[0]] == ["DB0XYZ", "X1", "X0"]
    assert list(pair.us.routes.known) == ["N0", "N1", "N2", "N3"]


def test_mail_without_end_stays_in_the_mailbox_whose_limits_hold(pair, monkeypatch):
    monkeypatch.setattr(mail_service, "MAX_UNREAD", 2)
    mail, box = mail_service.MailService(pair.us), pair.bench.box.store
    for number in range(4):
        box.add_message("DL1AAA", "X", 0, b"%d" % number, b"text\r")
        pair.do(mail.fetch_from_pms), pair.loop.wait(30)
    assert (len(mail.store.summaries(Folder.INBOX)), len(box.messages("DL1AAA"))) == (2, 2)
    assert "2 unread messages" in pair.bench.notices[-1]
    mail.store.delete(each.id for each in mail.store.summaries(Folder.INBOX))
    pair.do(mail.fetch_from_pms), pair.loop.wait(30)
    assert not box.messages("DL1AAA")


def test_a_command_that_never_ends_is_not_run(pair):
    theirs = call_us(pair)
    pour(pair, theirs, b"//ECHO " + b"x" * 50_000)
    assert pair.ask(theirs, "") == "" and "packetgui" in pair.ask(theirs, "//VER")


def test_a_mail_that_never_ends_is_refused(pair):
    theirs = call_us(pair, "DL1AAA-8")
    pour(pair, theirs, b"S DL1AAA endless\r" + b"x" * (MAX_MESSAGE + 1000) + b"\r\x1a\r")
    assert b"too long" in received(theirs).lower() and not pair.us.waiting_mail


@pytest.mark.parametrize(
    ("start", "refusal"), [(b"#BIN#999999999\r", b"#NO#Too large"), (b"//WRITE x\r", b"Not stored")]
)
def test_a_file_that_never_ends_is_refused(pair, tmp_path, start, refusal):
    pair.us.change(replace(pair.us.settings, remote_folder=str(tmp_path / "shared")))
    pair.us.contacts.update("DL2BBB", remote="files")
    theirs = call_us(pair)
    pour(pair, theirs, start), pour(pair, theirs, b"x" * 80_000)
    assert refusal in received(theirs)
    assert sum(path.stat().st_size for path in (tmp_path / "shared").glob("*")) < 51_000


def test_files_without_end_come_to_need_the_operator(pair, tmp_path, monkeypatch):
    monkeypatch.setattr(transfers, "MAX_UNASKED", 300_000)
    theirs, _ = call_us(pair), (tmp_path / "tiny").write_bytes(b"1")
    for _ in range(4):
        (
            pair.do(lambda: pair.their_files.send(theirs, tmp_path / "tiny", TransferProtocol.YAPP)),
            pair.loop.wait(10),
        )
    assert len(list(pair.us.download_folder.iterdir())) == 3 and pair.our_files.listed[-1].is_offered
