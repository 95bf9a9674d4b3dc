"""This module stores the address book."""

from collections.abc import Iterable
from pathlib import Path

from msgspec import Struct
from msgspec.structs import astuple

from packetgui.store.database import reader, transaction

AS_USUAL = ""
REMOTE_OFF = "off"
REMOTE_ON = "on"
REMOTE_FILES = "files"


class Contact(Struct, frozen=True):
    """A Contact is what the operator has noted about another station."""

    call: str
    """This is the callsign without its SSID."""
    name: str = ""
    qth: str = ""
    locator: str = ""
    charset: str = ""
    notes: str = ""
    remote: str = AS_USUAL
    """This says whether the station may use remote commands, and the file commands too."""
    is_watched: bool = False
    is_trusted: bool = False
    """If this is set, the station's files are accepted without asking."""
    is_service: bool = False
    """This marks a BBS or a node, to which no text and no answer is sent automatically."""


def load(path: Path) -> list[Contact]:
    """Return all contacts, in the order of their callsigns."""
    with reader(path) as database:
        rows = database.execute("SELECT * FROM contacts ORDER BY call")
        return [Contact(*row) for row in rows]


def save(path: Path, contacts: Iterable[Contact]) -> None:
    """Add or replace these contacts. One that holds nothing but its callsign is removed."""
    with transaction(path) as database:
        for contact in contacts:
            database.execute("DELETE FROM contacts WHERE call = ?", [contact.call])
            if contact != Contact(contact.call):
                database.execute(
                    "INSERT INTO contacts VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", astuple(contact)
                )
