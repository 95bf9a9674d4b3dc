"""A message as a mailbox has shown it, and how sure we are that it is all there."""

from dataclasses import dataclass
from enum import Enum, auto


class Extent(Enum):
    """How the text that came compares with the size that the box has stated."""

    EXACT = auto()
    """The text ends just where the size says."""
    PLAUSIBLE = auto()
    """The text ends at the box's end mark, and what the box hides can explain the difference."""
    UNCHECKED = auto()
    """The text is longer than stated, or no size is known."""
    SHORT = auto()
    """The text is shorter than stated."""


@dataclass(frozen=True, slots=True)
class RawMessage:
    sender: str
    to: str
    date: str
    bid: str
    subject: bytes
    body: bytes
    raw: bytes
    """All that the box sent for this message."""
    body_end: int
    """The offset in `raw` at which the body ends."""
    size: int | None
    """The size that the box has stated."""
    extent: Extent
    missing: int = 0
    """How many of the stated bytes have not come."""
    has_hidden_file: bool = False
    """The box says that it holds an attachment which it does not show."""

    @property
    def is_exact(self) -> bool:
        return self.extent is Extent.EXACT


def inexact_extent(missing: int) -> Extent:
    """Return the extent of a text whose end the stated size does not explain."""
    return Extent.SHORT if missing > 0 else Extent.UNCHECKED
