"""Help for an operator who works a mailbox in a channel: reading by click, keeping a message,
answering a challenge.
"""

import re
from datetime import UTC, datetime

from packetgui.errors import InputError
from packetgui.features.mail.service import MailService
from packetgui.i18n import tr
from packetgui.mail import passwords
from packetgui.mail.dialect import Dialect
from packetgui.mail.dialects import recognise
from packetgui.mail.expect import ends_with
from packetgui.mail.raw_message import Extent, RawMessage
from packetgui.mail.to_message import to_message
from packetgui.station.channel import Channel


def _dialect(answers: list[bytes]) -> Dialect | None:
    return next(filter(None, (recognise(each[:1000]) for each in answers)), None)


def read_command(office: MailService, channel: Channel, line: str) -> str | None:
    """If the line is a row of a box's list."""
    dialect = None if channel.is_idle else _dialect(office.answers_on(channel))
    if not (dialect and (row := dialect.parse_row(line.encode("latin-1", "replace")))):
        return None
    return " ".join(dialect.read.format(board=row.board, number=row.number).split())


async def keep_last_message(office: MailService, channel: Channel) -> str:
    if not (letter := _last_letter(office.answers_on(channel))):
        raise InputError(tr("No message has been read on this link, with paging off and up to the prompt."))
    is_bulletin = letter.to.partition("@")[0] != channel.call.partition("-")[0]
    box = channel.partner.base if channel.partner and channel.progress.route else ""
    message = to_message(letter, box, is_bulletin, datetime.now(UTC))
    if not (id := await office.write(lambda: office.store.receive(message))):
        return tr("“{subject}” is in Mail already.", subject=message.subject)
    office.received.emit(id)
    return tr("“{subject}” is kept in Mail.", subject=message.subject)


def _last_letter(answers: list[bytes]) -> RawMessage | None:
    if not (dialect := _dialect(answers)):
        return None
    rows = [row for answer in answers for row in dialect.parse_rows(answer)]
    for answer in reversed(answers):
        prompt = ends_with(dialect.prompt, answer, whole_line=True)
        reply = answer[: prompt.start()] if prompt else b""
        if dialect.parse_rows(reply) and not dialect.parse_letter(reply):
            continue
        # A message's row says best where its text begins and ends, if the operator has listed it.
        numbers = {int(number) for number in re.findall(rb"\d{1,9}", reply[:1000])}
        listed = (dialect.parse_letter(reply, row) for row in reversed(rows) if row.number in numbers)
        whole = (each for each in listed if each and each.extent in (Extent.EXACT, Extent.PLAUSIBLE))
        if letter := next(whole, None) or dialect.parse_letter(reply):
            return letter
    return None


async def answer_challenge(office: MailService, channel: Channel) -> None:
    route, answers = channel.progress.route, office.answers_on(channel)
    accounts = [
        each
        for each in await office.accounts()
        if each.scheme and route and route.peer.base in (each.box, each.route.peer.base)
    ]
    # Behind one node there may be several boxes: the one that has named itself last is asking.
    account = max(accounts, key=lambda each: b"".join(answers).rfind(each.box.encode()), default=None)
    if not (account and (secret := await office.secret(account))):
        raise InputError(tr("No password is stored for this station. Add it under Mail > Accounts."))
    asked = b"".join(answers if account.scheme == "diebox" else answers[-1:])
    if channel.progress.route == route:
        channel.send_text(passwords.answer(account.scheme, secret, asked).decode("latin-1") + "\n")
