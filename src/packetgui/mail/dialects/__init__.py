"""This package holds the kinds of BBS, one in each module."""

from packetgui.mail.dialect import Dialect, pattern
from packetgui.mail.dialects import bpq, diebox, fbb, jnos, kantronics, openbcm, tnc3box

__all__: list[str] = []

DIALECTS = {
    each.DIALECT.name: each.DIALECT for each in (fbb, bpq, openbcm, jnos, kantronics, tnc3box, diebox)
}


def recognise(greeting: bytes) -> Dialect | None:
    """Return the dialect of the BBS that has sent this greeting, or None.

    The earliest match counts, because a greeting may go on to list subjects, which anyone can write.
    """
    matches = [
        (found.start(), name)
        for name, each in DIALECTS.items()
        if (found := pattern(each.greeting).search(greeting))
    ]
    return DIALECTS[min(matches)[1]] if matches else None
