"""One command, then its answer: a box's output is read up to the point where the box waits for us."""

import re
from collections.abc import Callable
from typing import Protocol

from packetgui.errors import PacketError
from packetgui.i18n import tr
from packetgui.mail.dialect import LINE_START, Dialect, pattern

TIMEOUT = 180.0
SETTLE = 8.0
"""Of silence, after which output that only looks complete is taken for complete."""
MAX_REPLY = 4 << 20
_TAIL = 600

Judge = Callable[[bytes], float | None]
"""How many seconds of silence make this output complete. None: no silence does."""


class MailError(PacketError):
    """The run cannot go on."""


class Line(Protocol):
    """The link to a box. Its methods raise a PacketError once it has ended and all is read."""

    async def read(self, timeout: float) -> bytes:
        """Empty after so many seconds of silence."""

    def write(self, data: bytes) -> None: ...

    async def drain(self) -> None:
        """Until all that was written is acknowledged."""


def ends_with(shape: bytes, output: bytes, whole_line: bool = False) -> re.Match[bytes] | None:
    flags, shape = (b"(?i)", shape[4:]) if shape.startswith(b"(?i)") else (b"", shape)
    anchored = flags + LINE_START * whole_line + b"(?:" + shape + rb")\Z"
    return pattern(anchored).search(output, max(0, len(output) - _TAIL))


class Dialogue:
    def __init__(self, line: Line) -> None:
        self.line = line
        self.dialect: Dialect | None = None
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

    async def take(self, count: int) -> bytes:
        """So many bytes of a file, just as they come."""
        data = bytearray()
        while len(data) < count:
            if not (more := await self.line.read(TIMEOUT)):
                raise MailError(tr("The mailbox has stopped answering."))
            data += more
        self.carried = bytes(data[count:]).replace(b"\r\n", b"\r")
        self._after_cr = data[count:].endswith(b"\r")
        return bytes(data[:count])

    async def until_prompt(self) -> bytes:
        """The output without its prompt."""
        output = await self.expect(lambda output: None if self.before_prompt(output) is None else 0.0)
        return self.before_prompt(output) or b""

    async def expect(self, judge: Judge) -> bytes:
        output, self.carried = self.carried, b""
        while True:
            patience = judge(output)  # First, because a judge may recognise the dialect.
            pager = ends_with(self.dialect.pager, output) if self.dialect and self.dialect.pager else None
            if pager:
                # With paging off, it is much more likely a line of a message that a frame has cut just there.
                patience = TIMEOUT / 2 if self.paging_is_off else 2.0
            if patience == 0:
                return output
            if more := await self.line.read(TIMEOUT if patience is None else patience):
                skip, self._after_cr = self._after_cr, more.endswith(b"\r")
                output += (more.removeprefix(b"\n") if skip else more).replace(b"\r\n", b"\r")
                if len(output) > MAX_REPLY:
                    raise MailError(tr("The mailbox sends more than 4 MB without a pause."))
            elif pager:
                output, self.paging_is_off = output[: pager.start()], False
                self.say("")
            elif patience is None:
                raise MailError(tr("The mailbox has stopped answering."))
            else:
                return output
