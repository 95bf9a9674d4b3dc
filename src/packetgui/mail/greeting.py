"""From a mailbox's first word to its first prompt: passwords, and the questions of a first visit."""

import re
from collections.abc import Mapping

from packetgui.i18n import tr
from packetgui.mail import passwords
from packetgui.mail.dialect import CALLSIGN, LINE_START, pattern
from packetgui.mail.dialects import recognise
from packetgui.mail.expect import SETTLE, Expect, MailError, ends_with, excerpt

_UNKNOWN_AFTER = 30.0
_WAKE_AFTER = 10.0
_MAX_QUESTIONS = 10
_DISCARDED_PASSWORD = rb"(?i)password ?: ?"
_ENDS_LIKE_PROMPT = rb"> ?\r?"
_QUESTION = rb"[^\r]*[:?] *\r?|[^\r]*[^\r> ] +|(?![^\r]*" + CALLSIGN + rb")[^\r]+> *"
"""FBB's prompts end in `>` too, but they name the box and finish their line."""


class UnknownBbs(MailError):
    """We do not know how to talk to it, so we have not tried."""


class Greeting:
    """Reads the greeting into `dialogue.greeting`, and sets `dialogue.dialect` once the box is known."""

    def __init__(
        self, dialogue: Expect, box: str, scheme: str, secret: str, details: Mapping[str, bytes]
    ) -> None:
        self._dialogue = dialogue
        self._scheme = scheme
        self._secret = secret
        self._details = details
        # A box will not go on without answers, so there is one for each that the operator has left empty.
        self._answers = {"city": b"?", "home_box": box.encode(), "zip_code": b"?", **details}
        self._asked: list[str] = []
        self._last_question = b""
        self._has_guessed = False
        self._has_sent_empty_line = False

    async def read(self) -> None:
        dialogue = self._dialogue
        for _ in range(_MAX_QUESTIONS):
            output = await dialogue.expect(self._silence_needed)
            dialogue.greeting += output
            if dialogue.before_prompt(output) is not None:
                break
            if self._answer(output):
                continue
            if not self._learn_prompt(output):
                raise self._giving_up()
            break
        else:
            raise self._giving_up()
        await self._set_details()

    def _giving_up(self) -> UnknownBbs:
        if not self._dialogue.dialect:
            return UnknownBbs(tr("This kind of mailbox is not known, so no command was sent."))
        question = excerpt(_last_line(self._dialogue.greeting))
        return UnknownBbs(
            tr("The mailbox asks something that packetgui cannot answer: “{question}”", question=question)
        )

    def _silence_needed(self, output: bytes) -> float | None:
        dialogue = self._dialogue
        dialogue.dialect = dialogue.dialect or recognise(dialogue.greeting + output)
        if not (dialogue.greeting + output).strip():
            return self._silence_before_waking()
        reply = dialogue.before_prompt(output)
        if reply is not None:
            return _UNKNOWN_AFTER if self._owes_prompt(reply) else 0.0
        if detail := self._worded_question(output):
            if self._asked:
                return 0.0 if detail == self._next_in_order() else 1.0
            return SETTLE if self._has_sent_empty_line else 1.0  # That line may yet be taken for the answer.
        if passwords.is_challenged(self._scheme, output) or ends_with(_DISCARDED_PASSWORD, output):
            return 1.0
        if dialogue.dialect and ends_with(_ENDS_LIKE_PROMPT, output):
            return SETTLE
        if self._next_in_order() and ends_with(rb"[:?] *", output):
            return 1.0 if self._asked else SETTLE
        if self._asked and self._question_in_order(output):
            return SETTLE
        return _UNKNOWN_AFTER

    def _silence_before_waking(self) -> float | None:
        """JNOS, called by its callsign, says nothing until it has got a line."""
        dialect = self._dialogue.dialect
        if self._has_sent_empty_line:
            return None
        if dialect:
            return 1.0 if dialect.waits_for_line else None
        return None if self._scheme else _WAKE_AFTER  # The line would be taken for the password.

    def _owes_prompt(self, reply: bytes) -> bool:
        """A box that was only slow to greet answers our empty line with a second prompt."""
        dialect = self._dialogue.dialect
        if not (dialect and self._has_sent_empty_line) or dialect.waits_for_line or self._asked:
            return False
        return not pattern(LINE_START + b"(?:" + dialect.prompt + b")").search(reply)

    def _answer(self, output: bytes) -> bool:
        """Answer what the output ends with. Return False if it is no question that we know."""
        say = self._dialogue.say
        if not self._dialogue.greeting.strip():
            self._has_sent_empty_line = True
            say("")
        elif detail := self._worded_question(output):
            self._give(detail, output)
        elif self._scheme != "diebox" and passwords.is_challenged(self._scheme, output):
            say(passwords.answer(self._scheme, self._secret, output))
        elif ends_with(_DISCARDED_PASSWORD, output):
            if not self._scheme:
                return False
            say("-")  # OpenBCM throws this line away, and then asks for positions.
        elif detail := self._question_in_order(output):
            self._has_guessed = True
            self._give(detail, output)
        else:
            return False
        return True

    def _give(self, detail: str, output: bytes) -> None:
        self._asked.append(detail)
        self._last_question = _last_line(output)
        self._dialogue.say(self._answers[detail])

    def _worded_question(self, output: bytes) -> str | None:
        """Return the detail that a question in known words asks for."""
        questions = self._dialogue.dialect.questions if self._dialogue.dialect else ()
        details = [detail for shape, detail in questions if ends_with(shape, output)]
        # A question may name a detail that it does not want, as in "City (without ZIP code)".
        expected = self._next_in_order()
        return expected if expected in details else next(iter(details), None)

    def _question_in_order(self, output: bytes) -> str | None:
        """Return the detail that a question in unknown words asks for, going by its place."""
        if not ends_with(_QUESTION, output, whole_line=True) or _last_line(output) == self._last_question:
            return None
        return self._next_in_order()

    def _next_in_order(self) -> str | None:
        dialect = self._dialogue.dialect
        if not dialect:
            return None
        order = [detail for detail, _ in dialect.detail_commands]
        if self._asked and self._asked[-1] in order:
            order = order[order.index(self._asked[-1]) + 1 :]
        return next(iter(order), None)

    def _learn_prompt(self, output: bytes) -> bool:
        own = ends_with(rb"[^\r]*" + _ENDS_LIKE_PROMPT, output, whole_line=True)
        if not (self._dialogue.dialect and own):
            return False
        # Counts and the current board change from prompt to prompt.
        shape = re.sub(rb"\\\(.*?\\\)", rb"\\([^\\r()]*\\)", re.escape(own[0]))
        self._dialogue.learned_prompt = re.sub(rb"\d+", rb"\\d+", shape)
        return True

    async def _set_details(self) -> None:
        """Send the commands that set details: those the box asks for, and those we may have mixed up."""
        dialect = self._dialogue.dialect
        assert dialect
        commands = [
            (detail, command)
            for request, detail, command in dialect.requests
            if pattern(request).search(self._dialogue.greeting)
        ]
        # FBB leaves out what it knows already, and then the place of a question says nothing.
        if self._has_guessed and len(self._asked) < len(dialect.detail_commands):
            commands += dialect.detail_commands
        for detail, command in commands:
            if detail in self._details:
                self._dialogue.say(command + b" " + self._details[detail])
                await self._dialogue.until_prompt()


def _last_line(output: bytes) -> bytes:
    return output.rstrip().rpartition(b"\r")[2]
