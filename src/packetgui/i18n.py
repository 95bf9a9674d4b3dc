"""This module translates the texts that the operator sees.

It uses gettext rather than Qt's translator, because the packages without Qt have such texts too.
"""

import gettext
import locale
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache

from packetgui.assets import RESOURCES

LANGUAGES = {"en": "English", "de": "Deutsch", "pl": "Polski"}
SYSTEM = "system"

_chosen = SYSTEM
_override: ContextVar[str] = ContextVar("language", default="")


def choose(code: str) -> None:
    """Set the operator's language: a key of `LANGUAGES`, or `SYSTEM`."""
    global _chosen
    _chosen = code


def language() -> str:
    """Return the code of the language into which `tr` translates at this moment."""
    return _override.get() or (system_language() if _chosen == SYSTEM else _chosen)


@contextmanager
def in_language(code: str) -> Iterator[None]:
    """Translate into another language within the `with` block, for a text that somebody else will read."""
    token = _override.set(code)
    try:
        yield
    finally:
        _override.reset(token)


@cache
def system_language() -> str:
    """Return the first of the system's languages that has a translation, or else English."""
    names = next(filter(None, map(os.environ.get, ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))), "")
    codes = (re.split(r"[_.@-]", name)[0].lower() for name in (names or _desktop_languages()).split(":"))
    return next((code for code in codes if code in LANGUAGES), "en")


def _desktop_languages() -> str:
    """Return the languages of Windows or macOS, which the environment lacks, with colons between them."""
    if sys.platform == "win32":
        import ctypes

        return locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")
    if sys.platform == "darwin":
        import plistlib
        from pathlib import Path

        try:
            path = Path.home() / "Library/Preferences/.GlobalPreferences.plist"
            preferences = plistlib.loads(path.read_bytes())
        except (OSError, ValueError):
            return ""
        return ":".join(preferences.get("AppleLanguages", []))
    return ""


@cache
def _catalog(code: str) -> gettext.NullTranslations:
    return gettext.translation("packetgui", RESOURCES / "locale", [code], fallback=True)


def tr(text: str, /, **values: object) -> str:
    """Translate a text, and then fill in its {names}."""
    return _catalog(language()).gettext(text).format(**values)


def trn(one: str, many: str, n: int, /, **values: object) -> str:
    """Translate a text in the plural form that suits `n`, and then fill in {n} and the other {names}."""
    return _catalog(language()).ngettext(one, many, n).format(n=n, **values)
