"""This is the dialect of OpenBCM and the BayCom mailbox.

Each board has its own message numbers, and a reorganisation changes them.
"""

from packetgui.mail.dialect import Dialect

_DATE = rb"\d\d\.\d\d\.\d\d(?:\d\d)?"
BOARD_ROW = (
    rb" *(?P<number>\d{1,9})[A-Za-z]? +(?P<sender>\w{1,6}) +(?P<date>"
    + _DATE
    + rb" \d\d:\d\d) +(?P<size>\d{1,9})"
    rb"(?: +(?P<subject>.*))?"
)
CHECK_ROW = (
    rb" *\d+ +(?P<sender>\w{1,6}) *> (?P<board>[\w-]+)\.*?[. ] "
    rb"*(?P<number>\d{1,9}) (?P<date>\S+) +(?:(?P<at>\S+) +)??"
    rb"(?P<size>\d{1,9}) +\d{1,3}(?: (?P<subject>.*))?"
)

DIALECT = Dialect(
    name="OpenBCM",
    greeting=rb"OpenBCM V\d|BayCom[- ](?:Mail)?[Bb]ox|\[(?:OpenBCM|BayCom)-",
    prompt=rb"\([^\r()]*\)-->",
    rows=(BOARD_ROW, CHECK_ROW),
    header=(
        rb"(?P<sender>\w+) *> (?P<to>\S+) +(?P<date>"
        + _DATE
        + rb" \d\d:\d\d)z? +\d+ \w+ (?P<size>\d{1,9}) Bytes?[^\r]*\r"
        rb"(?:[BM]ID ?: (?P<bid>[^\r]*)\r)?(?:[^\r]+\r)*?Subj: ?(?P<subject>[^\r]*)\r(?:[^\r]+\r)*\r"
    ),
    trailer=rb"\r(?:[^\r]+\r)?",
    confirmed=rb"\d+ \w+ [^\r]*\((?P<number>\d{1,9})\)",
    has_traffic=False,
    list_mine="L {call} 1-",
    list_bulletins="C 1-50",
    list_bulletins_since="",
    read="R {board} {number}",
    erase="E {board} {number}",
    erased=rb"Message will be erased|Nachricht wird geloescht",
    recheck="L {board} {number}",
    leave="Q",
    pager=rb"\+\?>",
    paging_off="A LINES 0",
    has_autobin=True,
)
