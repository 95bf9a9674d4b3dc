"""This module reads a BBS's greeting up to its first prompt.

On the way it answers password challenges, and the questions that a BBS asks a new user.
"""

import re
from collections.abc import Mapping

from packetgui.i18n import tr
from packetgui.mail import passwords
from packetgui.mail.dialect import CALLSIGN, LINE_START, pattern
from packetgui.mail.dialects import recognise
from packetgui.mail.expect import QUIET_TIME, Expect, UnknownBbs, ends_with, excerpt

_UNKNOWN_AFTER = 30.0
_EMPTY_LINE_AFTER = 10.0
_MAX_QUESTIONS = 10
_DISCARDED_PASSWORD = rb"(?i)password ?: ?"
_ENDS_LIKE_PROMPT = rb"> ?\r?"
_QUESTION = rb"[^\r]*[:?] *\r?|[^\r]*[^\r> ] +|(?![^\r]*" + CALLSIGN + rb")[^\r]+> *"
"""This leaves out FBB's prompts, which end in `>` too, but name the BBS and finish their line."""


class Greeting:
    """A Greeting reads into `dialogue.greeting`, and sets `dialogue.dialect` once it recognises the BBS."""

    def __init__(
        self, dialogue: Expect, bbs: str, scheme: str, secret: str, details: Mapping[str, bytes]
    ) -> None:
        self._dialogue = dialogue
        self._scheme = scheme
        self._secret = secret
        self._details = details
        # A BBS will not go on without answers, so there is one for each that the operator has left empty.
        self._answers = {"city": b"?", "home_box": bbs.encode(), "zip_code": b"?", **details}
        self._asked: list[str] = []
        self._last_question = b""
        self._has_guessed = False
        self._has_sent_empty_line = False

    async def read(self) -> None:
        """Read and answer until the first prompt. Raise UnknownBbs if the BBS is not understood."""
        dialogue = self._dialogue
        for _ in range(_MAX_QUESTIONS):
            output = await dialogue.expect(self._silence_needed)
            dialogue.greeting += output
            if dialogue.ends_in_prompt(output):
                break
            if self._answer(output):
                continue
            if not self._learn_prompt(output):
                raise self._unknown_bbs_error()
            break
        else:
            raise self._unknown_bbs_error()
        await self._set_details()

    def _unknown_bbs_error(self) -> UnknownBbs:
        if not self._dialogue.dialect:
            return UnknownBbs(tr("This kind of mailbox is not known, so no command was sent."))
        question = excerpt(_last_line(self._dialogue.greeting))
        return UnknownBbs(
            tr("The mailbox asks something that packetgui cannot answer: “{question}”", question=question)
        )

    def _silence_needed(self, output: bytes) -> float | None:
        """Return the seconds of silence after which the output is complete. This is a `CompletionCheck`."""
        dialogue = self._dialogue
        dialogue.dialect = dialogue.dialect or recognise(dialogue.greeting + output)
        if not (dialogue.greeting + output).strip():
            return self._silence_before_empty_line()
        reply = dialogue.before_prompt(output)
        if reply is not None:
            return _UNKNOWN_AFTER if self._is_second_prompt_due(reply) else 0.0
        if detail := self._detail_by_words(output):
            if self._asked:
                return 0.0 if detail == self._next_detail() else 1.0
            # The BBS may yet take our empty line for the answer.
            return QUIET_TIME if self._has_sent_empty_line else 1.0
        if passwords.is_challenged(self._scheme, output) or ends_with(_DISCARDED_PASSWORD, output):
            return 1.0
        if dialogue.dialect and ends_with(_ENDS_LIKE_PROMPT, output):
            return QUIET_TIME
        if self._next_detail() and ends_with(rb"[:?] *", output):
            return 1.0 if self._asked else QUIET_TIME
        if self._asked and self._detail_by_order(output):
            return QUIET_TIME
        return _UNKNOWN_AFTER

    def _silence_before_empty_line(self) -> float | None:
        """Return how long to wait for a silent BBS before we send an empty line, or None to send none.

        JNOS, called by its callsign, says nothing until it has received a line.
        """
        dialect = self._dialogue.dialect
        if self._has_sent_empty_line:
            return None
        if dialect:
            return 1.0 if dialect.waits_for_line else None
        return None if self._scheme else _EMPTY_LINE_AFTER  # The line would be taken for the password.

    def _is_second_prompt_due(self, reply: bytes) -> bool:
        """Return whether a second prompt is due, with which a slow BBS answers our empty line."""
        dialect = self._dialogue.dialect
        if not (dialect and self._has_sent_empty_line) or dialect.waits_for_line or self._asked:
            return False
        return not pattern(LINE_START + b"(?:" + dialect.prompt + b")").search(reply)

    def _answer(self, output: bytes) -> bool:
        """Answer what the output ends with. Return False if it is no question that we know."""
        send_line = self._dialogue.send_line
        if not self._dialogue.greeting.strip():
            self._has_sent_empty_line = True
            send_line("")
        elif detail := self._detail_by_words(output):
            self._send_detail(detail, output)
        elif self._scheme != "diebox" and passwords.is_challenged(self._scheme, output):
            send_line(passwords.answer(self._scheme, self._secret, output))
        elif ends_with(_DISCARDED_PASSWORD, output):
            if not self._scheme:
                return False
            send_line("-")  # OpenBCM throws this line away, and then asks for positions.
        elif detail := self._detail_by_order(output):
            self._has_guessed = True
            self._send_detail(detail, output)
        else:
            return False
        return True

    def _send_detail(self, detail: str, output: bytes) -> None:
        self._asked.append(detail)
        self._last_question = _last_line(output)
        self._dialogue.send_line(self._answers[detail])

    def _detail_by_words(self, output: bytes) -> str | None:
        """Return the detail that a question in known words asks for."""
        questions = self._dialogue.dialect.questions if self._dialogue.dialect else ()
        details = [detail for regex, detail in questions if ends_with(regex, output)]
        # A question may name a detail that it does not want, as in "City (without ZIP code)".
        expected = self._next_detail()
        return expected if expected in details else next(iter(details), None)

    def _detail_by_order(self, output: bytes) -> str | None:
        """Return the detail that a question in unknown words asks for, going by the order of questions."""
        if not ends_with(_QUESTION, output, whole_line=True) or _last_line(output) == self._last_question:
            return None
        return self._next_detail()

    def _next_detail(self) -> str | None:
        dialect = self._dialogue.dialect
        if not dialect:
            return None
        order = [detail for detail, _ in dialect.detail_commands]
        if self._asked and self._asked[-1] in order:
            order = order[order.index(self._asked[-1]) + 1 :]
        return next(iter(order), None)

    def _learn_prompt(self, output: bytes) -> bool:
        """Take the last line for a prompt that the sysop has changed. Return False if it is like none."""
        prompt = ends_with(rb"[^\r]*" + _ENDS_LIKE_PROMPT, output, whole_line=True)
        if not (self._dialogue.dialect and prompt):
            return False
        # Counts and the current board change from prompt to prompt.
        regex = re.sub(rb"\\\(.*?\\\)", rb"\\([^\\r()]*\\)", re.escape(prompt[0]))
        self._dialogue.learned_prompt = re.sub(rb"\d+", rb"\\d+", regex)
        return True

    async def _set_details(self) -> None:
        """Send the commands that set details: those the BBS asks for, and those we may have mixed up."""
        dialect = self._dialogue.dialect
        assert dialect
        commands = [
            (detail, command)
            for request, detail, command in dialect.requests
            if pattern(request).search(self._dialogue.greeting)
        ]
        # FBB leaves out what it knows already, and then the order of the questions says nothing.
        if self._has_guessed and len(self._asked) < len(dialect.detail_commands):
            commands += dialect.detail_commands
        for detail, command in commands:
            if detail in self._details:
                self._dialogue.send_line(command + b" " + self._details[detail])
                await self._dialogue.until_prompt()


def _last_line(output: bytes) -> bytes:
    return output.rstrip().rpartition(b"\r")[2]
