"""To renew the translations, see translations/README.md."""

import ast
import re
from functools import cache
from pathlib import Path
from string import Formatter

import pytest

from packetgui import i18n
from packetgui.cli.arguments import build_parser
from scripts import translations

ROOT = Path(__file__).parents[1]
each_language = pytest.mark.parametrize("code", translations.TRANSLATED)


@cache
def texts_in_source():
    return {message.id for message in translations.in_source() if message.id}


def names_in(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name is not None}


def forms(message):
    """Each translated form with its English."""
    if message.pluralizable:
        return [(message.id[1], each) for each in message.string]
    return [(message.id, message.string)]


@each_language
def test_no_text_is_missing_or_stale(code):
    messages = [each for each in translations.stored(code) if each.id]
    assert {each.id for each in messages} == texts_in_source()
    assert [each.id for each in messages if each.fuzzy or not all(text for _, text in forms(each))] == []
    assert translations.compiled_path(code).read_bytes() == translations.compiled(translations.stored(code))


@each_language
def test_names_macros_and_file_patterns_are_kept(code):
    def marks(text):
        return names_in(text), sorted(re.findall(r"%[a-z]\b|\*\.\w+|;;|(?<!\w)--\w+", text))

    pairs = [pair for each in translations.stored(code) if each.id for pair in forms(each)]
    assert [text for english, text in pairs if marks(english) != marks(text)] == []


def test_polish_has_three_plural_forms():
    with i18n.in_language("pl"):
        texts = [i18n.trn("{n} byte", "{n} bytes", n) for n in (1, 2, 5, 12, 22)]
    assert texts == ["1 bajt", "2 bajty", "5 bajtów", "12 bajtów", "22 bajty"]


@pytest.mark.parametrize(
    ("environment", "code"),
    [
        ({"LANG": "de_AT.UTF-8"}, "de"),
        ({"LANG": "de_DE", "LC_ALL": "pl_PL"}, "pl"),
        ({"LANGUAGE": "fr:pl:de"}, "pl"),
        ({"LANG": "fr_FR"}, "en"),
        ({"LANG": "C.UTF-8"}, "en"),
    ],
)
def test_the_language_follows_the_system(monkeypatch, environment, code):
    monkeypatch.setattr(i18n.os, "environ", environment)
    assert i18n.system_language.__wrapped__() == code


def test_the_command_line_speaks_the_chosen_language():
    with i18n.in_language("de"):
        text = build_parser().format_help()
    build_parser()  # argparse keeps the words that it was given last.
    assert text.startswith("Aufruf: packetgui") and "show " not in text


def test_only_literals_are_translated():
    """Anything else could not be extracted, and a stranger's text would be taken for a format."""
    calls = [
        node
        for path in (ROOT / "src").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("tr", "trn")
    ]
    assert len(calls) > 200
    assert [ast.unparse(call) for call in calls if not isinstance(call.args[0], ast.Constant)] == []
