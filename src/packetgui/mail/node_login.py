"""This module sends an account's node steps on the link of a mail run."""

from packetgui.errors import PacketError
from packetgui.mail.expect import TIMEOUT, ByteStream, MailError
from packetgui.mail.nodes.tracker import NodeTracker
from packetgui.mail.records import Account


async def pass_nodes(stream: ByteStream, account: Account) -> bytes:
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
