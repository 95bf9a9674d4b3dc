"""From the connected link to the box's prompt, with paging off."""

import re
from collections.abc import Mapping

from packetgui.i18n import tr
from packetgui.mail import passwords
from packetgui.mail.dialect import Dialect, pattern
from packetgui.mail.dialects import DIALECTS, recognise
from packetgui.mail.dialogue import SETTLE, Dialogue, MailError, ends_with
from packetgui.mail.nodes import Answer, answer_in
from packetgui.store.mail_records import Account

_UNKNOWN_AFTER = 30.0
_MAX_QUESTIONS = 10
_DISCARDED_PASSWORD = rb"(?i)password ?: ?"


class UnknownBox(MailError):
    """We do not know how to talk to it, so we have not tried."""


_LINE = re.compile(rb"(?<![^\r])[^\r]*\r")


async def log_in(dialogue: Dialogue, account: Account, secret: str, details: Mapping[str, bytes]) -> Dialect:
    for step in account.steps:
        await _pass_node(dialogue, step)
    dialogue.dialect = DIALECTS.get(account.dialect)
    greeting = await _read_greeting(dialogue, account.scheme if secret else "", secret, details)
    dialect: Dialect | None = dialogue.dialect
    assert dialect
    dialect = dialect.as_in(greeting)
    if secret and account.scheme == "diebox":
        await dialogue.ask(passwords.answer("diebox", secret, greeting).decode("latin-1"))
    if dialect.paging_query:
        reply = await dialogue.ask(dialect.paging_query)
        for _ in range(2):
            if pattern(dialect.paging_is_on).search(reply):
                reply = await dialogue.ask(dialect.paging_off)
    elif dialect.paging_off:
        await dialogue.ask(dialect.paging_off)
    dialogue.paging_is_off = True
    return dialect


async def _pass_node(dialogue: Dialogue, step: str) -> None:
    def answers(output: bytes) -> list[re.Match[bytes]]:
        return [line for line in _LINE.finditer(output) if answer_in(line[0], step)]

    dialogue.say(step)
    output = await dialogue.expect(lambda output: 0.0 if answers(output) else None)
    found = answers(output)[0]
    if answer_in(found[0], step) is not Answer.CONNECTED:
        raise MailError(
            tr(
                "The node answered “{step}” with: {answer}",
                step=step,
                answer=found[0].strip().decode("cp437"),
            )
        )
    dialogue.carried = output[found.end() :]


async def _read_greeting(dialogue: Dialogue, scheme: str, secret: str, details: Mapping[str, bytes]) -> bytes:
    greeting = b""

    def question(output: bytes) -> str | None:
        questions = dialogue.dialect.questions if dialogue.dialect else ()
        return next((detail for shape, detail in questions if ends_with(shape, output)), None)

    def judge(output: bytes) -> float | None:
        dialogue.dialect = dialogue.dialect or recognise(greeting + output)
        if dialogue.before_prompt(output) is not None:
            return 0.0
        if (
            question(output)
            or passwords.is_challenged(scheme, output)
            or ends_with(_DISCARDED_PASSWORD, output)
        ):
            return 1.0
        if dialogue.dialect and ends_with(rb"> ?\r?", output):
            return SETTLE
        return _UNKNOWN_AFTER if greeting + output else None

    for _ in range(_MAX_QUESTIONS):
        output = await dialogue.expect(judge)
        greeting += output
        if dialogue.before_prompt(output) is not None:
            return greeting
        if detail := question(output):
            dialogue.say(details[detail])
        elif scheme != "diebox" and passwords.is_challenged(scheme, output):
            dialogue.say(passwords.answer(scheme, secret, output))
        elif scheme and ends_with(_DISCARDED_PASSWORD, output):
            dialogue.say("-")  # OpenBCM throws this line away, and then asks for positions.
        elif dialogue.dialect and (own := ends_with(rb"[^\r]+> ?\r?", output, whole_line=True)):
            # Counts and the current board change from prompt to prompt.
            shape = re.sub(rb"\\\(.*?\\\)", rb"\\([^\\r()]*\\)", re.escape(own[0]))
            dialogue.learned_prompt = re.sub(rb"\d+", rb"\\d+", shape)
            return greeting
        else:
            break
    if dialogue.dialect:
        raise UnknownBox(tr("The mailbox asks something that packetgui cannot answer."))
    raise UnknownBox(tr("This kind of mailbox is not known, so no command was sent."))
