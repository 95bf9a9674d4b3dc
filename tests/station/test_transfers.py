"""Files between two whole stations."""

import random

import pytest

from packetgui.errors import InputError
from packetgui.station.transfers import Way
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


def send(pair, channel, file, way):
    count = len(pair.their.transfers.listed)
    pair.do(lambda: pair.our.transfers.send(channel, file, way))
    pair.loop.until(lambda: len(pair.their.transfers.listed) > count)
    return pair.our.transfers.listed[-1], pair.their.transfers.listed[-1]


def finish(pair, *transfers):
    pair.loop.until(lambda: all(each.outcome for each in transfers), 600)


def downloads(pair):
    return {path.name: path.read_bytes() for path in pair.them.download_folder.glob("*")}


@pytest.mark.parametrize("firmware", ["bundled", "tf"])
def test_files_move_on_several_channels_at_once(make_bench, file, firmware):
    pair = Pair(make_bench(firmware), theirs={"accept_files": True})
    (one, _), (two, theirs) = pair.link(1), pair.link(2)
    assert "//COMP 1" in pair.ask(two, "//COMP ON") and two.compresses and theirs.compresses
    transfers = [*send(pair, one, file, Way.AUTOBIN), *send(pair, two, file, Way.YAPP)]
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


@pytest.mark.parametrize("way", [Way.AUTOBIN, Way.YAPP])
@pytest.mark.parametrize("canceller", [0, 1], ids=["sender", "receiver"])
def test_cancel_keeps_the_link_and_a_fragment_and_yapp_resumes(pair, file, way, canceller):
    ours, theirs = pair.link()
    both = send(pair, ours, file, way)
    pair.loop.until(lambda: both[1].moved > 10_000)
    pair.do(both[canceller].cancel), finish(pair, *both), pair.loop.wait(40)
    [(name, fragment)] = downloads(pair).items()
    assert name.endswith(".part") and DATA.startswith(fragment) and theirs.bytes_received < 18_000
    assert "other station has cancelled" in both[1 - canceller].outcome and len(received(theirs)) < 60
    before = theirs.bytes_received
    finish(pair, *send(pair, ours, file, Way.YAPP))
    assert downloads(pair) == {"photo.jpg": DATA} and theirs.bytes_received - before < 31_000


def test_an_offer_waits_for_the_operator_and_a_large_one_is_refused(bench, file):
    pair = Pair(bench, theirs={"download_limit": 40})
    ours, _ = pair.link()
    sending, offered = send(pair, ours, file, Way.AUTOBIN)
    pair.loop.wait(60)
    assert offered.is_offered and not sending.moved
    pair.do(offered.cancel), finish(pair, sending)
    assert "has refused" in sending.outcome
    file.write_bytes(DATA + b"!"), pair.them.contacts.update("DL1AAA", is_trusted=True)
    finish(pair, *(both := send(pair, ours, file, Way.YAPP)))
    assert "Too large" in both[0].outcome and "limit of 40 kB" in both[1].outcome and not downloads(pair)


@pytest.mark.parametrize(("mishap", "suffix"), [("fade", ".part"), ("reset", ".damaged")])
def test_a_broken_transfer_is_never_called_whole(pair, bench, file, mishap, suffix):
    ours, theirs = pair.link()
    both = send(pair, ours, file, Way.AUTOBIN)
    pair.loop.until(lambda: both[1].moved > 5000)
    if mishap == "fade":
        bench.frequency.loses = lambda frame: True
    else:
        pair.do(lambda: theirs.warn_of_damage("reset"))
    finish(pair, *both)
    assert all(each.has_failed for each in both) and [name[-len(suffix) :] for name in downloads(pair)] == [
        suffix
    ]


@pytest.mark.parametrize(
    ("way", "content", "saved"),
    [
        (Way.TEXT, "Grüße\r\nzwei".encode("utf-16"), "Grüße\nzwei\n".encode()),
        (Way.TEXT, b"Gr\x81\xe1e\r\n\x1a", b"Gr\x81\xe1e\n"),
        (Way.BINARY, DATA[:3000], DATA[:3000]),
    ],
)
def test_plain_files(pair, file, way, content, saved):
    ours, theirs = pair.link()
    file.write_bytes(content)
    pair.do(lambda: pair.their.transfers.receive_plain(theirs, "../got", way is Way.TEXT))
    pair.do(lambda: pair.our.transfers.send(ours, file, way)), finish(pair, *pair.our.transfers.listed)
    assert not downloads(pair)
    pair.do(pair.their.transfers.listed[0].finish), pair.loop.wait(1)
    assert downloads(pair) == {"got": saved}


def test_a_header_inside_a_text_and_a_stray_start_come_to_nothing(pair):
    ours, theirs = pair.link()
    assert pair.ask(ours, "#BIN#100\nmore text") == "" and not pair.their.transfers.listed
    pair.do(lambda: ours.send(b"\5\1")), pair.loop.wait(5), pair.ask(ours, "hello")
    assert received(theirs).endswith(b"hello\r") and not theirs.is_transferring and len(notes(theirs)) == 1
