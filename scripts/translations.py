"""Brings each language's file up to date with the source, and compiles them.

.venv/bin/python scripts/translations.py [LANGUAGE ...]
"""

import io
import sys
from pathlib import Path

from babel.messages import Catalog
from babel.messages.extract import extract_from_dir
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po

from packetgui.i18n import LANGUAGES

ROOT = Path(__file__).parents[1]
SOURCES = ROOT / "translations"
TRANSLATED = [code for code in LANGUAGES if code != "en"]


def in_source():
    catalog = Catalog()
    for path, _, text, _, _ in extract_from_dir(ROOT / "src/packetgui", keywords={"tr": (1,), "trn": (1, 2)}):
        catalog.add(text, locations=[(path, None)])
    return catalog


def stored(code):
    with (SOURCES / f"{code}.po").open("rb") as file:
        return read_po(file, locale=code)


def compiled(catalog):
    write_mo(data := io.BytesIO(), catalog)
    return data.getvalue()


def compiled_path(code):
    return ROOT / "resources/locale" / code / "LC_MESSAGES/packetgui.mo"


def renew(code, template):
    path = SOURCES / f"{code}.po"
    catalog = (
        stored(code) if path.exists() else Catalog(code, project="packetgui", header_comment="", fuzzy=False)
    )
    catalog.update(template, no_fuzzy_matching=True, update_creation_date=False)
    with path.open("wb") as file:
        write_po(file, catalog, width=110, sort_output=True, ignore_obsolete=True)
    compiled_path(code).parent.mkdir(parents=True, exist_ok=True)
    compiled_path(code).write_bytes(compiled(stored(code)))
    missing = [
        each for each in catalog if each.id and not all(each.string if each.pluralizable else [each.string])
    ]
    print(f"{code}: {len(missing)} of {len(catalog)} texts are missing")


if __name__ == "__main__":
    template = in_source()
    for code in sys.argv[1:] or TRANSLATED:
        renew(code, template)
