"""This module encodes and parses the control lines of AutoBIN."""

import re
from typing import Self

from msgspec import Struct

ACCEPT = b"#OK#"
REFUSE = b"#NO#"
ABORT = b"\r#ABORT#\r"
_HEADER = re.compile(
    rb"#BIN# *([0-9]{1,12}) *(?:#(?:\|([0-9]{0,12}) *#?)?(?:\$ *([0-9A-Fa-f]*) *\??#?)?(.*))?", re.DOTALL
)


def is_abort(frame: bytes) -> bool:
    """Return whether a frame aborts the transfer.

    Only a whole frame counts, as a file may hold those bytes.
    """
    return frame in (ABORT, ABORT[1:])


class Header(Struct, frozen=True):
    """A Header is the `#BIN#` line that announces a file. Its stamp is a DOS time stamp."""

    size: int
    crc: int | None = None
    stamp: int | None = None
    name: bytes = b""

    @classmethod
    def parse(cls, line: bytes) -> Self | None:
        """Parse a header line, or return None if it is not one. A CRC of 0 means none, as it does for TNT."""
        if not (found := _HEADER.fullmatch(line.rstrip(b"\r\n"))):
            return None
        stamp = int(found[3][-8:], 16) if found[3] else None
        return cls(int(found[1]), int(found[2] or 0) or None, stamp, (found[4] or b"").strip())

    def encode(self) -> bytes:
        """Return the header line without its CR."""
        return b"#BIN#%d#|%d#$%08X#%s" % (self.size, self.crc or 0, self.stamp or 0, self.name)
