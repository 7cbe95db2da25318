"""The library's packages import each other in one direction only."""

import ast

import pytest

from support import ROOT

PACKAGE = ROOT / "workflow" / "sf6eos"
BASE = {"arrays", "errors", "fluid", "locations", "published", "version", "words"}
MAY_IMPORT = {
    "data": set(),
    "models": set(),
    "pipeline": {"data"},
    "solvers": {"models"},
    "reference": {"data", "models"},
    "properties": {"data", "models", "solvers"},
    "fitting": {"data", "models", "solvers", "properties"},
    "report": {"data", "models", "solvers", "properties", "fitting", "reference"},
    "cli": {"data", "properties", "reference", "pipeline"},
}


def imported(path):
    """Dotted names. The rules find a script's code by the one form `from sf6eos.x import y`."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, path
            yield node.module
        elif isinstance(node, ast.Import):
            assert not any(alias.name.startswith("sf6eos") for alias in node.names), path
            yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("layer", [*MAY_IMPORT, *sorted(BASE)])
def test_imports_run_one_way(layer):
    allowed = {f"sf6eos.{name}" for name in {layer, *BASE, *MAY_IMPORT.get(layer, ())}}
    paths = [PACKAGE / f"{layer}.py"] if layer in BASE else list((PACKAGE / layer).rglob("*.py"))
    for path in paths:
        names = {".".join(name.split(".")[:2]) for name in imported(path)}
        assert {name for name in names if name.startswith(("sf6eos", "snakemake"))} <= allowed, path


def test_every_package_has_its_place():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == MAY_IMPORT.keys()
