"""One command, then its answer: a box's output is read up to the point where the box waits for us."""

import re
from collections import Counter
from collections.abc import Callable
from typing import Protocol

from packetgui.errors import PacketError
from packetgui.i18n import tr
from packetgui.mail.dialect import LINE_START, Dialect, pattern
from packetgui.text.charsets import decode_whole

TIMEOUT = 180.0
SETTLE = 8.0
"""Of silence, after which output that only looks complete is taken for complete."""
MAX_REPLY = 4 << 20
_TAIL = 600
_MAX_PAGER_REPEATS = 3

Judge = Callable[[bytes], float | None]
"""How many seconds of silence make this output complete. None: no silence does."""


class MailError(PacketError):
    """The run cannot go on."""


class ByteStream(Protocol):
    """The link to a box. Its methods raise a PacketError once it has ended and all is read."""

    async def read(self, timeout: float) -> bytes:
        """Empty after so many seconds of silence."""

    def write(self, data: bytes) -> None: ...

    async def drain(self) -> bytes:
        """Wait until all that was written is acknowledged. If the box speaks first, return what it says."""


def ends_with(shape: bytes, output: bytes, whole_line: bool = False) -> re.Match[bytes] | None:
    flags, shape = (b"(?i)", shape[4:]) if shape.startswith(b"(?i)") else (b"", shape)
    anchored = flags + LINE_START * whole_line + b"(?:" + shape + rb")\Z"
    return pattern(anchored).search(output, max(0, len(output) - _TAIL))


def excerpt(reply: bytes) -> str:
    """Return the beginning of what a box has said, as one line."""
    return " ".join(decode_whole(reply).split())[:200]


class Expect:
    def __init__(self, line: ByteStream) -> None:
        self.line = line
        self.dialect: Dialect | None = None
        self.greeting = b""
        self.learned_prompt = b""
        self.paging_is_off = False
        self.carried = b""
        """Output that belongs to the next `expect`."""
        self._after_cr = False

    def say(self, text: str | bytes) -> None:
        self.line.write((text.encode("latin-1") if isinstance(text, str) else text) + b"\r")

    def before_prompt(self, output: bytes) -> bytes | None:
        """The output without its prompt, or None if it does not end in one."""
        shape = self.learned_prompt or (self.dialect.prompt if self.dialect else b"")
        found = ends_with(shape, output, whole_line=True) if shape else None
        return output[: found.start()] if found else None

    async def ask(self, command: str) -> bytes:
        self.say(command)
        return await self.until_prompt()

    async def deliver(self, text: bytes, has_left_editor: Callable[[bytes], bool]) -> None:
        """Write the text of a message. Raise MailError as soon as the box no longer takes it for one."""
        self.line.write(text)
        while said := await self.line.drain():
            self.carried = self._extend(self.carried, said)
            if self.before_prompt(self.carried) is not None or has_left_editor(self.carried):
                raise MailError(
                    tr("The mailbox broke off in the middle of a message: {answer}", answer=excerpt(said))
                )

    async def take(self, count: int) -> bytes:
        """So many bytes of a file, just as they come."""
        data = bytearray()
        while len(data) < count:
            if not (more := await self.line.read(TIMEOUT)):
                raise MailError(tr("The mailbox has stopped answering."))
            data += more
        self.put_back(bytes(data[count:]))
        return bytes(data[:count])

    def put_back(self, data: bytes) -> None:
        """Have the next `expect` begin with bytes that were read straight from the line."""
        self.carried = data.replace(b"\r\n", b"\r")
        self._after_cr = data.endswith(b"\r")

    async def until_prompt(self) -> bytes:
        """The output without its prompt."""
        output = await self.expect(lambda output: None if self.before_prompt(output) is None else 0.0)
        return self.before_prompt(output) or b""

    async def expect(self, judge: Judge) -> bytes:
        output, self.carried = self.carried, b""
        pages: Counter[int] = Counter()
        while True:
            timeout = judge(output)  # First, because a judge may recognise the dialect.
            pager = self._pager(output)
            if pager and pages[len(output[: pager.start()].rstrip())] >= _MAX_PAGER_REPEATS:
                pager = None  # An empty line brings no new page, so this is some other question.
            if pager:
                # With paging off, it is much more likely a line of a message that a frame has cut just there.
                timeout = TIMEOUT / 2 if self.paging_is_off else 2.0
            if timeout == 0:
                return output
            if more := await self.line.read(TIMEOUT if timeout is None else timeout):
                output = self._extend(output, more)
            elif pager:
                output, self.paging_is_off = output[: pager.start()], False
                pages[len(output.rstrip())] += 1
                self.say("")
            elif timeout is None:
                raise MailError(tr("The mailbox has stopped answering."))
            else:
                return output

    def _pager(self, output: bytes) -> re.Match[bytes] | None:
        if not (self.dialect and self.dialect.pager) or self.before_prompt(output) is not None:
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
