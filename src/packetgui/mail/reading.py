"""Reads messages from a mailbox, several with one command where the box marks the end of each.

A text can imitate the box's end mark and prompt. So a prompt counts at once only if the stated
sizes show that it lies behind the last text. Otherwise the box is asked once more, or waited for.
"""

from collections.abc import AsyncIterator, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from packetgui.errors import PacketError
from packetgui.i18n import tr
from packetgui.mail.dialect import Dialect, pattern
from packetgui.mail.expect import MAX_REPLY, SETTLE, TIMEOUT, Expect, excerpt
from packetgui.mail.raw_message import Extent, RawMessage
from packetgui.mail.records import Row
from packetgui.text.charsets import decode_whole
from packetgui.transfer.autobin_header import ACCEPT, REFUSE
from packetgui.transfer.autobin_in_mail import is_intact, offered

MAX_BYTES_AT_ONCE = 100_000
"""The listed sizes of the messages that one command asks for, unless it is a single message."""


@dataclass(frozen=True, slots=True)
class Reading:
    """The result for one row: a letter, or the reason why there is none."""

    row: Row
    letter: RawMessage | None = None
    problem: str = ""
    following: int = 0
    """How many bytes have come after the letter's body."""

    @property
    def end_is_known(self) -> bool:
        """More has come than the text still lacks, so the last prompt is no part of the text."""
        return self.letter is None or self.letter.missing < self.following


def groups(rows: Sequence[Row], most: int) -> Iterator[list[Row]]:
    """Divide the rows into those that one command each asks for."""
    group: list[Row] = []
    for row in rows:
        if group and (len(group) == most or sum(each.size for each in (*group, row)) > MAX_BYTES_AT_ONCE):
            yield group
            group = []
        group.append(row)
    if group:
        yield group


def command_for(template: str, rows: Sequence[Row]) -> str:
    return template.format(board=rows[0].board, number=" ".join(str(row.number) for row in rows))


def split(
    dialect: Dialect, output: bytes, rows: Sequence[Row], prompt_size: int | None = None
) -> list[Reading]:
    """Divide the answer to a read command, up to the first message whose end is not clear.

    `prompt_size` is the length of the prompt that ends the output, or None if the output was cut off.
    """
    rest = output[: len(output) - (prompt_size or 0)]
    pending = list(rows)
    readings = []
    while pending:
        refusal = pattern(rb"\r*" + dialect.read_refused).match(rest) if dialect.read_refused else None
        refused = next((row for row in pending if refusal and row.number == int(refusal["number"])), None)
        if refusal and refused:
            pending.remove(refused)
            readings.append(_unreadable(refused, refusal[0]))
            rest = rest[refusal.end() :]
            continue
        row = pending.pop(0)
        is_last = not pending and prompt_size is not None
        letter = dialect.parse_letter(rest, row) if is_last else dialect.parse_first(rest, row)
        if not letter:
            break
        readings.append(Reading(row, letter, following=len(rest) - letter.body_end + (prompt_size or 0)))
        rest = rest[len(letter.raw) :]
    return readings


def _unreadable(row: Row, reply: bytes) -> Reading:
    return Reading(
        row, problem=tr("Message {n} could not be read: {answer}", n=row.number, answer=excerpt(reply))
    )


