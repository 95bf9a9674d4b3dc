"""This module stores the beginning of a file whose transfer broke off, so that it can be resumed."""

import zlib
from pathlib import Path

from packetgui.store.downloads import safe_name, save_new
from packetgui.store.files import reading, write_bytes, writing
from packetgui.transfer.protocol import Offer

SUFFIXES = (".part", ".damaged")


def path_for(folder: Path, name: str, peer: str, offer: Offer | None) -> Path:
    """Return the path of the partial file. Only the same offer from the same peer gives the same path."""
    name = safe_name(name).encode()[-60:].decode(errors="ignore")
    mark = f"-{offer.size}-{offer.stamp or 0:08X}-{zlib.crc32(offer.name):08X}" if offer else ""
    return folder / safe_name(f"{name}.{safe_name(peer)}{mark}.part")


def load(path: Path, below: int) -> bytes:
    """Return the partial file, or nothing if there is none with fewer than `below` bytes."""
    with reading(path):
        return path.read_bytes() if path.is_file() and path.stat().st_size < below else b""


def keep(path: Path, data: bytes, grows: bool) -> Path:
    """Save a partial file and return its path. An old one is replaced only if the data `grows` from it."""
    if not grows:
        return save_new(path.parent, path.name, data)
    write_bytes(path, data)
    return path


def discard(path: Path) -> None:
    with writing(path):
        path.unlink(missing_ok=True)
