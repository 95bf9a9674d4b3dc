"""7plus that waits: a folder of ordinary part files for each file, and for each error report.

Each stored text begins with a line that names its sender, which 7plus ignores. Every method blocks.
"""

import hashlib
import shutil
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from packetgui.i18n import tr
from packetgui.store.downloads import save_new
from packetgui.store.files import StoreError, read_bytes, read_text, reading, write_text, writing
from packetgui.store.scratch import sweep
from packetgui.store.sevenplus_files import name_of, save_joined
from packetgui.text.charsets import decode_whole
from packetgui.transfer.sevenplus.assembly import Assembly, identity_of, what_is_missing
from packetgui.transfer.sevenplus.blocks import Block, ErrorReport, FileIdentity, as_bytes
from packetgui.transfer.sevenplus.scanner import Unreadable, scan

MAX_BYTES, MAX_ITEMS = 20_000_000, 100
_CLUSTER = 4096
_FROM, _SAVED = b"From: ", "saved-as.txt"


@dataclass(frozen=True, slots=True)
class Item:
    """A file that is being collected, or another station's report about one of ours."""

    key: str
    identity: FileIdentity
    name: str
    source: str
    is_request: bool
    missing: str
    """In words. Empty if nothing is."""
    percent: int
    saved_as: str


class _Slot:
    def __init__(self, identity: FileIdentity) -> None:
        self.assembly = Assembly(identity)
        self.request: ErrorReport | None = None
        self.source = self.saved_as = ""
        self.size = 0
        self.item: Item | None = None

    @property
    def report(self) -> ErrorReport:
        return self.request or self.assembly.report()

    def take(self, block: Block) -> None:
        self.item = None
        if isinstance(block, ErrorReport):
            self.request = block
        else:
            self.assembly.add(block)


class PartStore:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._slots: dict[str, _Slot] = {}
        """The one that was added to last is last."""

    def load(self) -> None:
        with reading(self._folder):
            folders = [each for each in self._folder.glob("*") if each.is_dir()]
            for folder in sorted(folders, key=lambda each: each.stat().st_mtime):
                self._load(folder)

    def items(self) -> list[Item]:
        """The newest first."""
        return [self.item(key) for key in reversed(self._slots)]

    def item(self, key: str) -> Item:
        slot = self._slot(key)
        if not slot.item:
            file, have = slot.assembly.identity, len(slot.assembly.lines)
            slot.item = Item(
                key,
                file,
                decode_whole(slot.assembly.name),
                slot.source,
                bool(slot.request),
                what_is_missing(slot.report),
                100 * have // file.line_count,
                slot.saved_as,
            )
        return slot.item

    def report(self, key: str) -> ErrorReport:
        return self._slot(key).report

    def add(self, block: Block, source: str) -> str | None:
        """Its key, if it has brought something new."""
        if isinstance(block, ErrorReport):
            key = _key(block, source)
            if key in self._slots:
                return None
        else:
            waiting = [each.assembly.identity for each in self._slots.values() if not each.request]
            block = replace(block, identity=identity_of(block, waiting))
            key = _key(block.identity)
            if (known := self._slots.get(key)) and known.saved_as and known.assembly.contradicts(block):
                self.discard(key)  # Another file under the same name and date.
            elif not block.lines or (known and not known.assembly.gains_from(block)):
                return None
        text = _FROM + source.encode() + b"\n" + as_bytes(block)
        save_new(self._folder / key, name_of(block), text)
        slot = self._slots[key] = self._slots.pop(key) if key in self._slots else _Slot(block.identity)
        slot.source, slot.size = slot.source or source, slot.size + max(len(text), _CLUSTER)
        slot.take(block)
        return key

    def save(self, key: str, folder: Path) -> Path:
        slot = self._slot(key)
        if not slot.assembly.is_complete:
            raise StoreError(tr("{name} is not complete.", name=self.item(key).name))
        path = save_joined(folder, slot.assembly)
        slot.saved_as, slot.item = path.name, None
        write_text(self._folder / key / _SAVED, path.name, own=True)
        return path

    def trim(self) -> list[Item]:
        """Makes room: first what is saved, then the oldest. Returns what is lost by that."""
        lost = []
        while len(self._slots) > MAX_ITEMS or sum(each.size for each in self._slots.values()) > MAX_BYTES:
            key = min(self._slots, key=lambda key: not self._slots[key].saved_as)
            if not self._slots[key].saved_as:
                lost.append(self.item(key))
            self.discard(key)
        return lost

    def discard(self, key: str) -> None:
        with writing(self._folder):
            if key in self._slots and (self._folder / key).exists():
                shutil.rmtree(self._folder / key)
        self._slots.pop(key, None)

    def _slot(self, key: str) -> _Slot:
        if key not in self._slots:
            raise StoreError(tr("That file is no longer in the 7plus list."))
        return self._slots[key]

    def _load(self, folder: Path) -> None:
        slot = None
        for path in sorted(filter(Path.is_file, folder.iterdir()), key=lambda each: each.stat().st_mtime):
            text = read_bytes(path, MAX_BYTES)
            source = (
                decode_whole(text.partition(b"\n")[0].removeprefix(_FROM)) if text.startswith(_FROM) else ""
            )
            for block in scan(text):
                if isinstance(block, Unreadable):
                    continue
                if folder.name in (
                    _key(block.identity),
                    isinstance(block, ErrorReport) and _key(block, source),
                ):
                    slot = slot or _Slot(block.identity)
                    slot.source, slot.size = slot.source or source, slot.size + max(len(text), _CLUSTER)
                    slot.take(block)
        if slot:
            slot.saved_as = read_text(folder / _SAVED) or ""
            self._slots[folder.name] = slot
        else:
            # A kill during its first part leaves a folder that nothing would write to again.
            sweep(folder)
            with suppress(OSError):
                folder.rmdir()


def _key(of: FileIdentity | ErrorReport, source: str = "") -> str:
    file, missing = (of.identity, of.missing) if isinstance(of, ErrorReport) else (of, ())
    facts = file.name, file.size, file.lines_per_part, file.stamp, missing, source
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]
