"""The commands that list, read, write and erase messages."""

import re
from collections import Counter, deque
from functools import partial

from packetgui.pms import layout
from packetgui.pms.autobin import offer_file
from packetgui.pms.mailbox import Refused
from packetgui.pms.user_session import UserSession
from packetgui.store.pms import StoredMessage
from packetgui.transfer.autobin_in_mail import split_file

_MAX_SUBJECT = 79
_MAX_OUTPUT = 300_000
_NOT_FOUND = "No message found."


def board_name(word: bytes) -> str:
    found = re.fullmatch(rb"([A-Z0-9_]{1,8})(?:-\d{1,2})?(?:@.*)?", word.upper())
    if not found:
        raise Refused("Error: a board or callsign has up to eight letters and digits.")
    return found[1].decode()


def _choose(visit: UserSession, argument: bytes, may_be_board: bool = False) -> list[StoredMessage]:
    """`[board] [n | -n | n- | n-m]`, of what this caller may see. A board that is named becomes the
    current one.
    """
    words = argument.split()
    span = re.fullmatch(rb"(\d{0,9})(-?)(\d{0,9})", words[-1]) if words else None
    # A lone number is a board, such as 1296, only where it cannot be a message of the current one.
    if (
        may_be_board
        and span
        and words[0].isdigit()
        and len(words) == 1
        and visit.store.posts(words[0].decode())
    ):
        span = span if any(post.number == int(words[0]) for post in visit.store.posts(visit.board)) else None
    if len(words) - bool(span) > 1:
        raise Refused("Error: give a board, then a number or a range such as 3-5.")
    if len(words) > bool(span):
        visit.board = board_name(words[0])
    first = int(span[1] or 0) if span else 0
    last = first if span and not span[2] else int(span[3]) if span and span[3] else None
    is_open = (
        visit.is_sysop
        or visit.board == visit.call
        or visit.board not in visit.box.private_boards(visit.owner)
    )
    posts = [post for post in visit.store.posts(visit.board) if is_open or post.sender == visit.call]
    if not (
        chosen := [post for post in posts if first <= post.number and (last is None or post.number <= last)]
    ):
        raise Refused(_NOT_FOUND)
    return chosen


def list_posts(visit: UserSession, argument: bytes) -> None:
    posts = _choose(visit, argument, may_be_board=True)
    visit.say(
        b"\r".join([b"Board %s:" % visit.board.encode(), layout.LIST_HEADING, *map(layout.list_row, posts)])
    )


def read(visit: UserSession, argument: bytes) -> None:
    _show(visit, deque(_choose(visit, argument)), shown=0)


def _show(visit: UserSession, posts: deque[StoredMessage], shown: int) -> None:
    def after_file(post: StoredMessage, was_taken: bool) -> None:
        if was_taken:
            _mark_read(visit, post)
        _show(visit, posts, shown)

    while posts:
        post = posts.popleft()
        if shown > _MAX_OUTPUT:
            raise Refused(f"That is enough at once. Go on with R {post.board} {post.number}-")
        text, header, data = split_file(visit.store.body(post))
        visit.last_read, shown = post, shown + post.size + 100
        visit.connection.send(layout.message(post, text, visit.owner))
        if header:
            offer_file(visit, header, data, partial(after_file, post))
            return
        visit.say("")
        _mark_read(visit, post)


def _mark_read(visit: UserSession, post: StoredMessage) -> None:
    if post.board == visit.call and not post.is_read:
        visit.store.mark_read(post)
        visit.box.on_mail()


def erase(visit: UserSession, argument: bytes) -> None:
    posts = _choose(visit, argument)
    is_own = visit.board == visit.call and visit.board in visit.box.private_boards(visit.owner)
    if not (allowed := [post for post in posts if visit.is_sysop or is_own or post.sender == visit.call]):
        raise Refused("Error: only the writer, the receiver or the sysop may erase a message.")
    visit.box.erase(allowed)
    visit.say(f"{len(allowed)} message{'s' * (len(allowed) > 1)} erased.")


def check(visit: UserSession, argument: bytes) -> None:
    user, private, posts = (
        visit.store.user(visit.call),
        visit.box.private_boards(visit.owner),
        visit.store.posts(),
    )
    since = user.checked if user and not argument else 0
    word = b"" if argument == b"*" else argument.lower()
    found = [
        post
        for post in reversed(posts)
        if post.board not in private and post.id > since and word in post.subject.lower()
    ]
    if not found:
        raise Refused(_NOT_FOUND)
    visit.say(
        b"\r".join(
            [
                layout.CHECK_HEADING,
                *(layout.check_row(n, post, visit.owner) for n, post in enumerate(found, 1)),
            ]
        )
    )
    if not word:
        visit.store.update_user(visit.call, checked=posts[-1].id)


def directory(visit: UserSession, argument: bytes) -> None:
    counts, private = (
        Counter(post.board for post in visit.store.posts()),
        visit.box.private_boards(visit.owner),
    )
    names = (
        private & set(counts)
        if argument[:1].upper() == b"U"
        else (visit.store.boards() | set(counts)) - private
    )
    visit.say("\r".join(f"{name:9}{counts[name]:4}" for name in sorted(names)) or "No boards.")


def send(visit: UserSession, argument: bytes) -> None:
    # The box forwards nothing, so a destination box and a lifetime mean nothing here.
    found = re.fullmatch(rb"([^\s@]*)\s*(?:@\s*\S+\s*)?(?:#\s*\d+\s*)?(.*)", argument, re.DOTALL)
    assert found
    _write(visit, board_name(found[1]), found[2])


def reply(visit: UserSession, argument: bytes) -> None:
    if not (post := visit.last_read):
        raise Refused("Error: read a message first.")
    _write(
        visit,
        post.sender,
        argument or (b"" if post.subject.lower().startswith(b"re:") else b"Re: ") + post.subject,
    )


def _write(visit: UserSession, board: str, subject: bytes) -> None:
    visit.box.check_room(1)

    def with_subject(line: bytes) -> None:
        if not (title := re.sub(rb"[\x00-\x1f]", b" ", line).strip()[:_MAX_SUBJECT]):
            raise Refused("Cancelled: the message has no subject.")
        visit.collect_text(
            lambda body: visit.say(
                f"Message stored for {board} ({visit.box.post(visit, board, title, body)})."
            ),
            may_end_in_file=True,
        )

    if subject.strip():
        with_subject(subject)
    else:
        visit.say("Subject:")
        visit.takes_line = with_subject
