"""This module turns messages into text and mbox files, and drafts replies and forwards."""

import re
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime

from packetgui.i18n import tr
from packetgui.mail.records import Folder, Message
from packetgui.mail.routing import reply_address, routing_lines
from packetgui.text.charsets import decode_whole
from packetgui.text.stream import visible


def one_line(text: str) -> str:
    """Return the text as one line, with its control characters made visible."""
    return " ".join(visible(text).split())


def _full_text(message: Message) -> str:
    """Return the text, and below it what the BBSes have added: routing lines, or a receipt."""
    text = message.text.removesuffix("\n") + "\n"
    if lines := routing_lines(message):
        text += "\n".join(["", tr("Routing lines:"), *lines, ""])
    if message.folder is Folder.SENT and message.note:
        text += "\n".join(["", tr("{box} said:", box=message.box), message.note, ""])
    return visible(text)


def as_received(message: Message) -> str:
    """Return all that the BBS sent for a message. For one of our own, return it as text."""
    return as_text(message) if message.identity is None else visible(decode_whole(message.raw))


def as_text(message: Message) -> str:
    """Return the message as plain text, below its From, To, Date and Subject lines."""
    fields = {
        tr("From"): message.sender,
        tr("To"): message.to,
        tr("Date"): f"{datetime.fromtimestamp(message.date, UTC):%Y-%m-%d %H:%M} UTC",
        tr("Subject"): message.subject,
    }
    head = "".join(f"{name}: {one_line(value)}\n" for name, value in fields.items())
    return f"{head}\n{_full_text(message)}"


def as_mbox(message: Message) -> str:
    """Return the message as one entry of an mboxrd file."""
    from email import policy  # It is slow to load, and seldom needed.
    from email.message import EmailMessage
    from email.utils import format_datetime

    when = datetime.fromtimestamp(message.date, UTC)
    mail = EmailMessage(policy.default)
    sender, to = (
        re.sub(r"[^A-Za-z0-9@.#_-]|\.(?=[.@]|$)", "", each).strip("@.") or "unknown"
        for each in (message.sender, message.to)
    )
    for name, value in (("From", sender), ("To", to), ("Date", format_datetime(when))):
        mail.set_raw(name, value)
    # A `=?` in the subject would be decoded as an encoded word.
    mail["Subject"] = one_line(message.subject).replace("=?", "= ?")
    mail.set_content(_full_text(message), cte="8bit")
    head = mail.as_bytes().decode()
    return f"From {sender} {when.ctime()}\n" + re.sub(r"(?m)^(>*From )", r">\1", head) + "\n"


def export(messages: Iterable[Message], mbox: bool) -> Iterator[str]:
    """Yield the pieces of a file that holds the messages, as mbox or as plain text."""
    return (as_mbox(each) if mbox else as_text(each) + "\n" + "-" * 72 + "\n\n" for each in messages)


def reply_to(message: Message) -> Message:
    """Return a draft that answers the message and quotes it."""
    subject = message.subject if message.subject.lower().startswith("re:") else f"Re: {message.subject}"
    quoted = "".join(f"> {line}".rstrip() + "\n" for line in visible(message.text).splitlines())
    text = "\n\n" + tr("{call} wrote:", call=message.sender) + f"\n{quoted}"
    return Message(
        Folder.DRAFTS, to=reply_address(message), subject=one_line(subject), box=message.box, text=text
    )


def forward(message: Message) -> Message:
    """Return a draft that holds the message and has no recipient yet."""
    return Message(
        Folder.DRAFTS, subject=one_line(f"Fwd: {message.subject}"), text=f"\n\n{'-' * 20}\n{as_text(message)}"
    )
