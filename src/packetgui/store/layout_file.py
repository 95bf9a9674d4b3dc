"""This module checks the version of the file in which Qt keeps the window's layout, without loading Qt."""

import re
from contextlib import suppress
from pathlib import Path

from packetgui.store.files import MEGABYTE, StoreError, newer_format_error, read_bytes

VERSION = 1


def check(path: Path) -> None:
    """Refuse the layout of a newer release, since the window would write over it when it closes."""
    data = b""
    with suppress(StoreError):  # Without a layout that it can read, the window takes its usual one.
        data = read_bytes(path, MEGABYTE)
    found = re.search(rb"^version *= *([0-9]{1,20})\s*$", data, re.MULTILINE)
    if found and (version := int(found[1])) > VERSION:
        raise newer_format_error(path, version)
