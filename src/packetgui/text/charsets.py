"""Between the bytes on the air and characters."""

import codecs
import unicodedata

from packetgui.errors import InputError
from packetgui.i18n import tr

AUTOMATIC = "auto"
_FALLBACK = "cp437"


def plain_letters(text: str) -> str:
    """Without what only looks the same: accents apart from their letters, and no-break spaces."""
    return unicodedata.normalize("NFC", text).replace("\xa0", " ")


def charset_names() -> dict[str, str]:
    return {
        AUTOMATIC: tr("Automatic"),
        "utf-8": "UTF-8",
        "cp437": "CP437",
        "latin-1": "Latin-1",
        "cp852": "CP852",
    }


class CharsetDecoder:
    """Automatic is UTF-8, and CP437 from the first byte that is not up to the end of that line."""

    def __init__(self, charset: str) -> None:
        self._charset = charset
        self._fixed = None if charset == AUTOMATIC else codecs.getincrementaldecoder(charset)("replace")
        self._held = b""
        self._line_is_dos = self._peer_is_dos = False

    @property
    def undecided(self) -> str:
        """What the last bytes mean if no more follow. They may be the start of a UTF-8 character."""
        return self._held.decode(_FALLBACK)

    def decode(self, data: bytes) -> str:
        if self._fixed:
            return self._fixed.decode(data)
        data, self._held = self._held + data, b""
        return "".join(map(self._decode_line, data.splitlines(keepends=True)))

    def _decode_line(self, line: bytes) -> str:
        text, rest = "", line
        if not self._line_is_dos:
            try:
                text, used = codecs.utf_8_decode(line)
                self._held, rest = line[used:], b""
                self._peer_is_dos &= text.isascii()
            except UnicodeDecodeError as error:
                text, rest = line[: error.start].decode(), line[error.start :]
                self._line_is_dos = self._peer_is_dos = True
        self._line_is_dos &= not line.endswith((b"\r", b"\n"))
        return text + rest.decode(_FALLBACK)

    def encode(self, text: str) -> bytes:
        """Automatic answers in CP437 once the peer has used it, if the text allows."""
        text = unicodedata.normalize("NFC", text)
        candidates = [self._charset] if self._fixed else [_FALLBACK] * self._peer_is_dos + ["utf-8"]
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
    """In the automatic charset. Lines end in LF."""
    decoder = CharsetDecoder(AUTOMATIC)
    return (decoder.decode(data) + decoder.undecided).replace("\r\n", "\n").replace("\r", "\n")
