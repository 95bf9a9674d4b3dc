"""This module keeps the stations that a link passes, and decides when a node's line leads back to one."""

import re

from msgspec import Struct, field

from packetgui.mail.nodes.kinds import BPQ_TELNET_RETURN, NodeKind, NodeLine, base_of, is_callsign, names_in
from packetgui.mail.nodes.steps import NodeStep

_GREETING_LINES = 8


class Hop(Struct, eq=False):
    """A Hop is a station that the link has reached: the first one called, or one beyond a node."""

    call: str
    """This is its callsign, or its alias if nothing else is known."""
    names: set[str]
    steps: tuple[NodeStep, ...] | None = ()
    """These steps lead here from the hop before. It is None if they are not known."""
    application: str = ""
    """This is BBS or CHAT, for a program that runs under its node's callsign."""
    kind: NodeKind | None = None
    speaker: tuple[str, ...] = ()
    """It begins its lines with these names, as in `ALIAS:CALL}`."""
    prompt: str = ""
    has_greeted: bool = False
    first_lines: list[str] = field(default_factory=list)
    is_service: bool = False
    """It is a BBS or a chat, whose text is written by others and may quote any node."""

    @property
    def is_node(self) -> bool:
        return bool(self.kind or self.speaker) and not self.is_service

    def observe(self, line: NodeLine) -> None:
        """Learn from a line that this station has sent."""
        self.has_greeted = True
        if len(self.first_lines) < _GREETING_LINES:
            self.first_lines.append(line.text)
        if self.is_service:
            return
        self.kind = self.kind or line.greeting_kind or line.prompt_kind
        if line.is_system_id and not self.is_node:
            self.is_service = True
        elif not self.speaker and any(map(is_callsign, line.speaker)):
            self.speaker = line.speaker
            self.names.update(line.speaker)
            if self.call == line.speaker[0]:  # It was called by its alias.
                self.call = line.speaker[-1]

    def is_named_in(self, line: NodeLine) -> bool:
        return not self.names.isdisjoint(names_in(line.text.upper()))

    def has_base(self, names: list[str]) -> bool:
        """Return whether one of the names is this station's, with whatever SSID."""
        return not set(map(base_of, self.names)).isdisjoint(map(base_of, names))

    def greets_again(self, line: NodeLine) -> bool:
        """Return whether the line repeats a part of this station's greeting that no other would share."""
        if not (line.text in self.first_lines and line.is_welcome):
            return False
        return self.is_named_in(line) or (len(line.text.split()) > 2 and not line.greeting_kind)

    def has_said(self, line: NodeLine) -> bool:
        """Return whether the line begins with this station's name or is its prompt."""
        is_own_prompt = bool(self.prompt) and line.normalised == self.prompt
        return is_own_prompt or not self.names.isdisjoint(line.speaker)


def next_hop(node: Hop, steps: tuple[NodeStep, ...], peer_names: list[str]) -> Hop:
    """Return the station to which the last step has led. `peer_names` is what the node has called it."""
    step = steps[-1]
    calls = [name for name in (step.target or "", *peer_names) if is_callsign(name)]
    if calls:
        return Hop(calls[0], {*calls, *peer_names[:-1], step.target or calls[0]}, steps)
    if step.target and (not peer_names or step.target in peer_names):
        return Hop(step.target, {step.target}, steps)
    words = (name for name in peer_names if not name.isdigit())  # After TELNET, a node names an IP address.
    return Hop(node.call, set(), steps, application=step.target or next(words, step.name))


def hops_after_return(hops: list[Hop], line: NodeLine, is_leaving: bool) -> list[Hop] | None:
    """Return the hops that remain, if the line is from a node that has the link back.

    `is_leaving` says that our last line was a goodbye. Then weaker signs are enough.
    """
    return _after_certain_return(hops, line) or (_after_likely_return(hops, line) if is_leaving else None)


def _after_likely_return(hops: list[Hop], line: NodeLine) -> list[Hop] | None:
    """Return the remaining hops, by the weak signs that count only after our goodbye."""
    *earlier, here = hops
    if here.has_said(line):
        return None
    # A node's own BBS says goodbye under the node's callsign.
    named = [hop for hop in earlier if hop.is_named_in(line) and not hop.has_base([here.call])]
    if remaining := _up_to(hops, named or [hop for hop in earlier if hop.greets_again(line)]):
        return remaining
    has_ended = line.is_return or line.body.startswith("DISCONNECTED FROM")
    return earlier if earlier and has_ended else None


def _after_certain_return(hops: list[Hop], line: NodeLine) -> list[Hop] | None:
    *earlier, here = hops
    if line.is_return:
        return _after_named_return(hops, line)
    if here.has_said(line):
        return None
    is_other_prompt = bool(here.prompt) and len(line.text) > 1 and line.text.endswith(">")
    return _up_to(hops, [hop for hop in earlier if hop.has_said(line) and (line.speaker or is_other_prompt)])


def _after_named_return(hops: list[Hop], line: NodeLine) -> list[Hop] | None:
    """Return the remaining hops for a line such as "Returned to Node X"."""
    *earlier, here = hops
    if line.body == BPQ_TELNET_RETURN:
        return hops[:1] if earlier else None
    names = line.peer_names or list(line.speaker)
    if not names:
        # Anyone may write "Welcome back.", so it counts only behind a node that is known to say that.
        kind = earlier[-1].kind if earlier else None
        return earlier if kind and re.match(kind.returned, line.body) else None
    exact = [hop for hop in earlier if not hop.names.isdisjoint(names)]
    if matches := exact or [hop for hop in earlier if hop.has_base(names)]:
        return _up_to(hops, matches)
    if line.peer_names and here.has_base(names) and here.names.isdisjoint(names):
        # A BPQ application returns to its own node, even if the link has never been there.
        return [*earlier, Hop(names[-1], set(names), steps=None, has_greeted=True)]
    is_only_alias_known = bool(earlier) and not any(map(is_callsign, earlier[-1].names))
    return earlier if is_only_alias_known else None


def _up_to(hops: list[Hop], matches: list[Hop]) -> list[Hop] | None:
    """Return the hops up to and including the last match, or None if there is no match."""
    return hops[: hops.index(matches[-1]) + 1] if matches else None
