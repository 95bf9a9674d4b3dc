"""The beginning of a file that did not arrive whole. Its name says whose it is, so that it can be resumed."""

from pathlib import Path

from packetgui.i18n import tr
from packetgui.store.downloads import safe_name, save_new
from packetgui.store.files import StoreError


def fragment_path(folder: Path, name: str, peer: str, size: int | None, stamp: int | None) -> Path:
    name = safe_name(name).encode()[-60:].decode(errors="ignore")
    return folder / safe_name(f"{name}.{safe_name(peer)}-{size or 0}-{stamp or 0:08X}.part")


def load(path: Path, below: int) -> bytes:
    """Empty if there is none that fits."""
    try:
        return path.read_bytes() if path.is_file() and path.stat().st_size < below else b""
    except OSError as error:
        raise StoreError(tr("Cannot read {path}: {cause}.", path=path, cause=error.strerror)) from error


def keep(path: Path, data: bytes, grows: bool) -> Path:
    """Only one that it has grown from is replaced."""
    saved = save_new(path.parent, path.name, data)
    try:
        return saved.replace(path) if grows else saved
    except OSError as error:
        raise StoreError(tr("Cannot write {path}: {cause}.", path=path, cause=error.strerror)) from error


def discard(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise StoreError(tr("Cannot remove {path}: {cause}.", path=path, cause=error.strerror)) from error
