"""One visit to a mailbox: send the outbox, fetch what is new, leave.

The link may drop at any point, so the order matters:

- A message is stored before it counts as seen, and is erased only in the run that has read and stored
  all of it.
- An outgoing message is marked as in doubt just before its end mark is written. Only the box's confirmation
  takes it out of the outbox, and one that is in doubt is never sent again unasked.
"""

import asyncio
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime

from packetgui.i18n import tr
from packetgui.mail import outgoing
from packetgui.mail.dialect import LINE_START, Dialect, Letter, pattern
from packetgui.mail.dialogue import MAX_REPLY, SETTLE, TIMEOUT, Dialogue, Line, MailError, ends_with
from packetgui.mail.filing import to_message
from packetgui.mail.login import log_in
from packetgui.store.boxes import BoxLists
from packetgui.store.mail import MailStore
from packetgui.store.mail_records import Account, Folder, Message, Row
from packetgui.text.charsets import decode_whole
from packetgui.transfer.autobin_header import ACCEPT, REFUSE, Header
from packetgui.transfer.autobin_in_mail import is_intact, offered

_ASKS_TITLE = rb"(?i)(title|subject|titel|betreff)[^\r]*[:>] ?\r?"
_ASKS_TEXT = rb"(?i)(ctrl|strg|\^z|/ex|nnnn|\*\*\*end|enter message)[^\r]*\r"
_FROM_OTHERS = LINE_START + rb"\*\*\* (Message|Mail arrived) from [^\r]*\r"
_REFUSED = rb"(?i)cancel|abort|error|not stored|no message|too long|too large|full|refused|rejected|nicht"


@dataclass(slots=True)
class Report:
    received: int = 0
    bulletins: int = 0
    sent: int = 0
    problems: list[str] = field(default_factory=list)
    stored: list[int] = field(default_factory=list, compare=False)
    """The ids of what is new."""


@dataclass(frozen=True, slots=True)
class Visitor:
    call: str
    """Without SSID, as boxes know their users."""
    details: Mapping[str, bytes]
    secret: str = ""
    charset: str = "utf-8"


