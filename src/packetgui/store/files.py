"""This module reads files up to a limit, and writes them so that a crash leaves the old file or the new one.

Every writer here refuses a profile's own files, unless the code in charge of one passes `own=True`.
"""

import codecs
import os
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from packetgui.errors import InputError, PacketError
from packetgui.i18n import tr
from packetgui.store import own_files
from packetgui.store.scratch import scratch_in

MEGABYTE = 1_000_000
MAX_TEXT_BYTES = 20 * MEGABYTE
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class StoreError(PacketError):
    """A file cannot be read or written."""


def newer_format_error(path: Path, version: object) -> StoreError:
    """Return the error for a file that a later release has written."""
    return StoreError(
        tr("{path} has format {version}, which needs a newer packetgui.", path=path, version=version)
    )


def encoding_of(start: bytes) -> str:
    """Return the encoding that a byte-order mark at the start names, or else UTF-8."""
    return next((name for mark, name in _BYTE_ORDER_MARKS if start.startswith(mark)), "utf-8-sig")


def decode_text(data: bytes, name: object) -> str:
    """Return the text with LF line ends. Raise InputError, naming the file, if it is not Unicode."""
    try:
        text = data.decode(encoding_of(data))
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise InputError(
            tr("{path}, line {line}: this is not UTF-8. Save the file as UTF-8.", path=name, line=line)
        ) from error
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def read_limited(file: BinaryIO, limit: int, name: object) -> bytes:
    """Read to the end. Raise InputError beyond `limit` bytes, as a device or a pipe may have no end."""
    data = file.read(limit + 1)
    check_size(len(data), limit, name)
    return data


def check_size(size: int, limit: int, name: object) -> None:
    if size > limit:
        raise InputError(tr("{path} is larger than the limit of {n} MB.", path=name, n=limit // MEGABYTE))


def read_bytes(path: Path, limit: int) -> bytes:
    """Return the file's content. Raise StoreError if it cannot be read, and InputError beyond `limit`."""
    with reading(path), path.open("rb") as file:
        return read_limited(file, limit, path)


def read_text(path: Path, limit: int = MAX_TEXT_BYTES) -> str | None:
    """Return the file's text with LF line ends, or None if there is no such file."""
    with reading(path), suppress(FileNotFoundError), path.open("rb") as file:
        return decode_text(read_limited(file, limit, path), path)
    return None


def fits_file_system(name: str) -> bool:
    """Return whether the encoding of file names, which follows the locale, has all these characters."""
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        return False
    return True


def to_valid_unicode(text: str) -> str:
    """Return text with file names in it as valid Unicode. Bytes that the locale lacks are read as UTF-8."""
    return text.encode(errors="surrogateescape").decode(errors="replace")


def refuse_own_file(path: Path) -> None:
    """Raise StoreError if `path` leads to a database, the settings or another own file of any profile."""
    if own_files.is_own(path):
        raise StoreError(tr("{path} is part of a packetgui profile. Choose another name.", path=path))


def write_text(path: Path, text: str, private: bool = False, own: bool = False) -> None:
    """Replace the file with this text, in UTF-8 and with the system's line ends. See `replacing`."""
    write_bytes(path, text.replace("\n", os.linesep).encode(), private, own)


def write_bytes(path: Path, data: bytes, private: bool = False, own: bool = False) -> None:
    """Replace the file with this data, whole or not at all. See `replacing`."""
    with replacing(path, private, own) as file:
        file.write(data)


def open_in_place(path: Path) -> BinaryIO:
    """Open an empty file that is to grow while others read it, such as a capture. The caller closes it."""
    refuse_own_file(path)
    with writing(path):
        if path.is_file() and path.stat().st_nlink > 1:
            # Its other name may belong to a profile that we know nothing of.
            path.resolve().unlink()
        return path.open("wb")


@contextmanager
def replacing(path: Path, private: bool = False, own: bool = False) -> Iterator[BinaryIO]:
    """Yield a draft, which takes the place of `path` once it is whole.

    A `private` file can be read by its owner only. So can a profile's `own` file, when it is new.
    """
    if not own:
        refuse_own_file(path)
    with writing(path):
        if path.is_char_device() or path.is_fifo():
            # A rename would put a file in the place of /dev/null.
            with path.open("wb") as file:
                yield file
            return
        if own:
            make_profile_folder(path.parent)
        target = Path(os.path.realpath(path))
        with scratch_in(target.parent) as scratch:
            draft = scratch / target.name
            with draft.open("wb") as file:
                yield file
                flush_to_disk(file)
            if private or (own and not target.exists()):
                make_private(draft)
            elif target.exists():
                with suppress(PermissionError):  # FAT has no modes.
                    shutil.copymode(target, draft)
            _replace(draft, target)


def flush_to_disk(file: BinaryIO) -> None:
    file.flush()
    os.fsync(file.fileno())


def make_private(path: Path) -> None:
    """Let only the owner use this file or folder, where the file system can do that."""
    with suppress(OSError):  # FAT has no modes, and a read-only disk takes no change.
        path.chmod(0o700 if path.is_dir() else 0o600)


def make_profile_folder(folder: Path) -> None:
    """Create the folder for its owner only. One that already holds something keeps its permissions."""
    folder.mkdir(parents=True, exist_ok=True)
    if not any(folder.iterdir()):
        make_private(folder)


def _replace(draft: Path, target: Path) -> None:
    if sys.platform == "win32":
        # Windows refuses while anyone has either file open, as a virus scanner does for a moment.
        for _ in range(20):
            with suppress(PermissionError):  # The last try reports it.
                draft.replace(target)
                return
            time.sleep(0.05)
    draft.replace(target)


@contextmanager
def reading(path: Path | str) -> Iterator[None]:
    """Turn an OSError into a StoreError which says that `path` cannot be read."""
    try:
        yield
    except OSError as error:
        raise StoreError(tr("Cannot read {path}: {cause}.", path=path, cause=error.strerror)) from error


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn an OSError into a StoreError which says that `path` cannot be written."""
    try:
        yield
    except OSError as error:
        raise StoreError(tr("Cannot write {path}: {cause}.", path=path, cause=error.strerror)) from error
