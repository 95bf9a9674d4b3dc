"""This is the dialect of DieBox (TheBox). It is known from documents only."""

from packetgui.mail.dialect import Dialect
from packetgui.mail.dialects.openbcm import BOARD_ROW, CHECK_ROW

DIALECT = Dialect(
    name="DieBox",
    greeting=rb"(?i)\[(?:THE|DIE)BOX-|Login: +\d\d\.\d\d\.\d{2,4} +\d\d:\d\d UTC",
    prompt=rb"\([^\r()]*\) \S+ de \S+ ?> ?\r?",
    rows=(BOARD_ROW, CHECK_ROW),
    header=(
        rb"(?P<to>\S+) +(?:@ ?\S* +)?de:(?P<sender>\S+) +(?P<date>\S+ \d\d:\d\d) "
        rb"+\d+ +(?P<size>\d{1,9}) Bytes[^\r]*\r"
        rb"(?P<subject>[^\r]*)\r(?:\*\*\* Bulletin-ID: *(?P<bid>\S+) \*\*\*\r)?(?:\*\*\* [^\r]*\r)*\r?"
    ),
    trailer=rb"\r?",
    confirmed=rb"(?i)(?<!not )(?<!nicht )(?<!no message )(stored|saved|gespeichert)"
    rb"(?:[^\r]*\((?P<number>\d{1,9})\))?",
    list_mine="L {call} 1-",
    list_bulletins="C",
    list_bulletins_since="",
    read="R {board} {number}",
    erase="E {board} {number}",
    recheck="L {board} {number}",
    send="S {address}",
    end_of_text=b"***END\r",
    leave="Q",
    states_exact_size=False,
)