class Reader:
    def __init__(self, dialogue: Expect, dialect: Dialect) -> None:
        self._dialogue = dialogue
        self._dialect = dialect
        self._output = b""

    async def read(self, rows: Sequence[Row]) -> AsyncIterator[Reading]:
        """Yield the result for each row. If the link fails, yield what has come whole before raising."""
        self._output = b""
        try:
            readings = await self._ask(rows)
        except PacketError:
            for reading in takewhile(_is_settled, split(self._dialect, self._output, rows)):
                yield reading
            raise
        if len(readings) < len(rows):
            # What did not divide as expected is asked for again, one message at a time.
            readings = list(takewhile(_is_settled, readings))
        for reading in readings:
            yield reading
        answered = [reading.row for reading in readings]
        for row in rows:
            if row not in answered:
                [reading] = await self._ask([row])
                yield reading

    async def _ask(self, rows: Sequence[Row]) -> list[Reading]:
        self._dialogue.say(command_for(self._dialect.read, rows))
        output = await self._dialogue.expect(lambda output: self._silence_needed(output, rows))
        readings = self._split(output, rows)
        if readings is None:
            return [await self._with_file(output, rows[0])]
        if self._dialect.probe and any(map(_needs_probe, readings)):
            output = await self._probe(output)
            readings = self._split(output, rows) or []
        if len(rows) == 1 and not readings:
            return [_unreadable(rows[0], self._dialogue.before_prompt(output) or b"")]
        return readings

    def _split(self, output: bytes, rows: Sequence[Row]) -> list[Reading] | None:
        """Return None unless the output ends in a prompt."""
        reply = self._dialogue.before_prompt(output)
        return None if reply is None else split(self._dialect, output, rows, len(output) - len(reply))

    def _silence_needed(self, output: bytes, rows: Sequence[Row]) -> float | None:
        self._output = output
        readings = self._split(output, rows)
        if readings is None:
            return self._silence_before_file(output, rows[0])
        if len(readings) == len(rows):
            return max(map(self._silence_after, readings))
        reply = self._dialogue.before_prompt(output) or b""
        rest = reply[sum(len(each.letter.raw) for each in readings if each.letter) :]
        # A box that takes fewer numbers at once stops between two messages, or refuses in one line.
        has_stopped = all(map(_is_settled, readings)) and b"\r" not in rest.strip()
        # Otherwise that prompt is probably a line of a message that is still coming.
        return SETTLE if has_stopped or len(rows) == 1 else TIMEOUT / 2

    def _silence_after(self, reading: Reading) -> float:
        extent = reading.letter.extent if reading.letter else Extent.EXACT
        if extent is Extent.UNCHECKED:
            return SETTLE
        if extent is not Extent.SHORT:
            return 0.0
        if not self._dialect.states_exact_size:
            return 2 * SETTLE
        return 0.0 if reading.end_is_known else TIMEOUT / 2

    def _silence_before_file(self, output: bytes, row: Row) -> float | None:
        header = offered(output) if self._dialect.has_autobin else None
        letter = self._dialect.parse_letter(output, row) if header else None
        if not (header and letter):
            return None
        # Unless the sizes fit, it is probably a line of the text that a frame has cut just there.
        return 1.0 if letter.size in (header.size, header.size + len(letter.body)) else TIMEOUT / 2

    async def _probe(self, output: bytes) -> bytes:
        """Return the output up to the real prompt, which is the one before the answer to the probe."""

        def before_answer(more: bytes) -> bytes | None:
            answered = self._dialogue.before_prompt(output + more) or b""
            if len(answered) <= len(output):
                return None
            earlier = answered[: answered.rstrip(b"\r").rfind(b"\r") + 1]
            return None if self._dialogue.before_prompt(earlier) is None else earlier

        def judge(more: bytes) -> float | None:
            if before_answer(more):
                return 0.0
            return None if self._dialogue.before_prompt(more) is None else 2 * SETTLE

        self._dialogue.say(self._dialect.probe)
        more = await self._dialogue.expect(judge)
        return before_answer(more) or output + more

    async def _with_file(self, output: bytes, row: Row) -> Reading:
        """Take the AutoBIN file that the output offers."""
        header = offered(output)
        letter = self._dialect.parse_letter(output, row)
        assert header and letter
        subject = decode_whole(letter.subject)
        fits = header.size <= MAX_REPLY
        self._dialogue.say(ACCEPT if fits else REFUSE)
        data = await self._dialogue.take(header.size if fits else 0)
        await self._dialogue.until_prompt()
        if not fits:
            problem = tr(
                "The file in “{subject}” is over 4 MB. The message stays on the mailbox.", subject=subject
            )
        elif not is_intact(header, data):
            problem = tr(
                "The file in “{subject}” fails its check. The message stays on the mailbox.", subject=subject
            )
        else:
            whole = replace(letter, body=letter.body + data, raw=letter.raw + data, extent=Extent.EXACT)
            return Reading(row, whole)
        return Reading(row, problem=problem)


def _needs_probe(reading: Reading) -> bool:
    return bool(reading.letter and reading.letter.extent is Extent.PLAUSIBLE and not reading.end_is_known)


def _is_settled(reading: Reading) -> bool:
    """Whatever follows, this result stands."""
    return reading.letter is None or reading.letter.is_exact
