"""BPQ Mail."""

from packetgui.mail.dialect import Dialect

DIALECT = Dialect(
    name="BPQ",
    greeting=rb"\[BPQ-[^\]\r]*\]",
    prompt=rb"de [A-Z0-9-]+ ?>\r",
    rows=(
        rb"(?P<number>\d{1,9}) +(?P<date>\d\d-\w{3}) (?P<kind>[A-Z])\S +(?P<size>\d{1,9}) (?P<to>\S+) +"
        rb"(?:@(?P<at>\S*) +)?(?P<sender>\S+)(?: +(?P<subject>.*))?",
    ),
    header=(
        rb"From: (?P<sender>[^\r]*)\rTo: (?P<to>[^\r]*)\rType/Status: [^\r]*\rDate/Time: (?P<date>[^\r]*)\r"
        rb"Bid: (?P<bid>[^\r]*)\rTitle: (?P<subject>[^\r]*)\r\r"
    ),
    trailer=rb"\r\r\[End of Message [^\r]*\]\r",
    confirmed=rb"Message: *\d+ +Bid:",
    pager=rb"<A>bort, [^\r]*Continue\.\.>",
    paging_off="OP 0",
    questions=((rb"(?i)enter your name\r>\r", "name"),),
    line_end_size=2,
)
