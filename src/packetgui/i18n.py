"""Translation. It is gettext rather than Qt's own, since the lower floors speak to the operator too."""

import gettext
from functools import cache

from packetgui.assets import RESOURCES


@cache
def _catalog() -> gettext.NullTranslations:
    return gettext.translation("packetgui", RESOURCES / "locale", fallback=True)


def tr(text: str, /, **values: object) -> str:
    """Translate, then fill in the {names}."""
    return _catalog().gettext(text).format(**values)


def trn(one: str, many: str, n: int, /, **values: object) -> str:
    """Like `tr`, in the plural form that suits {n}."""
    return _catalog().ngettext(one, many, n).format(n=n, **values)
