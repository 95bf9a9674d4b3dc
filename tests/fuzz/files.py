"""Transfers, 7plus, and the files that are imported."""

import struct
from contextlib import suppress
from io import BytesIO
from types import SimpleNamespace

from packetgui.errors import InputError, PacketError
from packetgui.features.dos_import import dos_config
from packetgui.ports.kinds import DEVICES
from packetgui.ports.url import LISTENERS, DeviceUrl
from packetgui.station.settings import check, load_settings
from packetgui.transfer.autobin import AutoBinReceiver, AutoBinSender
from packetgui.transfer.autobin_header import ABORT, Header
from packetgui.transfer.autobin_in_mail import is_intact, offered, split_file
from packetgui.transfer.common import crc, from_stamp
from packetgui.transfer.compression import LONGEST_PLAIN, compress, expand
from packetgui.transfer.protocol import Offer, Stage
from packetgui.transfer.sevenplus import blocks as seven_plus
from packetgui.transfer.sevenplus.assembly import assemble, corrections_for, what_is_missing
from packetgui.transfer.sevenplus.lines import LINE, PLAIN, control_line
from packetgui.transfer.sevenplus.scanner import Unreadable, scan
from packetgui.transfer.yapp import YappReceiver, YappSender
from packetgui.wire import pcap
from tests.fuzz.target import from_peer, joined, pieces, setting

_FILE, _STAMP = b"A small file.\r", 0x5D955000
_OFFER = Offer(b"FILE.TXT", len(_FILE), _STAMP)
_HEADER = Header(len(_FILE), crc(_FILE), _STAMP, _OFFER.name).encode() + b"\r"
_CANCEL = b"!"


def _send(sender, frames):
    for frame in frames:
        sender.cancel() if frame == _CANCEL else sender.receive(frame)
        sender.next_frame(10)
        assert sender.position <= len(_FILE)
        assert sender.stage is not Stage.DONE or sender.position == len(_FILE)


def _receive(receiver, frames):
    for frame in frames:
        receiver.cancel() if frame == _CANCEL else receiver.receive(frame)
        if receiver.stage is Stage.OFFERED:
            from_stamp(receiver.offer.stamp or 0)
            receiver.accept()
        if receiver.stage is Stage.RECEIVED:
            assert len(receiver.data) == receiver.offer.size
            receiver.confirm()
        assert not receiver.data or len(receiver.data) <= receiver.offer.size
        assert all(0 < len(answer) <= 256 for answer in receiver.outbox)
        receiver = receiver.successor() or receiver


AUTOBIN = [
    joined(_HEADER, _FILE[:4], _FILE[4:]),
    joined(_HEADER, b"A", _CANCEL, b"text\r", ABORT),
    b"Text\r" + _HEADER + _FILE,
    joined(b"#OK#\r", b"\r", b"BIN-RX OK #%d\r" % crc(_FILE)),
    joined(b"#OK#\r", b"\r", b"CRC-Error\r#NO#\r"),
]


def autobin(data):
    frames = pieces(data)
    _send(AutoBinSender(_OFFER, _FILE), frames)
    if frames and (header := Header.parse(frames[0])):
        assert Header.parse(header.encode()).size == header.size
        receiver = AutoBinReceiver(header, reports=True)
        receiver.accept()
        _receive(receiver, frames[1:])
    text, header, file = split_file(data)
    assert is_intact(header, file) and data.endswith(file) if header else text == data
    offered(data)


YAPP = [
    joined(b"\1\x04A\x002\0", b"\2\2hi", b"\3\1", b"\4\1"),
    joined(b"\1\x0dA\x001\x005D955000\0", b"\2\1aa", b"\x10\2hi", _CANCEL, b"\6\5"),
    joined(b"\6\1", b"\6\6", b"\x10\0", b"\x10\0", b"\6\3", b"\6\4"),
    joined(b"text\r\6\1", b"\x15\6R\x009\0C\0", b"\x18\2no"),
]


def yapp(data):
    _send(YappSender(_OFFER, _FILE), pieces(data))
    _receive(YappReceiver(), pieces(data))


COMPRESSED = [compress(b"this is a line of text\r"), compress(b"\xfe\xfd")]


def compression(data):
    assert len(expand(data) or b"") <= max(LONGEST_PLAIN, len(data))
    assert expand(compress(data[:LONGEST_PLAIN])) == data[:LONGEST_PLAIN]


