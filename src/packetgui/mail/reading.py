"""This module reads messages from a BBS, several with one command if the BBS marks the end of each.

A text can imitate the BBS's end mark and prompt. So a prompt counts at once only if the stated
sizes show that it lies behind the last text. Otherwise the BBS is asked once more, or waited for.
"""

from collections.abc import AsyncIterator, Iterator, Sequence
from itertools import takewhile

from msgspec import Struct
from msgspec.structs import replace

from packetgui.errors import PacketError
from packetgui.i18n import tr
from packetgui.mail.dialect import Dialect, pattern
from packetgui.mail.expect import MAX_REPLY, QUIET_TIME, TIMEOUT, Expect, excerpt
from packetgui.mail.raw_message import RawMessage, SizeCheck
from packetgui.mail.records import Row
from packetgui.text.charsets import decode_whole
from packetgui.transfer.autobin_header import ACCEPT, REFUSE
from packetgui.transfer.autobin_in_mail import is_intact, offered

MAX_BYTES_AT_ONCE = 100_000
"""One command asks for at most this many listed bytes, unless it asks for a single message."""


class ReadResult(Struct, frozen=True):
    """A ReadResult is the outcome for one row: a raw message, or the reason why there is none."""

    row: Row
    message: RawMessage | None = None
    problem: str = ""
    bytes_after: int = 0
    """This many bytes have come after the body of the message."""

    @property
    def end_is_known(self) -> bool:
        """Return whether more has come than the text still lacks, so the last prompt is no part of it."""
        return self.message is None or self.message.missing < self.bytes_after


def read_groups(rows: Sequence[Row], limit: int) -> Iterator[list[Row]]:
    """Divide the rows into groups of at most `limit`, one for each read command."""
    group: list[Row] = []
    for row in rows:
        if group and (len(group) == limit or sum(each.size for each in (*group, row)) > MAX_BYTES_AT_ONCE):
            yield group
            group = []
        group.append(row)
    if group:
        yield group


def command_for(template: str, rows: Sequence[Row]) -> str:
    """Fill in a dialect's command with the board and the numbers of these rows."""
    return template.format(board=rows[0].board, number=" ".join(str(row.number) for row in rows))


def split(
    dialect: Dialect, output: bytes, rows: Sequence[Row], prompt_size: int | None = None
) -> list[ReadResult]:
    """Divide the answer to a read command, up to the first message whose end is not clear.

    `prompt_size` is the length of the prompt that ends the output, or None if the output was cut off.
    """
    rest = output[: len(output) - (prompt_size or 0)]
    pending = list(rows)
    results = []
    while pending:
        refusal = pattern(rb"\r*" + dialect.read_refused).match(rest) if dialect.read_refused else None
        refused = next((row for row in pending if refusal and row.number == int(refusal["number"])), None)
        if refusal and refused:
            pending.remove(refused)
            results.append(_unreadable(refused, refusal[0]))
            rest = rest[refusal.end() :]
            continue
        row = pending.pop(0)
        is_last = not pending and prompt_size is not None
        message = dialect.parse_message(rest, row) if is_last else dialect.parse_first(rest, row)
        if not message:
            break
        results.append(
            ReadResult(row, message, bytes_after=len(rest) - message.body_end + (prompt_size or 0))
        )
        rest = rest[len(message.raw) :]
    return results


def _unreadable(row: Row, reply: bytes) -> ReadResult:
    return ReadResult(
        row, problem=tr("Message {n} could not be read: {answer}", n=row.number, answer=excerpt(reply))
    )


