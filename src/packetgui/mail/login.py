"""This module logs in: it leads a connected link through any nodes to the BBS's prompt."""

from collections.abc import Mapping

from packetgui.errors import PacketError
from packetgui.mail import passwords
from packetgui.mail.dialect import Dialect, pattern
from packetgui.mail.dialects import DIALECTS
from packetgui.mail.expect import TIMEOUT, ByteStream, Expect, MailError
from packetgui.mail.greeting import Greeting
from packetgui.mail.nodes.tracker import NodeTracker
from packetgui.mail.records import Account


async def log_in(dialogue: Expect, account: Account, secret: str, details: Mapping[str, bytes]) -> Dialect:
    """Reach the BBS's prompt, answer its password challenge and switch paging off. Return its dialect."""
    dialogue.put_back(await _run_node_steps(dialogue.stream, account))
    dialogue.dialect = DIALECTS.get(account.dialect)
    await Greeting(dialogue, account.box, account.scheme if secret else "", secret, details).read()
    greeting = dialogue.greeting
    dialect: Dialect | None = dialogue.dialect
    assert dialect
    dialect = dialect.for_greeting(greeting)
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


async def _run_node_steps(stream: ByteStream, account: Account) -> bytes:
    """Send the steps, and return what the BBS has sent so far.

    Raise MailError, quoting the node, if a step fails.
    """
    tracker = NodeTracker(account.route.peer, account.steps)
    try:
        while tracker.steps_left:
            if step := tracker.due:
                stream.write(step.data)
                tracker.sent(step.data)
            elif data := await stream.read(tracker.timeout or TIMEOUT):
                tracker.feed(data)
            else:
                tracker.expire()
    except PacketError:
        tracker.link_ended()
        if not tracker.failure:
            raise
    if tracker.failure:
        raise MailError(str(tracker.failure))
    return tracker.greeting
