"""What the operator knows of other stations, as stored."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass
from pathlib import Path

from packetgui.store.database import reader, transaction

AS_USUAL, REMOTE_OFF, REMOTE_ON, REMOTE_FILES = "", "off", "on", "files"


@dataclass(frozen=True, slots=True)
class Contact:
    call: str
    """Without SSID."""
    name: str = ""
    qth: str = ""
    locator: str = ""
    charset: str = ""
    notes: str = ""
    remote: str = AS_USUAL
    """Whether its remote commands are obeyed, and the file commands too."""
    is_watched: bool = False
    is_trusted: bool = False
    """Its files are accepted without asking."""
    is_service: bool = False
    """A mailbox or node: no text and no answer is sent to it by itself."""


def load(path: Path) -> list[Contact]:
    with reader(path) as database:
        rows = database.execute("SELECT * FROM contacts ORDER BY call")
        return [Contact(*row) for row in rows]


def save(path: Path, contacts: Iterable[Contact]) -> None:
    """One that holds nothing but its callsign is removed."""
    with transaction(path) as database:
        for contact in contacts:
            database.execute("DELETE FROM contacts WHERE call = ?", [contact.call])
            if contact != Contact(contact.call):
                database.execute(
                    "INSERT INTO contacts VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", astuple(contact)
                )
