"""What tells one kind of mailbox from another, and the parsing that they share.

Every pattern works on bytes whose lines end in CR. No box escapes a body, so a body can hold the box's
own prompt and end line. Only the size that the box states says for sure where a message ends.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

from packetgui.mail.raw_message import Extent, RawMessage, inexact_extent
from packetgui.mail.records import Row

LINE_START = rb"(?:\A|(?<=\r))"
CALLSIGN = rb"\b[A-Z0-9]?[A-Z]\d[A-Z]{1,4}\b"
MAX_HEADER = 16384
_DATE_OR_TIME = re.compile(rb"\b\d\d(?:-[A-Za-z]{3}(?:-\d{2,4})?|(?:[:./]\d{2,4}){1,2})\b")


@cache
def pattern(source: bytes) -> re.Pattern[bytes]:
    return re.compile(source, re.DOTALL)


@dataclass(frozen=True, slots=True)
class Dialect:
    name: str
    greeting: bytes
    prompt: bytes
    rows: tuple[bytes, ...]
    """Groups: number, size, sender, date, subject; and any of kind, to, at, board."""
    header: bytes
    """Up to the body. Groups: sender, to, subject; and any of date, bid, size."""
    trailer: bytes
    """From the end of the body up to the prompt."""
    confirmed: bytes
    """The box has taken a message. Groups: any of number, bid."""
    list_mine: str = "LM"
    list_refused: bytes = b""
    """The beginning of a line that says why there is no list of our mail."""
    list_bulletins: str = "LL 50"
    list_bulletins_since: str = "L {number}-"
    read: str = "R {number}"
    read_at_once: int = 1
    """How many numbers one read command may name. More than one needs `parse_first`."""
    read_refused: bytes = b""
    """The line in place of a message that cannot be read. Group: number."""
    probe: str = ""
    """A harmless command with an answer of one line, which shows whether a prompt was the real one."""
    erase: str = "K {number}"
    erase_at_once: int = 1
    erased: bytes = b""
    """The box has erased a message. Group: number, if several can be erased at once.

    After any other answer the mail is listed again, so a box need not use these words.
    """
    erased_row: bytes = b""
    """A row of a message that is erased, and still listed."""
    count: bytes = b""
    """A line that says how many messages the list must hold at least. Group: count."""
    recheck: str = ""
    """For a box whose numbers can change: lists one message again, just before it is erased."""
    send: str = "S{kind} {address}"
    has_traffic: bool = True
    """It knows ST, for the messages of the National Traffic System."""
    max_subject: int = 79
    """In bytes."""
    max_line: int = 200
    """In bytes. Boxes break longer lines by themselves, and the rest might begin like an end mark."""
    end_of_text: bytes = b"/EX\r"
    leave: str = "B"
    pager: bytes = b""
    paging_query: str = ""
    paging_off: str = ""
    paging_is_on: bytes = b""
    """Where `paging_off` is a toggle: how the answer to it, and to the query, shows that paging is on."""
    questions: tuple[tuple[bytes, str], ...] = ()
    """At the first login: a question, and which of the operator's details answers it."""
    detail_commands: tuple[tuple[str, bytes], ...] = ()
    """For a box whose questions can be in any words: the details in the order in which it asks for
    them, each with the command that sets it.
    """
    requests: tuple[tuple[bytes, str, bytes], ...] = ()
    """A line of the greeting that asks for a detail, that detail, and the command that sets it."""
    waits_for_line: bool = False
    """It may greet only after it has got a line, which it throws away."""
    before_storing: tuple[tuple[bytes, bytes], ...] = ()
    """What the box may ask after the end of the text, and the answer."""
    line_end_size: int = 1
    states_exact_size: bool = True
    exact_if_greeted: bytes = b""
    """The sign of a version that states exact sizes, where others of its kind do not."""
    has_autobin: bool = False
    """A message may end in a file, which the box offers and then waits."""
    escape: bytes = b""
    """A line of a text that begins with it is a command to the box's editor."""

    def as_in(self, greeting: bytes) -> "Dialect":
        is_exact = self.exact_if_greeted and pattern(self.exact_if_greeted).search(greeting)
        return replace(self, states_exact_size=True) if is_exact else self

    def parse_rows(self, listing: bytes, board: str = "") -> list[Row]:
        return [row for line in listing.split(b"\r") if (row := self.parse_row(line, board))]

    def parse_row(self, line: bytes, board: str = "") -> Row | None:
        found = next(filter(None, (pattern(shape).fullmatch(line) for shape in self.rows)), None)
        if not found:
            return None
        fields = _words(found)
        return Row(
            number=int(fields["number"]),
            board=fields.get("board") or board,
            is_bulletin=fields["kind"] == "B" if "kind" in fields else "board" in fields,
            to=fields.get("to") or fields.get("board") or board,
            sender=fields["sender"],
            date=fields.get("date", ""),
            size=int(fields["size"]),
            subject=(found["subject"] or b"").rstrip(),
        )

    def unread_lines(self, listing: bytes) -> list[bytes]:
        """Return the lines of a list that look like rows, but fit none of this box's layouts."""
        known = [pattern(shape) for shape in (*self.rows, self.erased_row) if shape]
        return [
            line
            for line in listing.split(b"\r")
            if _looks_like_row(line)
            and not any(shape.fullmatch(line) for shape in known)
            and not (self.count and pattern(self.count).match(line))
        ]

    def stated_count(self, output: bytes) -> int:
        """Return how many messages the box says that there are at least, without the erased ones."""
        found = pattern(LINE_START + self.count).search(output) if self.count else None
        if not found:
            return 0
        lines = output.split(b"\r") if self.erased_row else []
        return int(found["count"]) - sum(bool(pattern(self.erased_row).fullmatch(line)) for line in lines)

    def forms(self, row: Row) -> list[Row]:
        """Return the rows that may stand for this message in a later list."""
        return [row]

    def parse_letter(self, reply: bytes, row: Row | None = None) -> RawMessage | None:
        """Parse a reply, without its prompt, that holds one message. `row` is its line in the list."""
        header = pattern(LINE_START + self.header).search(reply, 0, MAX_HEADER)
        if not header:
            return None
        size = row.size if row else None
        if "size" in header.groupdict():
            size = int(header["size"])
        start = header.end()
        trailer = pattern(self.trailer)
        for end in self._stated_ends(reply, start, size):
            if trailer.fullmatch(reply, end):
                return letter_from(header, reply, end, size, Extent.EXACT)
        last = pattern(rb".*" + LINE_START + rb"(?=(?:" + self.trailer + rb")\Z)").match(reply, start)
        end = last.end() if last else len(reply)
        missing = max(0, (size or 0) - self.counted_size(reply[start:end]))
        return letter_from(header, reply, end, size, inexact_extent(missing), missing)

    def parse_first(self, output: bytes, row: Row) -> RawMessage | None:
        """Parse the first of several messages. Return None unless it is clear where it ends.

        Only a box that marks the end of each message can do this.
        """
        return None

    def counted_size(self, body: bytes) -> int:
        return len(body) + body.count(b"\r") * (self.line_end_size - 1)

    def _stated_ends(self, reply: bytes, start: int, size: int | None) -> Iterator[int]:
        if size is None:
            return
        # The second is for a box that counts the empty line before the text, as OpenBCM does in forwarded
        # mail.
        for wanted in (size, size - self.line_end_size):
            end, counted = start, 0
            while counted < wanted and (line_end := reply.find(b"\r", end)) >= 0:
                counted, end = counted + line_end - end + self.line_end_size, line_end + 1
            if counted == wanted:
                yield end


