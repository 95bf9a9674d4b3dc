"""This module defines a message as a BBS has sent it, and how sure we are that it is complete."""

from enum import Enum, auto

from msgspec import Struct


class SizeCheck(Enum):
    """This says how the received text compares with the size that the BBS has stated."""

    EXACT = auto()
    """The text ends just where the size says."""
    PLAUSIBLE = auto()
    """The text ends at the BBS's end mark, and what the BBS hides can explain the difference."""
    UNCHECKED = auto()
    """The text is longer than stated, or no size is known."""
    SHORT = auto()
    """The text is shorter than stated."""


class RawMessage(Struct, frozen=True):
    """A RawMessage is a message as parsed from a BBS's output, before its text is decoded."""

    sender: str
    to: str
    date: str
    bid: str
    subject: bytes
    body: bytes
    raw: bytes
    """This is all that the BBS sent for this message."""
    body_end: int
    """The body ends at this offset in `raw`."""
    size: int | None
    """This is the size that the BBS has stated, if it has."""
    size_check: SizeCheck
    missing: int = 0
    """This many of the stated bytes have not come."""
    has_hidden_file: bool = False
    """The BBS says that it holds an attachment which it does not show."""

    @property
    def is_exact(self) -> bool:
        return self.size_check is SizeCheck.EXACT


def inexact_size_check(missing: int) -> SizeCheck:
    """Return the result for a text whose end the stated size does not explain."""
    return SizeCheck.SHORT if missing > 0 else SizeCheck.UNCHECKED