_PARTS = seven_plus.encode("a long name.txt", _FILE * 6, _STAMP, 1)
_REPORT = seven_plus.ErrorReport(_PARTS[0].identity, (1,))
_BLOCKS = (*_PARTS, _REPORT, *_REPORT.answer(_PARTS[1].lines, _STAMP))
SEVEN_PLUS = [
    sealed + b"".join(map(seven_plus.as_bytes, blocks))
    for sealed in (b"\0", b"\1")
    for blocks in (_PARTS, *([each] for each in _BLOCKS), (_PARTS[0], _BLOCKS[-1]))
]


def _sealed(text):
    """With its checksums put right, or no changed header would get past them."""
    rows, start = text.split(b"\n"), 0
    for at, row in enumerate(rows):
        if row.startswith((b" go_7+", b" stop_7+", b"/")) and len(row) <= LINE:
            rows[at] = control_line(row[:62], PLAIN)
        elif row.startswith(b"7PLUS"):
            start = at
        elif row.startswith(b"CRC "):
            rows[at] = seven_plus.check_row(rows[start:at])
    return b"\n".join(rows)


def seven_plus_text(data):
    choice, data = setting(data)
    blocks = [
        each for each in scan(_sealed(data) if choice & 1 else data) if not isinstance(each, Unreadable)
    ]
    found = [each for each in blocks if not isinstance(each, seven_plus.ErrorReport)]
    for block in blocks:
        seven_plus.as_bytes(block)
        if isinstance(block, seven_plus.ErrorReport):
            what_is_missing(block)
            with suppress(InputError):
                corrections_for(block, _PARTS)
        else:
            assert all(0 <= index < block.identity.line_count for index in block.lines)
    for file in assemble(found):
        assert not file.is_complete or len(file.data()) == file.identity.size


def _block(kind, body):
    size = struct.pack("<I", len(body) + 12)
    return struct.pack("<I", kind) + size + body + size


CAPTURES = [
    pcap.encode([pcap.Captured(1e9, 1, from_peer().encode())] * 2),
    _block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1))
    + _block(1, struct.pack("<HHIHHI", 3, 0, 0, 9, 1, 6))
    + _block(6, struct.pack("<5I", 0, 1, 2, 16, 16) + from_peer().encode()),
]


def capture(data):
    frames = []
    with suppress(InputError):
        for each in pcap.decode(data):
            frames.append(each)
    again = list(pcap.decode(pcap.encode(frames)))
    assert [(each.port, each.frame) for each in again] == [(each.port, each.frame) for each in frames]


DOS_CONFIGS = [
    b"MyCall = DL1AAA\nSerNr = 2\nSerBaud = 9600 ; fast\nTNCINI = U 1 Hi; you\nTNCDEI = M N\n\x1a",
    b"INI=I DL1AAA\nCFG=PORT0:COM2\nCFG=BAUD0:9600\nINI=1:#AX25 0 # comment\nDEI=M N",
]


def dos_configuration(data):
    for name, value in dos_config.parse(data.decode("cp437"), "linux").values.items():
        assert check(name, value) == value


# They are only parsed. Nothing is opened.
URLS = [
    b"hostmode:///dev/example?baud=19200&jhost=4",
    b"kiss:///dev/example?checksum=smack&port=1&ackmode=1&tnc=tnc2&start=%5Ex%5Cr@K&stop=\\xc0",
    b"sound://?in=USB&out=USB&baud=1200&ptt=rts:/dev/example&level=50",
    b"sound://?ptt=rigctld:host.invalid:4532",
    b"axudp://host.invalid:10093?local=10093",
    b"agwpe://[::1]:8000",
    b"kiss+tcp::8001",
    b"practice:?air=9600",
]


def device_url(data):
    for schemes in (DEVICES, LISTENERS):
        try:
            url = DeviceUrl.parse(data.decode(errors="replace"), schemes)
        except InputError:
            continue
        assert DeviceUrl.parse(str(url), schemes) == url


SETTINGS = [
    b'version = 1\ncall = "dl1aaa"\ndevices = ["practice:"]\ntransmit = false\ntx_delay = 0x20\n',
    b'ax25 = 2.2\nunproto = "CQ via A"\nlisten = "agwpe://8000"\ninit_commands = ["T 30"]\n',
    b"locator = 'jo50'\ninfo_text = '''a\nb'''\nname = \"\\u00e4\"\naway = 2026-01-02T03:04:05Z\n",
    b'[channel.1]\ncharset = "cp437"\npacket_length = 64\n[[x]]\na.b = {c = [1e3]}\n',
]


def settings_file(data):
    try:
        settings = load_settings(SimpleNamespace(open=lambda _: BytesIO(data)))
    except PacketError:
        return
    for name in ("call", "devices", "listen", "unproto", "init_commands"):
        assert check(name, getattr(settings, name)) == getattr(settings, name)
