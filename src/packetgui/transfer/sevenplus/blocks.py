"""This module defines what 7plus sends (parts, corrections and error reports), and encodes a file as parts.

Lines are kept as they are sent, under their index in the whole file.
"""

import re
from collections.abc import Iterable, Mapping
from itertools import groupby

from msgspec import Struct
from msgspec.structs import replace

from packetgui.errors import InputError
from packetgui.i18n import tr
from packetgui.transfer.common import crc
from packetgui.transfer.sevenplus.lines import LONG_NAMES, PAYLOAD, PLAIN, control_line, data_line

MAX_PARTS = 255
MAX_LINES = 512
USUAL_LINES = 138
MAX_SIZE = MAX_PARTS * MAX_LINES * PAYLOAD
_LONGEST_NAME = 60
_LINES_IN_A_CORRECTION = 128
_NUMBERS_IN_A_ROW = 18


class FileIdentity(Struct, frozen=True):
    """A FileIdentity tells which pieces belong together, as 7plus has no checksum over a whole file."""

    name: bytes
    """The name is in the 8.3 form of DOS."""
    size: int
    lines_per_part: int
    stamp: int | None

    @property
    def line_count(self) -> int:
        return -(-self.size // PAYLOAD)

    @property
    def part_count(self) -> int:
        return -(-self.line_count // self.lines_per_part)

    @property
    def is_possible(self) -> bool:
        """Return whether 7plus can carry a file of this size with this many lines per part."""
        return 0 < self.lines_per_part <= MAX_LINES and 0 < self.part_count <= MAX_PARTS

    @property
    def stem(self) -> bytes:
        return self.name.partition(b".")[0]

    def indexes(self, part: int) -> range:
        """Return the indexes of the lines in a part. Parts are numbered from 1."""
        return range((part - 1) * self.lines_per_part, min(part * self.lines_per_part, self.line_count))

    def by_part(self, indexes: Iterable[int]) -> dict[int, list[int]]:
        """Group line indexes by the number of their part."""
        grouped = groupby(sorted(indexes), lambda index: index // self.lines_per_part + 1)
        return {part: list(members) for part, members in grouped}

    def may_be(self, other: "FileIdentity") -> bool:
        """Return whether both identities are equal, except that one may lack its stamp."""
        stamps_agree = self.stamp == other.stamp or None in (self.stamp, other.stamp)
        return stamps_agree and replace(self, stamp=other.stamp) == other

    def format_stamp(self, before: bytes = b"") -> bytes:
        """Return `before` and the stamp as 7plus writes it, or nothing if there is no stamp."""
        return b"" if self.stamp is None else before + b"[%08X]" % self.stamp


class Part(Struct, frozen=True):
    """A Part is one numbered part of a file (.7PL, or .P01 and up), with the lines that are known."""

    identity: FileIdentity
    number: int
    lines: Mapping[int, bytes]
    long_name: bytes = b""

    @property
    def file_name(self) -> bytes:
        return self.identity.stem + (b".P%02X" % self.number if self.identity.part_count > 1 else b".7PL")

    @property
    def title(self) -> bytes:
        count = self.identity.part_count
        return self.file_name + (b"/%02X" % count if count > 1 else b"")

    def rows(self) -> list[bytes]:
        """Return the part as it is sent, line by line and without line ends."""
        file = self.identity
        header = b" go_7+. %03d of %03d %-12s %07d %04X %03X (7PLUS v2.2) " % (
            self.number,
            file.part_count,
            file.name,
            file.size,
            len(file.indexes(self.number)) * 64,
            file.lines_per_part,
        )
        has_name_line = bool(self.long_name) and self.number == 1
        return [
            control_line(header, LONG_NAMES if self.long_name else PLAIN),
            *([control_line(b"/" + self.long_name, LONG_NAMES, b"/")] if has_name_line else []),
            *(self.lines[index] for index in sorted(self.lines)),
            control_line(b" stop_7+. (%s)%s" % (self.title, file.format_stamp(b" ")), PLAIN),
        ]


class Correction(Struct, frozen=True):
    """A Correction (.COR) supplies the lines that an error report asked for."""

    identity: FileIdentity
    lines: Mapping[int, bytes]
    serial: int = 0

    @property
    def file_name(self) -> bytes:
        return self.identity.stem + (b".C%02X" % self.serial if self.serial else b".COR")

    def rows(self) -> list[bytes]:
        file = self.identity
        rows = [b"7PLUS correction: %s %d %03X" % (file.name, file.size, file.lines_per_part)]
        rows[0] += file.format_stamp(b" ")
        for part, indexes in file.by_part(self.lines).items():
            rows.append(b" P%02X:" % part)
            for index in indexes:
                rows += [b" L%03X:" % (index % file.lines_per_part), self.lines[index]]
        return _as_text_block(self.file_name, [*rows, b" P00:"])


class ErrorReport(Struct, frozen=True):
    """An ErrorReport (.ERR) asks for the missing lines of a file."""

    identity: FileIdentity
    missing: tuple[int, ...]

    @property
    def file_name(self) -> bytes:
        return self.identity.stem + b".ERR"

    def rows(self) -> list[bytes]:
        file = self.identity
        rows = [b"7PLUS error report: %s %03X %d" % (file.name, file.lines_per_part, file.size)]
        for part, indexes in file.by_part(self.missing).items():
            words = [b"%03X" % (index % file.lines_per_part) for index in indexes] + [b"FFF"]
            rows.append(b"%02X" % part)
            rows += (
                b" ".join(words[at : at + _NUMBERS_IN_A_ROW])
                for at in range(0, len(words), _NUMBERS_IN_A_ROW)
            )
        return _as_text_block(self.file_name, [*rows, *filter(None, [file.format_stamp()]), b"00"])

    def answer(self, lines: Mapping[int, bytes], stamp: int | None) -> list[Correction]:
        """Return the corrections for this report. `lines` must hold every line that it asks for."""
        file = replace(self.identity, stamp=stamp)
        starts = range(0, len(self.missing), _LINES_IN_A_CORRECTION)
        return [
            Correction(file, {n: lines[n] for n in self.missing[at : at + _LINES_IN_A_CORRECTION]}, serial)
            for serial, at in enumerate(starts)
        ]


Block = Part | Correction | ErrorReport


def as_bytes(block: Block, line_end: bytes = b"\n") -> bytes:
    """Return a part, correction or error report as the content of a file."""
    return line_end.join(block.rows()) + line_end


def check_row(rows: list[bytes]) -> bytes:
    """Return the CRC line that closes a correction or an error report."""
    return b"CRC %04X" % crc(b"\n".join(rows) + b"\n")


def _as_text_block(name: bytes, rows: list[bytes]) -> list[bytes]:
    return [b" go_text. " + name, *rows, check_row(rows), b" stop_text."]


def _split_suffix(name: str) -> tuple[str, str]:
    stem, _, suffix = name.rpartition(".")
    return (stem, suffix) if stem else (name, "")


def _short_name(name: str) -> bytes:
    stem, suffix = (re.sub(r"[^A-Za-z0-9_-]", "_", each).upper() for each in _split_suffix(name))
    return f"{stem[:8]}.{suffix[:3]}".removesuffix(".").encode()


def _long_name(name: str) -> bytes:
    stem, suffix = _split_suffix(re.sub(r"[\x00-\x1f\x7f/\ud800-\udfff]", "_", name))
    ending = f".{suffix[:10]}".removesuffix(".").encode()
    return stem.encode()[: _LONGEST_NAME - len(ending)].decode(errors="ignore").encode() + ending


def encode(name: str, data: bytes, stamp: int, lines_per_part: int = USUAL_LINES) -> list[Part]:
    """Encode a file as parts. Raise InputError if it is empty or too large.

    The parts get more than `lines_per_part` lines if there would otherwise be too many of them.
    """
    if not data:
        raise InputError(tr("{name} is empty, and 7plus cannot carry an empty file.", name=name))
    if len(data) > MAX_SIZE:
        raise InputError(tr("{name} is too large. 7plus carries up to {n} bytes.", name=name, n=MAX_SIZE))
    count = -(-len(data) // PAYLOAD)
    per_part = min(count, max(lines_per_part, -(-count // MAX_PARTS)))
    file = FileIdentity(_short_name(name), len(data), per_part, stamp)
    return [
        Part(
            file,
            number,
            {n: data_line(n % per_part, data[n * PAYLOAD : (n + 1) * PAYLOAD]) for n in file.indexes(number)},
            _long_name(name),
        )
        for number in range(1, file.part_count + 1)
    ]
