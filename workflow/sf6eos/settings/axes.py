"""The axes of the grid tables, as the config gives them."""

import math
from typing import Any

GRID_TABLES = {"single_phase": ("T_K", "p_MPa"), "critical_region": ("T_K", "rho_kg_m3")}
AUTO = "auto"
# An automatic axis follows the fit, so before that only this bound on its length is known.
MOST_AUTO_VALUES = 300


def axis_length(axis: list[float] | dict[str, Any] | str) -> int:
    if isinstance(axis, str):
        return MOST_AUTO_VALUES
    if isinstance(axis, list):
        return len(axis)
    if "count" in axis:
        return int(axis["count"])
    return math.floor((axis["stop"] - axis["start"]) / axis["step"] + 1e-9) + 1


def row_count(tables: dict[str, Any], name: str) -> int:
    return math.prod(axis_length(tables[name][key]) for key in GRID_TABLES[name])


def split_tables(tables: dict[str, Any]) -> list[str]:
    """The grids that are too large for one job."""
    return [name for name in GRID_TABLES if row_count(tables, name) > tables["rows_per_job"]]
