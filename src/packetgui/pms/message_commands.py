"""This module handles the commands that list, read, write and erase messages."""

import math
import re
from collections import Counter, deque
from functools import partial

from packetgui.pms import layout
from packetgui.pms.autobin import offer_file, receive_file
from packetgui.pms.state import Refused
from packetgui.pms.user_session import UserSession
from packetgui.store.pms import StoredMessage
from packetgui.transfer.autobin_in_mail import split_file

_MAX_SUBJECT = 79
_MAX_OUTPUT = 300_000
_NOT_FOUND = "No message found."


def board_name(word: bytes) -> str:
    """Return the board or callsign that `word` names, without SSID or @BBS. Raise Refused if it is bad."""
    found = re.fullmatch(rb"([A-Z0-9_]{1,8})(?:-\d{1,2})?(?:@.*)?", word.upper())
    if not found:
        raise Refused("Error: a board or callsign has up to eight letters and digits.")
    return found[1].decode()


def _choose(session: UserSession, argument: bytes, may_be_board: bool = False) -> list[StoredMessage]:
    """Return the messages that `[board] [n | -n | n- | n-m]` selects, of those that the caller may see.

    Raise Refused if there are none. A board that is named becomes the current one.
    """
    words = argument.split()
    span = re.fullmatch(rb"(\d{0,9})(-?)(\d{0,9})", words[-1]) if words else None
    # A lone number is a board, such as 1296, only where it cannot be a message of the current one.
    if may_be_board and span and len(words) == 1 and words[0].isdigit():
        is_board = bool(session.store.messages(words[0].decode()))
        if is_board and all(each.number != int(words[0]) for each in session.store.messages(session.board)):
            span = None
    names = words[:-1] if span else words
    if len(names) > 1:
        raise Refused("Error: give a board, then a number or a range such as 3-5.")
    if names:
        session.board = board_name(names[0])
    first = int(span[1] or 0) if span else 0
    last = math.inf
    if span and not span[2]:
        last = first
    elif span and span[3]:
        last = int(span[3])
    may_read_all = (
        session.is_sysop
        or session.board == session.call
        or session.board not in session.pms.private_boards(session.owner)
    )
    visible = [
        each for each in session.store.messages(session.board) if may_read_all or each.sender == session.call
    ]
    chosen = [each for each in visible if first <= each.number <= last]
    if not chosen:
        raise Refused(_NOT_FOUND)
    return chosen


def list_messages(session: UserSession, argument: bytes) -> None:
    messages = _choose(session, argument, may_be_board=True)
    rows = map(layout.list_row, messages)
    session.say(b"\r".join([b"Board %s:" % session.board.encode(), layout.LIST_HEADING, *rows]))


def read(session: UserSession, argument: bytes) -> None:
    _send_messages(session, deque(_choose(session, argument)), sent_bytes=0)


def _send_messages(session: UserSession, messages: deque[StoredMessage], sent_bytes: int) -> None:
    def after_file(message: StoredMessage, was_taken: bool) -> None:
        if was_taken:
            _mark_read(session, message)
        _send_messages(session, messages, sent_bytes)

    while messages:
        message = messages.popleft()
        if sent_bytes > _MAX_OUTPUT:
            raise Refused(f"That is enough at once. Go on with R {message.board} {message.number}-")
        text, header, data = split_file(session.store.body(message))
        session.last_read = message
        sent_bytes += message.size + 100  # The heading is about that long.
        session.connection.send(layout.full_message(message, text, session.owner))
        if header:
            offer_file(session, header, data, partial(after_file, message))
            return
        session.say("")
        _mark_read(session, message)


def _mark_read(session: UserSession, message: StoredMessage) -> None:
    if message.board == session.call and not message.is_read:
        session.store.mark_read(message)
        session.pms.on_mail()


def erase(session: UserSession, argument: bytes) -> None:
    messages = _choose(session, argument)
    is_own = session.board == session.call and session.board in session.pms.private_boards(session.owner)
    allowed = [each for each in messages if session.is_sysop or is_own or each.sender == session.call]
    if not allowed:
        raise Refused("Error: only the writer, the receiver or the sysop may erase a message.")
    session.pms.erase(allowed)
    session.say(f"{len(allowed)} message{'s' if len(allowed) > 1 else ''} erased.")


def check(session: UserSession, argument: bytes) -> None:
    user = session.store.user(session.call)
    private = session.pms.private_boards(session.owner)
    messages = session.store.messages()
    since = user.checked if user and not argument else 0
    word = b"" if argument == b"*" else argument.lower()
    found = [
        message
        for message in reversed(messages)
        if message.board not in private and message.id > since and word in message.subject.lower()
    ]
    if not found:
        raise Refused(_NOT_FOUND)
    rows = (layout.check_row(count, message, session.owner) for count, message in enumerate(found, 1))
    session.say(b"\r".join([layout.CHECK_HEADING, *rows]))
    if not word:
        session.store.update_user(session.call, checked=messages[-1].id)


def directory(session: UserSession, argument: bytes) -> None:
    counts = Counter(message.board for message in session.store.messages())
    private = session.pms.private_boards(session.owner)
    if argument[:1].upper() == b"U":
        names = private & set(counts)
    else:
        names = (session.store.boards() | set(counts)) - private
    session.say("\r".join(f"{name:9}{counts[name]:4}" for name in sorted(names)) or "No boards.")


def send(session: UserSession, argument: bytes) -> None:
    # The PMS forwards nothing, so a destination BBS and a lifetime mean nothing here.
    found = re.fullmatch(rb"([^\s@]*)\s*(?:@\s*\S+\s*)?(?:#\s*\d+\s*)?(.*)", argument, re.DOTALL)
    assert found
    _compose(session, board_name(found[1]), found[2])


def reply(session: UserSession, argument: bytes) -> None:
    if not (message := session.last_read):
        raise Refused("Error: read a message first.")
    prefix = b"" if message.subject.lower().startswith(b"re:") else b"Re: "
    _compose(session, message.sender, argument or prefix + message.subject)


def _compose(session: UserSession, board: str, subject: bytes) -> None:
    session.pms.check_room(1)

    def with_subject(line: bytes) -> None:
        if not (title := re.sub(rb"[\x00-\x1f]", b" ", line).strip()[:_MAX_SUBJECT]):
            raise Refused("Cancelled: the message has no subject.")

        def store(body: bytes) -> None:
            number = session.store_message(board, title, body)
            session.say(f"Message stored for {board} ({number}).")

        session.collect_text(store, receive_file=partial(receive_file, session, finish=store))

    if subject.strip():
        with_subject(subject)
    else:
        session.say("Subject:")
        session.line_handler = with_subject
