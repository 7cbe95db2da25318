"""The property tables, made in batches so that memory does not grow with their size."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from sf6eos.arrays import Array, blocks
from sf6eos.properties.equation import ZEROS, Equation
from sf6eos.settings.tables import ISOCHORES, MOST_AUTO_VALUES, Span, TableSettings
from sf6eos.storage.artifacts import to_arrow

_BATCH = 65536
# Automatic axes. The critical region spans these multiples of Tc and rho_c, as that of SF6 does.
_CRITICAL_T, _CRITICAL_RHO, _MOST_DENSITIES = (0.9915, 1.0166), (0.54, 1.48), 100
_ROUND_NUMBERS = np.array([1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9])
# Isobars run from the first of these multiples of pc, and crowd between the other two.
_LOWEST_P, _CROWDED_P, _MOST_CROWDED = 0.002, (0.8, 1.25), 16
_ATMOSPHERE_MPA, _ROOM_K = 0.101325, 298.15


def _round_steps(low: float, high: float, most: int) -> list[float]:
    """The multiples of 1, 2 or 5 times a power of ten, as close as `most` values allow."""
    least = (high - low) / (most - 1)
    steps = np.array([1, 2, 5, 10]) * 10.0 ** np.floor(np.log10(least))
    step = steps[steps >= least][0]
    multiples = np.arange(np.ceil(low / step - 1e-9), np.floor(high / step + 1e-9) + 1)
    return [float(f"{value:.10g}") for value in step * multiples]


def automatic_axis(eos: Equation, table: str, key: str) -> list[float]:
    limits, point = eos.fluid.range, eos.critical
    if table == "isochores":
        return [share * point.rho_kg_m3 for share in ISOCHORES]
    if key == "rho_kg_m3":
        low, high = np.multiply(_CRITICAL_RHO, point.rho_kg_m3)
        return _round_steps(low, high, _MOST_DENSITIES)
    if key == "T_K":
        near = np.multiply(_CRITICAL_T, point.T_K)
        if table == "critical_region":
            return _round_steps(near[0], near[1], MOST_AUTO_VALUES)
        steps = _round_steps(limits.T_min_K, limits.T_max_K, MOST_AUTO_VALUES - 1)
        return sorted([*steps, *([_ROOM_K] if limits.T_min_K <= _ROOM_K <= limits.T_max_K else [])])
    pc, highest = point.p_Pa / 1e6, limits.p_max_Pa / 1e6
    spread = np.outer(10.0 ** np.arange(-5, 5), _ROUND_NUMBERS).round(9).ravel()
    crowded = _round_steps(_CROWDED_P[0] * pc, _CROWDED_P[1] * pc, _MOST_CROWDED)
    pressures = np.unique([*spread, *crowded, _ATMOSPHERE_MPA, highest])
    return list(pressures[(pressures >= _LOWEST_P * pc) & (pressures <= highest)])


def axis_values(axis: list[float] | Span, index: Array) -> Array:
    if isinstance(axis, list):
        return np.array(axis, dtype=float)[index]
    start, stop = axis.start, axis.stop
    if axis.step and not axis.count:
        return np.round(start + axis.step * index, 11)  # 316.15, not 316.15000000000003
    share = index / max(len(axis) - 1, 1)
    values = start * (stop / start) ** share if axis.log else start + (stop - start) * share
    return np.where(share == 1, stop, values)


def _options(settings: TableSettings) -> dict[str, Any]:
    return {"uncertainty": settings.uncertainty, "transport": settings.transport is True}


def grid_batches(
    eos: Equation, name: str, settings: TableSettings, part: int
) -> Iterator[pa.Table]:
    """One job's share of a table. It may have no rows."""
    axes = {
        key: automatic_axis(eos, name, key) if axis == "auto" else axis
        for key, axis in getattr(settings, name).axes.items()
    }
    (height, width), first = map(len, axes.values()), part * settings.rows_per_job
    count = min(settings.rows_per_job, height * width - first)
    for block in blocks(count, _BATCH) if count > 0 else [slice(0, 0)]:
        places = np.divmod(first + np.arange(block.start, block.stop), width)
        inputs: dict[str, Any] = {
            key.partition("_")[0]: axis_values(axis, index)
            for (key, axis), index in zip(axes.items(), places, strict=True)
        }
        if "p" in inputs:
            inputs["p"] = np.round(inputs["p"] * 1e6, 8)
        yield to_arrow(eos.state(**inputs, **_options(settings)))


def saturation_batches(eos: Equation, settings: TableSettings) -> Iterator[pa.Table]:
    """Even steps in T from the coldest liquid, then log-spaced in tau, then the critical point.

    Each row's uncertainties hold fixed what it is laid out in. The column `tau` is 1 - T/Tc.
    """
    grid, Tc, coldest = settings.saturation, eos.critical.T_K, eos.fluid.range.coldest_liquid_K
    near = np.geomspace(grid.log_from_tau, grid.smallest_tau, grid.log_count)
    step, hottest = grid.step_K, Tc * (1 - near[0])
    even = np.round(step * np.arange(coldest // step + 1, hottest / step), 11)
    T = np.append(coldest, even[(even > coldest) & (even < hottest)])
    for block in blocks(len(T), _BATCH):
        table = eos.saturation(T=T[block], **_options(settings))
        yield to_arrow(table.assign(tau=(Tc - T[block]) / Tc))
    near = np.append(near[Tc * (1 - near) > coldest], 0.0)
    for block in blocks(len(near), _BATCH):
        table = eos.saturation(tau=-near[block], **_options(settings))
        yield to_arrow(table.assign(tau=near[block]))


def zero_metadata(zero: str) -> dict[str, str]:
    return {"zero": zero, "zero_definition": ZEROS[zero], "origin": "calculated"}


def table_metadata(eos: Equation) -> dict[str, Any]:
    sources = {name: entry["source"] for name, entry in eos.fluid.correlations.items()}
    return zero_metadata(eos.zero) | {
        "fluid_name": eos.fluid.name,
        "published_correlations": sources,
        "estimated_from": eos.fluid.estimate.get("like"),
    }
