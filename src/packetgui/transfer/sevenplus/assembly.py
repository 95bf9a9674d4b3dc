"""Joins 7plus parts and corrections into files."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from packetgui.errors import InputError
from packetgui.i18n import tr, trn
from packetgui.transfer.sevenplus.blocks import Correction, ErrorReport, FileIdentity, Part
from packetgui.transfer.sevenplus.lines import payload_of

Piece = Part | Correction
_MOST_NAMED = 12


class Assembly:
    """One file. A line that two parts give differently is missing until a correction settles it."""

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
        return any(self.lines.get(index, line) != line for index, line in piece.lines.items())

    def gains_from(self, piece: Piece) -> bool:
        if isinstance(piece, Correction):
            return any(self.lines.get(index) != line for index, line in piece.lines.items())
        settled = self._disputed, self._corrected
        return bool(piece.long_name and not self.long_name) or any(
            self.lines.get(index) != line and not any(index in each for each in settled)
            for index, line in piece.lines.items()
        )

    def add(self, piece: Piece) -> None:
        if isinstance(piece, Correction):
            self.lines.update(piece.lines)
            self._corrected.update(piece.lines)
            return
        self.long_name = self.long_name or piece.long_name
        for index, line in piece.lines.items():
            is_open = index not in self._corrected and index not in self._disputed
            if is_open and self.lines.setdefault(index, line) != line:
                del self.lines[index]
                self._disputed.add(index)

    def data(self) -> bytes:
        """Only when it is complete."""
        file = self.identity
        return b"".join(payload_of(self.lines[index]) for index in range(file.line_count))[: file.size]

    def report(self) -> ErrorReport:
        indexes = range(self.identity.line_count)
        return ErrorReport(self.identity, tuple(index for index in indexes if index not in self.lines))


def what_is_missing(report: ErrorReport) -> str:
    file = report.identity
    gaps = [
        tr("part {n}", n=part)
        if len(indexes) == len(file.indexes(part))
        else trn("{n} line of part {part}", "{n} lines of part {part}", len(indexes), part=part)
        for part, indexes in file.by_part(report.missing).items()
    ]
    more = len(gaps) - _MOST_NAMED
    return ", ".join(gaps[:_MOST_NAMED] + [trn("and {n} more part", "and {n} more parts", more)] * (more > 0))


def home_of(piece: Piece, known: Iterable[FileIdentity]) -> FileIdentity:
    """A part without a stamp may be of another version of the file, so it joins none that has one. A
    correction was asked for, and joins the only file that it can mean.
    """
    if isinstance(piece, Part):
        return piece.identity
    fitting = [each for each in known if each.may_be(piece.identity)]
    return fitting[0] if len(fitting) == 1 else piece.identity


def assemble(pieces: Iterable[Piece]) -> list[Assembly]:
    """Stampless remains are left out where the same file is there with a stamp."""
    versions: dict[FileIdentity, dict[FileIdentity, Assembly]] = defaultdict(dict)
    for piece in sorted(pieces, key=lambda each: isinstance(each, Correction)):
        known = versions[replace(piece.identity, stamp=None)]
        identity = home_of(piece, known)
        assembly = known.get(identity) or known.setdefault(identity, Assembly(identity))
        assembly.add(piece)
    return [
        each
        for known in versions.values()
        for each in known.values()
        if each.identity.stamp or each.is_complete or len(known) == 1
    ]


def corrections_for(report: ErrorReport, pieces: Iterable[Piece]) -> list[Correction]:
    files = assemble(each for each in pieces if each.identity.may_be(report.identity))
    if len(files) > 1:
        raise InputError(tr("The report does not say which version of the file it means."))
    if not (files and all(index in files[0].lines for index in report.missing)):
        raise InputError(tr("The lines that the report asks for are not here."))
    return report.answer(files[0].lines, files[0].identity.stamp)
