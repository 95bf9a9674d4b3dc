"""This module puts 7plus into the operator's own messages, and finds it there again."""

from collections.abc import Sequence

from msgspec.structs import replace

from packetgui.errors import InputError
from packetgui.i18n import tr
from packetgui.mail.attachments import seven_plus_in
from packetgui.mail.outgoing import can_go_unchanged
from packetgui.mail.records import Message
from packetgui.mail.store import MailStore
from packetgui.text.charsets import decode_whole
from packetgui.transfer.sevenplus.blocks import Block, ErrorReport, Part, as_bytes


def as_messages(blocks: Sequence[Block], envelope: Message) -> list[Message]:
    """Return a copy of the envelope for each block. Raise InputError if a BBS would cut one short."""
    first = blocks[0]
    # A name line such as /exam.txt would end the message. The short name does without one.
    if isinstance(first, Part) and not can_go_unchanged(b"/" + first.long_name):
        blocks = [replace(each, long_name=b"") for each in blocks if isinstance(each, Part)]
    messages = [
        replace(
            envelope,
            subject=decode_whole(each.title if isinstance(each, Part) else each.file_name),
            raw=as_bytes(each, b"\r"),
        )
        for each in blocks
    ]
    if not all(can_go_unchanged(each.raw) for each in messages):
        raise InputError(
            tr(
                "By chance, a 7plus line of {name} begins like a mailbox’s end mark. "
                "Pack the file, for example as a zip, and send that.",
                name=decode_whole(first.identity.name),
            )
        )
    return messages


def parts_sent(store: MailStore, report: ErrorReport) -> list[Part]:
    """Return the parts that we have sent of the file that the report is about."""
    blocks = (
        block
        for each in store.own_messages_containing(report.identity.name)
        for block in seven_plus_in(each.raw)
    )
    return [each for each in blocks if isinstance(each, Part) and each.identity.may_be(report.identity)]
