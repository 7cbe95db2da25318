"""Keeps every released name working at its old path. Nothing in the library relies on this.

Importing a module that `moves` lists gives the old names, each taken from where it is now.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

from sf6eos._released.moves import MODULES, NAMES

_OLD_MODULES = {*MODULES, *(name.rpartition(".")[0] for name in NAMES)}


def _add_old_names(module: ModuleType) -> None:
    old = module.__name__.removeprefix("sf6eos.")
    moved = {key.rpartition(".")[2]: key for key in NAMES if key.rpartition(".")[0] == old}

    def successor() -> dict[str, Any]:
        if old not in MODULES:
            return vars(module)
        import_module("sf6eos._released.kept")  # gives some classes their old methods
        return vars(import_module(f"sf6eos.{MODULES[old]}"))

    def offered() -> list[str]:
        return sorted(name for name in {*successor(), *moved} if not name.startswith("_"))

    def find(name: str) -> Any:
        if name == "__all__":
            return offered()
        if name in moved:
            home, _, new = NAMES[moved[name]].rpartition(".")
            return getattr(import_module(f"sf6eos.{home}"), new)
        if not name.startswith("_") and name in successor():
            return successor()[name]
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    vars(module).update(__getattr__=find, __dir__=offered)


class _OldNames(Loader):
    """Loads a module as usual if it still exists, and then adds its old names."""

    def __init__(self, usual: Any) -> None:
        self._usual = usual

    def __getattr__(self, name: str) -> Any:
        return getattr(self._usual, name)

    def exec_module(self, module: ModuleType) -> None:
        if self._usual:
            self._usual.exec_module(module)
        _add_old_names(module)


class _Finder:
    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        old = name.removeprefix("sf6eos.")
        if old == name or old not in _OLD_MODULES:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.loader is None:  # a folder that an upgrade left is no module
            was_package = any(other.startswith(f"{old}.") for other in MODULES)
            spec = ModuleSpec(name, None, is_package=was_package)
        spec.loader = _OldNames(spec.loader)
        return spec


def install() -> None:
    sys.meta_path.insert(0, _Finder)
