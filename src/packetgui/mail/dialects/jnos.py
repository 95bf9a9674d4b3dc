"""JNOS 2. Known from its source only. Bulletins are in areas, which no one command lists, so they are
left out.
"""

from packetgui.mail.dialect import Dialect

DIALECT = Dialect(
    name="JNOS",
    greeting=rb"\[JNOS-[^\]\r]*\]",
    prompt=rb"(?:[^\r]*Current msg# ?\d+\.?\s*)?(?:\?,A,[^\r]*|[^\r]*\(#\d+\) )> ?\r?",
    rows=(
        rb"[> ] [YNH] +(?P<number>\d{1,9}) (?P<to>\S+) +(?P<sender>\S+) "
        rb"+(?P<date>\w{3} +\d+) +(?P<size>\d{1,9})"
        rb"(?: (?P<subject>.*))?",
    ),
    # The header lines come in any order.
    header=(
        rb"Message #\d+[^\r]*\r"
        + b"".join(
            rb"(?=(?:[^\r]+\r)*?%s: *(?P<%s>[^\r]*)\r|)" % pair
            for pair in ((b"Date", b"date"), (b"Message-I[dD]", b"bid"))
        )
        + b"".join(
            rb"(?=(?:[^\r]+\r)*?%s: *(?P<%s>[^\r]*)\r)" % pair
            for pair in ((b"From", b"sender"), (b"To", b"to"), (b"Subject", b"subject"))
        )
        + rb"(?:[^\r]+\r)*\r"
    ),
    trailer=rb"",
    confirmed=rb"Msg queued",
    list_mine="L",
    list_bulletins="",
    list_bulletins_since="",
    recheck="L",
    pager=rb"More\(N=no\)\? ",
    paging_off="XM 0",
    before_storing=((rb"Send\(N=no[^\r)]*\)\? ?", b"y\r"),),
    states_exact_size=False,
    size_counts_header=True,
    escape=b"~",
)
