"""The rules of the source's layout that docs/architecture.md and CONTRIBUTING.md state."""

import ast
import re
import subprocess
import sys
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

from gamma_xl import udfs

ROOT = Path(__file__).parents[1]
SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path.read_text("utf-8")
    for path in (ROOT / "gamma_xl").rglob("*.py")
}
LAYERS = "data core cells reader wording udfs workbooks report hosts commands".split()
TESTED_THROUGH_THEIR_CALLERS = {
    "core/checks/cautions",
    "data",
    "hosts/libreoffice/extension",
    "reader/cell",
    "reader/words",
    "workbooks/charts",
    "workbooks/templates/analysis",
    "workbooks/templates/populations",
    "workbooks/xlsx",
}


def nodes(module, kind):
    return [node for node in ast.walk(ast.parse(SOURCES[module])) if isinstance(node, kind)]


def imported(module):
    """Inside functions and for annotations too."""
    yield from (alias.name for node in nodes(module, ast.Import) for alias in node.names)
    for node in nodes(module, ast.ImportFrom):
        for alias in node.names:
            inner = f"{node.module}.{alias.name}"
            yield inner if inner in SOURCES else node.module or ""


def test_no_class_name_stands_twice():
    names = Counter(node.name.lstrip("_") for module in SOURCES for node in nodes(module, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_no_modules_import_each_other():
    order = TopologicalSorter({module: set(imported(module)) - {module} for module in SOURCES}).static_order()
    assert set(order) >= set(SOURCES)  # A cycle raises an error that lists it.


def test_a_package_imports_only_from_the_layers_below_it():
    assert {path.parent.name for path in ROOT.glob("gamma_xl/*/__init__.py")} == set(LAYERS)
    rank = {f"gamma_xl.{name}": at for at, name in enumerate(LAYERS)}

    def layer(module):
        return rank.get(".".join(module.split(".")[:2]))

    upwards = [
        (module, other)
        for module in SOURCES
        for other in imported(module)
        if layer(module) is not None and (layer(other) or 0) > layer(module)
    ]
    assert upwards == []


def test_the_core_knows_no_formula_and_no_other_layer():
    for module in (each for each in SOURCES if each.startswith("gamma_xl.core")):
        assert not set(re.findall(r"\w+", SOURCES[module])) & set(udfs.__all__), module
        assert not [each for each in imported(module) if re.match(r"gamma_xl(?!\.core)", each)], module


def test_the_commands_start_without_scipy():
    code = "import sys, gamma_xl.cli; gamma_xl.cli.parser(); print('scipy' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True, cwd=ROOT)
    assert done.stdout.strip() == "False"


def test_the_tests_mirror_the_source():
    folders = {path.parent.relative_to(ROOT / "tests").parts for path in ROOT.glob("tests/*/**/*.py")}
    packages = {path.parent.relative_to(ROOT / "gamma_xl").parts for path in ROOT.glob("gamma_xl/*/**/*.py")}
    assert folders - packages == {("benchmarks",), ("released",)}
    assert {"/".join(each) for each in packages - folders} <= TESTED_THROUGH_THEIR_CALLERS
