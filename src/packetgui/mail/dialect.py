"""This module defines `Dialect`, which describes one kind of BBS, and the parsing that all kinds share.

Every pattern works on bytes whose lines end in CR. No BBS escapes the body of a message, so a body can
contain the BBS's own prompt and end mark. Only the size that the BBS states says for sure where a message
ends.
"""

import re
from collections.abc import Iterator
from functools import cache

from msgspec import Struct
from msgspec.structs import replace

from packetgui.mail.raw_message import RawMessage, SizeCheck, inexact_size_check
from packetgui.mail.records import Row

LINE_START = rb"(?:\A|(?<=\r))"
CALLSIGN = rb"\b[A-Z0-9]?[A-Z]\d[A-Z]{1,4}\b"
MAX_HEADER = 16384
_DATE_OR_TIME = re.compile(rb"\b\d\d(?:-[A-Za-z]{3}(?:-\d{2,4})?|(?:[:./]\d{2,4}){1,2})\b")


@cache
def pattern(source: bytes) -> re.Pattern[bytes]:
    """Compile a regular expression, once, such that `.` matches every byte."""
    return re.compile(source, re.DOTALL)


class Dialect(Struct, frozen=True):
    """A Dialect holds the commands of one kind of BBS, and regular expressions for what it sends.

    Commands are `str` templates. An empty command or pattern means that the BBS has no such thing.
    """

    name: str
    greeting: bytes
    """This matches the part of the greeting by which this kind of BBS is recognised."""
    prompt: bytes
    rows: tuple[bytes, ...]
    """Each matches one layout of a list row, with the groups number, size, sender, date and subject, and
    optionally kind, to, at and board.
    """
    header: bytes
    """This matches a message up to its body, with the groups sender, to and subject, and optionally date,
    bid and size.
    """
    trailer: bytes
    """This matches all from the end of the body up to the prompt."""
    confirmed: bytes
    """This matches the receipt for a message that we have sent. The groups number and bid are optional."""
    list_mine: str = "LM"
    list_refused: bytes = b""
    """This matches the beginning of a line that says why our mail is not listed."""
    list_bulletins: str = "LL 50"
    list_bulletins_since: str = "L {number}-"
    read: str = "R {number}"
    read_at_once: int = 1
    """One read command may name this many numbers. More than one needs `parse_first`."""
    read_refused: bytes = b""
    """This matches the line that stands in for an unreadable message, with the group number."""
    probe: str = ""
    """This harmless command has an answer of one line. It is sent to find out whether a prompt was real."""
    erase: str = "K {number}"
    erase_at_once: int = 1
    erased: bytes = b""
    """This matches the confirmation of an erase command. It needs the group number if `erase_at_once` is
    above 1. After any other answer the mail is listed again, so a BBS need not use these words.
    """
    erased_row: bytes = b""
    """This matches the row of a message that is erased, but still listed."""
    count: bytes = b""
    """This matches a line whose group count says how many messages the list must hold at least."""
    recheck: str = ""
    """This command lists a message again just before it is erased. Set it if the numbers can change."""
    send: str = "S{kind} {address}"
    has_traffic: bool = True
    """The BBS knows the command ST, for messages of the National Traffic System."""
    max_subject: int = 79
    """The BBS keeps this many bytes of a subject."""
    max_line: int = 200
    """The BBS breaks lines of more bytes than this by itself, and the rest might begin like an end mark."""
    end_of_text: bytes = b"/EX\r"
    leave: str = "B"
    pager: bytes = b""
    """This matches the question with which the BBS pauses after a page of output."""
    paging_query: str = ""
    paging_off: str = ""
    paging_is_on: bytes = b""
    """If `paging_off` is a toggle, this matches an answer to it or to `paging_query` while paging is on."""
    questions: tuple[tuple[bytes, str], ...] = ()
    """Each pair is a question of the first login, and the key in `LoginInfo.details` that answers it."""
    detail_commands: tuple[tuple[str, bytes], ...] = ()
    """Each pair is a key in `LoginInfo.details` and the command that sets it, in the order in which the BBS
    asks for them. This serves a BBS whose questions can be in any words.
    """
    requests: tuple[tuple[bytes, str, bytes], ...] = ()
    """Each triple is a line of the greeting that asks for a detail, its key, and the command that sets it."""
    waits_for_line: bool = False
    """The BBS may greet only after it has received a line, which it discards."""
    before_storing: tuple[tuple[bytes, bytes], ...] = ()
    """Each pair is a question that the BBS may ask after the end of the text, and our answer."""
    line_end_size: int = 1
    """A line end counts as this many bytes in the sizes that the BBS states."""
    states_exact_size: bool = True
    exact_if_greeted: bytes = b""
    """This matches the greeting of a version that states exact sizes, where others of its kind do not."""
    has_autobin: bool = False
    """A message may end in an AutoBIN file. The BBS offers it, and waits for our answer."""
    escape: bytes = b""
    """The BBS's editor takes a line of text that begins with these bytes for a command."""

    def for_greeting(self, greeting: bytes) -> "Dialect":
        """Return this dialect, adjusted to the version of the BBS that has sent this greeting."""
        is_exact = self.exact_if_greeted and pattern(self.exact_if_greeted).search(greeting)
        return replace(self, states_exact_size=True) if is_exact else self

    def parse_rows(self, listing: bytes, board: str = "") -> list[Row]:
        """Return the rows of a list, and skip its other lines. `board` is for rows that name none."""
        return [row for line in listing.split(b"\r") if (row := self.parse_row(line, board))]

    def parse_row(self, line: bytes, board: str = "") -> Row | None:
        """Parse one line of a list. Return None if it fits none of the layouts."""
        found = next(filter(None, (pattern(layout).fullmatch(line) for layout in self.rows)), None)
        if not found:
            return None
        fields = _decoded_groups(found)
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

    def unparsed_rows(self, listing: bytes) -> list[bytes]:
        """Return the lines of a list that look like rows, but fit none of this BBS's layouts."""
        known = [pattern(layout) for layout in (*self.rows, self.erased_row) if layout]
        return [
            line
            for line in listing.split(b"\r")
            if _looks_like_row(line)
            and not any(layout.fullmatch(line) for layout in known)
            and not (self.count and pattern(self.count).match(line))
        ]

    def stated_count(self, output: bytes) -> int:
        """Return how many messages the BBS says that there are at least, without the erased ones."""
        found = pattern(LINE_START + self.count).search(output) if self.count else None
        if not found:
            return 0
        lines = output.split(b"\r") if self.erased_row else []
        return int(found["count"]) - sum(bool(pattern(self.erased_row).fullmatch(line)) for line in lines)

    def variants(self, row: Row) -> list[Row]:
        """Return the rows that may stand for this message in a later list."""
        return [row]

    def find_header(self, output: bytes) -> re.Match[bytes] | None:
        return pattern(LINE_START + self.header).search(output, 0, MAX_HEADER)

    def parse_message(self, reply: bytes, row: Row | None = None) -> RawMessage | None:
        """Parse a reply that holds one message and no prompt. Return None if it has no header.

        `row` is the message's line in the list, which states its size.
        """
        header = self.find_header(reply)
        if not header:
            return None
        size = row.size if row else None
        if "size" in header.groupdict():
            size = int(header["size"])
        start = header.end()
        trailer = pattern(self.trailer)
        for end in self._stated_ends(reply, start, size):
            if trailer.fullmatch(reply, end):
                return message_from(header, reply, end, size, SizeCheck.EXACT)
        last = pattern(rb".*" + LINE_START + rb"(?=(?:" + self.trailer + rb")\Z)").match(reply, start)
        end = last.end() if last else len(reply)
        missing = max(0, (size or 0) - self.counted_size(reply[start:end]))
        return message_from(header, reply, end, size, inexact_size_check(missing), missing)

    def parse_first(self, output: bytes, row: Row) -> RawMessage | None:
        """Parse the first of several messages. Return None unless it is clear where it ends.

        Only a BBS that marks the end of each message can do this.
        """
        return None

    def counted_size(self, body: bytes) -> int:
        """Return the size that the BBS would state for this body."""
        return len(body) + body.count(b"\r") * (self.line_end_size - 1)

    def _stated_ends(self, reply: bytes, start: int, size: int | None) -> Iterator[int]:
        """Yield each offset at which a line ends and the body has the stated size."""
        if size is None:
            return
        # OpenBCM's size of forwarded mail includes the empty line before the text.
        for wanted in (size, size - self.line_end_size):
            end = start
            counted = 0
            while counted < wanted and (line_end := reply.find(b"\r", end)) >= 0:
                counted += line_end - end + self.line_end_size
                end = line_end + 1
            if counted == wanted:
                yield end


def message_from(
    header: re.Match[bytes], raw: bytes, end: int, size: int | None, size_check: SizeCheck, missing: int = 0
) -> RawMessage:
    """Return the message whose body runs from the end of this match of `Dialect.header` to `end`."""
    fields = _decoded_groups(header)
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
        size_check=size_check,
        missing=missing,
    )


def _looks_like_row(line: bytes) -> bool:
    """Return whether the line has columns of numbers and callsigns.

    A heading or a notice has one number at most, or a date.
    """
    if line.startswith(b"***"):
        return False
    if pattern(rb"\W{0,3}\d+(?:  |\t| ?\|)").match(line.lstrip()):
        return True
    number = pattern(rb"\b\d+\b")
    has_numbers = len(number.findall(line)) >= 2 and bool(number.search(_DATE_OR_TIME.sub(b"", line)))
    return has_numbers and bool(pattern(rb"\A *\d|(?i:" + CALLSIGN + rb")").search(line))


def _decoded_groups(found: re.Match[bytes]) -> dict[str, str]:
    return {
        name: value.decode("latin-1").strip()
        for name, value in found.groupdict().items()
        if value is not None
    }
