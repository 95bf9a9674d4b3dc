"""This module decides whether a node's reply to a command means success or failure.

Known words decide at once, in `tracker`. Where the words are unknown, these rules apply:

- The far end's system ID, greeting or prompt means success.
- The node's own name or prompt means failure.
- If neither has shown itself, the tone of the first line decides: "no", "sorry" or "established".
- The node's own greeting, which may come after the command, and a report that it is calling mean nothing.

More text may change such a result, so it holds only after a silence. The weaker the evidence, the
longer that silence.
"""

import re

from msgspec import Struct

from packetgui.mail.dialects import recognise
from packetgui.mail.nodes.hops import Hop
from packetgui.mail.nodes.kinds import NodeAnswer, NodeLine, base_of, names_in
from packetgui.mail.nodes.steps import NodeStep

CLEAR_SILENCE = 4.0
"""This and the following are seconds of silence, from the clearest evidence to none."""
_GREETING_FOLLOWS = 9.0
_LIKELY = 15.0
_UNCLEAR = 25.0
_MORE_IS_DUE = 55.0
_NO_ANSWER = 180.0
_STILL_CALLING = 300.0


class StepResult(Struct, frozen=True):
    """A StepResult is the outcome of a step, provided that no more text comes."""

    is_success: bool
    silence: float
    """The result holds after this many seconds without more text."""


