"""This is the dialect of FBB. Nearly all that FBB says comes from a language file, which the sysop can
change.

So these patterns go by layout and position. Where one holds words from the texts that come with FBB, they
only save time: other words lead to the same result.
"""

from itertools import permutations

from packetgui.mail.dialect import CALLSIGN, LINE_START, Dialect
from packetgui.mail.dialects import fbb_message
from packetgui.mail.raw_message import RawMessage
from packetgui.mail.records import Row

_GAP = rb"[ |]+"
_NUMBER = rb"[ #|]*(?P<number>\d{1,9})"
_KIND = rb"(?P<kind>[A-Z])[^\s|]{0,3}"
_SIZE = rb"(?P<size>\d{1,9})"
_TO = rb"(?P<to>[^@ |]{1,6})(?: *@(?P<at>[^\s|]+))?"
_SENDER = rb"(?P<sender>[^@ |]{1,6})"
_DATE = rb"(?P<date>\d{4}/\d{4}|\d\d-\w{3}(?:-\d\d)?(?: \d\d:\d\d)?|\d{6})"
_SUBJECT = rb"(?:(?: *\|)? (?P<subject>.*))?"
_CALLS = _TO + _GAP + _SENDER
# The first one that fits is taken, so the usual order comes first.
_COLUMN_ORDERS = (*permutations((_KIND, _SIZE, _CALLS, _DATE)), (_KIND, _SIZE, _CALLS))


class Fbb(Dialect, frozen=True):
    def parse_message(self, reply: bytes, row: Row | None = None) -> RawMessage | None:
        return fbb_message.parse_message(reply, row)

    def parse_first(self, output: bytes, row: Row) -> RawMessage | None:
        return fbb_message.parse_first(output, row)


DIALECT = Fbb(
    name="FBB",
    greeting=rb"\[FBB-[^\]\r]*\]",
    prompt=rb"(?:\(\d+\) |\d+:" + CALLSIGN + rb")[^\r]*> ?\r",
    rows=tuple(_GAP.join((_NUMBER, *columns)) + _SUBJECT for columns in _COLUMN_ORDERS),
    header=b"",
    trailer=b"",
    # The program itself writes `Mid:` and `Bid:`, and begins a BID with the message's number.
    # A message that is held for the sysop gets neither.
    confirmed=rb"(?i)[MB]id ?: *(?P<bid>(?:(?P<number>\d{1,9})_)?\S+)|held for sysop|retenu pour validation",
    list_refused=rb"\*\*\* ",
    # R would condense the routing lines, and then the listed size no longer fits.
    read="V {number}",
    read_at_once=10,
    read_refused=rb"\*\*\* [^\r\d]*(?P<number>\d{1,9})[^\r]*\r",
    erase_at_once=10,
    erased=rb"#(?P<number>\d{1,9}) (?:has been killed|a ete supprime)",
    count=rb"(?:You have|Il y a) (?P<count>\d{1,9}) (?:new|message\(s\) nouveau)",
    max_subject=60,
    # This is an unfinished line that offers the key A, or ends like a prompt and does not name the BBS.
    pager=LINE_START
    + rb"(?:(?=[^\r]*(?:\b[Aa] ?=|[<(\[]A[>)\]]))[^\r]*[>:?]|(?![^\r]*"
    + CALLSIGN
    + rb")[^\r]+>) ?",
    # `OP 0` would set four lines. The first line of the answer gives the page length, if there is one.
    paging_query="O",
    paging_off="OP",
    paging_is_on=rb"\A\r*[^\r]*[1-9]",
    questions=(
        (rb"(?i)(first name|vorname|prenom)[^\r]*:", "name"),
        (rb"(?i)(city|wohnort|qth|ville)[^\r]*:", "city"),
        (rb"(?i)(home ?bbs|heimat|bbs habituelle)[^\r]*:", "home_box"),
        (rb"(?i)(zip|plz|postleitzahl|code postal)[^\r]*:", "zip_code"),
    ),
    detail_commands=(("name", b"N"), ("city", b"NQ"), ("home_box", b"NH"), ("zip_code", b"NZ")),
)
