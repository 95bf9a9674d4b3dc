"""Files between two whole stations."""

import os
import random

import pytest
from msgspec.structs import replace

from packetgui.errors import InputError, PacketError
from packetgui.features.files.service import TransferProtocol
from tests.support.bench import notes, received
from tests.support.pair import Pair

DATA = random.Random(1).randbytes(40_000)


@pytest.fixture
def file(tmp_path):
    (tmp_path / "photo.jpg").write_bytes(DATA)
    return tmp_path / "photo.jpg"


@pytest.fixture
def pair(bench):
    return Pair(bench, theirs={"accept_files": True})


def send(pair, channel, file, protocol):
    count = len(pair.their_files.listed)
    pair.do(lambda: pair.our_files.send(channel, file, protocol))
    pair.loop.until(lambda: len(pair.their_files.listed) > count)
    return pair.our_files.listed[-1], pair.their_files.listed[-1]


def finish(pair, *transfers):
    pair.loop.until(lambda: all(each.outcome for each in transfers), 600)


def downloads(pair):
    return {path.name: path.read_bytes() for path in pair.them.download_folder.glob("*")}


@pytest.mark.parametrize("firmware", ["bundled", "tf"])
def test_files_move_on_several_channels_at_once(make_bench, file, firmware):
    pair = Pair(make_bench(firmware), theirs={"accept_files": True})
    (one, _), (two, theirs) = pair.link(1), pair.link(2)
    assert "//COMP 1" in pair.ask(two, "//COMP ON") and two.compresses and theirs.compresses
    transfers = [
        *send(pair, one, file, TransferProtocol.AUTOBIN),
        *send(pair, two, file, TransferProtocol.YAPP),
    ]
    pair.loop.wait(20)
    assert all(
        200 < each.rate < 1100 and 20 < each.seconds_left < 200 for each in transfers
    ) and not downloads(pair)
    with pytest.raises(InputError, match="being transferred"):
        one.send_text("this would be taken for data\n")
    finish(pair, *transfers)
    assert downloads(pair) == {"photo.jpg": DATA, "photo (2).jpg": DATA}
    assert not any(each.has_failed for each in transfers) and transfers[2].protocol.name == "YAPP-C"
    assert received(theirs) == b"//COMP ON\r" and "packetgui" in pair.ask(two, "//VER")


@pytest.mark.parametrize("protocol", [TransferProtocol.AUTOBIN, TransferProtocol.YAPP])
@pytest.mark.parametrize("canceller", [0, 1], ids=["sender", "receiver"])
def test_cancel_keeps_the_link_and_a_partial_file_and_yapp_resumes(pair, file, protocol, canceller):
    ours, theirs = pair.link()
    both = send(pair, ours, file, protocol)
    pair.loop.until(lambda: both[1].bytes_done > 10_000)
    pair.do(both[canceller].cancel), finish(pair, *both), pair.loop.wait(40)
    [(name, beginning)] = downloads(pair).items()
    assert name.endswith(".part") and DATA.startswith(beginning) and theirs.bytes_received < 18_000
    assert "other station has cancelled" in both[1 - canceller].outcome and len(received(theirs)) < 60
    before = theirs.bytes_received
    finish(pair, *send(pair, ours, file, TransferProtocol.YAPP))
    assert downloads(pair) == {"photo.jpg": DATA} | (
        {name: beginning} if protocol is TransferProtocol.AUTOBIN else {}
    )
    assert (theirs.bytes_received - before < 31_000) == (protocol is TransferProtocol.YAPP)


def test_an_offer_waits_for_the_operator_and_a_large_one_is_refused(bench, file):
    pair = Pair(bench, theirs={"download_limit": 40})
    ours, _ = pair.link()
    sending, offered = send(pair, ours, file, TransferProtocol.AUTOBIN)
    pair.loop.wait(60)
    assert offered.is_offered and not sending.bytes_done
    pair.do(offered.cancel), finish(pair, sending)
    assert "has refused" in sending.outcome
    file.write_bytes(DATA + b"!"), pair.them.contacts.update("DL1AAA", is_trusted=True)
    finish(pair, *(both := send(pair, ours, file, TransferProtocol.YAPP)))
    assert "Too large" in both[0].outcome and "limit of 40 kB" in both[1].outcome and not downloads(pair)


