"""This module sends a command to a BBS and reads the answer, up to where the BBS waits for input."""

import re
from collections import Counter
from collections.abc import Callable
from typing import Protocol

from packetgui.errors import PacketError
from packetgui.i18n import tr
from packetgui.mail.dialect import LINE_START, Dialect, pattern
from packetgui.text.charsets import decode_whole

TIMEOUT = 180.0
"""A BBS that owes an answer and is silent for this many seconds has stopped answering."""
QUIET_TIME = 8.0
"""After this many seconds of silence, output that only looks complete is taken as complete."""
MAX_REPLY = 4 << 20
_SEARCHED_TAIL = 600
_MAX_PAGER_REPEATS = 3

CompletionCheck = Callable[[bytes], float | None]
"""A CompletionCheck returns the seconds of silence after which the output so far counts as complete.

It returns 0 if the output is complete now, and None if more has to come.
"""


class MailError(PacketError):
    """The mail run cannot go on."""


class UnknownBbs(MailError):
    """We do not know how to talk to this BBS, so no command has been sent."""


class ByteStream(Protocol):
    """A ByteStream is the link to a BBS. Its methods raise PacketError once it has ended and all is read."""

    async def read(self, timeout: float) -> bytes:
        """Return the next bytes, or no bytes after `timeout` seconds of silence."""

    def write(self, data: bytes) -> None:
        """Queue the bytes for sending."""

    async def drain(self) -> bytes:
        """Wait until all that was written is acknowledged. If the BBS sends first, return those bytes."""


def ends_with(regex: bytes, output: bytes, whole_line: bool = False) -> re.Match[bytes] | None:
    """Return the match if the output ends with the pattern. With `whole_line` it must begin a line."""
    flags = b"(?i)" if regex.startswith(b"(?i)") else b""  # Python takes flags only at the very beginning.
    start = LINE_START if whole_line else b""
    anchored = flags + start + b"(?:" + regex.removeprefix(flags) + rb")\Z"
    return pattern(anchored).search(output, max(0, len(output) - _SEARCHED_TAIL))


def excerpt(reply: bytes) -> str:
    """Return the beginning of what a BBS has said, as one line."""
    return " ".join(decode_whole(reply).split())[:200]


class Expect:
    """An Expect holds the dialogue with one BBS. It turns CR LF into CR, and answers the BBS's pager."""

    def __init__(self, stream: ByteStream) -> None:
        self.stream = stream
        self.dialect: Dialect | None = None
        self.greeting = b""
        self.learned_prompt = b""
        self.paging_is_off = False
        self._pending = b""
        """This output has been read already, and the next `expect` begins with it."""
        self._after_cr = False

    def send_line(self, text: str | bytes) -> None:
        self.stream.write((text.encode("latin-1") if isinstance(text, str) else text) + b"\r")

    def before_prompt(self, output: bytes) -> bytes | None:
        """Return the output without its prompt, or None if it does not end in one."""
        regex = self.learned_prompt or (self.dialect.prompt if self.dialect else b"")
        found = ends_with(regex, output, whole_line=True) if regex else None
        return output[: found.start()] if found else None

    def ends_in_prompt(self, output: bytes) -> bool:
        return self.before_prompt(output) is not None

    async def ask(self, command: str) -> bytes:
        """Send a command, and return its answer without the prompt."""
        self.send_line(command)
        return await self.until_prompt()

    async def write_text(self, text: bytes, has_left_editor: Callable[[bytes], bool]) -> None:
        """Write the text of a message. Raise MailError as soon as the BBS has left its editor."""
        self.stream.write(text)
        while output := await self.stream.drain():
            self._pending = self._extend(self._pending, output)
            if self.ends_in_prompt(self._pending) or has_left_editor(self._pending):
                raise MailError(
                    tr("The mailbox broke off in the middle of a message: {answer}", answer=excerpt(output))
                )

    async def read_exactly(self, count: int) -> bytes:
        """Read `count` bytes of a file, without changing line ends."""
        data = bytearray()
        while len(data) < count:
            if not (more := await self.stream.read(TIMEOUT)):
                raise MailError(tr("The mailbox has stopped answering."))
            data += more
        self.put_back(bytes(data[count:]))
        return bytes(data[:count])

    def put_back(self, data: bytes) -> None:
        """Have the next `expect` begin with bytes that were read straight from the stream."""
        self._pending = data.replace(b"\r\n", b"\r")
        self._after_cr = data.endswith(b"\r")

    async def until_prompt(self) -> bytes:
        """Read up to the next prompt, and return the output without it."""
        output = await self.expect(lambda output: 0.0 if self.ends_in_prompt(output) else None)
        return self.before_prompt(output) or b""

    async def expect(self, check: CompletionCheck) -> bytes:
        """Read until `check` takes the output as complete, and return it. Raise MailError on a timeout."""
        output = self._pending
        self._pending = b""
        pages: Counter[int] = Counter()
        while True:
            timeout = check(output)  # This comes first, because a check may recognise the dialect.
            pager = self._find_pager(output)
            if pager and pages[len(output[: pager.start()].rstrip())] >= _MAX_PAGER_REPEATS:
                pager = None  # An empty line brings no new page, so this is some other question.
            if pager:
                # With paging off, this is more likely a line of a message, cut by the end of a frame.
                timeout = TIMEOUT / 2 if self.paging_is_off else 2.0
            if timeout == 0:
                return output
            if more := await self.stream.read(TIMEOUT if timeout is None else timeout):
                output = self._extend(output, more)
            elif pager:
                output = output[: pager.start()]
                self.paging_is_off = False
                pages[len(output.rstrip())] += 1
                self.send_line("")
            elif timeout is None:
                raise MailError(tr("The mailbox has stopped answering."))
            else:
                return output

    def _find_pager(self, output: bytes) -> re.Match[bytes] | None:
        if not (self.dialect and self.dialect.pager) or self.ends_in_prompt(output):
            return None
        return ends_with(self.dialect.pager, output)

    def _extend(self, output: bytes, more: bytes) -> bytes:
        """Append what has arrived, with CR for every CR LF."""
        ends_in_cr = more.endswith(b"\r")
        if self._after_cr:
            more = more.removeprefix(b"\n")
        self._after_cr = ends_in_cr
        output += more.replace(b"\r\n", b"\r")
        if len(output) > MAX_REPLY:
            raise MailError(tr("The mailbox sends more than 4 MB without a pause."))
        return output
