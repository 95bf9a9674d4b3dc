"""This module chooses the language of the texts that a caller gets."""

import re

_PREFIXES = {"de": r"D[A-R]|OE|HB", "pl": r"S[N-R]|3Z|HF"}
_HEADING = re.compile(r"(?mi)^\[([a-z]{2})\][ \t]*(?:\n|\Z)")


def language_of(call: str) -> str:
    """Return the code of the language of the callsign's country, or of English if we have no other."""
    return next((code for code, prefix in _PREFIXES.items() if re.match(f"(?:{prefix})[0-9]", call)), "en")


def part_in(language: str, text: str) -> str:
    """Return the part of the text that is in this language.

    A line such as [de] begins that language's part. What stands before the first is for all others.
    """
    first, *rest = _HEADING.split(text)
    parts = dict(zip(map(str.lower, rest[::2]), rest[1::2], strict=True))
    return parts.get(language, first or parts.get("en", "")).rstrip("\n") if parts else text
