"""This module joins 7plus parts and corrections into files."""

from collections import defaultdict
from collections.abc import Iterable

from msgspec.structs import replace

from packetgui.errors import InputError
from packetgui.i18n import tr, trn
from packetgui.transfer.sevenplus.blocks import Correction, ErrorReport, FileIdentity, Part
from packetgui.transfer.sevenplus.lines import payload_of

Piece = Part | Correction
_MAX_LISTED_PARTS = 12


class Assembly:
    """An Assembly collects the lines of one file.

    If two parts differ in a line, that line counts as missing until a correction supplies it.
    """

    def __init__(self, identity: FileIdentity) -> None:
        self.identity = identity
        self.long_name = b""
        self.lines: dict[int, bytes] = {}
        self._disputed: set[int] = set()
        self._corrected: set[int] = set()

    @property
    def name(self) -> bytes:
        return self.long_name or self.identity.name.lower()

    @property
    def is_complete(self) -> bool:
        return len(self.lines) == self.identity.line_count

    def contradicts(self, piece: Piece) -> bool:
        """Return whether the piece differs from a line that is already here."""
        return any(self.lines.get(index, line) != line for index, line in piece.lines.items())

    def gains_from(self, piece: Piece) -> bool:
        """Return whether adding the piece would change anything."""
        if isinstance(piece, Correction):
            return any(self.lines.get(index) != line for index, line in piece.lines.items())
        return bool(piece.long_name and not self.long_name) or any(
            self.lines.get(index) != line and self._takes_from_parts(index)
            for index, line in piece.lines.items()
        )

    def add(self, piece: Piece) -> None:
        if isinstance(piece, Correction):
            self.lines.update(piece.lines)
            self._corrected.update(piece.lines)
            return
        self.long_name = self.long_name or piece.long_name
        for index, line in piece.lines.items():
            if self._takes_from_parts(index) and self.lines.setdefault(index, line) != line:
                del self.lines[index]
                self._disputed.add(index)

    def _takes_from_parts(self, index: int) -> bool:
        return index not in self._corrected and index not in self._disputed

    def data(self) -> bytes:
        """Return the content of the file, which must be complete."""
        file = self.identity
        return b"".join(payload_of(self.lines[index]) for index in range(file.line_count))[: file.size]

    def report(self) -> ErrorReport:
        """Return the error report that asks for the missing lines."""
        indexes = range(self.identity.line_count)
        return ErrorReport(self.identity, tuple(index for index in indexes if index not in self.lines))


def what_is_missing(report: ErrorReport) -> str:
    """Return a text for the operator that lists the missing parts and lines."""
    file = report.identity
    gaps = [
        tr("part {n}", n=part)
        if len(indexes) == len(file.indexes(part))
        else trn("{n} line of part {part}", "{n} lines of part {part}", len(indexes), part=part)
        for part, indexes in file.by_part(report.missing).items()
    ]
    more = len(gaps) - _MAX_LISTED_PARTS
    if more > 0:
        gaps[_MAX_LISTED_PARTS:] = [trn("and {n} more part", "and {n} more parts", more)]
    return ", ".join(gaps)


def identity_of(piece: Piece, known: Iterable[FileIdentity]) -> FileIdentity:
    """Return the identity of the file to which a piece belongs.

    A part without a stamp may be of another version of the file, so it joins no file that has a stamp. A
    correction was asked for, so it joins a known file if only one fits.
    """
    if isinstance(piece, Part):
        return piece.identity
    fitting = [each for each in known if each.may_be(piece.identity)]
    return fitting[0] if len(fitting) == 1 else piece.identity


def assemble(pieces: Iterable[Piece]) -> list[Assembly]:
    """Sort the pieces into files.

    An incomplete file without a stamp is left out if it is also there with one.
    """
    versions: dict[FileIdentity, dict[FileIdentity, Assembly]] = defaultdict(dict)
    for piece in sorted(pieces, key=lambda each: isinstance(each, Correction)):
        known = versions[replace(piece.identity, stamp=None)]
        identity = identity_of(piece, known)
        known.setdefault(identity, Assembly(identity)).add(piece)
    return [
        each
        for known in versions.values()
        for each in known.values()
        if each.identity.stamp or each.is_complete or len(known) == 1
    ]


def corrections_for(report: ErrorReport, pieces: Iterable[Piece]) -> list[Correction]:
    """Return the corrections that answer a report. Raise InputError if the pieces cannot supply them."""
    files = assemble(each for each in pieces if each.identity.may_be(report.identity))
    if len(files) > 1:
        raise InputError(tr("The report does not say which version of the file it means."))
    if not (files and all(index in files[0].lines for index in report.missing)):
        raise InputError(tr("The lines that the report asks for are not here."))
    return report.answer(files[0].lines, files[0].identity.stamp)
