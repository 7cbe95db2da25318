"""The library's packages import each other in one direction only."""

import ast
import re
from graphlib import TopologicalSorter

import pytest

from support import ROOT

PACKAGE = ROOT / "workflow" / "sf6eos"
BASE = {"arrays", "errors", "fluid", "locations", "published", "version", "words", "zeros"}
DATA = {"data", "settings", "storage"}
CORE = {*DATA, "models", "solvers", "properties"}
MAY_IMPORT = {
    "data": set(),
    "models": set(),
    "settings": {"data"},
    "storage": {"data"},
    "pipeline": DATA,
    "solvers": {"models"},
    "reference": {"data", "models", "solvers", "fitting"},
    "properties": CORE,
    "switchgear": CORE,
    "fitting": CORE,
    "export": {*CORE, "fitting", "reference"},
    "report": {*CORE, "fitting", "reference", "export"},
    "papers": {*CORE, "fitting", "reference", "report"},
    "cli": {*DATA, "properties", "fitting", "reference", "pipeline", "switchgear"},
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


def test_no_modules_import_each_other_in_a_circle():
    """Imports inside a function count too, but for the commands, which load each other late."""
    paths = [path for path in PACKAGE.rglob("[!_]*.py") if path.parent.name != "cli"]
    names = {
        path: ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts) for path in paths
    }
    TopologicalSorter({names[path]: set(imported(path)) for path in paths}).prepare()


def test_no_call_leaves_the_fluid_to_its_default():
    """Released functions default to SF6. Inside the package, that would be a silent mistake."""
    sources = [*PACKAGE.rglob("*.py"), *(PACKAGE.parent / "scripts").glob("*.py")]
    nodes = [node for path in sources for node in ast.walk(ast.parse(path.read_text("utf-8")))]
    places = {"UnifiedModel": (6, "fluid")}
    for owner in (node for node in nodes if isinstance(node, ast.Module | ast.ClassDef)):
        for function in (own for own in owner.body if isinstance(own, ast.FunctionDef)):
            names = [own.arg for own in function.args.args if own.arg not in ("self", "cls")]
            for name, default in zip(names[::-1], function.args.defaults[::-1], strict=False):
                called = owner.name if function.name == "__init__" else function.name
                if "SF6" in ast.unparse(default) and called != "scaling_term":
                    places[called] = names.index(name), name
    assert {"fit_unified", "Problem", "render_page"} <= places.keys()
    for call in (node for node in nodes if isinstance(node, ast.Call)):
        if place := places.get(ast.unparse(call.func).rpartition(".")[2]):
            named = {keyword.arg for keyword in call.keywords}
            assert len(call.args) > place[0] or place[1] in named, ast.unparse(call)


def test_one_file_alone_reaches_into_snakemake():
    paths = [ROOT / "Snakefile", *(ROOT / "rules").glob("*.smk")]
    beyond = r"\bworkflow\.(?!basedir|rst)\w|\blogger\.|from snakemake\.(?!utils)"
    assert [path.name for path in paths if re.search(beyond, path.read_text())] == ["internals.smk"]
