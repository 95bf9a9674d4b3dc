"""The kinds of mailbox, one in each file."""

from packetgui.mail.dialect import Dialect, pattern
from packetgui.mail.dialects import bpq, diebox, fbb, jnos, kantronics, openbcm, tnc3box

__all__: list[str] = []

DIALECTS = {
    each.DIALECT.name: each.DIALECT for each in (fbb, bpq, openbcm, jnos, kantronics, tnc3box, diebox)
}


def recognise(greeting: bytes) -> Dialect | None:
    """The sign that comes first counts: a greeting may go on to list subjects, which anyone can write."""
    signs = [
        (found.start(), name)
        for name, each in DIALECTS.items()
        if (found := pattern(each.greeting).search(greeting))
    ]
    return DIALECTS[min(signs)[1]] if signs else None
