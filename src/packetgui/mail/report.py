"""This module defines the result of a mail run."""

from dataclasses import dataclass, field


@dataclass(slots=True)  # A Struct cannot leave a field out of its comparison.
class MailReport:
    """A MailReport says what a mail run has done, and what it has not."""

    received: int = 0
    bulletins: int = 0
    sent: int = 0
    problems: list[str] = field(default_factory=list)
    """Each text names something that was left undone. A run with a problem has not succeeded."""
    remarks: list[str] = field(default_factory=list)
    """Each text tells the operator more about something that was done."""
    stored: list[int] = field(default_factory=list, compare=False)
    """These are the ids of the newly stored messages."""
