"""What tells one kind of mailbox from another, and the parsing that they share.

Every pattern works on bytes whose lines end in CR. No box escapes a body, so a body can hold the box's
own prompt and end line. Only the size that the box states says for sure where a message ends.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

from packetgui.store.mail_records import Row

LINE_START = rb"(?:\A|(?<=\r))"


@cache
def pattern(source: bytes) -> re.Pattern[bytes]:
    return re.compile(source, re.DOTALL)


@dataclass(frozen=True, slots=True)
class Letter:
    """A message as a box has shown it."""

    sender: str
    to: str
    date: str
    bid: str
    subject: bytes
    body: bytes
    raw: bytes
    size: int | None
    """As the box states it."""
    is_exact: bool
    """The body ends just where that size says."""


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
    list_mine: str = "LM"
    list_bulletins: str = "LL 50"
    list_bulletins_since: str = "L {number}-"
    read: str = "R {number}"
    erase: str = "K {number}"
    recheck: str = ""
    """For a box whose numbers can change: lists one message again, just before it is erased."""
    send: str = "S{kind} {address}"
    end_of_text: bytes = b"/EX\r"
    leave: str = "B"
    pager: bytes = b""
    paging_query: str = ""
    paging_off: str = ""
    paging_is_on: bytes = b""
    """Where `paging_off` is a toggle: how the answer to it, and to the query, shows that paging is on."""
    questions: tuple[tuple[bytes, str], ...] = ()
    """At the first login: a question, and which of the operator's details answers it."""
    before_storing: tuple[tuple[bytes, bytes], ...] = ()
    """What the box may ask after the end of the text, and the answer."""
    line_end_size: int = 1
    states_exact_size: bool = True
    exact_if_greeted: bytes = b""
    """The sign of a version that states exact sizes, where others of its kind do not."""
    size_counts_header: bool = False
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
            date=fields["date"],
            size=int(fields["size"]),
            subject=(found["subject"] or b"").rstrip(),
        )

    def parse_letter(self, reply: bytes, size: int | None = None) -> Letter | None:
        """`reply` is without its prompt. `size` is from the list, for a box that gives none in the header."""
        header = pattern(LINE_START + self.header).search(reply[:4096])
        if not header:
            return None
        fields, start, trailer = _words(header), header.end(), pattern(self.trailer)
        size = int(fields["size"]) if "size" in fields else size
        end = next((at for at in self._stated_ends(reply, start, size) if trailer.fullmatch(reply, at)), None)
        is_exact = end is not None
        if end is None:
            last = pattern(rb".*" + LINE_START + rb"(?=(?:" + self.trailer + rb")\Z)").match(reply, start)
            end = last.end() if last else len(reply)
        sender, to = (fields[name].replace(" ", "") for name in ("sender", "to"))
        subject, body = header["subject"].rstrip(), reply[start:end]
        return Letter(
            sender, to, fields.get("date", ""), fields.get("bid", ""), subject, body, reply, size, is_exact
        )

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


def _words(found: re.Match[bytes]) -> dict[str, str]:
    return {
        name: value.decode("latin-1").strip()
        for name, value in found.groupdict().items()
        if value is not None
    }
