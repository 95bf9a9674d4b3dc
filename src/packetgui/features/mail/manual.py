"""This module helps an operator who works a BBS by hand to read, keep a message and answer a challenge."""

import re
from datetime import UTC, datetime

from packetgui.errors import InputError
from packetgui.features.mail.service import MailService
from packetgui.i18n import tr
from packetgui.mail import passwords
from packetgui.mail.dialect import Dialect
from packetgui.mail.dialects import recognise
from packetgui.mail.expect import ends_with
from packetgui.mail.raw_message import RawMessage, SizeCheck
from packetgui.mail.to_message import to_message
from packetgui.station.channel import Channel


def _dialect(answers: list[bytes]) -> Dialect | None:
    return next(filter(None, (recognise(each[:1000]) for each in answers)), None)


def read_command(mail: MailService, channel: Channel, line: str) -> str | None:
    """Return the command that reads the message in this line, or None if it is no row of a BBS's list."""
    dialect = None if channel.is_idle else _dialect(mail.answers_on(channel))
    if not (dialect and (row := dialect.parse_row(line.encode("latin-1", "replace")))):
        return None
    return " ".join(dialect.read.format(board=row.board, number=row.number).split())


async def keep_last_message(mail: MailService, channel: Channel) -> str:
    """Store the message that was read last on the channel, and return a sentence for the operator."""
    if not (raw_message := _last_message(mail.answers_on(channel))):
        raise InputError(tr("No message has been read on this link, with paging off and up to the prompt."))
    is_bulletin = raw_message.to.partition("@")[0] != channel.call.partition("-")[0]
    bbs = channel.partner.base if channel.partner and channel.progress.route else ""
    message = to_message(raw_message, bbs, is_bulletin, datetime.now(UTC))
    if not (id := await mail.write(lambda: mail.store.receive(message))):
        return tr("“{subject}” is in Mail already.", subject=message.subject)
    mail.received.emit(id)
    return tr("“{subject}” is kept in Mail.", subject=message.subject)


def _last_message(answers: list[bytes]) -> RawMessage | None:
    if not (dialect := _dialect(answers)):
        return None
    rows = [row for answer in answers for row in dialect.parse_rows(answer)]
    for answer in reversed(answers):
        prompt = ends_with(dialect.prompt, answer, whole_line=True)
        reply = answer[: prompt.start()] if prompt else b""
        if dialect.parse_rows(reply) and not dialect.parse_message(reply):
            continue
        # A message's row says best where its text begins and ends, if the operator has listed it.
        numbers = {int(number) for number in re.findall(rb"\d{1,9}", reply[:1000])}
        listed = (dialect.parse_message(reply, row) for row in reversed(rows) if row.number in numbers)
        complete = (
            each for each in listed if each and each.size_check in (SizeCheck.EXACT, SizeCheck.PLAUSIBLE)
        )
        if raw_message := next(complete, None) or dialect.parse_message(reply):
            return raw_message
    return None


async def answer_challenge(mail: MailService, channel: Channel) -> None:
    """Send the answer to the BBS's password challenge. Raise InputError if no password is stored."""
    route = channel.progress.route
    answers = mail.answers_on(channel)
    accounts = [
        each
        for each in await mail.accounts()
        if each.scheme and route and route.peer.base in (each.box, each.route.peer.base)
    ]
    # Behind one node there may be several BBSs: the one that has named itself last is asking.
    account = max(accounts, key=lambda each: b"".join(answers).rfind(each.box.encode()), default=None)
    if not (account and (secret := await mail.secret(account))):
        raise InputError(tr("No password is stored for this station. Add it under Mail > Accounts."))
    asked = b"".join(answers if account.scheme == "diebox" else answers[-1:])
    if channel.progress.route == route:
        channel.send_text(passwords.answer(account.scheme, secret, asked).decode("latin-1") + "\n")
