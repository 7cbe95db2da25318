"""The run's config: the shipped defaults, the user's values over them, and the checks."""

import math
from typing import Any

from sf6eos.data import limits
from sf6eos.data.settings import Settings, read_yaml, validate, with_numbers
from sf6eos.errors import InputError
from sf6eos.locations import project_root

GRID_TABLES = {"single_phase": ("T_K", "p_MPa"), "critical_region": ("T_K", "rho_kg_m3")}


def _merged(default: Any, given: Any) -> Any:
    if not (isinstance(default, dict) and isinstance(given, dict)):
        return given
    return default | {key: _merged(default.get(key), value) for key, value in given.items()}


def axis_length(axis: list[float] | Settings) -> int:
    if isinstance(axis, list):
        return len(axis)
    if "count" in axis:
        return int(axis["count"])
    return math.floor((axis["stop"] - axis["start"]) / axis["step"] + 1e-9) + 1


def row_count(tables: Settings, name: str) -> int:
    return math.prod(axis_length(tables[name][key]) for key in GRID_TABLES[name])


def _check_finite(value: Any, place: str) -> None:
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"config, {place}: {value} is not a finite number")
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            _check_finite(item, f"{place}.{key}".lstrip("."))


def complete_config(given: Settings) -> Settings:
    config = _merged(read_yaml(project_root() / "config" / "config.yaml"), with_numbers(given))
    validate(config, "config", "config")
    _check_finite(config, "")
    tables = config["tables"]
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
    return dict(config)
