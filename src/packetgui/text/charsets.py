"""This module converts between the bytes on the air and characters."""

import codecs
import unicodedata

from packetgui.errors import InputError
from packetgui.i18n import tr

AUTOMATIC = "auto"
_FALLBACK = "cp437"


def plain_letters(text: str) -> str:
    """Return the text with separate accents joined to their letters (NFC), and no-break spaces as blanks."""
    return unicodedata.normalize("NFC", text).replace("\xa0", " ")


def charset_names() -> dict[str, str]:
    """Return the name that the operator sees for each supported character set."""
    return {
        AUTOMATIC: tr("Automatic"),
        "utf-8": "UTF-8",
        "cp437": "CP437",
        "latin-1": "Latin-1",
        "cp852": "CP852",
    }


class CharsetDecoder:
    """A CharsetDecoder decodes the bytes of one peer, and encodes our answers to it.

    `AUTOMATIC` reads UTF-8. From a byte that is not valid UTF-8 to the end of that line, it reads CP437.
    """

    def __init__(self, charset: str) -> None:
        self._charset = charset
        self._fixed = None if charset == AUTOMATIC else codecs.getincrementaldecoder(charset)("replace")
        self._held = b""
        self._line_is_dos = False
        self._peer_is_dos = False

    @property
    def undecided(self) -> str:
        """Return the held bytes as they read if no more follow.

        They may be the start of a UTF-8 character.
        """
        return self._held.decode(_FALLBACK)

    def decode(self, data: bytes) -> str:
        """Return the characters that these bytes complete."""
        if self._fixed:
            return self._fixed.decode(data)
        data = self._held + data
        self._held = b""
        return "".join(map(self._decode_line, data.splitlines(keepends=True)))

    def _decode_line(self, line: bytes) -> str:
        text = ""
        rest = line
        if not self._line_is_dos:
            try:
                text, used = codecs.utf_8_decode(line)
                self._held = line[used:]
                rest = b""
                self._peer_is_dos &= text.isascii()
            except UnicodeDecodeError as error:
                text = line[: error.start].decode()
                rest = line[error.start :]
                self._line_is_dos = True
                self._peer_is_dos = True
        self._line_is_dos &= not line.endswith((b"\r", b"\n"))
        return text + rest.decode(_FALLBACK)

    def encode(self, text: str) -> bytes:
        """Encode a text for the peer. Raise InputError if the character set lacks one of its characters.

        `AUTOMATIC` uses CP437 if the peer does and the text allows it, and otherwise UTF-8.
        """
        text = unicodedata.normalize("NFC", text)
        automatic = [_FALLBACK, "utf-8"] if self._peer_is_dos else ["utf-8"]
        candidates = [self._charset] if self._fixed else automatic
        for charset in candidates:
            try:
                return text.encode(charset, "surrogateescape")
            except UnicodeEncodeError as error:
                letter = text[error.start]
        raise InputError(
            tr(
                "“{letter}” does not exist in {charset}. Change the text, or the channel’s character set.",
                letter=letter,
                charset=charset_names()[charset],
            )
        )


def decode_whole(data: bytes) -> str:
    """Decode a complete text in the automatic character set, and end its lines with LF."""
    decoder = CharsetDecoder(AUTOMATIC)
    return (decoder.decode(data) + decoder.undecided).replace("\r\n", "\n").replace("\r", "\n")
