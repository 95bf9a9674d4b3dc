"""This module tracks which station a link has reached through nodes, and runs the steps that lead further.

It does no I/O. The autorouter, the mail login and every channel use it. The caller does four things:

- It passes whatever is received to `feed`.
- It calls `expire` when nothing has been received for `timeout` seconds.
- It sends the step that is `due`, and passes the bytes to `sent`.
- It passes what the operator sends to `typed`.

A planned step ends in success or in a `failure`. A typed command only moves the position, and only on
good evidence, since most of what an operator types is no command to a node.

A return line, such as "Returned to Node", may be quoted in a message. So it counts only if a pause or the
node's prompt follows, or if it answers our goodbye. If the prompt of the station that was left comes after
all, the return is undone.

The tracker keeps at most 300 bytes of a line, 200 lines of a reply, 32 hops, and a greeting's last 64 kB.
"""

import re
from collections import deque
from collections.abc import Iterable

from msgspec import Struct

from packetgui.ax25.address import Callsign
from packetgui.i18n import tr
from packetgui.mail.nodes.hops import Hop, hops_after_return, next_hop
from packetgui.mail.nodes.kinds import MAX_LINE, NodeAnswer, NodeLine, is_callsign
from packetgui.mail.nodes.reply import CLEAR_SILENCE, NodeReply
from packetgui.mail.nodes.steps import NodeStep

MAX_HOPS = 32
_MAX_REPLY_LINES = 200
_MAX_GREETING = 1 << 16
_MAX_COMMAND = 80
_MAX_TYPED_AHEAD = 8
_RETURN_PAUSE = 2.0
_GREETING_WAIT = 3.0
"""A step waits this many seconds for its node's greeting, or for more of it. Many nodes never greet."""
_PIECE = re.compile(rb"[^\r\n]*[\r\n]|[^\r\n]+")
_EMPTY_LINE = NodeLine.parse(b"")


class StepFailure(Struct, frozen=True):
    """A StepFailure says which planned step has failed. As a string it is the message for the operator."""

    step: NodeStep
    words: str
    """This is what the node has said. It is empty if the node has said nothing."""

    def __str__(self) -> str:
        command = self.step.command
        if not self.words:
            return tr("The node does not answer.")
        if self.step.expected:
            return tr(
                "The answer to “{step}” was not “{expected}”, but: {answer}",
                step=command,
                expected=self.step.expected,
                answer=self.words,
            )
        return tr("The node answered “{step}” with: {answer}", step=command, answer=self.words)


