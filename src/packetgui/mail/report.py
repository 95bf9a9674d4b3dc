"""What a mail run has done, and what it has not."""

from dataclasses import dataclass, field


@dataclass(slots=True)
class MailReport:
    received: int = 0
    bulletins: int = 0
    sent: int = 0
    problems: list[str] = field(default_factory=list)
    """What was left undone. A run with a problem has not succeeded."""
    remarks: list[str] = field(default_factory=list)
    """What the operator should know about something that was done."""
    stored: list[int] = field(default_factory=list, compare=False)
    """The ids of what is new."""
