"""This module sends the outbox to a BBS.

A message is marked as `in_doubt` just before its end mark is written. Only the BBS's confirmation takes it
out of the outbox. One that stays marked is held: it is not sent again until the operator releases it.
"""

import asyncio
import re

from packetgui.i18n import tr
from packetgui.mail import outgoing
from packetgui.mail.dialect import LINE_START, Dialect, pattern
from packetgui.mail.dialects import recognise
from packetgui.mail.expect import QUIET_TIME, Expect, MailError, ends_with, excerpt
from packetgui.mail.nodes.kinds import NodeLine
from packetgui.mail.records import Folder, Message
from packetgui.mail.report import MailReport
from packetgui.mail.store import MailStore
from packetgui.text.charsets import decode_whole

# These words only save the moment of silence after which any other question is answered too.
ASKS_TITLE = rb"(?i)(title|subject|titel|betreff|sujet)[^\r]*[:>] ?\r?"
ASKS_TEXT = rb"(?i)(ctrl|strg|\^z|/ex|nnnn|\*\*\*end|enter message)[^\r]*\r"
_QUESTION_SILENCE = 2.0
_STATEMENT_SILENCE = 30.0
_FROM_OTHERS = LINE_START + rb"\*\*\* (Message|Mail arrived) from [^\r]*\r"
_REFUSED = (
    rb"(?i)cancel|abort|error|not stored|no message|too long|too large|full|refused|rejected|nicht"
    rb"|annule|erreur|couldn't queue"
)
_MAX_NOTE = 1000


def held_message_text(message: Message) -> str:
    """Return the text that tells the operator why this message is held in the outbox."""
    return tr(
        "“{subject}” is held in the outbox. The mailbox has not confirmed it, or it comes from a "
        "backup, so it may have been sent already. Release it to send it.",
        subject=message.subject,
    )


