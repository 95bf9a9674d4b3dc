"""This module finds a message in the output of FBB, whose header and end mark the sysop can change.

Neither their words nor their number of lines are known. The list gives the sender, the subject and the
exact size. So the header reaches at least to the lines that name sender and subject, and the body is a span
of that size which begins on one of the next lines and ends at a line end. Where several spans fit, the one
that is followed by the likeliest end mark is taken.
"""

import re
from itertools import islice

from msgspec import Struct

from packetgui.mail.dialect import MAX_HEADER
from packetgui.mail.raw_message import RawMessage, SizeCheck, inexact_size_check
from packetgui.mail.records import Row

_MAX_HEADER_LINES = 24
_MAX_LINES_AFTER_SUBJECT = 12
_MAX_TRAILER_LINES = 14
_LINE = re.compile(rb"(?<![^\r])[^\r]*\r")
_FIELD = re.compile(rb"(?P<label>[^\r:]{2,24}): ?(?P<value>[^\r]*)\r")
_USUAL_HEADER = re.compile(rb"(?<![^\r])(?:[^\r:]{2,14}:[^\r]*\r){7,8}")
_USUAL_GAP = re.compile(rb"(?:\r(?:\([^\r]{0,60}\)\.?\r\r)?)?")
"""The English texts put a read counter between empty lines here. The French ones put nothing."""
_MARK = re.compile(rb"(?P<gap>(?: *\r){0,3})(?P<line>[^\r]*\r)?")
_DECORATION = re.compile(rb"([^\w\s.])\1\1|\A *[\[<(].*[\]>)] *\r")
"""This matches what sets an end mark apart from text: a run such as `---`, or brackets around the line."""
_BID = re.compile(rb"(?i)\b[BM]ID\b[^\r:]*: *([^\s]+)|\b(\d+_\w+)")
_DATE = re.compile(rb"\d\d-(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)(?:-\d\d)? \d\d:\d\d")


class _Span(Struct, frozen=True, order=True):
    """A _Span is a part of the output that has the listed size. The greatest one is the likeliest body."""

    mark_has_number: bool
    mark_is_decorated: bool
    mark_is_set_off: bool
    has_usual_start: bool
    start: int
    end: int
    mark_end: int

    @property
    def is_marked(self) -> bool:
        return self.mark_has_number or self.mark_is_decorated


def parse_message(reply: bytes, row: Row | None) -> RawMessage | None:
    """Parse a reply, without its prompt, that holds one message."""
    if row is None:
        return _parse_unlisted(reply)
    header_end = _earliest_header_end(reply, row)
    if header_end is None:
        return None
    spans = [
        each for each in _spans(reply, row, header_end) if reply.count(b"\r", each.end) <= _MAX_TRAILER_LINES
    ]
    best = max(spans, default=None)
    if best and _is_credible(best, reply, row):
        return _message(reply, row, best.start, best.end, SizeCheck.EXACT)
    start = _usual_start(reply, header_end)
    end = _end_before_last_mark(reply, start, row.number)
    missing = max(0, row.size - (end - start))
    return _message(reply, row, start, end, inexact_size_check(missing), missing)


def parse_first(output: bytes, row: Row) -> RawMessage | None:
    """Parse the first of several messages, if its size fits."""
    header_end = _earliest_header_end(output, row)
    best = max(_spans(output, row, header_end), default=None) if header_end else None
    if not (best and _is_credible(best, output, row)):
        return None
    raw = output[: best.mark_end if best.is_marked else best.end]
    # With no mark, only what follows shows that the rest of the message is not still on its way.
    size_check = SizeCheck.EXACT if best.mark_has_number else SizeCheck.PLAUSIBLE
    return _message(raw, row, best.start, best.end, size_check)


def _is_credible(span: _Span, output: bytes, row: Row) -> bool:
    """Return False if the size seems to fit only by chance.

    That is so if no end mark follows the span directly, but one is its last line or comes soon after it.
    """
    if span.is_marked:
        return True
    last_line = output[: span.end].rstrip().rfind(b"\r") + 1
    lines = islice(_LINE.finditer(output, last_line), _MAX_TRAILER_LINES)
    return not any(_DECORATION.search(line[0]) and _has_number(line[0], row.number) for line in lines)


def _has_number(text: bytes, number: int) -> bool:
    return bool(re.search(rb"(?<!\w)%d(?!\w)" % number, text))


