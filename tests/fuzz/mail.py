"""These fuzz targets take what BBSes and nodes answer."""

import re
from collections import deque
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from packetgui.ax25.address import Callsign, Route
from packetgui.ax25.frame import Frame, Kind
from packetgui.errors import InputError
from packetgui.mail import bbs_lists, broadcasts, passwords
from packetgui.mail import store as mail
from packetgui.mail.dialects import DIALECTS, recognise
from packetgui.mail.expect import MailError, ends_with
from packetgui.mail.export import as_mbox, as_received, reply_to
from packetgui.mail.nodes import kinds
from packetgui.mail.reading import split
from packetgui.mail.records import Account
from packetgui.mail.report import MailReport
from packetgui.mail.session import LoginInfo, MailRun
from packetgui.mail.to_message import to_message
from packetgui.store import database
from tests.fuzz.target import PEER, in_memory, joined, loop, pieces, setting
from tests.support.models.scripted_bbs import DETAILS

_DIALECTS = list(DIALECTS.values())
_BOARD = b"  1 DL2BBB 02.01.26 10:00    3 Hi\r  2 DL2BBB > ALL..... 7 02.01.26 WW 3 30 Hi\r"
_DIEBOX = b"ALL @WW de:DL2BBB 02.01.26 10:00 30 3 Bytes\rHi\r*** Bulletin-ID: 1_X ***\r\rHi\r"
_REPLIES = {
    "FBB": b"[FBB-7.0-AB$]\r12 PN 3 DL1AAA@DB0XYZ DL2BBB 0102/1000 Hi\rFrom : DL2BBB\rTo : DL1AAA\rType : P\r"
    b"Date : 2\rBid : 1_X\rMsg # : 12\rTitle : Hi\r\rHi\r\r--- End --- \r(1) DB0XYZ BBS>\r",
    "BPQ": b"[BPQ-6-B$]\r12 02-Jan PN 4 DL1AAA @X DL2BBB Hi\rFrom: DL2BBB\rTo: DL1AAA\rType/Status: PN\r"
    b"Date/Time: 2\rBid: 1_X\rTitle: Hi\r\rHi\r\r\r[End of Message #12]\r"
    b"13 02-Jan PN 36 DL1AAA DL2BBB Hi\rFrom: DL2BBB\rTo: DL1AAA\rType/Status: PN\rDate/Time: 2\rBid: 2_X\r"
    b"Title: Hi\r\rBody: 4\r\rHi\r\r\r[End of Message #13]\r",
    "OpenBCM": _BOARD + b"DL2BBB > ALL 02.01.26 10:00z 1 Lines 3 Bytes\rBID : 1_X\rSubj: Hi\r\rHi\r\r",
    "JNOS": b"> N 1 dl1aaa dl2bbb Jan 2 3 Hi\rMessage #1\rDate: 2\rFrom: a\rTo: b\rSubject: Hi\r\rHi\r",
    "Kantronics": b"1 PN 3 DL1AAA DL2BBB 01/02/26 10:00 Hi\r"
    b"MSG#1 01/02/26 10:00:00 FROM DL2BBB TO DL1AAA\rSUBJECT: Hi\r\rHi\r",
    "TNC3BOX": b"TNC3BOX\r" + _DIEBOX,
    "DieBox": _BOARD + _DIEBOX,
}
REPLIES = [bytes([number]) + _REPLIES[name] for number, name in enumerate(DIALECTS)]


