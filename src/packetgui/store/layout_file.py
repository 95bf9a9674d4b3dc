"""The version of the file in which Qt keeps the window's layout. It is checked without Qt."""

import re
from contextlib import suppress
from pathlib import Path

from packetgui.i18n import tr
from packetgui.store.files import MEGABYTE, StoreError, read_bytes

VERSION = 1


def check(path: Path) -> None:
    """Refuse the layout of a newer release, since the window would write over it when it closes."""
    data = b""
    with suppress(StoreError):  # Without a layout that it can read, the window takes its usual one.
        data = read_bytes(path, MEGABYTE)
    found = re.search(rb"^version *= *([0-9]{1,20})\s*$", data, re.MULTILINE)
    if found and (version := int(found[1])) > VERSION:
        raise StoreError(
            tr("{path} has format {version}, which needs a newer packetgui.", path=path, version=version)
        )
