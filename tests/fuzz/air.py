"""What comes over the air: frames, links, and what the monitor makes of their data."""

from contextlib import suppress

from msgspec.structs import replace

from packetgui.ax25.address import Callsign, Route
from packetgui.ax25.airtime import AirtimeClock
from packetgui.ax25.events import Ended
from packetgui.ax25.frame import Frame, Kind
from packetgui.ax25.link import Link
from packetgui.ax25.modulo import ModuloTracker
from packetgui.ax25.passive_link import PassiveLink
from packetgui.ax25.settings import LinkSettings
from packetgui.ax25.text_form import format_line, parse_line
from packetgui.ax25.tf27_link import Tf27Link
from packetgui.ax25.xid import VERSION_2_0, VERSION_2_2, answer_without_link
from packetgui.errors import InputError
from packetgui.explain.aprs import reports
from packetgui.explain.protocols import explain
from packetgui.hostmode.monitor import Monitored
from packetgui.text.charsets import charset_names
from packetgui.text.stream import TextDecoder, visible
from tests.fuzz.target import PEER, US, from_peer, joined, pieces, setting

_PIDS = (0xCF, 0xCE, 0xCC, 0xCD)
_CHARSETS = list(charset_names())
_ADDRESSES = from_peer().encode()[:14]

FRAMES = [
    from_peer(kind, info=b"Hello", path=path, repeated=len(path[:1])).encode()
    for kind in Kind
    if kind is not Kind.UNKNOWN
    for path in ((), (Callsign("DB0AAA", 1), Callsign("WIDE2", 2)))
]


def frame(data):
    for modulo in (8, 128):
        if found := Frame.parse(data, modulo):
            assert Frame.decode(found.encode(), modulo) == found
    if found := Frame.parse(data):
        assert format_line(data).isprintable()
        assert Monitored.parse(Monitored(found, 1, data).raw_text()).frame == found
        assert Monitored(found, 1, data).header().isprintable()


TYPED = [b"DL1AAA-1>CQ,DIGI*,WIDE2-2:text<0x0d>", b"2:DB0XYZ-15 via DB0AAA, DB0BBB-1"]


def typed(data):
    text = data.decode(errors="replace")
    with suppress(InputError):
        route = Route.parse(text)
        assert Route.from_shown(str(route)).port == route.port
        assert Route.parse(str(route)) == route
    with suppress(InputError):
        found = parse_line(text)
        assert parse_line(format_line(found.encode())) == found


XIDS = [VERSION_2_0.encode(), VERSION_2_2.offer().encode()]


def xid(data):
    params = VERSION_2_2.limited_by(data)
    assert 1 <= params.window <= 63 and 16 <= params.info_length <= 256
    assert VERSION_2_2.limited_by(params.encode()) == params
    answer = answer_without_link(data)
    assert answer.window < answer.modulo


# Each step is a byte of flags, and then a frame without its addresses.
_RESPONSE, _REVERSED, _SEND, _WAIT, _BUSY, _CLOSE = 1, 2, 4, 8, 16, 32
LINKS = [
    b"\0" + joined(b"\1\x73", b"\4\x00\xf0Hi", b"\x0c\x32\xf0you", b"\5\x29", b"\x11\x35", b"\x20\x53"),
    b"\2" + joined(b"\1\x73", b"\4\x00\x08\x81\xf0a", b"\0\x02\x08\x00b", b"\0\x3f", b"\1\x87abc"),
    b"\1" + joined(b"\1\x73", b"\5\xbf" + XIDS[1], b"\4\x02\0\xf0b", b"\5\x0d\0\2", b"\x08\0\3\xf0a"),
    b"\0" + joined(b"\0\x3f", b"\3\x73", b"\0\x00\xf0a", b"\3\x21", b"\0\x04\xf0c", b"\0\x53", b"\3\x73"),
]


def _on_the_air(step):
    to, sender = _ADDRESSES[:6], _ADDRESSES[7:13]
    to, sender = (sender, to) if step[0] & _REVERSED else (to, sender)
    return (b"%s\x60%s\xe1" if step[0] & _RESPONSE else b"%s\xe0%s\x61") % (to, sender) + step[1:]