class NodeTracker:
    """A NodeTracker follows one link through nodes. `steps` are the planned steps, in their stored form."""

    def __init__(self, first: Callsign, steps: Iterable[str] = ()) -> None:
        self.hops = [Hop(str(first), {str(first)})]
        """The list runs from the station that was called to the one that now reads what we send."""
        self.failure: StepFailure | None = None
        self.greeting = b""
        """This is what the station that the steps have reached has sent so far."""
        self._plan = deque(map(NodeStep.from_stored, steps))
        self._is_ready = False
        self._is_step_sent = False
        self._reply: NodeReply | None = None
        self._unanswered: deque[NodeStep] = deque(maxlen=_MAX_TYPED_AHEAD)
        self._preparations: list[NodeStep] = []
        """These steps have worked at this hop without leading anywhere, such as BPQ's ATTACH."""
        self._unfinished = b""
        self._last_line = _EMPTY_LINE
        self._return: tuple[list[Hop], NodeLine] | None = None
        """This holds the remaining hops and the return line, until the return is accepted or dropped."""
        self._before_return: list[Hop] = []
        """These are the hops before the last return, for as long as it can be undone."""
        self._return_text = ""
        self._is_leaving = False
        self._has_new_text = False
        """Something has been received since the last pause or command."""

    @property
    def steps_left(self) -> int:
        """Return how many planned steps have not succeeded yet. It is 0 after a failure."""
        return len(self._plan)

    @property
    def returned_with(self) -> str:
        """Return the line with which a node has taken the link back, if only its prompt has followed."""
        tail = self._tail
        is_node_last = tail.text == self._return_text or tail.is_node_prompt or self._here.has_said(tail)
        return self._return_text if self._before_return and is_node_last else ""

    @property
    def due(self) -> NodeStep | None:
        """Return the planned step that is to be sent now, if any."""
        if not self._plan or self._is_step_sent or self._return:
            return None
        return self._plan[0] if self._is_ready or self._tail.is_node_prompt else None

    @property
    def timeout(self) -> float | None:
        """Return the seconds of silence after which `expire` is to be called, or None if it is not."""
        if self._pending_return() or (self._before_return and self._has_new_text):
            return _RETURN_PAUSE
        if self._reply and (self._is_step_sent or self._has_new_text):
            return self._reply.result(self._unfinished_line).silence
        if self._plan and not self._is_ready:
            return _GREETING_WAIT
        return None

    def feed(self, data: bytes) -> None:
        """Take note of received bytes."""
        self._has_new_text = True
        is_planned = bool(self._plan)
        pieces = _PIECE.findall(data)
        if pieces and self._unfinished_line.is_prompt and NodeLine.parse(pieces[0]).is_return:
            self._unfinished = b""  # A node does not know that the far end has left a line open.
        for piece in pieces:
            if is_planned:
                self.greeting = (self.greeting + piece)[-_MAX_GREETING:]
            self._unfinished = (self._unfinished + piece)[:MAX_LINE]
            if piece.endswith((b"\r", b"\n")):
                line = self._unfinished_line
                self._unfinished = b""
                if line.text:
                    self._on_line(line)

    def expire(self) -> None:
        """Take note that nothing has been received for `timeout` seconds."""
        if self._pending_return() or self._before_return:
            self._decide_return()
        elif self._reply:
            self._decide_reply(self._reply)
        else:
            self._is_ready = True
        self._has_new_text = False

    def sent(self, data: bytes) -> None:
        """Take note of data that a program has sent. Only the next planned step is a command."""
        if self._is_step_sent and self._reply and self._reply.result(self._unfinished_line).is_success:
            self.expire()  # A mail run has a tracker of its own, whose time has run out first.
        if self._is_step_sent:
            return
        self._end_turn()
        if self._plan and data == self._plan[0].data:
            self._begin(self._plan[0])
            self._is_step_sent = True
            if not self._here.is_service:
                self.greeting = b""

    def typed(self, text: str) -> None:
        """Take note of lines from the operator, who thereby takes over from the plan."""
        self.abandon()
        self._end_turn()
        for line in text.splitlines()[-_MAX_TYPED_AHEAD:]:
            command = " ".join(line.upper().split())
            is_command = command.isascii() and command.isprintable() and len(command) <= _MAX_COMMAND
            self._begin(NodeStep(command if is_command else ""))

    def abandon(self) -> None:
        """Give up the planned steps. An answer that is on its way still moves the position."""
        self._plan.clear()
        self._is_step_sent = False

    def link_ended(self) -> None:
        """Fail with the node's last words, if it has hung up after an answer."""
        if self._is_step_sent and self._reply and (words := self._reply.quote(self._unfinished_line)):
            self._fail(words)
        self.abandon()
        self._reply = None
        self._return = None
        self._before_return = []
        self._has_new_text = False

    @property
    def _here(self) -> Hop:
        return self.hops[-1]

    @property
    def _unfinished_line(self) -> NodeLine:
        return NodeLine.parse(self._unfinished)

    @property
    def _tail(self) -> NodeLine:
        """Return the last text received, whether its line has ended or not."""
        unfinished = self._unfinished_line
        return unfinished if unfinished.text else self._last_line

    def _end_turn(self) -> None:
        """Evaluate what has been received as complete, because we are about to send."""
        self._decide_return()
        self._before_return = []
        reply = self._reply
        if reply and reply.lines:
            is_clear = reply.result(self._unfinished_line).silence <= CLEAR_SILENCE
            if is_clear or not reply.step.target:
                self._decide_reply(reply)
        if (tail := self._tail).is_prompt:
            self._here.observe(tail)
            self._here.prompt = tail.normalised
        if tail.is_prompt or tail.is_return:
            self._unfinished = b""
        self._is_leaving = False
        self._last_line = _EMPTY_LINE
        self._has_new_text = False

    def _begin(self, step: NodeStep) -> None:
        if self._here.is_service:
            self._unanswered.clear()
        self._is_leaving = step.is_goodbye
        self._unanswered.append(step)
        self._await_unanswered()

    def _on_line(self, line: NodeLine) -> None:
        self._last_line = line
        reply = self._reply
        if hops := hops_after_return(self.hops, line, self._is_leaving):
            self._return = (hops, line)
            is_answer = reply and not reply.lines and line.answer(reply.step.name) is NodeAnswer.CONNECTED
            if reply and is_answer and reply.step.leads_onward:
                # An earlier node has obeyed our command, so its return line was missed.
                self._go_back(hops)
                self._begin(reply.step)
        if self._return:
            return
        if self._reply:
            self._on_reply(self._reply, line)
        else:
            self._here.observe(line)

    def _on_reply(self, reply: NodeReply, line: NodeLine) -> None:
        if reply.has_arrived:
            self._on_other_line(reply, line)
        elif reply.skips_greeting(line):
            self._forget_greeting()
        elif line.answer(reply.step.name) is NodeAnswer.CALLING and reply.step.leads_onward:
            reply.is_calling = True
            reply.lines.clear()
            self._forget_greeting()
        elif step := self._confirmed_by(reply, line):
            reply.node.observe(line)
            self._forget_greeting()
            self._arrive(step, line.peer_names)
            self._on_arrival(reply, line)
        elif reply.is_far_end(line) and (self._is_step_sent or reply.step.leads_onward):
            if reply.step.leads_onward:  # Any other step may be a password, and must name no place.
                self._arrive(reply.step, [])
            self._here.observe(line)
            self._on_arrival(reply, line)
        else:
            self._on_node_line(reply, line)

    def _on_arrival(self, reply: NodeReply, line: NodeLine) -> None:
        if self._is_step_sent and reply.step.expected and not reply.holds_expected(line):
            reply.has_arrived = True
            reply.lines = [line]
        else:
            self._finish_step()

    def _on_node_line(self, reply: NodeReply, line: NodeLine) -> None:
        step = reply.step
        answer = line.answer(step.name)
        if answer is NodeAnswer.REFUSED and (line.is_marked or line.mentions(step.target)):
            reply.node.observe(line)
            self._drop(step if self._is_step_sent else self._refused_by(line))
            self._fail(line.text)
        elif (
            answer is NodeAnswer.ACCEPTED and self._is_step_sent and not (step.leads_onward or step.expected)
        ):
            self._succeed(reply)
        elif answer is NodeAnswer.ACCEPTED and step.name.startswith("ATT"):
            # Of typed commands, only BPQ's ATTACH is part of a route. Others may be a sysop's.
            self._succeed(reply)
        else:
            self._on_other_line(reply, line)

    def _on_other_line(self, reply: NodeReply, line: NodeLine) -> None:
        reply.lines.append(line)
        if reply.has_arrived:
            self._here.observe(line)
        if self._is_step_sent and reply.holds_expected(line):
            self._succeed(reply)
        elif not (self._is_step_sent or any(step.leads_onward for step in self._unanswered)):
            self._here.observe(line)
            self._unanswered.clear()
            self._reply = None
        elif len(reply.lines) >= _MAX_REPLY_LINES:
            self._decide_reply(reply)

    def _confirmed_by(self, reply: NodeReply, line: NodeLine) -> NodeStep | None:
        """Return the command that a line of "Connected to" answers."""
        node = reply.node
        fitting = [step for step in self._unanswered if line.answer(step.name) is NodeAnswer.CONNECTED]
        if self._is_step_sent:
            return reply.step if reply.step in fitting else None
        named = [step for step in fitting if step.name and line.mentions(step.name)]
        if node.is_service:
            return next((step for step in named if step.target and line.is_marked), None)
        is_node = node.is_node or bool(line.speaker)
        if named := [step for step in named if step.leads_onward or (is_node and not reply.lines)]:
            return named[0]
        if reply.lines and not node.has_said(line):
            return None
        onward = [step for step in fitting if step.leads_onward]
        others = [step for step in fitting if step.name and is_node and not reply.lines]
        return next(reversed(onward or others), None)

    def _refused_by(self, line: NodeLine) -> NodeStep | None:
        named = (step for step in self._unanswered if line.mentions(step.name))
        return next(named, None) or next(iter(self._unanswered), None)

    def _drop(self, step: NodeStep | None) -> None:
        """Forget an unanswered command, and those before it."""
        while step in self._unanswered:
            self._unanswered.popleft()

    def _forget_greeting(self) -> None:
        if self._is_step_sent:
            self.greeting = b""

    def _decide_reply(self, reply: NodeReply) -> None:
        unfinished = self._unfinished_line
        if unfinished.is_prompt and not reply.has_arrived and reply.skips_greeting(unfinished):
            self._unfinished = b""
            return
        if reply.end_greeting():
            return
        if self._is_step_sent and reply.is_command_lost and not unfinished.text:
            self._unanswered.clear()
            self._reply = None
            self._is_step_sent = False
            self._is_ready = True
            return
        result = reply.result(unfinished)
        if result.is_success and (self._is_step_sent or self._is_convincing(reply, result.silence)):
            self._succeed(reply, unfinished.peer_names)
            return
        # After unclear words a call may still succeed, and then the position has to move.
        if result.silence <= CLEAR_SILENCE or not reply.step.target:
            self._drop(reply.step)
        self._fail(reply.quote(unfinished))

    @staticmethod
    def _is_convincing(reply: NodeReply, silence: float) -> bool:
        """Return whether a reply in unknown words shows that a typed command has led somewhere."""
        node = reply.node
        is_command = is_callsign(reply.step.target or "") or node.is_node or bool(node.prompt)
        return silence <= CLEAR_SILENCE and reply.step.leads_onward and is_command and not node.is_service

    def _succeed(self, reply: NodeReply, peer_names: list[str] | None = None) -> None:
        if not reply.has_arrived and (reply.step.leads_onward or peer_names):
            self._arrive(reply.step, peer_names or [])
            for line in reply.lines:
                if not reply.node.has_said(line):
                    self._here.observe(line)
        elif not reply.has_arrived:
            self._drop(reply.step)
            self._preparations = [*self._preparations, reply.step][-_MAX_TYPED_AHEAD:]
        self._finish_step()

    def _arrive(self, step: NodeStep, peer_names: list[str]) -> None:
        if len(self.hops) < MAX_HOPS:
            self.hops = [*self.hops, next_hop(self._here, (*self._preparations, step), peer_names)]
        self._drop(step)
        self._preparations = []

    def _finish_step(self) -> None:
        if self._is_step_sent:
            self._plan.popleft()
            self._unanswered.clear()
        self._is_step_sent = False
        self._is_ready = False
        self._await_unanswered()

    def _fail(self, words: str) -> None:
        if self._plan:
            self.failure = StepFailure(self._plan[0], words)
        self.abandon()
        self._await_unanswered()

    def _await_unanswered(self) -> None:
        self._reply = NodeReply(self._unanswered[-1], self._here) if self._unanswered else None

    def _pending_return(self) -> tuple[list[Hop], NodeLine] | None:
        """Return the hops that would remain, and the return line, which may still lack its line end."""
        unfinished = self._unfinished_line
        if self._return or not self._has_new_text:
            return self._return
        hops = hops_after_return(self.hops, unfinished, self._is_leaving)
        return (hops, unfinished) if hops else None

    def _decide_return(self) -> None:
        """Accept or drop a pending return, or undo the last one if the station that was left has spoken."""
        tail = self._tail
        pending = self._pending_return()
        self._return = None
        if pending and self._is_credible_return(*pending):
            is_asked_for = self._is_step_sent and not self._plan[0].leads_onward
            self._before_return = [] if is_asked_for else self.hops
            self._return_text = pending[1].text
            self._go_back(pending[0])
            if is_asked_for:
                self._finish_step()
            else:
                self._fail(pending[1].text)
        elif self._before_return and self._before_return[-1].has_said(tail) and not self._here.has_said(tail):
            self.hops = self._before_return
            self._before_return = []

    def _is_credible_return(self, hops: list[Hop], words: NodeLine) -> bool:
        """Return whether the text after this return line leaves it credible."""
        tail = self._tail
        if tail == words or tail.is_node_prompt or hops[-1].has_said(tail):
            return True
        return self._is_leaving and not self._here.has_said(tail)

    def _go_back(self, hops: list[Hop]) -> None:
        self.hops = hops
        self._is_leaving = False
        self._return = None
        self._reply = None
        self._unanswered.clear()
        self._preparations = []
