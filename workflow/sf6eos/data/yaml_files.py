"""YAML files, and their check against a model: the config and the ledger."""

import difflib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError
from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from sf6eos.data import limits
from sf6eos.data.files import decodings, read_bytes
from sf6eos.errors import InputError

Settings = dict[str, Any]
_Model = TypeVar("_Model")


def read_yaml(path: Path) -> Settings:
    """An empty file holds no keys."""
    text = decodings(read_bytes(path, limits.SETTINGS_BYTES), path)[0]
    try:
        document = YAML(typ="safe", pure=True).load(text) or {}
    except MarkedYAMLError as error:
        mark, problem = error.problem_mark, error.problem.partition(" with value")[0]
        raise InputError(
            f"{path}, line {mark.line + 1}, column {mark.column + 1}: {problem}"
        ) from None
    except (YAMLError, RecursionError) as error:
        raise InputError(f"{path}: not YAML: {error}") from None
    if not isinstance(document, dict):
        raise InputError(f"{path}, top level: it must hold keys with their values")
    return {str(key): value for key, value in document.items()}


def only_keys(known: Collection[str], given: Any) -> Any:
    """A validator that names the key which was probably meant."""
    for key in given.keys() - set(known) if isinstance(given, Mapping) else ():
        close = difflib.get_close_matches(str(key), known, n=1)
        hint = f"did you mean {close[0]!r}?" if close else f"use {', '.join(known)}"
        raise ValueError(f"unknown key {key!r}; {hint}")
    return given


def validated(model: TypeAdapter[_Model], given: Settings, source: object, *place: str) -> _Model:
    """The first mistake is raised as one message, with its `source` and its `place` in that."""
    try:
        return model.validate_python(given)
    except ValidationError as error:
        first = error.errors()[0]
        # A union adds the name of its member to the place, and that is no key of the user's.
        keys = [str(key) for key in first["loc"] if not str(key).startswith(("<", "function"))]
        cause = first["msg"].removeprefix("Value error, ").replace("Input should", "it must")
        where = ".".join([*place, *keys]) or "top level"
        raise InputError(
            f"{source}, {where}: {cause.replace('Field required', 'it is needed')}"
        ) from None
