"""The library files that a script depends on, so that an edit to one reruns its rule.

Snakemake follows no imports. Each rule therefore has the hashes of these files among its params.
"""

import re
from functools import cache
from pathlib import Path

from sf6eos.data.files import sha256
from sf6eos.locations import PACKAGE, project_root, resource

# The library imports itself in this one form; a test holds it to that.
_IMPORT = re.compile(r"^ *from (sf6eos[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_RESOURCE = re.compile(r'resource\("([^"]+)"\)')


def _module_file(name: str) -> Path | None:
    base = PACKAGE.parent.joinpath(*name.split("."))
    return next((p for p in (base.with_suffix(".py"), base / "__init__.py") if p.is_file()), None)


@cache
def _direct(path: Path) -> list[Path]:
    # The package's own __init__ imports the engine only when `load` is called.
    if path.suffix != ".py" or path == PACKAGE / "__init__.py":
        return []
    text = path.read_text(encoding="utf-8")
    found = [resource(name) for name in _RESOURCE.findall(text)]
    for module, names in _IMPORT.findall(text):
        if (file := _module_file(module)) and file.name == "__init__.py":
            inner = (_module_file(f"{module}.{name}") for name in re.findall(r"\w+", names))
            found += filter(None, inner)
        found += filter(None, [file])
    return found


def code_hashes(script: str, *modules: str) -> dict[str, str]:
    """Of the script, the named modules and all that they import. The names are the same in a
    checkout and in an installed wheel."""
    pending, seen = (
        [code_path(f"scripts/{script}.py"), *filter(None, map(_module_file, modules))],
        set(),
    )
    while pending:
        if (path := pending.pop()) not in seen:
            seen.add(path)
            pending += _direct(path)
    return dict(sorted(map(_name_and_hash, seen)))


@cache
def _name_and_hash(path: Path) -> tuple[str, str]:
    root = path.parents[1] if path.parent.name == "scripts" else PACKAGE.parent
    return path.relative_to(root).as_posix(), sha256(path)


def code_path(name: str) -> Path:
    return (project_root() / "workflow" if name.startswith("scripts/") else PACKAGE.parent) / name
