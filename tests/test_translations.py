import ast
from pathlib import Path

from babel.messages.extract import extract_from_dir
from babel.messages.pofile import read_po

ROOT = Path(__file__).parents[1]


def test_the_template_holds_every_string():
    """To renew it, see translations/README.md."""
    keywords = {"tr": (1,), "trn": (1, 2)}
    in_code = {found[2] for found in extract_from_dir(ROOT / "src", keywords=keywords)}
    with (ROOT / "translations" / "packetgui.pot").open("rb") as file:
        assert {message.id for message in read_po(file) if message.id} == in_code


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
