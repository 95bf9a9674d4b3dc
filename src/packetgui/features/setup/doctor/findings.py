"""What the doctor says."""

from dataclasses import dataclass
from enum import Enum, auto

from packetgui.i18n import tr, trn
from packetgui.text.stream import visible


class Grade(Enum):
    HEADING = auto()
    GOOD = auto()
    NOTE = auto()
    PROBLEM = auto()


@dataclass(frozen=True, slots=True)
class Finding:
    grade: Grade
    text: str
    remedy: str = ""
    quote: str = ""
    """It may repeat what the operator wrote, so it stays out of a report."""

    @property
    def lines(self) -> list[str]:
        return visible("\n".join(filter(None, (self.text, self.quote, self.remedy)))).splitlines()

    def __str__(self) -> str:
        if self.grade is Grade.HEADING:
            return f"\n{self.text}"
        width = max(map(len, marks().values()))
        return f"  {marks()[self.grade]:{width}}  " + ("\n" + " " * (width + 4)).join(self.lines)


def marks() -> dict[Grade, str]:
    return {Grade.GOOD: tr("OK"), Grade.NOTE: tr("Note"), Grade.PROBLEM: tr("Problem")}


def count_problems(findings: list[Finding]) -> int:
    return sum(each.grade is Grade.PROBLEM for each in findings)


def summary(findings: list[Finding]) -> str:
    if count := count_problems(findings):
        return trn("{n} problem was found.", "{n} problems were found.", count)
    return tr("No problem was found.")