class NodeReply:
    """A NodeReply collects the text that follows one command, as long as no known words have decided it."""

    def __init__(self, step: NodeStep, node: Hop) -> None:
        self.step = step
        self.node = node
        self.lines: list[NodeLine] = []
        """These leave out the node's greeting, and its reports that it is calling."""
        self.is_calling = False
        self.has_arrived = False
        """The far end is reached, and only the step's expected text is missing."""
        self._is_in_greeting = False
        self._was_silent = not node.has_greeted

    @property
    def is_command_lost(self) -> bool:
        """Return whether the command has only made the node greet, as with JNOS, and has to be sent again."""
        kind = self.node.kind
        return bool(
            self._was_silent and kind and kind.drops_first_line and not (self.lines or self.is_calling)
        )

    def skips_greeting(self, line: NodeLine) -> bool:
        """Return True, and learn from the line, if it is part of the node's own late greeting."""
        if not self._is_node_greeting(line):
            self._is_in_greeting = False
            return False
        self.node.observe(line)
        self._is_in_greeting = not line.is_prompt
        if line.is_prompt:
            self.node.prompt = line.normalised
        return True

    def end_greeting(self) -> bool:
        """Take note of a pause. Return True if it has ended the node's late greeting."""
        was_in_greeting = self._is_in_greeting
        self._is_in_greeting = False
        return was_in_greeting

    def is_far_end(self, line: NodeLine) -> bool:
        """Return whether the line is certain to come from another program than the node."""
        node = self.node
        if node.is_service or node.has_said(line):
            return False
        is_bbs = node.has_greeted and self.step.leads_onward and recognise(line.text.encode())
        return line.is_system_id or self.step.target in line.speaker or bool(is_bbs)

    def holds_expected(self, line: NodeLine) -> bool:
        expected = self.step.expected.casefold()
        return bool(expected) and expected in line.text.casefold()

    def quote(self, unfinished: NodeLine) -> str:
        """Return the words that best tell the operator what the node has said."""
        lines = [line for line in (*self.lines, unfinished) if line.text]
        if self.has_arrived:
            return lines[-1].text
        refusals = [line for line in lines if line.answer(self.step.name) is NodeAnswer.REFUSED]
        marked = [line for line in lines if line.speaker and line.body]
        named = [line for line in lines if line.mentions(self.step.target) and not line.is_prompt]
        said = [line for line in lines if not line.is_prompt]
        return (refusals or marked or named or said or lines or [unfinished])[0].text

    def result(self, unfinished: NodeLine) -> StepResult:
        """Return the result as the reply stands now. `unfinished` is the text after its last line end."""
        if self._is_in_greeting:
            return StepResult(False, CLEAR_SILENCE)
        answer = unfinished.answer(self.step.name)
        if self.holds_expected(unfinished) and answer not in (NodeAnswer.REFUSED, NodeAnswer.CALLING):
            return StepResult(True, CLEAR_SILENCE)
        if self.has_arrived:
            has_far_end_spoken = len(self.lines) > 1 or unfinished.text
            return StepResult(False, _UNCLEAR if has_far_end_spoken else _MORE_IS_DUE)
        if self.is_command_lost and not unfinished.text:
            return StepResult(False, _LIKELY)
        if answer is NodeAnswer.CALLING:
            return StepResult(False, _STILL_CALLING)
        if answer:
            return StepResult(answer is NodeAnswer.CONNECTED and not self.step.expected, _LIKELY)
        lines = [*self.lines, unfinished] if unfinished.text else self.lines
        # Some nodes prompt again while they call.
        is_only_prompt = all(line.is_node_prompt or line.normalised == self.node.prompt for line in lines)
        if not lines or (self.is_calling and is_only_prompt):
            return StepResult(False, _STILL_CALLING if self.is_calling else _NO_ANSWER)
        result = self._evaluate(lines)
        if self.step.expected:
            result = StepResult(False, _UNCLEAR if result.is_success else max(result.silence, _LIKELY))
        if unfinished.text and not unfinished.is_prompt:
            # A frame may have cut the line, and the next one may need several tries. A node that names
            # itself always ends its lines.
            least = _MORE_IS_DUE if unfinished.speaker else _UNCLEAR
            return StepResult(result.is_success, max(result.silence, least))
        return result

    def _evaluate(self, lines: list[NodeLine]) -> StepResult:
        node = self.node
        first = lines[0]
        last = lines[-1]
        name = self.step.name
        if any(map(node.greets_again, lines)) and not (first.sounds_positive or last.mentions(name)):
            return StepResult(False, _GREETING_FOLLOWS)
        if any(line.is_welcome and line.mentions(name) and not self._is_from_node(line) for line in lines):
            return StepResult(True, CLEAR_SILENCE)
        is_refused = any(line.answer(name) is NodeAnswer.REFUSED for line in lines)
        if is_refused or (last.is_prompt and self._is_from_node(last)):
            return StepResult(False, CLEAR_SILENCE if node.has_greeted else _LIKELY)
        is_other_prompt = last.is_prompt and not last.sounds_negative
        if is_other_prompt and (node.prompt or last.mentions(name) or last.mentions(base_of(name))):
            return StepResult(True, CLEAR_SILENCE)
        if first.sounds_positive and first.mentions(name) and not any(map(self._is_from_node, lines[1:])):
            return StepResult(True, CLEAR_SILENCE)
        if any(map(self._is_from_node, lines)):
            # The node's unknown words may be those of success, and then the far end greets next.
            is_greeting = last.is_prompt or any(line.is_welcome for line in lines[1:])
            if is_greeting and not self._is_from_node(last):
                return StepResult(True, _GREETING_FOLLOWS)
            return StepResult(False, _GREETING_FOLLOWS if node.has_greeted else _LIKELY)
        return self._evaluate_anonymous(lines)

    def _evaluate_anonymous(self, lines: list[NodeLine]) -> StepResult:
        """Evaluate text that bears the name or prompt of neither the node nor the far end."""
        node = self.node
        first = lines[0]
        last = lines[-1]
        is_about_target = any(line.mentions(self.step.name) for line in lines)
        is_inside_greeting = node.is_node and not (node.prompt or self.is_calling or is_about_target)
        if self.step.target and is_inside_greeting:
            # A node of a known kind reports a link, so this is the rest of its greeting and no answer.
            return StepResult(False, _NO_ANSWER)
        if first.sounds_negative and (first is last or not last.is_prompt):
            return StepResult(False, _LIKELY if is_about_target or node.prompt else _UNCLEAR)
        if first.sounds_positive and len(lines) > 1:
            return StepResult(True, _LIKELY)
        if last.is_node_prompt or (last.is_prompt and not node.has_greeted):
            return StepResult(False, _UNCLEAR)
        if self.step.target and node.is_node and not (self.is_calling or len(lines) > 1 or last.is_welcome):
            return StepResult(False, _UNCLEAR)
        if node.prompt or node.speaker:
            # The node would have shown itself. But a single line may be its word that it is calling.
            is_greeting = len(lines) > 1 or last.is_welcome
            return StepResult(True, _LIKELY if is_greeting else _UNCLEAR)
        if last.is_prompt or (last.is_welcome and self.is_calling):
            return StepResult(True, _LIKELY)
        # A refusal is short.
        is_greeting = any(line.is_welcome for line in lines) or (is_about_target and len(lines) > 2)
        return StepResult(is_greeting, _UNCLEAR)

    def _is_from_node(self, line: NodeLine) -> bool:
        """Return whether the line seems to come from the node, and not from the far end."""
        node = self.node
        if line.speaker and not node.speaker:
            return self.step.target not in line.speaker
        target = self.step.target
        if target and not line.mentions(target) and line.is_prompt and node.is_named_in(line):
            return node.prompt in ("", line.normalised)
        if line.is_marked and not (line.speaker or line.is_welcome or line.text.endswith("*")):
            return True  # A node puts *** before its words. A banner has them behind as well.
        first_word = re.match(r"\W*([\w#-]*)[:>]", line.body)
        return node.has_said(line) or bool(first_word and first_word[1] in node.names)

    def _is_node_greeting(self, line: NodeLine) -> bool:
        node = self.node
        name = self.step.name
        answer = line.answer(name)
        is_about_node = not node.names.isdisjoint(names_in(line.body))
        if answer is NodeAnswer.CONNECTED:
            return is_about_node and not line.mentions(name) and node.names.issuperset(line.peer_names[-1:])
        if answer is NodeAnswer.CALLING or (answer and (line.is_marked or line.mentions(name))):
            return False
        if line.is_system_id:
            # JNOS is both node and BBS. After the command BBS, its SID counts as the far end's.
            is_for_node = self.step.target or not self.step.leads_onward
            return bool(line.greeting_kind and is_for_node and not node.has_greeted and not self.is_calling)
        if line.mentions(name) and (line.is_welcome or line.is_prompt) and not is_about_node:
            return False
        if self._is_in_greeting:
            return line.is_welcome or not line.speaker
        if self.lines or self.is_calling or answer or line.sounds_negative:
            return False
        if node.has_greeted:
            return line.is_welcome and is_about_node and bool(self.step.target)
        return line.is_welcome or line.is_prompt or (is_about_node and not line.mentions(name))