class MailRun:
    def __init__(
        self,
        line: Line,
        store: MailStore,
        account: Account,
        visitor: Visitor,
        progress: Callable[[str], object],
        report: Report,
    ) -> None:
        self._dialogue, self._store, self._lists = Dialogue(line), store, BoxLists(store.path, account.box)
        self._account, self._visitor, self._progress, self._report = account, visitor, progress, report

    async def run(self) -> None:
        self._progress(tr("Logging in to {box}…", box=self._account.box))
        dialect = await log_in(self._dialogue, self._account, self._visitor.secret, self._visitor.details)
        for message in await asyncio.to_thread(
            self._store.outbox_for, self._account.box, not self._account.is_own
        ):
            if message.in_doubt:
                self._report.problems.append(doubt_text(message))
            else:
                self._progress(tr("Sending “{subject}”…", subject=message.subject))
                await self._send(dialect, message)
        await self._fetch_own(dialect)
        await self._fetch_bulletins(dialect)
        self._dialogue.say(dialect.leave)

    async def _send(self, dialect: Dialect, message: Message) -> None:
        dialogue, charset = self._dialogue, self._visitor.charset
        if not outgoing.can_go_unchanged(message.raw, dialect.escape):
            self._report.problems.append(
                tr(
                    "“{subject}” is not sent: this mailbox would take a 7plus line for a command.",
                    subject=message.subject,
                )
            )
            return
        to, _, at = outgoing.tidy_address(message.to).partition("@")
        command = dialect.send.format(
            kind="B" if message.is_bulletin else "P", to=to, address=f"{to} @ {at}" if at else to
        )
        for line, wording in (
            (command.encode(), _ASKS_TITLE),
            (outgoing.subject_line(message.subject, charset), _ASKS_TEXT),
        ):
            dialogue.say(line)
            if (refusal := await self._await_question(wording)) is not None:
                await self._keep_back(message, refusal)
                return
        text = outgoing.body_lines(message.text, charset) if message.text or not message.raw else b""
        dialogue.line.write(text + message.raw)
        await dialogue.line.drain()
        # The operator may have taken it back, or another program may have sent it, since the outbox was read.
        if not await asyncio.to_thread(self._store.claim, message):
            raise MailError(tr("“{subject}” was changed while it was being sent.", subject=message.subject))
        try:
            dialogue.line.write(dialect.end_of_text)
            reply = await self._await_verdict(dialect)
        except BaseException:
            self._report.problems.append(doubt_text(message))
            raise
        if pattern(dialect.confirmed).search(reply):
            await asyncio.to_thread(
                self._store.update,
                message.id,
                folder=Folder.SENT,
                in_doubt=False,
                note="",
                box=self._account.box,
            )
            self._report.sent += 1
        elif pattern(_REFUSED).search(reply):
            await self._keep_back(message, reply)
        else:
            self._report.problems.append(doubt_text(message))

    async def _await_question(self, wording: bytes) -> bytes | None:
        """None if the box asks on. If it goes back to its prompt instead, what it has said."""

        def judge(output: bytes) -> float | None:
            if self._dialogue.before_prompt(output) is not None or ends_with(wording, output):
                return 0.0
            return SETTLE if ends_with(rb"[:>?] ?\r?", output) else TIMEOUT / 2 if output.strip() else None

        return self._dialogue.before_prompt(await self._dialogue.expect(judge))

    async def _await_verdict(self, dialect: Dialect) -> bytes:
        dialogue = self._dialogue

        def asked(output: bytes) -> bytes | None:
            return next(
                (answer for shape, answer in dialect.before_storing if ends_with(shape, output)), None
            )

        while True:
            output = await dialogue.expect(
                lambda output: 0.0 if asked(output) or dialogue.before_prompt(output) is not None else None
            )
            if not (answer := asked(output)):
                return pattern(_FROM_OTHERS).sub(b"", dialogue.before_prompt(output) or b"")
            dialogue.line.write(answer)

    async def _keep_back(self, message: Message, reply: bytes) -> None:
        said = _excerpt(reply)
        await asyncio.to_thread(self._store.update, message.id, in_doubt=False, note=said)
        self._report.problems.append(
            tr("The mailbox did not take “{subject}”: {answer}", subject=message.subject, answer=said)
        )

    async def _fetch_own(self, dialect: Dialect) -> None:
        call, by_number = self._visitor.call, not dialect.recheck
        self._progress(tr("Listing your mail…"))
        listing = await self._dialogue.ask(dialect.list_mine.format(call=call))
        rows = sorted(
            (row for row in dialect.parse_rows(listing, call) if not row.is_bulletin),
            key=lambda row: row.number,
        )
        alike = Counter(row.key(by_number) for row in rows)
        seen = await asyncio.to_thread(self._lists.keep_seen, set(alike))
        # Rows that look alike can be told apart only by reading them.
        wanted = [
            row
            for row in rows
            if self._account.erase or row.key(by_number) not in seen or alike[row.key(by_number)] > 1
        ]
        stored = []
        for count, row in enumerate(wanted, 1):
            self._progress(tr("Reading {n} of {total}…", n=count, total=len(wanted)))
            if letter := await self._read(dialect, row):
                await asyncio.to_thread(self._lists.add_seen, row.key(by_number))
                counted = letter.raw if dialect.size_counts_header else letter.body
                is_long_enough = dialect.counted_size(counted) >= (letter.size or 0)
                if letter.is_exact or (is_long_enough and not dialect.states_exact_size):
                    stored.append(row)
                elif self._account.erase:
                    self._report.problems.append(
                        tr(
                            "Message {n} is not erased, since its size is not what the mailbox said.",
                            n=row.number,
                        )
                    )
        if self._account.erase:
            # From the top, since some boxes close the gap at once.
            for row in reversed(stored):
                await self._erase(dialect, row)

    async def _erase(self, dialect: Dialect, row: Row) -> None:
        self._progress(tr("Erasing message {n}…", n=row.number))
        if dialect.recheck:
            listing = await self._dialogue.ask(dialect.recheck.format(board=row.board, number=row.number))
            if row not in dialect.parse_rows(listing, row.board):
                return
        await self._dialogue.ask(dialect.erase.format(board=row.board, number=row.number))

    async def _fetch_bulletins(self, dialect: Dialect) -> None:
        if self._account.lists_bulletins and dialect.list_bulletins:
            self._progress(tr("Listing bulletins…"))
            newest = await asyncio.to_thread(self._lists.listed_up_to) if dialect.list_bulletins_since else 0
            command = (
                dialect.list_bulletins_since.format(number=newest + 1) if newest else dialect.list_bulletins
            )
            rows = dialect.parse_rows(await self._dialogue.ask(command))
            await asyncio.to_thread(
                self._lists.add_bulletins,
                rows,
                not dialect.recheck,
                max((row.number for row in rows), default=newest),
            )
        wanted = await asyncio.to_thread(self._lists.wanted_bulletins, self._account.topics)
        for count, (key, row) in enumerate(wanted, 1):
            self._progress(tr("Reading bulletin {n} of {total}…", n=count, total=len(wanted)))
            letter = await self._read(dialect, row)
            # Lists cut subjects short, and OpenBCM's mark those with a file.
            listed = row.subject.removeprefix(b"(BIN) ")[:20].rstrip()
            if letter and dialect.recheck and not letter.subject.startswith(listed):
                letter = None
                self._report.problems.append(
                    tr(
                        "“{subject}” has a new number on the mailbox. Fetch the list again.",
                        subject=decode_whole(row.subject),
                    )
                )
            await asyncio.to_thread(self._lists.mark_fetched if letter else self._lists.forget, key)

    async def _read(self, dialect: Dialect, row: Row) -> Letter | None:
        """Stores it. None unless it is taken for whole."""

        def is_short(letter: Letter) -> bool:
            return not letter.is_exact and dialect.counted_size(letter.body) < (letter.size or 0)

        def judge(output: bytes) -> float | None:
            if (reply := self._dialogue.before_prompt(output)) is None:
                header = offered(output) if dialect.has_autobin else None
                if not (header and (letter := dialect.parse_letter(output, row.size))):
                    return None
                # Unless the sizes fit, it is probably a line of the text that a frame has cut just there.
                return 1.0 if letter.size in (header.size, header.size + len(letter.body)) else TIMEOUT / 2
            if not (letter := dialect.parse_letter(reply, row.size)):
                return SETTLE
            if is_short(letter):  # So that prompt is probably a line of the message.
                return TIMEOUT / 2 if dialect.states_exact_size else 2 * SETTLE
            return 0.0 if letter.is_exact else SETTLE

        self._dialogue.say(dialect.read.format(board=row.board, number=row.number))
        output = await self._dialogue.expect(judge)
        reply = self._dialogue.before_prompt(output)
        header = offered(output) if reply is None else None
        reply = output if reply is None else reply
        if not (letter := dialect.parse_letter(reply, row.size)):
            self._report.problems.append(
                tr("Message {n} could not be read: {answer}", n=row.number, answer=_excerpt(reply))
            )
            return None
        if header and not (letter := await self._with_file(letter, header)):
            return None
        is_whole = not (is_short(letter) and dialect.states_exact_size)
        message = to_message(letter, self._account.box, row.is_bulletin, datetime.now(UTC), is_whole)
        if id := await asyncio.to_thread(self._store.receive, message):
            self._report.stored.append(id)
            self._report.bulletins += row.is_bulletin
            self._report.received += not row.is_bulletin
        if not is_whole:
            self._report.problems.append(
                tr(
                    "“{subject}” is shorter than the mailbox said. It stays there too.",
                    subject=message.subject,
                )
            )
        return letter if is_whole else None

    async def _with_file(self, letter: Letter, header: Header) -> Letter | None:
        subject, fits = decode_whole(letter.subject), header.size <= MAX_REPLY
        self._dialogue.say(ACCEPT if fits else REFUSE)
        data = await self._dialogue.take(header.size if fits else 0)
        await self._dialogue.until_prompt()
        if is_intact(header, data):
            return replace(letter, body=letter.body + data, raw=letter.raw + data, is_exact=True)
        self._report.problems.append(
            tr("The file in “{subject}” fails its check. The message stays on the mailbox.", subject=subject)
            if fits
            else tr(
                "The file in “{subject}” is over 4 MB. The message stays on the mailbox.", subject=subject
            )
        )
        return None


def _excerpt(reply: bytes) -> str:
    return " ".join(decode_whole(reply).split())[:200]


def doubt_text(message: Message) -> str:
    return tr(
        "The mailbox has not confirmed “{subject}”, so it may or may not have it. It stays in "
        "the outbox, and is not sent again by itself.",
        subject=message.subject,
    )
