"""What was said on a channel. Received data stays bytes, so that it can be read again in another charset."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum, auto

from packetgui.station.signal import Signal
from packetgui.text.stream import Span, TextDecoder, visible

MAX_ENTRIES = 20_000


class Voice(Enum):
    REMOTE = auto()
    OWN = auto()
    NOTE = auto()
    WARNING = auto()


@dataclass(frozen=True, slots=True)
class Entry:
    voice: Voice
    content: bytes | str
    when: datetime = field(default_factory=datetime.now)
    is_boundary: bool = False
    """A link begins or ends here, so colours and half characters do not carry over."""


@dataclass(frozen=True, slots=True)
class Shown:
    entry: Entry
    spans: list[Span]
    undecided: str = ""
    """Follows the spans until the next remote entry replaces it."""


class Transcript:
    def __init__(self, charset: str) -> None:
        self.entries: deque[Entry] = deque(maxlen=MAX_ENTRIES)
        self.shown: Signal[Shown] = Signal()
        self.reread: Signal[[]] = Signal()
        """What was shown is out of date: `replay` it."""
        self.charset = charset
        self._decoder = TextDecoder(charset)

    def add(self, entry: Entry) -> None:
        self.entries.append(entry)
        self.shown.emit(self._render(entry))

    def encode(self, text: str) -> bytes:
        return self._decoder.charset.encode(text)

    def set_charset(self, charset: str) -> None:
        if charset != self.charset:
            self.charset, self._decoder = charset, TextDecoder(charset)
            self.reread.emit()

    def clear(self) -> None:
        self.entries.clear()
        self.reread.emit()

    def replay(self) -> Iterator[Shown]:
        self._decoder = TextDecoder(self.charset)
        return map(self._render, self.entries)

    def _render(self, entry: Entry) -> Shown:
        if entry.is_boundary:
            self._decoder = TextDecoder(self.charset)
        if isinstance(entry.content, bytes):
            return Shown(entry, self._decoder.feed(entry.content), self._decoder.undecided)
        return Shown(entry, [Span(visible(entry.content))])
