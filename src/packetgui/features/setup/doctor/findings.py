"""This module defines the doctor's findings, and how they are printed."""

from enum import Enum, auto

from msgspec import Struct

from packetgui.i18n import tr, trn
from packetgui.text.stream import visible


class Grade(Enum):
    """A Grade says how serious a finding is. A HEADING only begins a section."""

    HEADING = auto()
    GOOD = auto()
    NOTE = auto()
    PROBLEM = auto()


class Finding(Struct, frozen=True):
    """A Finding is the result of one check, with a remedy if something is wrong."""

    grade: Grade
    text: str
    remedy: str = ""
    quote: str = ""
    """The quote may repeat what the operator wrote, so it stays out of a report."""

    @property
    def lines(self) -> list[str]:
        return visible("\n".join(filter(None, (self.text, self.quote, self.remedy)))).splitlines()

    def __str__(self) -> str:
        if self.grade is Grade.HEADING:
            return f"\n{self.text}"
        width = max(map(len, grade_labels().values()))
        return f"  {grade_labels()[self.grade]:{width}}  " + ("\n" + " " * (width + 4)).join(self.lines)


def grade_labels() -> dict[Grade, str]:
    """Return the label of each grade."""
    return {Grade.GOOD: tr("OK"), Grade.NOTE: tr("Note"), Grade.PROBLEM: tr("Problem")}


def count_problems(findings: list[Finding]) -> int:
    """Return how many of the findings are problems."""
    return sum(each.grade is Grade.PROBLEM for each in findings)


def summary(findings: list[Finding]) -> str:
    """Return the sentence that says how many problems were found."""
    if count := count_problems(findings):
        return trn("{n} problem was found.", "{n} problems were found.", count)
    return tr("No problem was found.")