@pytest.mark.parametrize(("mishap", "suffix"), [("fade", ".part"), ("reset", ".damaged")])
def test_a_broken_transfer_is_never_called_whole(pair, bench, file, mishap, suffix):
    ours, theirs = pair.link()
    both = send(pair, ours, file, TransferProtocol.AUTOBIN)
    pair.loop.until(lambda: both[1].bytes_done > 5000)
    if mishap == "fade":
        bench.frequency.loses = lambda frame: True
    else:
        pair.do(lambda: theirs.warn_of_damage("reset"))
    finish(pair, *both)
    assert all(each.has_failed for each in both) and [name[-len(suffix) :] for name in downloads(pair)] == [
        suffix
    ]


@pytest.mark.parametrize(
    ("protocol", "content", "saved"),
    [
        (TransferProtocol.TEXT, "Grüße\r\nzwei".encode("utf-16"), "Grüße\nzwei\n".encode()),
        (TransferProtocol.TEXT, b"Gr\x81\xe1e\r\n\x1a", b"Gr\x81\xe1e\n"),
        (TransferProtocol.BINARY, DATA[:3000], DATA[:3000]),
    ],
)
def test_plain_files(pair, file, protocol, content, saved):
    ours, theirs = pair.link()
    file.write_bytes(content)
    pair.do(lambda: pair.their_files.receive_plain(theirs, "../got", protocol is TransferProtocol.TEXT))
    pair.do(lambda: pair.our_files.send(ours, file, protocol)), finish(pair, *pair.our_files.listed)
    assert not downloads(pair)
    pair.do(pair.their_files.listed[0].finish), pair.loop.wait(1)
    assert downloads(pair) == {"got": saved}


def test_a_header_inside_a_text_and_a_stray_start_come_to_nothing(pair):
    ours, theirs = pair.link()
    assert pair.ask(ours, "#BIN#100\nmore text") == "" and not pair.their_files.listed
    pair.do(lambda: ours.send(b"\5\1")), pair.loop.wait(5), pair.ask(ours, "hello")
    assert (
        received(theirs).endswith(b"hello\r")
        and not pair.their_files.is_busy(theirs)
        and len(notes(theirs)) == 1
    )


def under_way(pair, file, protocol):
    ours, theirs = pair.link()
    both = send(pair, ours, file, protocol)
    pair.loop.until(lambda: both[1].bytes_done > 5000)
    return ours, theirs, both


@pytest.mark.parametrize("protocol", [TransferProtocol.AUTOBIN, TransferProtocol.YAPP])
@pytest.mark.parametrize("how", ["switch", "disconnect"])
def test_a_transfer_that_has_failed_sends_no_more(pair, file, protocol, how):
    ours, theirs, both = under_way(pair, file, protocol)
    if how == "switch":
        for is_on in (False, True):
            pair.do(lambda is_on=is_on: pair.us.change(replace(pair.us.settings, transmit=is_on)))
            pair.loop.wait(15)
    else:
        pair.do(ours.disconnect)
    pair.loop.wait(60)
    assert both[0].has_failed and both[1].has_failed and theirs.bytes_received < 11_000


def test_a_partial_file_serves_only_its_own_file(pair, tmp_path):
    one, other = tmp_path / "фото.jpg", tmp_path / "план.jpg"
    for path, data in ((one, DATA[::-1]), (other, DATA)):
        path.write_bytes(data), os.utime(path, (1e9, 1e9))
    ours, _, both = under_way(pair, one, TransferProtocol.YAPP)
    pair.do(both[0].cancel), finish(pair, *both), pair.loop.wait(5)
    finish(pair, *(both := send(pair, ours, other, TransferProtocol.YAPP)))
    assert both[1].saved.read_bytes() == DATA


def test_the_rest_of_a_cancelled_file_is_not_run_and_does_not_block_the_next(pair, bench, file):
    file.write_bytes(b"some text\r//ECHO from the file\r" * 1500)
    ours, _, both = under_way(pair, file, TransferProtocol.AUTOBIN)
    bench.frequency.loses = lambda frame: True
    pair.loop.wait(1), pair.do(both[1].cancel), pair.loop.wait(32)
    bench.frequency.loses = lambda frame: False
    finish(pair, *both), pair.loop.wait(15)
    assert b"from the file" not in received(ours)
    finish(pair, *(both := send(pair, ours, file, TransferProtocol.YAPP)))
    assert both[1].saved.read_bytes() == file.read_bytes()


