"""The shape of the source, as docs/architecture.md states it. import-linter checks the layers."""

import ast
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

from packetgui.app.features import FEATURES

ROOT = Path(__file__).parents[1]
SOURCE = ROOT / "src"
MAX_FILES = 25


def name_of(path):
    return ".".join(path.relative_to(SOURCE).with_suffix("").parts).removesuffix(".__init__")


MODULES = {name_of(path): ast.parse(path.read_bytes()) for path in SOURCE.rglob("*.py")}


def nodes(kind):
    return [
        (name, node) for name, tree in MODULES.items() for node in ast.walk(tree) if isinstance(node, kind)
    ]


def imported_names():
    """Yield (importer, module, name) for each import, also inside a function or under TYPE_CHECKING."""
    for importer, node in nodes(ast.ImportFrom):
        assert node.level == 0, f"{importer} has a relative import"
        for alias in node.names:
            is_module = f"{node.module}.{alias.name}" in MODULES
            yield (
                (importer, f"{node.module}.{alias.name}", None)
                if is_module
                else (importer, node.module, alias.name)
            )
    for importer, node in nodes(ast.Import):
        for alias in node.names:
            yield importer, alias.name, None


def package_of(module):
    parts = module.split(".")
    return parts[:3] if parts[1:2] == ["features"] else parts[:2]


def test_no_modules_import_each_other_in_a_cycle():
    sorter = TopologicalSorter()
    for importer, module, _ in imported_names():
        sorter.add(importer, module)
    assert "packetgui.cli.main" in list(sorter.static_order())


def test_each_feature_folder_is_listed_below_the_features_that_it_uses():
    names = [feature.name for feature in FEATURES]
    folders = [path.parents[1].name for path in SOURCE.glob("packetgui/features/*/ui/plugin.py")]
    assert sorted(names) == sorted(folders)
    for index, feature in enumerate(FEATURES):
        assert set(feature.uses) <= set(names[:index])


def test_no_folder_holds_too_many_files():
    files = [path for top in ("src", "tests") for path in (ROOT / top).rglob("*.py")]
    counts = Counter(path.parent for path in files)
    assert {folder: count for folder, count in counts.items() if count > MAX_FILES} == {}


def test_no_two_classes_share_a_name():
    counts = Counter(node.name for _, node in nodes(ast.ClassDef))
    assert [name for name, count in counts.items() if count > 1] == []


def test_each_module_and_all_that_other_packages_import_has_a_docstring():
    exported = {
        (module, name)
        for importer, module, name in imported_names()
        if package_of(importer) != package_of(module)
    }
    described = dict(MODULES)
    for module, tree in MODULES.items():
        for node in tree.body:
            if (module, getattr(node, "name", "")) in exported:
                described[f"{module}.{node.name}"] = node
    assert [name for name, node in described.items() if not ast.get_docstring(node)] == []


def test_a_statement_assigns_one_value_unless_it_swaps():
    def assigns_several(node):
        if len(node.targets) > 1:
            return True
        if not (isinstance(node.targets[0], ast.Tuple) and isinstance(node.value, ast.Tuple)):
            return False
        return sorted(map(ast.unparse, node.targets[0].elts)) != sorted(map(ast.unparse, node.value.elts))

    assert [f"{name}:{node.lineno}" for name, node in nodes(ast.Assign) if assigns_several(node)] == []
