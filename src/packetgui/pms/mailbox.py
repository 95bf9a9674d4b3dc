"""The box as a whole: who is in it, who may read what, and its limits."""

import random
import re
from collections.abc import Callable
from typing import TYPE_CHECKING

from packetgui.ax25.service import Connection, ConnectionHandler, ServiceContext
from packetgui.store.pms import PmsStore, StoredMessage

if TYPE_CHECKING:
    from packetgui.pms.user_session import UserSession

MAX_MESSAGE = 100_000
MAX_STORAGE = 20_000_000
MAX_POSTS = 5000


class Refused(Exception):
    """The text goes to the caller."""


class Pms:
    def __init__(self, store: PmsStore, rng: random.Random | None = None) -> None:
        self.store, self.rng = store, rng or random.SystemRandom()
        self.visits: list[UserSession] = []
        self.on_mail: Callable[[], None] = lambda: None
        """A message was stored, read or erased."""
        self.on_first_login: Callable[[str], None] = lambda call: None
        self.on_trouble: Callable[[str], None] = lambda text: None

    def answer(self, connection: Connection, exchange: ServiceContext) -> ConnectionHandler:
        from packetgui.pms.user_session import UserSession

        return UserSession(self, connection, exchange)

    def private_boards(self, owner: str) -> set[str]:
        """Mail to a callsign is public until it has logged in. A topic stays public, whoever calls by
        its name.
        """
        calls = {call for call in self.store.users() if re.search(r"\d", call)}
        return calls - self.store.boards() | {owner}

    def unread_for(self, call: str) -> int:
        return sum(not post.is_read for post in self.store.posts(call))

    def check_room(self, size: int) -> None:
        posts, used = self.store.usage()
        if size > MAX_MESSAGE:
            raise Refused(f"Not stored: too long. The limit is {MAX_MESSAGE} bytes.")
        if posts >= MAX_POSTS or used + size > MAX_STORAGE:
            raise Refused(
                f"Not stored: the box is full. It holds {MAX_POSTS} messages or {MAX_STORAGE} bytes."
            )

    def post(self, author: "UserSession", board: str, subject: bytes, body: bytes) -> int:
        self.check_room(len(body))
        number = self.store.add_post(board, author.call, author.exchange.now.timestamp(), subject, body)
        for visit in self.visits:
            if visit is not author and board in (visit.call, "ALL", "ALLE"):
                visit.tell(b"*** Mail arrived from %s for %s" % (author.call.encode(), board.encode()))
        self.on_mail()
        return number

    def erase(self, posts: list[StoredMessage]) -> None:
        self.store.erase(posts)
        self.on_mail()
