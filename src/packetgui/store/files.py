"""Reading text as people save it, and writing it so that a crash leaves the old file or the new."""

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
from packetgui.store.scratch import scratch_in

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class StoreError(PacketError):
    """A file cannot be read or written."""


def encoding_of(start: bytes) -> str:
    """What a byte-order mark says, or else UTF-8."""
    return next((name for mark, name in _MARKS if start.startswith(mark)), "utf-8-sig")


def decode_text(data: bytes, name: object) -> str:
    """Every line end becomes LF."""
    try:
        text = data.decode(encoding_of(data))
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise InputError(
            tr("{path}, line {line}: this is not UTF-8. Save the file as UTF-8.", path=name, line=line)
        ) from error
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def read_text(path: Path) -> str | None:
    """None if there is no such file."""
    with reading(path), suppress(FileNotFoundError):
        return decode_text(path.read_bytes(), path)
    return None


def write_text(path: Path, text: str, private: bool = False) -> None:
    write_bytes(path, text.replace("\n", os.linesep).encode(), private)


def write_bytes(path: Path, data: bytes, private: bool = False) -> None:
    with replacing(path, private) as file:
        file.write(data)


@contextmanager
def replacing(path: Path, private: bool = False) -> Iterator[BinaryIO]:
    """A draft, which takes the place of `path` once it is whole."""
    target = path.resolve()
    with writing(path), scratch_in(target.parent) as scratch:
        draft = scratch / target.name
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with suppress(PermissionError):  # FAT has no modes.
            if private:
                draft.chmod(0o600)
            elif target.exists():
                shutil.copymode(target, draft)
        _replace(draft, target)


def _replace(draft: Path, target: Path) -> None:
    if sys.platform == "win32":
        # It refuses while anyone has either file open, as a virus scanner does for a moment.
        for _ in range(20):
            with suppress(PermissionError):  # The last try reports it.
                draft.replace(target)
                return
            time.sleep(0.05)
    draft.replace(target)


@contextmanager
def reading(path: Path | str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StoreError(tr("Cannot read {path}: {cause}.", path=path, cause=error.strerror)) from error


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StoreError(tr("Cannot write {path}: {cause}.", path=path, cause=error.strerror)) from error
