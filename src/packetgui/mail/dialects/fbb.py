"""FBB. Its labels follow the user's language, but their order does not."""

from packetgui.mail.dialect import Dialect

_FIELDS = (b"sender", b"to", b"type", b"date", b"bid", b"number", b"subject")

DIALECT = Dialect(
    name="FBB",
    greeting=rb"\[FBB-[^\]\r]*\]",
    prompt=rb"\(\d+\) [^\r]*> ?\r",
    rows=(
        rb"(?P<number>\d{1,9}) +(?P<kind>[A-Z])\S{0,3} +(?P<size>\d{1,9}) "
        rb"(?P<to>[^@ ]{1,6}) *(?:@(?P<at>\S+) +)?"
        rb"(?P<sender>\S{1,6}) +(?P<date>\d{4}/\d{4}|\d\d-\w{3}|\d{6})(?: (?P<subject>.*))?",
    ),
    header=b"".join(rb"[^\r:]{2,14}: ?(?P<%s>[^\r]*)\r" % name for name in _FIELDS)
    + rb"\r(?:\([^\r]*\)\.?\r\r)?",
    trailer=rb"\r *--- [^\r]* --- *\r(?:[^\r]*\r){0,9}",
    confirmed=rb"(?i)[MB]id ?: *\S+|held for sysop",
    # R would condense the routing lines, and then the listed size no longer fits.
    read="V {number}",
    pager=rb"(?:(?<=\r)|\A)[^\r]*\b[Aa] ?= ?[^\r]*->",
    # `OP 0` would set four lines.
    paging_query="O",
    paging_off="OP",
    paging_is_on=rb"OP ?:[^\r]*\d",
    questions=(
        (rb"(?i)(first name|vorname)[^\r]*:", "name"),
        (rb"(?i)(city|wohnort|qth)[^\r]*:", "city"),
        (rb"(?i)(home ?bbs|heimat)[^\r]*:", "home_box"),
        (rb"(?i)(zip|plz|postleitzahl)[^\r]*:", "zip_code"),
    ),
)
