"""The property tables, made in batches so that memory does not grow with their size."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from sf6eos.arrays import Array, blocks
from sf6eos.data.artifacts import to_arrow
from sf6eos.fluid import RANGE
from sf6eos.pipeline.config import GRID_TABLES, axis_length
from sf6eos.properties.equation import ZEROS, Equation

_BATCH = 65536


def axis_values(axis: list[float] | dict[str, Any], index: Array) -> Array:
    if isinstance(axis, list):
        return np.array(axis, dtype=float)[index]
    start, stop = float(axis["start"]), float(axis["stop"])
    if "count" not in axis:
        return np.round(start + axis["step"] * index, 11)  # 316.15, not 316.15000000000003
    share = index / max(axis["count"] - 1, 1)
    values = start * (stop / start) ** share if axis.get("log") else start + (stop - start) * share
    return np.where(share == 1, stop, values)


def grid_batches(
    eos: Equation, name: str, settings: dict[str, Any], part: int
) -> Iterator[pa.Table]:
    """One job's share of a table, which runs isotherm by isotherm."""
    T_axis, other_axis = (settings[name][key] for key in GRID_TABLES[name])
    width, first = axis_length(other_axis), part * settings["rows_per_job"]
    count = min(settings["rows_per_job"], axis_length(T_axis) * width - first)
    for block in blocks(count, _BATCH):
        isotherm, position = np.divmod(first + np.arange(block.start, block.stop), width)
        T, other = axis_values(T_axis, isotherm), axis_values(other_axis, position)
        if name == "single_phase":
            states = eos.state(T=T, p=np.round(other * 1e6, 8), uncertainty=settings["uncertainty"])
        else:
            states = eos.state(T=T, rho=other, uncertainty=settings["uncertainty"])
        yield to_arrow(states)


def saturation_batches(eos: Equation, settings: dict[str, Any]) -> Iterator[pa.Table]:
    """Even steps from the triple point, then log-spaced in tau, then the critical point."""
    grid, Tc = settings["saturation"], eos.critical.T_K
    near = Tc * (1 - np.geomspace(grid["log_from_tau"], grid["smallest_tau"], grid["log_count"]))
    step = grid["step_K"]
    even = np.round(step * np.arange(RANGE.triple_T_K // step + 1, near[0] / step), 11)
    T = np.unique(
        [RANGE.triple_T_K, *even[(even > RANGE.triple_T_K) & (even < near[0])], *near, Tc]
    )
    for block in blocks(len(T), _BATCH):
        table = eos.saturation(T=T[block], uncertainty=settings["uncertainty"])
        yield to_arrow(table.assign(tau=(Tc - T[block]) / Tc))


def zero_metadata(zero: str) -> dict[str, str]:
    return {"zero": zero, "zero_definition": ZEROS[zero], "origin": "calculated"}
