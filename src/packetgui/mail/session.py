"""This module holds the mail run: log in to a BBS, send the outbox, fetch what is new, and log out.

The link may drop at any point, so the order matters: a message is stored before it counts as seen,
and is erased only in the run that has read and stored all of it. Whatever the run leaves undone
is a problem in its report.
"""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator, Callable, Mapping, Sequence
from datetime import UTC, datetime

from msgspec import Struct

from packetgui.i18n import tr
from packetgui.mail.bbs_lists import BbsLists
from packetgui.mail.dialect import Dialect, pattern
from packetgui.mail.expect import ByteStream, Expect, excerpt
from packetgui.mail.login import log_in
from packetgui.mail.raw_message import RawMessage, SizeCheck
from packetgui.mail.reading import MessageReader, command_for, read_groups
from packetgui.mail.records import Account, Row
from packetgui.mail.report import MailReport
from packetgui.mail.sending import OutboxSender, held_message_text
from packetgui.mail.store import MailStore
from packetgui.mail.to_message import to_message
from packetgui.text.charsets import decode_whole

_MAX_QUOTED_LINES = 3


class LoginInfo(Struct, frozen=True):
    """A LoginInfo holds what a BBS may want to know about the operator."""

    call: str
    """This is the callsign without SSID, as BBSes know their users."""
    details: Mapping[str, bytes]
    """This holds `name`, and whichever of `city`, `home_box` and `zip_code` the operator has given."""
    secret: str = ""
    charset: str = "utf-8"
    binary_obstacle: str = ""
    """This says why the link cannot carry an AutoBIN file. It is empty if it can."""


