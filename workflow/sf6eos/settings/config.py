"""The run's config: the defaults, the user's values over them, and the checks."""

import math
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from sf6eos.data import limits
from sf6eos.data.compounds import is_sf6
from sf6eos.data.yaml_files import Settings, read_yaml, validate
from sf6eos.errors import InputError
from sf6eos.fluid import SF6
from sf6eos.settings.axes import AUTO, GRID_TABLES, row_count
from sf6eos.settings.records import Config

_TEXT_KEYS = ("fluid", "ledger", "results")
_WORDS = {"true": True, "false": False, "null": None, "none": None}


def _merged(default: Any, given: Any) -> Any:
    if isinstance(default, dict) and given is None:  # a heading whose keys are all commented out
        return default
    if not (isinstance(default, dict) and isinstance(given, dict)):
        return given
    return default | {key: _merged(default.get(key), value) for key, value in given.items()}


def _typed(value: Any) -> Any:
    """YAML 1.1 reads 1e-4 as text, and Snakemake's --config passes all nested values as text."""
    if isinstance(value, dict):
        return {key: item if key in _TEXT_KEYS else _typed(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_typed(item) for item in value]
    if not isinstance(value, str):
        return value
    if re.fullmatch(r"[-+]?\d+", value):
        return int(value)
    is_number = re.fullmatch(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", value)
    return float(value) if is_number else _WORDS.get(value.lower(), value)


def _check_finite(value: Any, place: str) -> None:
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"config, {place}: {value} is not a finite number")
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            _check_finite(item, f"{place}.{key}".lstrip("."))


def _check_tables(tables: Settings) -> None:
    for name, keys in GRID_TABLES.items():
        for key in keys:
            if isinstance(axis := tables[name][key], dict) and axis["stop"] < axis["start"]:
                raise InputError(f"config, tables.{name}.{key}: stop lies below start")
        if (rows := row_count(tables, name)) > limits.TABLE_ROWS:
            raise InputError(
                f"config, tables.{name}: {rows} rows, above the limit of {limits.TABLE_ROWS}"
            )
    if tables["saturation"]["smallest_tau"] >= tables["saturation"]["log_from_tau"]:
        raise InputError("config, tables.saturation: smallest_tau must lie below log_from_tau")


def _follow_the_fluid(config: Settings, defaults: Settings) -> None:
    """Settle the values whose default depends on the fluid."""
    sf6, tables = is_sf6(config["fluid"]), config["tables"]
    if sf6:
        SF6.within(config["range"])
        config["unified"]["gamma_plus"] = config["unified"]["gamma_plus"] or SF6.gamma_plus
    elif tables["transport"] is True:
        raise InputError(
            f"config, tables.transport: there are no transport properties for {config['fluid']}; "
            "they are published correlations, and only those of SF6 are included"
        )
    tables["transport"] = sf6 if tables["transport"] == AUTO else tables["transport"]
    for name, keys in GRID_TABLES.items():
        moved = not sf6 or (name == "single_phase" and any(config["range"].values()))
        for key in keys:
            if moved and tables[name][key] == defaults["tables"][name][key]:
                tables[name] = tables[name] | {key: AUTO}


def complete_config(given: Settings) -> Settings:
    defaults = asdict(Config.of({}))
    config = _merged(defaults, _typed(dict(given)))
    validate(config, "config", "config")
    _check_finite(config, "")
    _follow_the_fluid(config, defaults)
    _check_tables(config["tables"])
    return dict(config)


def given_in(files: Iterable[Path], overrides: Settings) -> Settings:
    """Later files win, and `overrides` over them. Unlike Snakemake, this refuses a repeated key."""
    given: Settings = {}
    for path in files:
        if not isinstance(document := read_yaml(path) or {}, dict):
            raise InputError(f"{path}: a config holds keys with their values")
        given = _merged(given, document)
    return dict(_merged(given, overrides))


def read_configs(files: Iterable[Path], overrides: Settings) -> Settings:
    return complete_config(given_in(files, overrides))


def changed_keys(old: Any, new: Any, place: str = "") -> Iterator[tuple[str, Any, Any]]:
    """Each place at which two nested mappings differ, with both values."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from changed_keys(old.get(key), new.get(key), f"{place}.{key}".lstrip("."))
    elif old != new:
        yield place, old, new


def config_sources(files: Iterable[Path], overrides: Settings) -> Settings:
    """What `audit` needs to read the config again, with no absolute path."""

    def portable(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: portable(item) for key, item in value.items()}
        return os.path.relpath(value) if isinstance(value, str) and os.path.isabs(value) else value

    return {
        "files": [Path(os.path.relpath(file)).as_posix() for file in files],
        "overrides": portable(overrides),
    }


def configured_fluid(config: Path) -> str:
    given = read_yaml(config)
    return str(Config.of(given if isinstance(given, dict) else {}).fluid)
