"""This module stores the settings that a hostmode TNC had before we changed them, in case we crash."""

import json
import re
import threading
from pathlib import Path

from msgspec import Struct, field
from msgspec.structs import asdict

from packetgui.i18n import tr
from packetgui.store.files import MEGABYTE, StoreError, read_text, write_text, writing

VERSION = 1
MAX_RECORDS = 20
_MAX_CHANNEL = 254
_COMMAND_PART = re.compile(r"[\x01-\xff]{0,200}")

Values = dict[str, str]
"""Values are settings by the name of their command, such as `Y` or `T 2:`."""
_saving = threading.Lock()
"""Several TNCs may save their records at once, each from its own thread."""


class Originals(Struct):
    """Originals are the settings that one TNC had before our changes."""

    firmware: str
    channels: dict[int, Values] = field(default_factory=dict)
    """Channel 0 has the settings of the whole TNC."""
    ours: Values = field(default_factory=dict)
    """These are its settings after our changes, by which it is recognized. It is empty during a change."""


class OriginalsFile:
    """An OriginalsFile gives access to the records of one device address, and leaves the others alone."""

    def __init__(self, path: Path, address: str) -> None:
        self._path = path
        self._address = address

    def load(self) -> list[Originals]:
        """Return this address's records, oldest first. Raise a PacketError if the file cannot be used."""
        return [record for address, record in self._read() if address == self._address]

    def save(self, records: list[Originals]) -> None:
        """Replace this address's records. A file that cannot be read is left alone, with a PacketError."""
        with _saving:
            self._replace(records)

    def _replace(self, records: list[Originals]) -> None:
        entries = [entry for entry in self._read() if entry[0] != self._address]
        entries += [(self._address, record) for record in records]
        if not entries:
            with writing(self._path):
                self._path.unlink(missing_ok=True)
            return
        tncs = [{"address": address, **asdict(record)} for address, record in entries[-MAX_RECORDS:]]
        write_text(self._path, json.dumps({"version": VERSION, "tncs": tncs}, indent=1), own=True)

    def _read(self) -> list[tuple[str, Originals]]:
        text = read_text(self._path, MEGABYTE)
        return parse(text, self._path) if text else []


def parse(text: str, path: Path) -> list[tuple[str, Originals]]:
    """Return each record with its device address. Raise StoreError for anything but our own format."""
    try:
        stored = json.loads(text)
        if stored["version"] > VERSION:
            raise StoreError(tr("{path} is from a newer packetgui.", path=path))
        return [
            (
                str(each["address"]),
                Originals(
                    str(each["firmware"]),
                    {_channel(number): _values(values) for number, values in each["channels"].items()},
                    _values(each["ours"]),
                ),
            )
            for each in stored["tncs"]
        ]
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
        raise StoreError(tr("{path} is damaged.", path=path)) from error


def _channel(text: str) -> int:
    if not 0 <= int(text) <= _MAX_CHANNEL:
        raise ValueError(text)
    return int(text)


def _values(values: Values) -> Values:
    for name, value in values.items():
        if not _COMMAND_PART.fullmatch(name + value):
            raise ValueError(name)
    return values