class MailRun:
    """A MailRun exchanges mail with one BBS over a connected link, and writes the result into `report`."""

    def __init__(
        self,
        stream: ByteStream,
        store: MailStore,
        account: Account,
        login: LoginInfo,
        progress: Callable[[str], object],
        report: MailReport,
    ) -> None:
        self._dialogue = Expect(stream)
        self._store = store
        self._lists = BbsLists(store.path, account.box)
        self._account = account
        self._login = login
        self._progress = progress
        self._report = report

    async def run(self) -> None:
        """Do the whole exchange. Raise PacketError if it cannot go on. The report holds what was done."""
        self._progress(tr("Logging in to {box}…", box=self._account.box))
        dialect = await log_in(self._dialogue, self._account, self._login.secret, self._login.details)
        await self._send_outbox(dialect)
        await self._fetch_own(dialect)
        await self._list_bulletins(dialect)
        await self._fetch_bulletins(dialect)
        self._dialogue.send_line(dialect.leave)

    async def _send_outbox(self, dialect: Dialect) -> None:
        bbs = self._account.box
        sender = OutboxSender(self._dialogue, dialect, self._store, bbs, self._login.charset, self._report)
        for message in await asyncio.to_thread(self._store.outbox_for, bbs, not self._account.is_own):
            if message.in_doubt:
                self._report.problems.append(held_message_text(message))
            else:
                self._progress(tr("Sending “{subject}”…", subject=message.subject))
                await sender.send(message)

    async def _fetch_own(self, dialect: Dialect) -> None:
        self._progress(tr("Listing your mail…"))
        rows = await self._list_own(dialect, self._dialogue.greeting)
        alike = Counter(_key(dialect, row) for row in rows)
        listed = {_key(dialect, variant) for row in rows for variant in dialect.variants(row)}
        seen = await asyncio.to_thread(self._lists.keep_seen, listed)
        # Rows that look alike can be told apart only by reading them.
        wanted = [
            row
            for row in rows
            if self._account.erase or _key(dialect, row) not in seen or alike[_key(dialect, row)] > 1
        ]
        erasable = []
        async for row, raw_message in self._read(dialect, wanted, are_bulletins=False):
            if not raw_message:
                continue
            for variant in dialect.variants(row):
                await asyncio.to_thread(self._lists.add_seen, _key(dialect, variant))
            if self._account.erase and self._may_erase(dialect, row, raw_message):
                erasable.append(row)
        await self._erase(dialect, erasable, rows)

    async def _list_own(self, dialect: Dialect, greeting: bytes = b"") -> list[Row]:
        """Return the rows of our mail, lowest number first. The greeting may say how many there are."""
        call = self._login.call
        listing = await self._dialogue.ask(dialect.list_mine.format(call=call))
        rows = self._parse_list(dialect, listing, call)
        if dialect.list_refused and any(map(pattern(dialect.list_refused).match, listing.split(b"\r"))):
            self._report.problems.append(
                tr("The mailbox did not list your mail: {answer}", answer=excerpt(listing))
            )
        stated = max(dialect.stated_count(listing), dialect.stated_count(greeting))
        if stated > len(rows):
            self._report.problems.append(
                tr(
                    "The mailbox counts {stated} for you, but its list shows {listed}. Look there by hand.",
                    stated=stated,
                    listed=len(rows),
                )
            )
        own = [row for row in rows if not row.is_bulletin or row.to.upper() == call]
        return sorted(own, key=lambda row: row.number)

    def _parse_list(self, dialect: Dialect, listing: bytes, board: str = "") -> list[Row]:
        """Parse a list, and report the first few lines that look like rows but cannot be parsed."""
        for line in dialect.unparsed_rows(listing)[:_MAX_QUOTED_LINES]:
            problem = tr(
                "This line of the mailbox’s list was not understood, so mail may have been skipped: {line}",
                line=excerpt(line),
            )
            if problem not in self._report.problems:
                self._report.problems.append(problem)
        return dialect.parse_rows(listing, board)

    def _may_erase(self, dialect: Dialect, row: Row, raw_message: RawMessage) -> bool:
        if raw_message.has_hidden_file:
            return False
        if raw_message.size_check in (SizeCheck.EXACT, SizeCheck.PLAUSIBLE):
            return True
        if raw_message.size_check is SizeCheck.UNCHECKED and not dialect.states_exact_size:
            return True
        self._report.problems.append(
            tr("Message {n} is not erased, since its size is not what the mailbox said.", n=row.number)
        )
        return False

    async def _erase(self, dialect: Dialect, rows: Sequence[Row], listed: Sequence[Row]) -> None:
        """Erase these of the listed rows, and report each that is still there afterwards."""
        # The highest number goes first, since some BBSes renumber at once.
        descending = sorted(rows, key=lambda row: row.number, reverse=True)
        unconfirmed: dict[Row, bytes] = {}
        for start in range(0, len(descending), dialect.erase_at_once):
            unconfirmed |= await self._erase_group(dialect, descending[start : start + dialect.erase_at_once])
        if not unconfirmed:
            return
        left = Counter(_key(dialect, row) for row in await self._list_own(dialect))
        left.subtract(_key(dialect, row) for row in listed if row not in rows)
        for row, reply in unconfirmed.items():
            keys = (_key(dialect, variant) for variant in dialect.variants(row))
            if key := next((key for key in keys if left[key] > 0), None):
                left[key] -= 1
                problem = tr("Message {n} is stored here, but is still on the mailbox.", n=row.number)
                self._report.problems.append(f"{problem} {excerpt(reply)}".rstrip())

    async def _erase_group(self, dialect: Dialect, rows: Sequence[Row]) -> dict[Row, bytes]:
        """Return the rows whose erasing the BBS has not confirmed, each with what it said instead."""
        self._progress(tr("Erasing message {n}…", n=", ".join(str(row.number) for row in rows)))
        unchanged = list(rows)
        if dialect.recheck:
            listing = await self._dialogue.ask(command_for(dialect.recheck, rows))
            current = dialect.parse_rows(listing, rows[0].board)
            unchanged = [row for row in rows if any(variant in current for variant in dialect.variants(row))]
        unconfirmed = {row: b"" for row in rows if row not in unchanged}
        if not unchanged:
            return unconfirmed
        reply = await self._dialogue.ask(command_for(dialect.erase, unchanged))
        confirmations = list(pattern(dialect.erased).finditer(reply)) if dialect.erased else []
        erased = {int(found.groupdict().get("number") or rows[0].number) for found in confirmations}
        left = [row for row in unchanged if row.number not in erased]
        lines = reply.split(b"\r")
        others = b" ".join(line for line in lines if not any(found[0] in line for found in confirmations))
        if 0 < len(left) < len(unchanged) and not others.strip():
            # The BBS takes fewer numbers at once, and has ignored the rest.
            return unconfirmed | await self._erase_group(dialect, left)
        return unconfirmed | dict.fromkeys(left, others)

    async def _list_bulletins(self, dialect: Dialect) -> None:
        if not (self._account.lists_bulletins and dialect.list_bulletins):
            return
        self._progress(tr("Listing bulletins…"))
        newest = await asyncio.to_thread(self._lists.listed_up_to) if dialect.list_bulletins_since else 0
        command = dialect.list_bulletins_since.format(number=newest + 1) if newest else dialect.list_bulletins
        rows = self._parse_list(dialect, await self._dialogue.ask(command))
        newest = max((row.number for row in rows), default=newest)
        await asyncio.to_thread(self._lists.add_bulletins, rows, not dialect.recheck, newest)

    async def _fetch_bulletins(self, dialect: Dialect) -> None:
        wanted = await asyncio.to_thread(self._lists.wanted_bulletins, self._account.topics)
        keys = {row: key for key, row in wanted}
        async for row, raw_message in self._read(dialect, list(keys), are_bulletins=True):
            # Lists cut subjects short, and OpenBCM's lists mark a message that has a file.
            listed = row.subject.removeprefix(b"(BIN) ")[:20].rstrip()
            is_renumbered = bool(
                raw_message and dialect.recheck and not raw_message.subject.startswith(listed)
            )
            if is_renumbered:
                self._report.problems.append(
                    tr(
                        "“{subject}” has a new number on the mailbox. Fetch the list again.",
                        subject=decode_whole(row.subject),
                    )
                )
            record = self._lists.mark_fetched if raw_message and not is_renumbered else self._lists.forget
            await asyncio.to_thread(record, keys[row])

    async def _read(
        self, dialect: Dialect, rows: Sequence[Row], are_bulletins: bool
    ) -> AsyncIterator[tuple[Row, RawMessage | None]]:
        """Read and store each message. Yield its row with the raw message, or None unless it is whole."""
        reader = MessageReader(self._dialogue, dialect, self._login.binary_obstacle)
        count = 1
        for group in read_groups(rows, dialect.read_at_once):
            numbers = str(count) if len(group) == 1 else f"{count}–{count + len(group) - 1}"
            count += len(group)
            if are_bulletins:
                self._progress(tr("Reading bulletin {n} of {total}…", n=numbers, total=len(rows)))
            else:
                self._progress(tr("Reading {n} of {total}…", n=numbers, total=len(rows)))
            async for result in reader.read(group):
                if result.message:
                    is_whole = await self._store_message(dialect, result.message, are_bulletins)
                    yield result.row, result.message if is_whole else None
                else:
                    self._report.problems.append(result.problem)
                    yield result.row, None

    async def _store_message(self, dialect: Dialect, raw_message: RawMessage, is_bulletin: bool) -> bool:
        """Store the message, and return whether it counts as whole."""
        is_whole = not (raw_message.size_check is SizeCheck.SHORT and dialect.states_exact_size)
        message = to_message(raw_message, self._account.box, is_bulletin, datetime.now(UTC), is_whole)
        if id := await asyncio.to_thread(self._store.receive, message):
            self._report.stored.append(id)
            if is_bulletin:
                self._report.bulletins += 1
            else:
                self._report.received += 1
        if not is_whole:
            self._report.problems.append(
                tr(
                    "“{subject}” is shorter than the mailbox said. It stays there too.",
                    subject=message.subject,
                )
            )
        elif raw_message.has_hidden_file:
            self._report.problems.append(
                tr(
                    "“{subject}” has an attachment that the mailbox does not show. It stays there too.",
                    subject=message.subject,
                )
            )
        return is_whole


def _key(dialect: Dialect, row: Row) -> bytes:
    return row.key(by_number=not dialect.recheck)
