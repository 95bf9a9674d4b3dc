"""Translation. It is gettext rather than Qt's own, since the lower floors speak to the operator too."""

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

_chosen = [SYSTEM]
_listeners_own: ContextVar[str] = ContextVar("language", default="")


def choose(code: str) -> None:
    """The operator's language."""
    _chosen[0] = code


def language() -> str:
    return _listeners_own.get() or (system_language() if _chosen[0] == SYSTEM else _chosen[0])


@contextmanager
def speaking(code: str) -> Iterator[None]:
    """For a text that somebody else is to read."""
    token = _listeners_own.set(code)
    try:
        yield
    finally:
        _listeners_own.reset(token)


@cache
def system_language() -> str:
    names = next(filter(None, map(os.environ.get, ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))), "")
    codes = (re.split(r"[_.@-]", name)[0].lower() for name in (names or _desktop_languages()).split(":"))
    return next((code for code in codes if code in LANGUAGES), "en")


def _desktop_languages() -> str:
    """Windows and macOS do not put them into the environment."""
    if sys.platform == "win32":
        import ctypes

        return locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")
    if sys.platform == "darwin":
        import plistlib
        from pathlib import Path

        try:
            wishes = plistlib.loads(
                (Path.home() / "Library/Preferences/.GlobalPreferences.plist").read_bytes()
            )
        except (OSError, ValueError):
            return ""
        return ":".join(wishes.get("AppleLanguages", []))
    return ""


@cache
def _catalog(code: str) -> gettext.NullTranslations:
    return gettext.translation("packetgui", RESOURCES / "locale", [code], fallback=True)


def tr(text: str, /, **values: object) -> str:
    """Translate, then fill in the {names}."""
    return _catalog(language()).gettext(text).format(**values)


def trn(one: str, many: str, n: int, /, **values: object) -> str:
    """Like `tr`, in the plural form that suits {n}."""
    return _catalog(language()).ngettext(one, many, n).format(n=n, **values)
