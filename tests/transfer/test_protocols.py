import pytest
from hypothesis import given
from hypothesis import strategies as st

from packetgui.store.downloads import safe_name, save_new
from packetgui.transfer.autobin import AutoBinReceiver, AutoBinSender
from packetgui.transfer.autobin_header import ABORT, Header
from packetgui.transfer.common import crc, from_stamp, to_stamp
from packetgui.transfer.compression import compress, expand
from packetgui.transfer.protocol import Failure, Offer, Stage
from packetgui.transfer.yapp import YappReceiver, YappSender


def test_the_crc_and_the_stamp():
    assert [crc(data) for data in (b"", b"A", b"123456789", bytes(range(256)))] == [0, 65, 0xBEEF, 0x33FC]
    assert str(from_stamp(0x5D95645C)) == "2026-12-21 12:34:56" and from_stamp(0) is None
    assert to_stamp(from_stamp(0x5D95645C)) == 0x5D95645C


def test_compression_agrees_with_tnt():
    assert compress(b"test test\r").hex() == "09ea977754bbe8"
    assert compress(b"\0\1") == b"\xff\0\1" and expand(b"hello") is None
    assert expand(b"") is None


@given(st.binary(min_size=1, max_size=255) | st.text("etaoin s\r", min_size=1, max_size=255).map(str.encode))
def test_compression_loses_nothing(data):
    assert expand(frame := compress(data)) == data and len(frame) <= len(data) + 1


@pytest.mark.parametrize(
    ("line", "header"),
    [
        (b"#BIN#0700", Header(700)),
        (b"#BIN#700#|0", Header(700)),
        (b"#BIN#700#|05821#$ 95645C?#C:\\GP\\A#B.BIN", Header(700, 5821, 0x95645C, b"C:\\GP\\A#B.BIN")),
        (b"#BIN# is a protocol", None),
    ],
)
def test_autobin_headers(line, header):
    assert Header.parse(line) == header


def test_a_file_may_hold_the_abort_line_and_a_wrong_crc_is_noticed():
    sender = AutoBinSender(Offer(b"A", 9), ABORT)
    receiver = AutoBinReceiver(Header(9, crc(ABORT) ^ 1), reports=True)
    sender.receive(b"hello\r#OK#\r"), receiver.accept()
    for frame in iter(lambda: sender.next_frame(256), b""):
        receiver.receive(frame)
    sender.receive(receiver.outbox[-1])
    assert (receiver.data, receiver.failure, sender.failure) == (
        ABORT,
        Failure.BAD_CHECKSUM,
        Failure.BAD_CHECKSUM,
    )


def test_an_ok_with_another_crc_is_a_failure():
    sender = AutoBinSender(Offer(b"A", 1), b"A")
    sender.receive(b"#OK#\r"), sender.next_frame(256), sender.receive(b"BIN-RX OK #66  \r")
    assert sender.failure is Failure.BAD_CHECKSUM


@pytest.mark.parametrize(
    ("data", "failure"),
    [
        (b"\2\2ab\0", Failure.BAD_CHECKSUM),
        (b"\2\1aa\3\1", Failure.BAD_SIZE),
        (b"\2\3abc\x26", Failure.BAD_SIZE),
        (b"\0\0", Failure.UNEXPECTED_DATA),
    ],
)
def test_a_yapp_file_that_is_wrong_is_cancelled(data, failure):
    receiver = YappReceiver()
    receiver.receive(b"\1\x0dA\x002\x005D95645C\0"), receiver.accept(), receiver.receive(data)
    assert (receiver.failure, receiver.outbox[-1][0]) == (failure, 0x18)


@given(
    st.lists(
        st.binary(max_size=8) | st.sampled_from([b"\6\1", b"\6\6", b"\1\4A\0002\0", b"\3\1"]), max_size=8
    )
)
def test_no_input_makes_yapp_raise_or_finish_without_the_data(frames):
    for protocol in (YappReceiver(), YappSender(Offer(b"A", 2), b"ab")):
        for frame in frames:
            protocol.receive(frame)
            if protocol.stage is Stage.OFFERED:
                protocol.accept()
        assert protocol.stage is not Stage.RECEIVED or protocol.position == protocol.offer.size


@pytest.mark.parametrize(
    ("name", "safe"),
    [
        ("../../.bashrc", "bashrc"),
        ("C:\\GP\\nul.txt", "_nul.txt"),
        ("..", "file"),
        ("-rf *\n$(x)", "rf ___(x)"),
        ("x" * 300, "x" * 50),
    ],
)
def test_safe_names(name, safe):
    assert safe_name(name) == safe


def test_nothing_is_overwritten(tmp_path):
    (tmp_path / "a (2).txt").symlink_to(tmp_path / "elsewhere")
    assert [save_new(tmp_path, "a.txt", data).name for data in (b"1", b"2")] == ["a.txt", "a (3).txt"]
    assert (tmp_path / "a.txt").read_bytes() == b"1" and not (tmp_path / "elsewhere").exists()
