"""This module reads a file that is to be sent, and prepares its name and text for the air."""

import os
import re
import unicodedata
import zlib
from datetime import datetime
from pathlib import Path

from packetgui.errors import InputError
from packetgui.i18n import tr
from packetgui.station.channel import Channel
from packetgui.store.files import decode_text, encoding_of, read_bytes, reading

_MAX_FILE_SIZE = 100_000_000


def read_file(path: Path) -> tuple[bytes, datetime]:
    """Return the file's content and the time of its last change."""
    with reading(path):
        if not path.is_file() or path.stat().st_size > _MAX_FILE_SIZE:
            raise InputError(tr("{path} is not a file of up to 100 MB.", path=path))
        return read_bytes(path, _MAX_FILE_SIZE), datetime.fromtimestamp(max(0.0, path.stat().st_mtime))


def radio_name(path: Path) -> bytes:
    """Return the name in ASCII, for the DOS programs. If letters are lost, a number keeps files apart."""
    decomposed = unicodedata.normalize("NFKD", path.name.replace("ß", "ss"))
    name = "".join(each for each in decomposed if not unicodedata.combining(each))
    prefix = "" if name.isascii() else f"{zlib.crc32(os.fsencode(path.name)):08X}-"
    return (prefix + re.sub(r"[^!-~]|[#|$:\\]", "_", name)[-50:]).encode()


def radio_text(data: bytes, path: Path, channel: Channel) -> bytes:
    """Return the text with each line ending in CR.

    Unicode is put into the channel's character set. A DOS text or a 7plus part keeps its bytes.
    """
    try:
        text = decode_text(data, path)
    except InputError:
        if encoding_of(data) != "utf-8-sig":
            raise
    else:
        data = channel.transcript.encode(text)
    data = re.sub(rb"\r\n?|\n", b"\r", data).removesuffix(b"\x1a")
    return data.removesuffix(b"\r") + b"\r" if data else b""
