"""YAML files checked against a schema: the config and the ledger."""

import difflib
import re
from collections.abc import Hashable
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from sf6eos.data import limits
from sf6eos.data.files import decodings, read_bytes
from sf6eos.data.quantities import ASSUMED_IN_THE_CONFIG, QUANTITIES
from sf6eos.errors import InputError
from sf6eos.locations import project_root

Settings = dict[str, Any]
_MOST_VALUES = 200_000


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, which YAML would let overwrite the first in silence."""

    def construct_mapping(self, node: Any, deep: bool = False) -> dict[Hashable, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.tag != "tag:yaml.org,2002:merge":
                if key.value in seen:
                    problem = f"the key {key.value!r} is given twice"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
                key.tag = "tag:yaml.org,2002:str"  # a set named 2019, a column headed "no"
        return super().construct_mapping(node, deep)


def _check_size(document: object, path: Path) -> None:
    """Aliases can make a short file stand for an endless document."""
    pending = [document]
    for _ in range(_MOST_VALUES):
        if not pending:
            return
        item = pending.pop()
        if isinstance(item, dict | list):
            pending.extend(item.values() if isinstance(item, dict) else item)
    raise InputError(f"{path}: holds more than the limit of {_MOST_VALUES} values")


def read_yaml(path: Path) -> Any:
    try:
        document = yaml.load(decodings(read_bytes(path, limits.SETTINGS_BYTES), path)[0], _Loader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        place = f", line {mark.line + 1}, column {mark.column + 1}" if mark else ""
        raise InputError(f"{path}{place}: {error.problem}") from None
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{path}: not YAML: {error}") from None
    _check_size(document, path)
    return document


def with_numbers(document: Any) -> Any:
    """YAML 1.1 reads 1e-4 as text; people mean a number."""
    if isinstance(document, dict):
        return {key: with_numbers(value) for key, value in document.items()}
    if isinstance(document, list):
        return [with_numbers(value) for value in document]
    if isinstance(document, str) and re.fullmatch(r"[-+]?\d+\.?\d*[eE][-+]?\d+", document):
        return float(document)
    return document


@cache
def schema(name: str) -> Settings:
    """As in `workflow/schemas/`, with the keys that follow from the quantities."""
    path = project_root() / "workflow" / "schemas" / f"{name}.schema.yaml"
    rules: Settings = yaml.safe_load(path.read_text(encoding="utf-8"))
    if name == "ledger":
        keys = rules["additionalProperties"]["properties"]["uncertainty"]["properties"]
        keys |= dict.fromkeys(QUANTITIES, keys["temperature"])
    else:
        keys = rules["properties"]["unified"]["properties"]["assumed_uncertainty"]["properties"]
        keys |= dict.fromkeys(ASSUMED_IN_THE_CONFIG, rules["$defs"]["positive"])
    return rules


def validate(document: object, schema_name: str, source: object) -> None:
    import jsonschema  # late: most jobs validate nothing, and need not wait for it

    errors = list(jsonschema.Draft202012Validator(schema(schema_name)).iter_errors(document))
    if not errors:
        return
    # A misspelt key is also a missing one; the misspelling is the cause.
    error = next((e for e in errors if e.validator == "additionalProperties"), errors[0])
    cause = error.message
    if error.validator == "additionalProperties":
        rules: Any = error.schema
        given: Any = error.instance
        key = next(key for key in given if key not in rules["properties"])
        close = difflib.get_close_matches(str(key), rules["properties"], n=1)
        hint = f"did you mean {close[0]!r}?" if close else f"use {', '.join(rules['properties'])}"
        cause = f"unknown key {key!r}; {hint}"
    place = ".".join(map(str, error.absolute_path)) or "top level"
    raise InputError(f"{source}, {place}: {cause}")
