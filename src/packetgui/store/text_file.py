"""This module reads a text file, and writes it back with the same encoding and line ends."""

import os
import re
from pathlib import Path

from msgspec import Struct

from packetgui.errors import InputError
from packetgui.i18n import tr
from packetgui.store.files import StoreError, reading, write_bytes

CODE_PAGES = {"cp437": "CP437 (DOS)", "cp852": "CP852 (DOS)", "cp1252": "Windows-1252"}
ENCODINGS = {"utf-8": "UTF-8", "utf-16-le": "UTF-16 LE", "utf-16-be": "UTF-16 BE", **CODE_PAGES}
LINE_ENDS = {"\n": "LF", "\r\n": "CR LF", "\r": "CR"}
MAX_BYTES = 1_000_000
_BOM = "\ufeff"
_DOS_END = "\x1a"
_LIKELY_CHARACTERS = re.compile("[äöüÄÖÜßéèêàáçñíóúåø°€]|[─-▓]{2}")


class TextFormat(Struct, frozen=True):
    """A TextFormat says how a text is stored in its file."""

    encoding: str = "utf-8"
    line_end: str = os.linesep
    has_bom: bool = False
    """This is True if the file begins with a byte-order mark."""
    ending: str = ""
    """This follows the text. DOS programs end a file with Ctrl+Z."""


def load(path: Path, encoding: str = "") -> tuple[str, TextFormat]:
    """Return the text with LF line ends, and the file's format. Without an encoding, one is guessed."""
    with reading(path):
        if path.is_fifo():  # Opening it would wait for a writer, perhaps for ever.
            raise InputError(tr("{path} is not a text file.", path=path))
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise InputError(tr("{path} is too large: a text may have up to 1 MB.", path=path))
    encoding = encoding or _guess_encoding(data)
    try:
        whole = data.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(
            tr("{path} is not a text in {name}.", path=path, name=ENCODINGS[encoding])
        ) from error
    if "\0" in whole:
        raise InputError(tr("{path} is not a text file.", path=path))
    text = whole.removeprefix(_BOM).rstrip(_DOS_END)
    ends = re.findall(r"\r\n?|\n", text) or [os.linesep]
    ending = _DOS_END if whole.endswith(_DOS_END) else ""
    form = TextFormat(encoding, max(LINE_ENDS, key=ends.count), whole.startswith(_BOM), ending)
    return re.sub(r"\r\n?", "\n", text), form


def save(path: Path, text: str, form: TextFormat) -> None:
    """Write the text in this format. Raise InputError if the encoding lacks one of its characters."""
    bom = _BOM if form.has_bom and form.encoding not in CODE_PAGES else ""
    try:
        data = (bom + text.replace("\n", form.line_end) + form.ending).encode(form.encoding)
    except UnicodeEncodeError as error:
        raise InputError(
            tr(
                "“{letter}” does not exist in {name}. Change the text, or choose UTF-8.",
                letter=error.object[error.start],
                name=ENCODINGS[form.encoding],
            )
        ) from error
    if path.exists() and not os.access(path, os.W_OK):
        raise StoreError(tr("{path} is read-only. Save the text under another name.", path=path))
    write_bytes(path, data)


def _guess_encoding(data: bytes) -> str:
    for encoding, high_bytes in (("utf-16-le", data[1::2]), ("utf-16-be", data[::2])):
        if data.startswith(_BOM.encode(encoding)) or high_bytes.count(0) > len(data) * 0.4:
            return encoding
    scores = {}
    for encoding in ("utf-8", "cp437", "cp1252"):
        try:
            scores[encoding] = len(_LIKELY_CHARACTERS.findall(data.decode(encoding)))
        except UnicodeDecodeError:
            continue
    return "utf-8" if "utf-8" in scores else max(scores, key=scores.__getitem__)
