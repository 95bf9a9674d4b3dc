"""This module finds 7plus in a stream of text.

A data line names neither its file nor its part. If a footer and the next header are lost together, the
lines of two parts run into each other. So a part keeps all its lines only if its own footer closes it.
With another part's footer it keeps none, and with no footer only those up to the first gap.
"""

import re

from msgspec import Struct, field
from msgspec.structs import replace

from packetgui.transfer.sevenplus.blocks import Block, Correction, ErrorReport, FileIdentity, Part, check_row
from packetgui.transfer.sevenplus.lines import LINE, PAYLOAD, is_data, number_of, restore

_LONGEST_ROW = 400
_LONGEST_TEXT = 1 << 20
_HEADER = re.compile(rb" go_7\+\. (\d{3}) of (\d{3}) (\S{1,12}) +(\d{7}) [0-9A-F]{4} ([0-9A-F]{3}) ")
_STAMP = rb"\[[0-9A-F]*?(?P<stamp>[0-9A-F]{1,8})\]"
_FOOTER = re.compile(rb" stop_7\+\. \((\S*)\.(?:7PL|P([0-9A-F]{2})/[0-9A-F]{2})\)(?: %s)?" % _STAMP, re.I)
_NAME = rb"(?P<name>\S{1,12})"
_SIZE = rb"(?P<size>\d{1,7})"
_LINES = rb"(?P<lines>[0-9A-F]{1,3})"
_CORRECTION = re.compile(rb"7PLUS correction: %s %s %s(?: %s)?" % (_NAME, _SIZE, _LINES, _STAMP), re.I)
_REPORT = re.compile(rb"7PLUS error report: %s %s (?:/.*/ ?)?%s" % (_NAME, _LINES, _SIZE), re.I)


class Unreadable(Struct, frozen=True):
    """Unreadable reports a header that is beyond repair, or a report or correction that fails its CRC."""

    first_row: bytes


Found = Block | Unreadable


class _OpenPart(Struct):
    """An _OpenPart is a part whose header has been read, and whose footer has not."""

    identity: FileIdentity
    number: int
    long_name: bytes = b""
    lines: dict[int, bytes] = field(default_factory=dict)
    disputed: set[int] = field(default_factory=set)
    unbroken: int = 0
    """This many lines came in order from the start."""
    is_broken: bool = False

    def add(self, line: bytes) -> None:
        indexes = self.identity.indexes(self.number)
        number = number_of(line)
        self.is_broken |= number not in (self.unbroken, self.unbroken - 1)
        if number < len(indexes):
            if self.lines.setdefault(indexes[number], line) != line:
                self.disputed.add(indexes[number])
            if not self.is_broken:
                self.unbroken = number + 1

    def close(self, footer: re.Match[bytes] | None) -> Part:
        file = self.identity
        kept = self.identity.indexes(self.number)
        if not footer:
            kept = kept[: self.unbroken]
        elif (footer[1].upper(), int(footer[2] or b"1", 16)) == (file.stem, self.number):
            file = replace(file, stamp=_stamp(footer))
        else:
            kept = range(0)
        lines = {n: self.lines[n] for n in kept if n in self.lines and n not in self.disputed}
        return Part(file, self.number, lines, self.long_name)


