"""This module stores received 7plus: a folder of ordinary part files for each file or error report.

Each stored text begins with a line that names its sender, which 7plus ignores. Every method blocks.
"""

import hashlib
import shutil
from contextlib import suppress
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from packetgui.i18n import tr
from packetgui.store.downloads import save_new
from packetgui.store.files import StoreError, read_bytes, read_text, reading, write_text, writing
from packetgui.store.scratch import sweep
from packetgui.store.sevenplus_files import name_of, save_joined
from packetgui.text.charsets import decode_whole
from packetgui.transfer.sevenplus.assembly import Assembly, identity_of, what_is_missing
from packetgui.transfer.sevenplus.blocks import Block, ErrorReport, FileIdentity, as_bytes
from packetgui.transfer.sevenplus.scanner import Unreadable, scan

MAX_BYTES = 20_000_000
MAX_ITEMS = 100
_DISK_BLOCK_SIZE = 4096
_FROM = b"From: "
_SAVED_AS_FILE = "saved-as.txt"


class SevenPlusItem(Struct, frozen=True):
    """This class describes a file that is being collected, or another station's report about one of ours."""

    key: str
    identity: FileIdentity
    name: str
    source: str
    is_request: bool
    missing: str
    """This says in words what is missing. It is empty if nothing is."""
    percent: int
    saved_as: str


class _Collection:
    """A _Collection holds in memory what one folder of the store holds on disk."""

    def __init__(self, identity: FileIdentity) -> None:
        self.assembly = Assembly(identity)
        self.request: ErrorReport | None = None
        self.source = ""
        self.saved_as = ""
        self.size = 0
        self.item: SevenPlusItem | None = None

    @property
    def report(self) -> ErrorReport:
        return self.request or self.assembly.report()

    def take(self, block: Block, source: str, size: int) -> None:
        self.source = self.source or source
        self.size += max(size, _DISK_BLOCK_SIZE)
        self.item = None
        if isinstance(block, ErrorReport):
            self.request = block
        else:
            self.assembly.add(block)


class PartStore:
    """A PartStore keeps the parts of each file until it is complete. A key is the name of a folder."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._collections: dict[str, _Collection] = {}
        """They are in the order in which they last gained something."""

    def load(self) -> None:
        with reading(self._folder):
            folders = [each for each in self._folder.glob("*") if each.is_dir()]
            for folder in sorted(folders, key=lambda each: each.stat().st_mtime):
                self._load(folder)

    def items(self) -> list[SevenPlusItem]:
        """Return all items, the newest first."""
        return [self.item(key) for key in reversed(self._collections)]

    def item(self, key: str) -> SevenPlusItem:
        collection = self._collection(key)
        if not collection.item:
            file = collection.assembly.identity
            line_count = len(collection.assembly.lines)
            collection.item = SevenPlusItem(
                key,
                file,
                decode_whole(collection.assembly.name),
                collection.source,
                bool(collection.request),
                what_is_missing(collection.report),
                100 * line_count // file.line_count,
                collection.saved_as,
            )
        return collection.item

    def report(self, key: str) -> ErrorReport:
        """Return the other station's error report, or our own about what is missing."""
        return self._collection(key).report

    def add(self, block: Block, source: str) -> str | None:
        """Store the block. Return the key of its item, or None if it has brought nothing new."""
        if isinstance(block, ErrorReport):
            key = _key(block, source)
            if key in self._collections:
                return None
        else:
            waiting = [each.assembly.identity for each in self._collections.values() if not each.request]
            block = replace(block, identity=identity_of(block, waiting))
            key = _key(block.identity)
            if (known := self._collections.get(key)) and known.saved_as and known.assembly.contradicts(block):
                self.discard(key)  # It is another file under the same name and date.
            elif not block.lines or (known and not known.assembly.gains_from(block)):
                return None
        text = _FROM + source.encode() + b"\n" + as_bytes(block)
        save_new(self._folder / key, name_of(block), text)
        self._collections[key] = (
            self._collections.pop(key) if key in self._collections else _Collection(block.identity)
        )
        self._collections[key].take(block, source, len(text))
        return key

    def save(self, key: str, folder: Path) -> Path:
        """Save the joined file in this folder, and return its path. Raise StoreError if it is incomplete."""
        collection = self._collection(key)
        if not collection.assembly.is_complete:
            raise StoreError(tr("{name} is not complete.", name=self.item(key).name))
        path = save_joined(folder, collection.assembly)
        collection.saved_as = path.name
        collection.item = None
        write_text(self._folder / key / _SAVED_AS_FILE, path.name, own=True)
        return path

    def trim(self) -> list[SevenPlusItem]:
        """Drop items until the limits are met, saved ones first and then the oldest. Return the unsaved."""
        lost = []
        while (
            len(self._collections) > MAX_ITEMS
            or sum(each.size for each in self._collections.values()) > MAX_BYTES
        ):
            key = min(self._collections, key=lambda key: not self._collections[key].saved_as)
            if not self._collections[key].saved_as:
                lost.append(self.item(key))
            self.discard(key)
        return lost

    def discard(self, key: str) -> None:
        with writing(self._folder):
            if key in self._collections and (self._folder / key).exists():
                shutil.rmtree(self._folder / key)
        self._collections.pop(key, None)

    def _collection(self, key: str) -> _Collection:
        if key not in self._collections:
            raise StoreError(tr("That file is no longer in the 7plus list."))
        return self._collections[key]

    def _load(self, folder: Path) -> None:
        collection = None
        for path in sorted(filter(Path.is_file, folder.iterdir()), key=lambda each: each.stat().st_mtime):
            text = read_bytes(path, MAX_BYTES)
            source = (
                decode_whole(text.partition(b"\n")[0].removeprefix(_FROM)) if text.startswith(_FROM) else ""
            )
            for block in scan(text):
                if isinstance(block, Unreadable):
                    continue
                is_its_report = isinstance(block, ErrorReport) and folder.name == _key(block, source)
                if is_its_report or folder.name == _key(block.identity):
                    collection = collection or _Collection(block.identity)
                    collection.take(block, source, len(text))
        if collection:
            collection.saved_as = read_text(folder / _SAVED_AS_FILE) or ""
            self._collections[folder.name] = collection
        else:
            # A kill during its first part leaves a folder that nothing would write to again.
            sweep(folder)
            with suppress(OSError):
                folder.rmdir()


def _key(of: FileIdentity | ErrorReport, source: str = "") -> str:
    file, missing = (of.identity, of.missing) if isinstance(of, ErrorReport) else (of, ())
    facts = file.name, file.size, file.lines_per_part, file.stamp, missing, source
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]
