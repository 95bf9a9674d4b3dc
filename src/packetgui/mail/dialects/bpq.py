"""This is the dialect of BPQ Mail, which ends every message with a line that names its number.

Mail from a Winlink client is stored with its B2 header, and the listed size counts all of that. BPQ
shows the header only from its `Body:` line on, which gives the size of the text. If there are
attachments, it shows no header line, and leaves out the binary files.
"""

import re

from msgspec.structs import replace

from packetgui.mail.dialect import Dialect, message_from
from packetgui.mail.raw_message import RawMessage, SizeCheck, inexact_size_check
from packetgui.mail.records import Row

_END_MARK = rb"\r\r\[End of Message #%s\b[^\r]*\]\r"
_B2_HEADER = re.compile(rb"Body: (?P<size>\d{1,9})\r(?:[^\r]+\r)*\r")
_HAS_ATTACHMENTS = b"Message has Attachments\r\r"
_HIDDEN_FILE = re.compile(rb"\rAttachment [^\r]* is a binary file\r")
_MAX_HIDDEN_HEADER = 2000


class Bpq(Dialect, frozen=True):
    def parse_message(self, reply: bytes, row: Row | None = None) -> RawMessage | None:
        candidates = self._candidates(reply, row)
        if not candidates:
            return super().parse_message(reply, row)
        message = next((each for each in candidates if each.is_exact), candidates[-1])
        return replace(message, raw=reply)

    def parse_first(self, output: bytes, row: Row) -> RawMessage | None:
        candidates = self._candidates(output, row)
        if exact := next((each for each in candidates if each.is_exact), None):
            return exact
        return candidates[0] if len(candidates) == 1 else None

    def _candidates(self, output: bytes, row: Row | None) -> list[RawMessage]:
        """Return the message that ends at the end mark which fits the size, or else at each of the last
        two.

        A text can imitate the mark, so a result of two means that the end is not clear.
        """
        header = self.find_header(output)
        if not header:
            return []
        size = row.size if row else None
        number = b"%d" % row.number if row else rb"\d+"
        marks = list(re.compile(_END_MARK % number).finditer(output, header.end()))
        counted = 0
        position = header.end()
        for mark in marks:
            counted += self.counted_size(output[position : mark.start()])
            position = mark.start()
            if counted == size:
                return [self._message_up_to(header, mark, size)]
        return [self._message_up_to(header, mark, size) for mark in marks[-2:]]

    def _message_up_to(self, header: re.Match[bytes], mark: re.Match[bytes], size: int | None) -> RawMessage:
        body = header.string[header.end() : mark.start()]
        text = body
        missing = (size or 0) - self.counted_size(body)
        b2_header = _B2_HEADER.match(body) if missing else None
        has_attachments = missing > 0 and body.startswith(_HAS_ATTACHMENTS)
        has_hidden_file = has_attachments and bool(_HIDDEN_FILE.search(body))
        if b2_header:
            text = body[b2_header.end() :]
            is_plausible = self.counted_size(text) >= int(b2_header["size"]) and missing < _MAX_HIDDEN_HEADER
        elif has_attachments:
            is_plausible = has_hidden_file or missing < _MAX_HIDDEN_HEADER
        else:
            # BPQ drops NUL bytes, and counts a CR without LF as one byte. A mark that is longer than
            # all that is missing cannot be part of the text.
            is_plausible = len(body) <= (size or 0) and missing < len(mark[0])
        if size is not None and not missing:
            size_check = SizeCheck.EXACT
        elif size is not None and is_plausible:
            size_check = SizeCheck.PLAUSIBLE
        else:
            size_check = inexact_size_check(missing)
        message = message_from(
            header, header.string[: mark.end()], mark.start(), size, size_check, max(0, missing)
        )
        return replace(message, body=text, has_hidden_file=has_hidden_file)


DIALECT = Bpq(
    name="BPQ",
    greeting=rb"\[BPQ-[^\]\r]*\]",
    prompt=rb"de [A-Z0-9-]+ ?>\r",
    rows=(
        rb"(?P<number>\d{1,9}) +(?P<date>\d\d-\w{3}) (?P<kind>[A-Z])\S +(?P<size>\d{1,9}) (?P<to>[^@ ]+) *"
        rb"(?:@(?P<at>\S*) +| )(?P<sender>[^@ ]\S*)(?: +(?P<subject>.*))?",
    ),
    header=(
        rb"From: (?P<sender>[^\r]*)\rTo: (?P<to>[^\r]*)\rType/Status: [^\r]*\rDate/Time: (?P<date>[^\r]*)\r"
        rb"Bid: (?P<bid>[^\r]*)\rTitle: (?P<subject>[^\r]*)\r\r"
    ),
    trailer=_END_MARK % rb"\d+",
    confirmed=rb"Message: *(?P<number>\d{1,9}) +Bid: *(?P<bid>\S*)",
    list_refused=rb"Invalid Command|\*\*\* Error",
    read_at_once=10,
    read_refused=rb"Message (?P<number>\d{1,9}) not [^\r]*\r",
    probe="OP 0",
    erase_at_once=10,
    erased=rb"Message #(?P<number>\d{1,9}) Killed",
    max_subject=59,
    pager=rb"<A>bort, [^\r]*Continue\.\.>",
    paging_off="OP 0",
    questions=((rb"(?i)enter your name\r>\r", "name"),),
    requests=((rb"enter your Home BBS using the Home command", "home_box", b"HOME"),),
    line_end_size=2,
)
