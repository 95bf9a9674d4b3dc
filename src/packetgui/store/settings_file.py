"""This module reads and writes the settings file, TOML with a version. A save keeps comments and layout."""

from collections.abc import Mapping, MutableMapping
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from packetgui.errors import InputError
from packetgui.i18n import tr
from packetgui.store.files import (
    MEGABYTE,
    check_size,
    decode_text,
    read_limited,
    read_text,
    reading,
    write_text,
)

VERSION = 1
MAX_BYTES = 5 * MEGABYTE


def load(path: Path) -> dict[str, Any]:
    """Return the settings, with their keys in lower case. A missing file has none."""
    values: dict[str, Any] = _lower_keys(_document(path).unwrap())
    values.pop("version", None)
    return values


def update(path: Path, changes: Mapping[str, object]) -> None:
    """Save these changes.

    The file is read again first, so one that was broken meanwhile is not overwritten.
    """
    document = _document(path)
    _merge(document, {"version": VERSION, **changes})
    text = tomlkit.dumps(document)
    # Or the next start would refuse the file. Windows adds a byte to each line.
    check_size(len(text.encode()) + text.count("\n"), MAX_BYTES, path)
    write_text(path, text, own=True)


def check(copy: Path, shown: Path) -> None:
    """Raise a PacketError, naming `shown`, if this copy of the settings cannot be parsed."""
    with reading(shown), copy.open("rb") as file:
        _parse(decode_text(read_limited(file, MAX_BYTES, shown), shown), shown)


def _document(path: Path) -> tomlkit.TOMLDocument:
    return _parse(read_text(path, MAX_BYTES) or "", path)


def _parse(text: str, path: Path) -> tomlkit.TOMLDocument:
    try:
        document = tomlkit.parse(text)
    except (TOMLKitError, RecursionError) as error:
        raise InputError(tr("{path} is not valid TOML: {cause}", path=path, cause=error)) from error
    version = _lower_keys(document.unwrap()).get("version", VERSION)
    if type(version) is not int or not 1 <= version < 2**31:
        raise InputError(tr("{path}: “version” must be a number without quotes, such as 1.", path=path))
    if version > VERSION:
        raise InputError(
            tr(
                "{path} has format {version}, which needs a newer packetgui.",
                path=path,
                version=version,
            )
        )
    return document


def _lower_keys(value: Any) -> Any:
    if isinstance(value, dict):
        return {key.lower(): _lower_keys(each) for key, each in value.items()}
    return value


def _merge(table: MutableMapping[str, Any], changes: Mapping[str, object]) -> None:
    """Apply the changes to the table. A value of None removes its key."""
    for name, value in changes.items():
        key = next((key for key in table if key.lower() == name), name)
        if value is None:
            table.pop(key, None)
        elif isinstance(value, Mapping):
            if key not in table:
                table[key] = {}
            _merge(table[key], value)
        else:
            table[key] = list(value) if isinstance(value, tuple) else value