def _earliest_header_end(output: bytes, row: Row) -> int | None:
    """Return the end of the later of the lines that name the sender and the subject, or None if none does."""
    lines = list(islice(_LINE.finditer(output, 0, MAX_HEADER), _MAX_HEADER_LINES))
    sender = next((line for line in lines if row.sender.encode("latin-1") in line[0]), None)
    subject = next((line for line in lines if _subject_field(line[0], row) is not None), None)
    if row.subject and not subject:
        subject = next((line for line in lines if row.subject in line[0]), None)
    if not row.subject and (usual := _USUAL_HEADER.search(output, 0, MAX_HEADER)):
        subject = usual
    return max((line.end() for line in (sender, subject) if line), default=None)


def _subject_field(line: bytes, row: Row) -> bytes | None:
    """Return the value of a header line if it is the subject, which a list may have cut short."""
    field = _FIELD.fullmatch(line)
    if not (field and row.subject):
        return None
    value = field["value"].rstrip()
    listed = row.subject.strip()
    is_subject = value.strip() == listed or (len(listed) >= 20 and value.strip().startswith(listed))
    return value if is_subject else None


def _usual_start(output: bytes, header_end: int) -> int:
    gap = _USUAL_GAP.match(output, header_end)
    return gap.end() if gap else header_end


def _spans(output: bytes, row: Row, header_end: int) -> list[_Span]:
    usual = _usual_start(output, header_end)
    lines = islice(_LINE.finditer(output, header_end), _MAX_LINES_AFTER_SUBJECT)
    spans = []
    for start in (header_end, *(line.end() for line in lines)):
        end = start + row.size
        if output[end - 1 : end] != b"\r":
            end += 1  # FBB ends the last line if the text does not.
        # A body that began at the usual place could still hold all that follows this span.
        may_be_unfinished = start < usual and len(output) <= usual + row.size
        mark = _MARK.match(output, end)
        if output[end - 1 : end] != b"\r" or may_be_unfinished or not mark:
            continue
        line = mark["line"] or b""
        span = _Span(
            mark_has_number=_has_number(line, row.number),
            mark_is_decorated=bool(_DECORATION.search(line)),
            mark_is_set_off=bool(mark["gap"] and line),
            has_usual_start=start == usual,
            start=start,
            end=end,
            mark_end=mark.end(),
        )
        spans.append(span)
    return spans


def _end_before_last_mark(reply: bytes, start: int, number: int | None) -> int:
    """Return where the body ends: before the last line that looks like an end mark, if there is one."""
    end = len(reply)
    for _ in range(_MAX_TRAILER_LINES):
        if end <= start:
            break
        line_start = max(start, reply.rfind(b"\r", start, end - 1) + 1)
        line = reply[line_start:end]
        if _DECORATION.search(line) and (number is None or _has_number(line, number)):
            is_set_off = line_start > start and reply[line_start - 2 : line_start] == b"\r\r"
            return line_start - 1 if is_set_off else line_start
        end = line_start
    return len(reply)


def _parse_unlisted(reply: bytes) -> RawMessage | None:
    """Parse a message that has no row, by the order of header lines in the texts that come with FBB."""
    header = _USUAL_HEADER.search(reply, 0, MAX_HEADER)
    if not header:
        return None
    values = [field["value"].rstrip() for field in _FIELD.finditer(header[0])]
    sender, to, _, date = (value.decode("latin-1").strip() for value in values[:4])
    start = _usual_start(reply, header.end())
    end = _end_before_last_mark(reply, start, None)
    row = Row(0, "", False, to.replace(" ", ""), sender, date, 0, values[-1])
    return _message(reply, row, start, end, SizeCheck.UNCHECKED)


def _message(
    raw: bytes, row: Row, start: int, end: int, size_check: SizeCheck, missing: int = 0
) -> RawMessage:
    header = raw[:start]
    lines = _LINE.findall(header)
    subject = next(filter(None, (_subject_field(line, row) for line in lines)), row.subject)
    fields = b"".join(line for line in lines if _subject_field(line, row) is None)
    route = re.search(rb"\b%s *@ *([\w.#-]+)" % re.escape(row.to.encode("latin-1")), fields)
    bid = _BID.search(fields)
    # The names of the months are the sysop's too. The list has the date in figures.
    date = _DATE.search(fields)
    return RawMessage(
        sender=row.sender,
        to=f"{row.to}@{route[1].decode()}" if route else row.to,
        date=date[0].decode() if date else row.date,
        bid=(bid[1] or bid[2]).decode("latin-1") if bid else "",
        subject=subject,
        body=raw[start:end],
        raw=raw,
        body_end=end,
        size=row.size,
        size_check=size_check,
        missing=missing,
    )
