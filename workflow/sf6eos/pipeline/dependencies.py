"""The library files that a script depends on, so that an edit to one reruns its rule.

Snakemake follows no imports. Each artifact therefore records these files with their hashes.
"""

import os
import re
from functools import cache
from pathlib import Path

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


def code_files(script: str, *modules: str) -> list[str]:
    """The script, the named modules and all they import, relative to the working directory."""
    pending = [project_root() / "workflow" / "scripts" / f"{script}.py"]
    pending += filter(None, map(_module_file, modules))
    seen = set()
    while pending:
        if (path := pending.pop()) not in seen:
            seen.add(path)
            pending += _direct(path)
    return [_relative(path) for path in sorted(seen)]


_relative = cache(os.path.relpath)


def code_name(path: str | Path) -> str:
    """A name for a code file that is the same in a checkout and in an installed wheel."""
    path = Path(path).resolve()
    if path.parent.name == "scripts":
        return f"scripts/{path.name}"
    return path.relative_to(PACKAGE.parent).as_posix()


def code_path(name: str) -> Path:
    return (project_root() / "workflow" if name.startswith("scripts/") else PACKAGE.parent) / name
