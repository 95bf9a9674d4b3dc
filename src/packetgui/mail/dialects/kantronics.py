"""This is the dialect of the PBBS in Kantronics TNCs."""

from packetgui.mail.dialect import Dialect

_DATE = rb"(?P<date>\d\d/\d\d/\d{2,4} \d\d:\d\d(?::\d\d)?)"

DIALECT = Dialect(
    name="Kantronics",
    greeting=rb"\[K(?:PC|AM|WM)[^\]\r]*\$\]",
    prompt=rb"ENTER COMMAND:[^\r]*> ?\r?",
    rows=(
        rb" *(?P<number>\d{1,9}) +(?P<kind>[A-Z])\S? +(?P<size>\d{1,9}) +(?P<to>\S+) +(?P<sender>\S+) +"
        + _DATE
        + rb"(?: +(?P<subject>.*))?",
    ),
    header=(
        rb"MSG# ?\d+ +" + _DATE + rb" +FROM +(?P<sender>\S+) +TO +(?P<to>[^\r]+)\r"
        rb"SUBJECT: ?(?P<subject>[^\r]*)\r(?:PATH:[^\r]*\r)?\r?"
    ),
    trailer=rb"\r?",
    confirmed=rb"MESSAGE SAVED",
    erased=rb"MESSAGE DELETED",
    count=rb"YOU HAVE (?P<count>\d{1,9}) MESSAGE",
    list_bulletins="LB",
    list_bulletins_since="",
    states_exact_size=False,
)