@pytest.mark.parametrize("protocol", [TransferProtocol.AUTOBIN, TransferProtocol.YAPP])
def test_compression_may_be_switched_without_waiting_for_the_answer(pair, file, protocol):
    ours, theirs = pair.link()
    file.write_bytes(b"hello world\n" * 300), pair.do(lambda: ours.send_text("//COMP ON\n"))
    finish(pair, *(both := send(pair, ours, file, protocol))), pair.loop.wait(5)
    assert both[1].saved.read_bytes() == file.read_bytes() and ours.compresses
    pair.do(lambda: ours.send_text("//COMP OFF\n")), pair.ask(ours, "see you at the station")
    assert received(theirs).endswith(b"at the station\r") and not (ours.compresses or theirs.compresses)


@pytest.mark.parametrize(("name", "arrives"), [("Grüße 12:30.txt", "Grusse_12_30.txt"), ("a#b", "a_b")])
def test_names_and_an_offer_in_the_middle_of_a_line(pair, tmp_path, name, arrives):
    ours, _ = pair.link()
    (tmp_path / name).write_bytes(b"1"), pair.do(lambda: ours.send(b"no line end"))
    finish(pair, *send(pair, ours, tmp_path / name, TransferProtocol.AUTOBIN))
    assert downloads(pair) == {arrives: b"1"}


def test_an_unusable_folder_is_noticed_before_anything_is_taken(bench, file):
    pair = Pair(bench, theirs={"download_folder": str(file / "below")})
    _, theirs = pair.link()
    with pytest.raises(PacketError, match="Cannot write"):
        pair.do(lambda: pair.their_files.receive_plain(theirs, "x", True))


@pytest.fixture
def sharing(bench, tmp_path):
    (folder := tmp_path / "shared").mkdir()
    pair = Pair(bench, {"accept_files": True}, {"remote_folder": str(folder), "download_limit": 1})
    pair.them.contacts.update("DL1AAA", remote="files")
    return pair, pair.link()[0], folder


def test_one_fetch_follows_another(sharing):
    pair, ours, folder = sharing
    for name in "ab":
        (folder / name).write_text(name), pair.ask(ours, f"//RPRG {name}")
    assert [path.read_text() for path in sorted(pair.us.download_folder.iterdir())] == ["a", "b"]


def test_an_upload_that_is_too_large_or_breaks_off_is_not_stored(sharing):
    pair, ours, folder = sharing
    answer = pair.ask(ours, "//W big\n" + "line of text\n" * 150 + "//VER\n//END", 30)
    assert answer.endswith("Not stored: Too large\r")
    assert pair.ask(ours, "//W slow\nfirst", 400).endswith("Not stored: Timeout\r")
    assert pair.ask(ours, "//DIR") == "0 files\r"
    pair.ask(ours, "//W half\nfirst"), pair.do(ours.disconnect), pair.loop.wait(20)
    assert [path.suffix for path in folder.iterdir()] == [".part"] * 3


@pytest.mark.parametrize(
    "protocol", [TransferProtocol.AUTOBIN, TransferProtocol.YAPP, TransferProtocol.BINARY]
)
@pytest.mark.parametrize("firmware", ["bundled", "tf"])
def test_a_tnc_that_is_reset_under_a_transfer_leaves_an_account_of_it(make_bench, file, firmware, protocol):
    pair = Pair(bench := make_bench(firmware), theirs={"accept_files": True})
    ours, theirs = pair.link()
    pair.do(lambda: pair.our_files.send(ours, file, protocol))
    pair.loop.until(lambda: theirs.bytes_received > 5000)
    pair.do(lambda: bench.tell_tnc("QRES")), pair.loop.wait(60)
    assert [each.has_failed for each in pair.our_files.listed] == [True] and pair.us.is_ready
    assert "photo.jpg" not in downloads(pair) and ours.bytes_delivered <= theirs.bytes_received
    sent = pair.our_files.listed[0]
    assert 0 < sent.bytes_done <= theirs.bytes_received and f"{sent.bytes_done} of its 40000" in sent.outcome
    assert any("may not have arrived" in note for note in notes(ours))