class OutboxSender:
    """An OutboxSender writes messages into a BBS's editor, and records what became of each."""

    def __init__(
        self, dialogue: Expect, dialect: Dialect, store: MailStore, bbs: str, charset: str, report: MailReport
    ) -> None:
        self._dialogue = dialogue
        self._dialect = dialect
        self._store = store
        self._bbs = bbs
        self._charset = charset
        self._report = report

    async def send(self, message: Message) -> None:
        """Send one message, and record the outcome in the store and the report."""
        if not outgoing.can_go_unchanged(message.raw, self._dialect.escape):
            self._report.problems.append(
                tr(
                    "“{subject}” is not sent: this mailbox would take a 7plus line for a command.",
                    subject=message.subject,
                )
            )
            return
        subject = outgoing.subject_line(message.subject, self._charset, self._dialect.max_subject)
        title_question = await self._ask(message, self._command(message), ASKS_TITLE)
        if title_question is None or await self._ask(message, subject, ASKS_TEXT) is None:
            return
        outcome = await self._write_text(message)
        if receipt := pattern(self._dialect.confirmed).search(outcome):
            # Before it asks for the title, a BBS says how it will route the message.
            routing = title_question.rstrip(b"\r").rpartition(b"\r")[0]
            await self._record_sent(message, receipt, routing + b"\r" + outcome)
            self._report_cut_subject(message, subject)
        elif pattern(_REFUSED).search(outcome):
            await self._record_refusal(message, outcome)
        else:
            await asyncio.to_thread(self._store.update, message.id, note=excerpt(outcome))
            self._report.problems.append(held_message_text(message))
            self._report_remark(message, excerpt(outcome))

    def _command(self, message: Message) -> bytes:
        address = outgoing.normalize_address(message.to)
        to, _, at = address.partition("@")
        kind = "P"
        if message.is_bulletin:
            kind = "B"
        elif self._dialect.has_traffic and outgoing.is_traffic(address):
            kind = "T"
        return self._dialect.send.format(kind=kind, to=to, address=f"{to} @ {at}" if at else to).encode()

    async def _ask(self, message: Message, line: bytes, usual_question: bytes) -> bytes | None:
        """Send a line and return the BBS's next question. If it goes back to its prompt, return None."""

        def check(output: bytes) -> float | None:
            if self._dialogue.ends_in_prompt(output) or ends_with(usual_question, output):
                return 0.0
            if ends_with(rb"[:>?] ?\r?", output):
                return QUIET_TIME if b"***" in output else _QUESTION_SILENCE
            return _STATEMENT_SILENCE if output.strip() else None

        self._dialogue.send_line(line)
        output = await self._dialogue.expect(check)
        refusal = self._dialogue.before_prompt(output)
        if refusal is None:
            return output
        await self._record_refusal(message, refusal)
        return None

    async def _write_text(self, message: Message) -> bytes:
        """Write the text and its end mark, and return the BBS's answer."""
        text = b""
        if message.text or not message.raw:
            text = outgoing.body_lines(message.text, self._charset, self._dialect.max_line)
        await self._dialogue.write_text(text + message.raw, _has_left_editor)
        # The operator may have taken it back, or another program may have sent it, since the outbox was read.
        if not await asyncio.to_thread(self._store.claim, message):
            raise MailError(tr("“{subject}” was changed while it was being sent.", subject=message.subject))
        try:
            self._dialogue.stream.write(self._dialect.end_of_text)
            return await self._read_outcome()
        except BaseException:
            self._report.problems.append(held_message_text(message))
            raise

    async def _read_outcome(self) -> bytes:
        dialogue = self._dialogue

        def answer_for(output: bytes) -> bytes | None:
            questions = self._dialect.before_storing
            return next((answer for regex, answer in questions if ends_with(regex, output)), None)

        while True:
            output = await dialogue.expect(
                lambda output: 0.0 if answer_for(output) or dialogue.ends_in_prompt(output) else None
            )
            if not (answer := answer_for(output)):
                return pattern(_FROM_OTHERS).sub(b"", dialogue.before_prompt(output) or b"")
            dialogue.stream.write(answer)

    async def _record_sent(self, message: Message, receipt: re.Match[bytes], said: bytes) -> None:
        # Some lines stand before every prompt, and say nothing about this message.
        routine = set(map(_without_digits, self._dialogue.greeting.split(b"\r")))
        lines = [line for line in said.split(b"\r") if line.strip() and _without_digits(line) not in routine]
        fields = receipt.groupdict()
        await asyncio.to_thread(
            self._store.update,
            message.id,
            folder=Folder.SENT,
            in_doubt=False,
            box=self._bbs,
            note="\n".join(map(excerpt, lines))[:_MAX_NOTE],
            number=int(fields.get("number") or 0),
            bid=decode_whole(fields.get("bid") or b""),
        )
        self._report.sent += 1
        # A receipt with no BID, from a BBS that gives one, says that the message is held.
        is_usual = "bid" not in fields or fields["bid"]
        news = (line for line in lines if not (is_usual and receipt[0] in line))
        self._report_remark(message, excerpt(b" ".join(news)))

    def _report_remark(self, message: Message, words: str) -> None:
        if words:
            self._report.remarks.append(
                tr(
                    "{box} says about “{subject}”: {words}",
                    box=self._bbs,
                    subject=message.subject,
                    words=words,
                )
            )

    def _report_cut_subject(self, message: Message, sent: bytes) -> None:
        if outgoing.subject_size(message.subject, self._charset) > len(sent):
            self._report.remarks.append(
                tr(
                    "{box} takes {n} bytes of a subject, so it was cut to “{subject}”.",
                    box=self._bbs,
                    n=self._dialect.max_subject,
                    subject=sent.decode(self._charset),
                )
            )

    async def _record_refusal(self, message: Message, reply: bytes) -> None:
        said = excerpt(reply)
        await asyncio.to_thread(self._store.update, message.id, in_doubt=False, note=said)
        self._report.problems.append(
            tr("The mailbox did not take “{subject}”: {answer}", subject=message.subject, answer=said)
        )


def _has_left_editor(output: bytes) -> bool:
    """Return whether the BBS greets us anew, or a node on the way has the link back and reads our text."""
    lines = map(NodeLine.parse, output.split(b"\r"))
    return bool(recognise(output)) or any(
        line.is_return or line.speaker or line.is_node_prompt for line in lines
    )


def _without_digits(line: bytes) -> bytes:
    return re.sub(rb"\d+", b"", line).strip()