class Scanner:
    """A Scanner finds the parts, corrections and error reports in a stream of text."""

    def __init__(self) -> None:
        self._partial = b""
        self._part: _OpenPart | None = None
        self._text: list[bytes] = []
        self._text_size = 0
        self._found: list[Found] = []

    def feed(self, data: bytes) -> list[Found]:
        """Return what these bytes complete."""
        text, _, rest = (self._partial + data).replace(b"\n", b"\r").rpartition(b"\r")
        self._partial = rest[-_LONGEST_ROW:]
        # Looking at each of millions of short lines would take minutes.
        may_matter = self._part or self._text or b"go_7+." in text or b"7PLUS" in text.upper()
        for raw in text.split(b"\r") if may_matter else ():
            if row := raw.rstrip(b" \t\x1a")[-_LONGEST_ROW:]:
                self._take(row)
        found = self._found
        self._found = []
        return found

    def skip(self) -> None:
        """Note that some of the stream was missed."""
        self._partial = b""
        if self._part:
            self._part.is_broken = True

    def finish(self) -> list[Found]:
        """End the stream, and return what was still open."""
        found = self.feed(b"\r")
        self._close()
        return found + self.feed(b"")

    def _take(self, row: bytes) -> None:
        is_marked = b"go_7+." in row or b"(7PLUS v" in row
        # A prompt may stand before a line, and a BBS may have trimmed a header's blank.
        line = restore(row[-LINE:].rjust(LINE)) if is_marked or self._part or self._text else None
        if line and is_data(line):
            if self._part:
                self._part.add(line)
            elif self._text:
                self._add_text(line)
        elif line and (header := _HEADER.match(line)):
            self._open_part(header)
        elif _HEADER.search(row):
            self._close()
            self._found.append(Unreadable(row[:PAYLOAD]))
        elif _CORRECTION.match(row) or _REPORT.match(row):
            self._close()
            self._add_text(row)
        elif self._text:
            self._add_text(row)
        elif self._part and line and line.startswith(b"/"):
            self._part.long_name = line[:PAYLOAD].strip(b"/")
        elif self._part and b"stop_7+." in (line or row):
            self._close(_FOOTER.match(line or b""))

    def _open_part(self, header: re.Match[bytes]) -> None:
        self._close()
        file = FileIdentity(header[3].upper(), int(header[4]), int(header[5], 16), None)
        number = int(header[1])
        if file.is_possible and 0 < number <= file.part_count == int(header[2]):
            self._part = _OpenPart(file, number)
        else:
            self._found.append(Unreadable(header[0]))

    def _add_text(self, row: bytes) -> None:
        self._text.append(row)
        self._text_size += max(len(row), 16)
        if row.startswith((b"CRC ", b" stop_text.")) or self._text_size > _LONGEST_TEXT:
            self._close()

    def _close(self, footer: re.Match[bytes] | None = None) -> None:
        if self._part:
            self._found.append(self._part.close(footer))
        if self._text:
            self._found.append(_read_text(self._text) or Unreadable(self._text[0]))
        self._part = None
        self._text = []
        self._text_size = 0


def scan(text: bytes) -> list[Found]:
    """Return all 7plus that a complete text holds."""
    scanner = Scanner()
    return scanner.feed(text) + scanner.finish()


def _stamp(found: re.Match[bytes] | None) -> int | None:
    digits = found.groupdict().get("stamp") if found else None
    return int(digits or b"0", 16) or None


def _read_text(rows: list[bytes]) -> Correction | ErrorReport | None:
    *rows, check = rows
    if not rows or check.upper() != check_row(rows):
        return None
    title = _CORRECTION.match(rows[0]) or _REPORT.match(rows[0])
    assert title
    stamp = _stamp(title) or _stamp(re.search(rb"(?im)^" + _STAMP + b"$", b"\n".join(rows[-2:])))
    file = FileIdentity(title["name"].upper(), int(title["size"]), int(title["lines"], 16), stamp)
    if not file.is_possible:
        return None
    return _read_correction(file, rows[1:]) if title.re is _CORRECTION else _read_report(file, rows[1:])


def _read_correction(file: FileIdentity, rows: list[bytes]) -> Correction:
    lines = {}
    indexes = range(0)
    for row in rows:
        if part := re.fullmatch(rb" P([0-9A-Fa-f]{2}):", row):
            indexes = file.indexes(int(part[1], 16)) if part[1] != b"00" else range(0)
        elif restore(row) == row and is_data(row) and number_of(row) < len(indexes):
            lines[indexes[number_of(row)]] = row
    return Correction(file, lines)


def _read_report(file: FileIdentity, rows: list[bytes]) -> ErrorReport:
    missing = set()
    indexes = range(0)
    for word in b" ".join(rows).split():
        if re.fullmatch(rb"[0-9A-Fa-f]{2,3}", word):
            number = int(word, 16)
            if len(word) == 2:
                indexes = file.indexes(number) if number else range(0)
            elif number < len(indexes):
                missing.add(indexes[number])
    return ErrorReport(file, tuple(sorted(missing)))
