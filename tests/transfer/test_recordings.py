"""Every recorded transfer, with us in the user's place."""

import pytest
from msgspec.structs import replace

from packetgui.transfer.autobin import AutoBinReceiver, AutoBinSender
from packetgui.transfer.autobin_header import Header
from packetgui.transfer.common import crc
from packetgui.transfer.protocol import Failure, Offer, Stage
from packetgui.transfer.yapp import START, YappReceiver, YappSender
from tests.support.cuts import ways_to_cut
from tests.support.shared import MAILBOXES, recordings

STAMP = 0x5D95645C
DOWNLOADS = {
    **{f"{bbs}-yapp-down-{how}": None for bbs in ("fbb", "bpq") for how in ("plain", "resume")},
    **{f"{bbs}-yapp-down-{how}": None for bbs in ("fbb", "obcm") for how in ("c", "resumec")},
    **{f"{bbs}-yapp-down-{how}": Failure.CANCELLED for bbs in ("fbb", "bpq") for how in ("refuse", "cancel")},
    "bpq-yapp-down-c-fails": Failure.CANCELLED_BY_PEER,
}
UPLOADS = {
    **{f"{bbs}-{how}-up": None for bbs in ("fbb", "bpq") for how in ("yapp", "yappc")},
    **{f"{bbs}-yappc-up-badsum": Failure.CANCELLED_BY_PEER for bbs in ("fbb", "bpq")},
    "bpq-yapp-up-256block-fails": Failure.CANCELLED_BY_PEER,
    "fbb-autobin-up": None,
    "obcm-autobin-up": None,
    "obcm-autobin-up-badcrc": Failure.BAD_CHECKSUM,
}


def dialogue(name, beginning):
    """Return (whether the BBS sent it, bytes) for each line, from the one that holds `beginning`."""
    lines = [(line["dir"] == "box>user", line["data"]) for line in recordings(name, MAILBOXES)[name]]
    if name.startswith("obcm"):
        lines = [(way, data.replace(b"\xff\xff", b"\xff")) for way, data in lines]
    return lines[next(number for number, (_, data) in enumerate(lines) if beginning in data) :]


@pytest.fixture
def file():
    data = dialogue("fbb-autobin-down", b"#OK#")[1][1]
    assert (len(data), crc(data)) == (700, 5821)
    return data


def taken(protocol):
    frames, protocol.outbox = protocol.outbox, []
    return b"".join(frames)


def test_no_recording_is_left_out():
    names = {*recordings("*yapp*", MAILBOXES), *recordings("*autobin*", MAILBOXES)}
    assert names == {*DOWNLOADS, *UPLOADS, "fbb-autobin-down", "obcm-autobin-down"}


@pytest.mark.parametrize("name", DOWNLOADS)
def test_yapp_downloads(name, file):
    _, ready, (_, header), (_, answer), *rest = dialogue(name, START)
    stream = b"".join(data for from_bbs, data in rest if from_bbs)
    for pieces in ways_to_cut(stream) if not DOWNLOADS[name] else [[stream]]:
        receiver = first = YappReceiver()
        assert taken(receiver) == ready[1] and not receiver.receive(header)
        assert (receiver.offer.name, receiver.offer.size) == (b"ref.bin", 700)
        if "refuse" in name:
            receiver.cancel(b"no room")
        elif "cancel" in name:
            receiver.accept(), taken(receiver), receiver.cancel(b"stop")
        else:
            # The recorded user chose freely. We ask for checksums exactly when a stamp came.
            receiver.offer = replace(
                receiver.offer, stamp=STAMP if answer in (b"\6\6", b"\x15\x08R\x00300\0C\0") else None
            )
            receiver.accept(file[:300] * ("resume" in name))
        assert taken(receiver) == answer
        said, text = b"", b""
        for piece in (part for each in pieces for part in each.partition(b"\4\1") if part):
            text += receiver.receive(piece)
            if receiver.stage is Stage.RECEIVED:
                receiver.confirm()
                said, receiver = said + taken(receiver), receiver.successor()
        assert first.failure is DOWNLOADS[name] and b"\2" not in text
        if not first.failure:
            assert (first.data, said + taken(receiver), receiver.stage) == (file, b"\6\3\6\4", Stage.DONE)


@pytest.mark.parametrize("name", UPLOADS)
def test_uploads(name, file):
    lines = dialogue(name, b"#BIN#" if "autobin" in name else START)
    if "autobin" in name:
        sender = AutoBinSender(Offer(b"AB.BIN", 700, STAMP), file)
    else:
        sender = YappSender(Offer(lines[2][1][2:9], 700, STAMP if "yappc" in name else None), file)
    ours = taken(sender)
    for data in (data for from_bbs, data in lines if from_bbs):
        sender.receive(data)
        ours += taken(sender) + b"".join(iter(lambda: sender.next_frame(256), b""))
    assert (sender.failure, sender.stage is Stage.DONE) == (UPLOADS[name], not UPLOADS[name])
    theirs = b"".join(data for from_bbs, data in lines if not from_bbs)
    if not UPLOADS[name]:
        # We never offer to resume AutoBIN.
        assert theirs.replace(b"5C?#", b"5C#").startswith(ours) and len(ours) > 720
    elif "badsum" in name:
        assert ours.endswith(b"\6\5") == name.startswith("fbb") == (b"\6\5" in theirs[-6:])


@pytest.mark.parametrize("name", ["fbb-autobin-down", "obcm-autobin-down"])
def test_autobin_downloads(name, file):
    (_, offer), (_, accepted), (_, stream), *rest = dialogue(name, b"#BIN#")
    header = Header.parse(offer[offer.index(b"#BIN#") :])
    for pieces in ways_to_cut(stream):
        receiver = AutoBinReceiver(header, reports=False)
        receiver.accept()
        text = b"".join(map(receiver.receive, pieces))
        assert (receiver.stage, receiver.data, text) == (Stage.RECEIVED, file, stream[700:])
        receiver.confirm()
        assert taken(receiver) == accepted.rstrip(b"\n")
    refusing = AutoBinReceiver(header, reports=False)
    refusing.cancel()
    assert taken(refusing) in [data.rstrip(b"\n") for _, data in rest]