def link(data):
    choice, data = setting(data)
    kind = Tf27Link if choice & 3 == 2 else Link
    ours, now = kind(US, PEER, (), LinkSettings(tries=3, auto=choice >> 2 & 1), AirtimeClock()), 0.0
    ours.connect(now, version_2_2=bool(choice & 1))

    def has_ended(output):
        for sent in output:
            if isinstance(sent, Frame):
                assert 0 <= min(sent.nr, sent.ns) <= max(sent.nr, sent.ns) < sent.modulo
                assert len(sent.info) <= 256 and Frame.decode(sent.encode(), sent.modulo).kind is sent.kind
        return any(isinstance(each, Ended) for each in output)

    for step in pieces(data):
        heard, flags = Frame.parse(_on_the_air(step), ours.params.modulo), step[0]
        now = max(now, ours.deadline or now) if flags & _WAIT else now + 0.1
        if (
            has_ended(ours.expire(now))
            or (heard and has_ended(ours.receive(heard, now)))
            or (flags & _SEND and has_ended(ours.send(step * 9, now)))
            or (flags & _BUSY and has_ended(ours.set_own_busy(not ours.own_busy, now)))
            or (flags & _CLOSE and has_ended(ours.close(now)))
        ):
            return
        assert ours.unacknowledged < ours.params.modulo


def overheard(data):
    spied = PassiveLink(US, PEER)
    tracker = ModuloTracker()
    for step in pieces(data[1:]):
        if Frame.parse(heard := _on_the_air(step)):
            spied.hear(heard)
            tracked = tracker.read(heard)
            assert tracked == Frame.decode(heard, tracked.modulo)
    spied.flush()
    assert not spied.is_holding


APRS = [
    b"S32U6T" + report
    for report in (
        b"!4903.50N/07201.75W-PHG5132 /A=001234 !W12!",
        b"@092345z4903.50N/07201.75W_220/004g005t-07r000p000P000h50b09900L123",
        b"=/5L!!<*e7>7P[ !wAb!",
        b"=4903.  N/07201.  W#RNG0050",
        b'`(_fn"Oj/]"4T}Hello=',
        b";LEADER   *092345z4903.50N/07201.75W>088/036",
        b")AID #2!4903.50N/07201.75WA",
        b":DL1AAA   :Hello{003",
        b":DL1AAA   :ack003",
        b">092345zOn the air",
        b"_10090556c220s004g005t077",
        b"T#005,199,000,255,073,123,01101001",
        b"}DL2BBB>APRS,TCPIP*:>inside",
        b"$GPRMC,063909,A,3349.4302,N,11700.3721,W,43.022,89.3,291099,13.6,E*52",
        b"$GPGGA,102705,5157.9762,N,00029.3256,W,1,04,2.0,75.7,M,47.6,M,,*62",
    )
]


def _check_explanation(heard):
    if told := explain(heard):
        for line in (told.line, *told.more):
            assert "\n" not in line and visible(line) == line


def aprs_report(data):
    heard = Frame(Callsign(data[:6].decode("latin-1")), PEER, Kind.UI, pid=0xF0, info=data[6:])
    _check_explanation(heard)
    if place := reports.place_of_sender(heard):
        assert abs(place.latitude) <= 90 and abs(place.longitude) <= 180


def _ip(protocol):
    return b"\x45\0\0\x2c\0\1\0\0\x40%c\0\0\x2c\0\0\1\x2c\0\0\2" % protocol + b"\x08" * 20 + b"text"


NETWORKS = [
    b"\0\xffNODE  " + _ADDRESSES[:7] + b"ALIAS " + _ADDRESSES[7:] + b"\xc0",
    *(b"\4" + _ADDRESSES + b"\x10\x0c\x0c\0\0%c" % operation + _ip(6) for operation in range(7)),
    *(b"\5" + each for each in (b"0?", b"1600\r", b"2 ", b"3+DB0AAA0?12 -", b"6!    1DL1AAA DB0XYZ")),
    *(b"\2" + _ip(protocol) for protocol in (1, 6, 17)),
    b"\3\0\3\0\xcc\7\4\0\1" + (_ADDRESSES[:7] + b"\x2c\0\0\1") * 2,
]


def network(data):
    choice, data = setting(data)
    _check_explanation(
        replace(from_peer(Kind.I if choice & 4 else Kind.UI), pid=_PIDS[choice & 3], info=data)
    )


TEXTS = [b"\0" + joined(b"Gr\xc3", b"\xbc\x81e\r", b"\n\x1b[1;38;5;", b"200mred\x1b[48;2;1;2;3;0m\x1a")]


def text(data):
    choice, data = setting(data)
    decoder = TextDecoder(_CHARSETS[choice % len(_CHARSETS)])
    for span in (span for piece in pieces(data) for span in decoder.feed(piece)):
        assert visible(span.text) == span.text
        assert {span.style.foreground, span.style.background} <= {None, *range(16)}
    assert visible(decoder.undecided) == decoder.undecided
