"""This module finds passwords in the bytes of a device line, and overwrites them with asterisks.

It parses no protocol, since a trace is needed most when a line has lost sync. It looks for two things: the
exact bytes that it was told are secret, in each framing that a line may put them in, and text that looks like
a password command.
"""

import re
from collections import deque

from packetgui.wire import kiss, sixpack

MAX_SECRETS = 100
"""Older secrets are forgotten. Their frames were acknowledged long ago."""
PASSWORD_COMMAND = re.compile(
    # One letter may stand before the word: hostmode's length byte.
    rb"(?i)(?<![a-z]{2})(?:pass(?:w(?:or)?[dt])?|kennwort|haslo|x?pw|priv|rtext)[ :=]+"
    rb"([!-9;-~][ -~\xa1-\xbf\xc1-\xff]*)"
)
POSITIONS = re.compile(rb"(?<![\d.:/])(\d{1,3}(?: +\d{1,3}){4}) *\r")
"""This matches a request for five characters of a password. Without it, the answer tells little."""
_CONTEXT = 600
"""So many bytes are searched again with the next ones. The longest frame fits, with every byte escaped."""


class Secrets:
    """Secrets holds the byte strings that must not appear in a trace."""

    def __init__(self) -> None:
        self._patterns: deque[re.Pattern[bytes]] = deque(maxlen=MAX_SECRETS)

    def add(self, secret: bytes) -> None:
        """Treat the data of one frame as secret from now on."""
        escaped_for_kiss = kiss.escape(secret)
        stuffed_for_crc_hostmode = secret.replace(b"\xaa", b"\xaa\0")
        forms = [re.escape(form) for form in (secret, escaped_for_kiss, stuffed_for_crc_hostmode)]
        forms += filter(None, (_in_6pack(secret, offset) for offset in range(3)))
        self._patterns.append(re.compile(b"(" + b"|".join(forms) + b")", re.DOTALL))

    def find(self, data: bytes) -> list[tuple[int, int]]:
        """Return the start and the end of each secret in the data."""
        patterns = (PASSWORD_COMMAND, POSITIONS, *self._patterns)
        return [found.span(1) for pattern in patterns for found in pattern.finditer(data)]


def _in_6pack(secret: bytes, offset: int) -> bytes:
    """Return the 6PACK bytes that do not depend on what stands around the secret, as a pattern."""
    amid_zeros = sixpack.to_sextets(b"\x00" * offset + secret + b"\x00\x00")
    amid_ones = sixpack.to_sextets(b"\xff" * offset + secret + b"\xff\xff")
    return re.escape(bytes(one for one, other in zip(amid_zeros, amid_ones, strict=True) if one == other))


class PasswordMask:
    """A PasswordMask masks one direction of one line.

    A password may arrive in pieces, so the copies of earlier pieces may change too.
    """

    def __init__(self, secrets: Secrets, margin: int) -> None:
        """Also mask `margin` bytes on both sides of a password, where a checksum would reveal part of it."""
        self._secrets = secrets
        self._margin = margin
        self._recent: deque[tuple[bytes, bytearray]] = deque()

    def mask(self, data: bytes) -> bytearray:
        """Return a masked copy of the data, which later calls may mask further."""
        context = sum(len(plain) for plain, _ in self._recent)
        while self._recent and context - len(self._recent[0][0]) >= _CONTEXT:
            context -= len(self._recent.popleft()[0])
        copy = bytearray(data)
        self._recent.append((data, copy))
        for start, end in self._secrets.find(b"".join(plain for plain, _ in self._recent)):
            if end + self._margin >= context:
                self._overwrite(start - self._margin, end + self._margin)
        return copy

    def _overwrite(self, start: int, end: int) -> None:
        for _, copy in self._recent:
            for index in range(max(start, 0), min(end, len(copy))):
                copy[index] = ord("*")
            start -= len(copy)
            end -= len(copy)