def reply(data):
    choice, data = setting(data)
    dialect = _DIALECTS[choice % len(_DIALECTS)]
    recognise(data)
    for shape in filter(None, (dialect.prompt, dialect.pager)):
        ends_with(shape, data, whole_line=shape is dialect.prompt)
    rows = dialect.parse_rows(data)
    assert all(0 <= row.size < 2**31 and 0 <= row.number < 2**31 for row in rows)
    assert not any(dialect.parse_row(line) for line in dialect.unparsed_rows(data))
    dialect.stated_count(data)
    readings = split(dialect, data, rows[: dialect.read_at_once], 0)
    if all(each.message for each in readings):
        assert data.startswith(b"".join(each.message.raw for each in readings))
    for raw_message in filter(None, [dialect.parse_message(data), *(each.message for each in readings)]):
        assert raw_message.body in data
        if raw_message.is_exact and dialect.name != "JNOS":  # The size on JNOS counts the header.
            assert -1 <= raw_message.size - dialect.counted_size(raw_message.body) <= 2
        message = to_message(raw_message, "DB0XYZ", False, datetime(2026, 6, 1, tzinfo=UTC))
        for show in (as_mbox, as_received, reply_to):
            show(message)


class _Bbs:
    """It answers each line with the next piece."""

    def __init__(self, script):
        self._script = deque(script)
        self._is_asked = True

    async def read(self, timeout):
        is_asked = self._is_asked
        self._is_asked = False
        return self._script.popleft() if is_asked and self._script else b""

    def write(self, data):
        self._is_asked = True


def _dialogue(prompt, *answers):
    return joined(*(answer + prompt for answer in answers))


VISITS = [
    _dialogue(b"(1) DB0XYZ BBS>\r", b"[FBB-7.0-AB$]\r", b"", *[_REPLIES["FBB"]] * 2, b"", b""),
    _dialogue(b"de DB0XYZ>\r", b"[BPQ-6-B$]\r", b"", *[_REPLIES["BPQ"]] * 2, b"", b""),
    _dialogue(b"(DL1AAA)-->", b"OpenBCM V1\r", b"", _BOARD, _REPLIES["OpenBCM"], _BOARD, b"", _BOARD),
    _dialogue(b"(ALL) 3 new>\r", b"TNC3BOX\r", _BOARD, _DIEBOX, _BOARD, b"", b""),
    joined(b"TNC3BOX\r()-->", _BOARD + b"()-->", _DIEBOX + b"#BIN#2#|0#$0#A\r", b"hi()-->"),
    joined(b"[FBB-7]\rFirst name:", b"DB0XYZ> 1 2 3 4 5\r", b"A = Abort ->", b"(1) >\r"),
]


def visit(data):
    account = Account("DB0XYZ", Route(PEER), scheme="positions", erase=True, lists_bulletins=True)
    login = LoginInfo("DL1AAA", DETAILS, "secret")
    report = MailReport()
    store = mail.MailStore(Path())
    with in_memory(database.MIGRATIONS, mail, bbs_lists):
        with suppress(MailError, InputError):
            loop().run_until_complete(MailRun(_Bbs(pieces(data)), store, account, login, len, report).run())
        assert len(store.summaries()) == report.received + report.bulletins


NOTICES = [
    b"12 P 3 DL1AAA@DB0XYZ DL2BBB 260102 Hi\rMail for DL1AAA",
    b"NODE:DB0AAA} Connected to DB0XYZ\r*** busy from DB0XYZ",
    b"DB0XYZ> 1 2 3 4 5 [0123456789]\r(1) 12345>\rLogin: 02.01.26 10:00\r",
]
_SECRETS = {"positions": "secret", "md5": "secret", "flexnet": "12345", "diebox": "x" * 60 * 27}


def notice(data):
    heard = Frame(Callsign("FBB"), PEER, Kind.UI, pid=0xF0, info=data)
    assert not broadcasts.announces_mail(heard, "DL1AAA") or b"DL1AAA" in data.upper()
    is_connected = kinds.NodeLine.parse(data).answer("DB0XYZ") is kinds.NodeAnswer.CONNECTED
    assert not is_connected or re.search(
        "CONNECTED TO|ESTABLISHED TO|LINK MADE", kinds.NodeLine.parse(data).body
    )
    for scheme, secret in _SECRETS.items():
        passwords.is_challenged(scheme, data)
        with suppress(InputError):
            assert passwords.answer(scheme, secret, data)
