"""This module keeps what a channel shows. Received text stays bytes, so that its charset can be changed."""

from collections import deque
from collections.abc import Iterator
from copy import deepcopy
from datetime import datetime
from enum import Enum, auto

from msgspec import Struct, field

from packetgui.station.signal import Signal
from packetgui.text.stream import Span, TextDecoder, visible

MAX_ENTRIES = 20_000


class EntryKind(Enum):
    """An EntryKind says who wrote an entry: the other station, we, or the program."""

    REMOTE = auto()
    OWN = auto()
    NOTE = auto()
    WARNING = auto()


class Entry(Struct, frozen=True):
    """An Entry is one piece of a channel's text: bytes if it was received, and otherwise a string."""

    voice: EntryKind
    content: bytes | str
    when: datetime = field(default_factory=datetime.now)
    is_boundary: bool = False
    """A link begins or ends here, so colours and half characters do not carry over."""


class RenderedEntry(Struct, frozen=True):
    """A RenderedEntry is an entry as characters and colours that are safe to show."""

    entry: Entry
    spans: list[Span]
    undecided: str = ""
    """This text may be half a character. It follows the spans until the next remote entry replaces it."""


class Transcript:
    """A Transcript holds a channel's entries for the display. Nothing else reads its data from here."""

    def __init__(self, charset: str) -> None:
        self.entries: deque[Entry] = deque(maxlen=MAX_ENTRIES)
        """These entries are shown."""
        self.history: deque[Entry] = deque(maxlen=MAX_ENTRIES)
        """A new charset decodes these again: all since the latest link began, even if it was cleared."""
        self.shown: Signal[RenderedEntry] = Signal()
        self.reread: Signal[[]] = Signal()
        """What was shown is out of date: `replay` it."""
        self.charset = charset
        # This decoder knows the peer's character set and colours, so showing the text never resets it.
        self._decoder = TextDecoder(charset)
        self._decoder_at_start = TextDecoder(charset)

    def begin_link(self) -> None:
        self.history.clear()

    def add(self, entry: Entry) -> None:
        self.entries.append(entry)
        self.history.append(entry)
        if entry.is_boundary:
            self._decoder = TextDecoder(self.charset)
        self.shown.emit(_render(entry, self._decoder))

    def encode(self, text: str) -> bytes:
        """Return the text in the character set that the other station uses."""
        return self._decoder.charset.encode(text)

    def set_charset(self, charset: str) -> None:
        if charset == self.charset:
            return
        self.charset = charset
        self._decoder_at_start = TextDecoder(charset)
        self._decoder = TextDecoder(charset)
        for entry in self.history:
            if entry.is_boundary:
                self._decoder = TextDecoder(charset)
            _render(entry, self._decoder)
        self.reread.emit()

    def clear(self) -> None:
        self.entries.clear()
        self._decoder_at_start = deepcopy(self._decoder)
        self.reread.emit()

    def replay(self) -> Iterator[RenderedEntry]:
        decoder = deepcopy(self._decoder_at_start)
        for entry in self.entries:
            if entry.is_boundary:
                decoder = TextDecoder(self.charset)
            yield _render(entry, decoder)


def _render(entry: Entry, decoder: TextDecoder) -> RenderedEntry:
    if isinstance(entry.content, bytes):
        return RenderedEntry(entry, decoder.feed(entry.content), decoder.undecided)
    return RenderedEntry(entry, [Span(visible(entry.content))])
