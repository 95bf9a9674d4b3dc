"""This module turns received bytes into lines and colours, with a placeholder for all other controls."""

import re

from msgspec import Struct
from msgspec.structs import replace

from packetgui.text.charsets import CharsetDecoder, decode_whole

END_OF_TEXT = "\u241a"
"""This is the placeholder for Ctrl+Z."""
_PLACEHOLDERS = {
    **{code: 0x2400 + code for code in range(0x20) if chr(code) not in "\t\n"},
    0x7F: 0x2421,
    # C1 controls, line separators and direction overrides would rearrange the text around them.
    **dict.fromkeys([*range(0x80, 0xA0), *range(0x2028, 0x202F), *range(0x2066, 0x206A)], 0xFFFD),
    **dict.fromkeys([0xFDD0, 0xFDD1, 0xFFFC], 0xFFFD),
}
_CALL_OR_TIME = r"(?:[A-Z0-9]?[A-Z][0-9][A-Z0-9]{0,4}|[0-9]{2})[ :-]"
# BPQ's chat begins a line with ESC and a byte from 10 to 109. A terminal's sequences begin with two of
# these, [ and ], so there a name or a time has to follow.
_CHAT_COLOUR = rf"(?<=[\r\n])\x1b(?P<chat>[\n-\x0c\x0e-Z\\^-m]|[\[\]](?={_CALL_OR_TIME}))"
_CONTROL = re.compile(rf"\x1b\[(?P<ansi>[0-9;]{{0,40}})m|{_CHAT_COLOUR}")
_UNFINISHED_CONTROL = re.compile(r"(?:\x1b(?:\[[0-9;]{0,40})?|(?<=[\r\n])\x1b[\[\]][A-Z0-9]{0,8})\Z")
_REST_OF_LINE = re.compile(r"[^\r\n]*")
_FIRST_CHAT_COLOUR = 11
_CHAT_LEVELS = (0, 64, 128, 192, 255)
_LINE_END = re.compile(r"\r\n?")


def visible(text: str) -> str:
    """Return the text with LF as its line end, and with placeholders for control characters."""
    return _LINE_END.sub("\n", text).translate(_PLACEHOLDERS)


def frame_text(data: bytes) -> str:
    """Return the data of a single frame as text that is safe to show."""
    return visible(decode_whole(data))


class Style(Struct, frozen=True):
    """A Style says how text is drawn. Its colours are the ANSI numbers 0 to 15."""

    foreground: int | None = None
    background: int | None = None
    bold: bool = False
    underline: bool = False
    reverse: bool = False

    def after(self, parameters: str) -> "Style":
        """Return the style that results from the parameters of an ANSI colour sequence (SGR)."""
        style = self
        codes = iter(int(code or 0) for code in parameters.split(";"))
        for code in codes:
            colour: int | None = code % 10 + (8 if code >= 90 else 0)
            if code in (38, 48):
                colour = _nearest_colour([next(codes, 0) for _ in range(1 if next(codes, 0) == 5 else 3)])
            elif code in (39, 49):
                colour = None
            if code == 0:
                style = Style()
            elif code in (1, 22):
                style = replace(style, bold=code == 1)
            elif code in (4, 24):
                style = replace(style, underline=code == 4)
            elif code in (7, 27):
                style = replace(style, reverse=code == 7)
            elif 30 <= code <= 39 or 90 <= code <= 97:
                style = replace(style, foreground=colour)
            elif 40 <= code <= 49 or 100 <= code <= 107:
                style = replace(style, background=colour)
        return style


def _nearest_colour(colour: list[int]) -> int:
    """Return the ANSI colour nearest to one number of the 256-colour table, or to red, green and blue."""
    if len(colour) == 1:
        if colour[0] < 16:
            return colour[0]
        if colour[0] >= 232:
            return 8 if colour[0] < 244 else 7
        colour = [(colour[0] - 16) // place % 6 * 51 for place in (36, 6, 1)]
    return sum((2 * part > max(colour)) << bit for bit, part in enumerate(colour))


def _chat_colour(code: str) -> int:
    """Return the ANSI colour for a BPQ chat colour, which has 5 levels of red, 5 of green and 4 of blue."""
    red, rest = divmod(max(0, ord(code) - _FIRST_CHAT_COLOUR), 20)
    green, blue = divmod(rest, 4)
    return _nearest_colour([_CHAT_LEVELS[red], _CHAT_LEVELS[green], _CHAT_LEVELS[blue + 1] if blue else 0])


class Span(Struct, frozen=True):
    """A Span is a run of text in one style."""

    text: str
    style: Style = Style()


class TextDecoder:
    """A TextDecoder turns a stream of bytes into spans.

    The end of a frame may cut a character, a line end or a colour sequence anywhere.
    """

    def __init__(self, charset: str) -> None:
        self.charset = CharsetDecoder(charset)
        self._style = Style()
        self._held = ""
        self._chat_colour: int | None = None
        """A BPQ chat colour lasts to the end of the line."""
        self._previous = "\n"
        """This is the character before those that are held."""

    @property
    def undecided(self) -> str:
        """Return the held text, to be shown until the next `feed` replaces it."""
        return visible(self._held + self.charset.undecided)

    def feed(self, data: bytes) -> list[Span]:
        """Return the spans that these bytes complete."""
        fresh = self.charset.decode(data)
        if not fresh:
            return []
        # The previous character stays in front, so that the patterns can tell where a line begins.
        text = self._previous + self._held + fresh
        unfinished = _UNFINISHED_CONTROL.search(text, 1)
        end = unfinished.start() if unfinished else len(text)
        start = 2 if text.startswith("\r\n") else 1
        spans = []
        for control in _CONTROL.finditer(text, start):
            if control.start() >= end:
                break
            spans += self._spans(text[start : control.start()])
            start = control.end()
            if control["chat"]:
                self._chat_colour = _chat_colour(control["chat"])
            else:
                self._style = self._style.after(control["ansi"])
        end = max(start, end)
        spans += self._spans(text[start:end])
        self._previous = text[end - 1]
        self._held = text[end:]
        return spans

    def _spans(self, text: str) -> list[Span]:
        spans = []
        if self._chat_colour is not None and (line := _REST_OF_LINE.match(text)):
            spans.append(Span(visible(line[0]), replace(self._style, foreground=self._chat_colour)))
            text = text[line.end() :]
            if text:
                self._chat_colour = None
        spans.append(Span(visible(text), self._style))
        return [span for span in spans if span.text]