class MessageReader:
    """A MessageReader sends read commands, and decides where each message in the answer ends."""

    def __init__(self, dialogue: Expect, dialect: Dialect, binary_obstacle: str = "") -> None:
        self._dialogue = dialogue
        self._binary_obstacle = binary_obstacle
        self._dialect = dialect
        self._output = b""

    async def read(self, rows: Sequence[Row]) -> AsyncIterator[ReadResult]:
        """Yield the result for each row. If the link fails, yield what has come whole before raising."""
        self._output = b""
        try:
            results = await self._ask(rows)
        except PacketError:
            for result in takewhile(_is_final, split(self._dialect, self._output, rows)):
                yield result
            raise
        if len(results) < len(rows):
            # What did not divide as expected is asked for again, one message at a time.
            results = list(takewhile(_is_final, results))
        for result in results:
            yield result
        answered = [result.row for result in results]
        for row in rows:
            if row not in answered:
                [result] = await self._ask([row])
                yield result

    async def _ask(self, rows: Sequence[Row]) -> list[ReadResult]:
        self._dialogue.send_line(command_for(self._dialect.read, rows))
        output = await self._dialogue.expect(lambda output: self._silence_needed(output, rows))
        results = self._split(output, rows)
        if results is None:
            return [await self._download_file(output, rows[0])]
        if self._dialect.probe and any(map(_needs_probe, results)):
            output = await self._probe(output)
            results = self._split(output, rows) or []
        if len(rows) == 1 and not results:
            return [_unreadable(rows[0], self._dialogue.before_prompt(output) or b"")]
        return results

    def _split(self, output: bytes, rows: Sequence[Row]) -> list[ReadResult] | None:
        """Divide the output into results. Return None unless it ends in a prompt."""
        reply = self._dialogue.before_prompt(output)
        return None if reply is None else split(self._dialect, output, rows, len(output) - len(reply))

    def _silence_needed(self, output: bytes, rows: Sequence[Row]) -> float | None:
        """Return the seconds of silence after which the output is complete. This is a `CompletionCheck`."""
        self._output = output
        results = self._split(output, rows)
        if results is None:
            return self._silence_before_file(output, rows[0])
        if len(results) == len(rows):
            return max(map(self._silence_after, results))
        reply = self._dialogue.before_prompt(output) or b""
        rest = reply[sum(len(each.message.raw) for each in results if each.message) :]
        # A BBS that takes fewer numbers at once stops between two messages, or refuses in one line.
        has_stopped = all(map(_is_final, results)) and b"\r" not in rest.strip()
        # Otherwise that prompt is probably a line of a message that is still coming.
        return QUIET_TIME if has_stopped or len(rows) == 1 else TIMEOUT / 2

    def _silence_after(self, result: ReadResult) -> float:
        size_check = result.message.size_check if result.message else SizeCheck.EXACT
        if size_check is SizeCheck.UNCHECKED:
            return QUIET_TIME
        if size_check is not SizeCheck.SHORT:
            return 0.0
        if not self._dialect.states_exact_size:
            return 2 * QUIET_TIME
        return 0.0 if result.end_is_known else TIMEOUT / 2

    def _silence_before_file(self, output: bytes, row: Row) -> float | None:
        header = offered(output) if self._dialect.has_autobin else None
        message = self._dialect.parse_message(output, row) if header else None
        if not (header and message):
            return None
        # Unless the sizes fit, it is probably a line of the text, cut by the end of a frame.
        return 1.0 if message.size in (header.size, header.size + len(message.body)) else TIMEOUT / 2

    async def _probe(self, output: bytes) -> bytes:
        """Return the output up to the real prompt, which is the one before the answer to the probe."""

        def before_answer(more: bytes) -> bytes | None:
            answered = self._dialogue.before_prompt(output + more) or b""
            if len(answered) <= len(output):
                return None
            earlier = answered[: answered.rstrip(b"\r").rfind(b"\r") + 1]
            return earlier if self._dialogue.ends_in_prompt(earlier) else None

        def check(more: bytes) -> float | None:
            if before_answer(more):
                return 0.0
            return 2 * QUIET_TIME if self._dialogue.ends_in_prompt(more) else None

        self._dialogue.send_line(self._dialect.probe)
        more = await self._dialogue.expect(check)
        return before_answer(more) or output + more

    async def _download_file(self, output: bytes, row: Row) -> ReadResult:
        """Download the AutoBIN file that the output offers, and return the message with that file."""
        header = offered(output)
        message = self._dialect.parse_message(output, row)
        assert header and message
        subject = decode_whole(message.subject)
        is_wanted = header.size <= MAX_REPLY and not self._binary_obstacle
        self._dialogue.send_line(ACCEPT if is_wanted else REFUSE)
        data = await self._dialogue.read_exactly(header.size if is_wanted else 0)
        await self._dialogue.until_prompt()
        if self._binary_obstacle:
            problem = tr(
                "“{subject}” holds a file, and stays on the mailbox. {cause}",
                subject=subject,
                cause=self._binary_obstacle,
            )
        elif not is_wanted:
            problem = tr(
                "The file in “{subject}” is over 4 MB. The message stays on the mailbox.", subject=subject
            )
        elif not is_intact(header, data):
            problem = tr(
                "The file in “{subject}” fails its check. The message stays on the mailbox.", subject=subject
            )
        else:
            whole = replace(
                message, body=message.body + data, raw=message.raw + data, size_check=SizeCheck.EXACT
            )
            return ReadResult(row, whole)
        return ReadResult(row, problem=problem)


def _needs_probe(result: ReadResult) -> bool:
    return bool(
        result.message and result.message.size_check is SizeCheck.PLAUSIBLE and not result.end_is_known
    )


def _is_final(result: ReadResult) -> bool:
    """Return whether this result stands, whatever output follows."""
    return result.message is None or result.message.is_exact
