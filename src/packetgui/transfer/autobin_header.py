"""The lines of AutoBIN."""

import re
from dataclasses import dataclass
from typing import Self

ACCEPT, REFUSE, ABORT = b"#OK#", b"#NO#", b"\r#ABORT#\r"
_HEADER = re.compile(
    rb"#BIN# *([0-9]{1,12}) *(?:#(?:\|([0-9]{0,12}) *#?)?(?:\$ *([0-9A-Fa-f]*) *\??#?)?(.*))?", re.DOTALL
)


def is_abort(frame: bytes) -> bool:
    """Only as a frame of its own, since a file may hold the same bytes."""
    return frame in (ABORT, ABORT[1:])


@dataclass(frozen=True, slots=True)
class Header:
    size: int
    crc: int | None = None
    stamp: int | None = None
    name: bytes = b""

    @classmethod
    def parse(cls, line: bytes) -> Self | None:
        """A CRC of 0 counts as none, as it does for TNT."""
        if not (found := _HEADER.fullmatch(line.rstrip(b"\r\n"))):
            return None
        stamp = int(found[3][-8:], 16) if found[3] else None
        return cls(int(found[1]), int(found[2] or 0) or None, stamp, (found[4] or b"").strip())

    def encode(self) -> bytes:
        """Without its CR."""
        return b"#BIN#%d#|%d#$%08X#%s" % (self.size, self.crc or 0, self.stamp or 0, self.name)