def letter_from(
    header: re.Match[bytes], raw: bytes, end: int, size: int | None, extent: Extent, missing: int = 0
) -> RawMessage:
    """Make the letter whose body runs from the end of this match of `Dialect.header` to `end`."""
    fields = _words(header)
    return RawMessage(
        sender=fields.get("sender", "").replace(" ", ""),
        to=fields.get("to", "").replace(" ", ""),
        date=fields.get("date", ""),
        bid=fields.get("bid", ""),
        subject=(header["subject"] or b"").rstrip(),
        body=raw[header.end() : end],
        raw=raw,
        body_end=end,
        size=size,
        extent=extent,
        missing=missing,
    )


def _looks_like_row(line: bytes) -> bool:
    """A row has columns of numbers and callsigns. A heading or a notice has one number at most, or a date."""
    if line.startswith(b"***"):
        return False
    if pattern(rb"\W{0,3}\d+(?:  |\t| ?\|)").match(line.lstrip()):
        return True
    number = pattern(rb"\b\d+\b")
    has_numbers = len(number.findall(line)) >= 2 and bool(number.search(_DATE_OR_TIME.sub(b"", line)))
    return has_numbers and bool(pattern(rb"\A *\d|(?i:" + CALLSIGN + rb")").search(line))


def _words(found: re.Match[bytes]) -> dict[str, str]:
    return {
        name: value.decode("latin-1").strip()
        for name, value in found.groupdict().items()
        if value is not None
    }
