"""This module holds what all sessions of the PMS share: its store, its limits and who may read what."""

import random
import re
from collections.abc import Callable

from packetgui.store.pms import PmsStore, StoredMessage

MAX_MESSAGE = 100_000
MAX_STORAGE = 20_000_000
MAX_MESSAGE_COUNT = 5000


class Refused(Exception):
    """Refused ends a command. Its text goes to the caller."""


class PmsState:
    """A PmsState applies the mailbox's rules to its store, and reports changes through its callbacks."""

    def __init__(self, store: PmsStore, rng: random.Random) -> None:
        self.store = store
        self.rng = rng
        """This draws the challenge for the sysop's password."""
        self.on_mail: Callable[[], None] = lambda: None
        """This is called when a message was stored, read or erased."""
        self.on_first_login: Callable[[str], None] = lambda call: None
        self.on_storage_error: Callable[[str], None] = lambda text: None
        """This is called with the error text when the store cannot be used."""

    def private_boards(self, owner: str) -> set[str]:
        """Return the names of the private boards.

        Mail to a callsign is public until that user has logged in. A topic stays public, even if someone
        calls with its name as a callsign.
        """
        calls = {call for call in self.store.users() if re.search(r"\d", call)}
        return calls - self.store.boards() | {owner}

    def unread_for(self, call: str) -> int:
        """Return how many unread messages wait for this callsign."""
        return sum(not message.is_read for message in self.store.messages(call))

    def check_room(self, size: int) -> None:
        """Raise Refused if a message of `size` bytes is too long, or the PMS is full."""
        count, used = self.store.usage()
        if size > MAX_MESSAGE:
            raise Refused(f"Not stored: too long. The limit is {MAX_MESSAGE} bytes.")
        if count >= MAX_MESSAGE_COUNT or used + size > MAX_STORAGE:
            raise Refused(
                f"Not stored: the box is full. It holds {MAX_MESSAGE_COUNT} messages or {MAX_STORAGE} bytes."
            )

    def erase(self, messages: list[StoredMessage]) -> None:
        self.store.erase(messages)
        self.on_mail()
