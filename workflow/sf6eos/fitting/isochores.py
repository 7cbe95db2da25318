"""Isochores of cv, and the *step* by which cv drops where one of them leaves the dome.

Values before a step are of two phases, and those after it of one. The step itself is a saturated
density, and a set's highest step tells its own Tc, if that isochore is near rho_c.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.quantities import QUANTITIES, SATURATED_DENSITIES
from sf6eos.fitting.columns import with_all_columns
from sf6eos.fitting.placing import with_own_Tc
from sf6eos.models.scaling import BETA

ONE_PHASE, TWO_PHASES = "one_phase", "two_phase"
# Relative. A cell expands by less as it warms, so a larger gap in density parts two isochores.
_DENSITY_GAP = 0.012
# Exactly equal densities are an isochore of their own if there are usually this many of each.
_FEWEST_OF_A_RUN = 4
# At a step, the median of so many values drops by this share, and by this many times as much as
# it fell just before. Above Tc, cv also falls fast, but ever more slowly.
_SIDE_VALUES, _LEAST_DROP, _SUDDEN = 3, 0.15, 4.0
# It also drops by this many stated uncertainties, or scatter would give saturated densities.
# Among thousands of values, chance reaches three. Measured steps have nine or more.
_LEAST_SIGMAS = 5.0
# Relative. Over a wider gap in T, the critical anomaly itself falls by as much as a step.
_WIDEST_GAP = 0.03
# Within this share of rho_c, a dome with the usual B0 lies less than 2e-4 Tc below its top.
_NEAR_RHO_C, _ROUGH_B0 = 0.1, 1.7
# Relative uncertainties that tables of cv do not state: of a calorimeter's filling, and of its T.
_FILLING, _THERMOMETER = 1e-3, 1e-4
# In K. A saturated density this close to a step, and of the same filling, is that step.
_SAME_T = 0.05


class _Step(NamedTuple):
    """`row` is the position of the last value in two phases. The step lies within `reach` of T."""

    row: int
    rho: float
    T: float
    reach: float


def isochores_of(T: Array, rho: Array) -> Iterator[Array]:
    """The positions of the values on each isochore of one set, by rising density."""
    order = np.argsort(rho, kind="stable")
    for near in np.split(order, np.flatnonzero(np.diff(np.log(rho[order])) > _DENSITY_GAP) + 1):
        runs = np.split(near, np.flatnonzero(np.diff(rho[near])) + 1)
        # The densities of one isochore that drift follow each other in T, and do not overlap.
        overlap = sum(np.ptp(T[run]) for run in runs) > np.ptp(T[near])
        is_several = overlap and np.median([len(run) for run in runs]) >= _FEWEST_OF_A_RUN
        yield from runs if is_several else [near]


def _values_before_the_step(isochore: pd.DataFrame) -> int:
    """For one isochore, ordered by T. 0 if it has no step."""
    T, cv, std = isochore[["T_K", "value", "uncertainty"]].fillna(0).to_numpy(float).T
    for count in np.argsort(cv[1:] / cv[:-1], kind="stable")[:_SIDE_VALUES] + 1:
        before, after = cv[:count][-_SIDE_VALUES:], cv[count:][:_SIDE_VALUES]
        drop, fall = cv[count - 1] - cv[count], before[0] - before[-1]
        is_large = np.median(after) < (1 - _LEAST_DROP) * np.median(before)
        least = _LEAST_SIGMAS * np.hypot(std[count - 1], std[count])
        is_clear = min(drop, np.median(before) - np.median(after)) > least
        is_sudden = drop > _SUDDEN * fall and T[count] / T[count - 1] - 1 < _WIDEST_GAP
        if len(before) > 1 and is_large and is_clear and is_sudden:
            return int(count)
    return 0


def _stated_sides(table: pd.DataFrame) -> Array:
    """An archive calls a value liquid or gas by its density alone, even inside the dome."""
    phase = table.phase.astype(object)
    is_single = phase.isin(["liquid", "gas"]).to_numpy() & ~table.archived.to_numpy()
    return np.select(
        [phase == TWO_PHASES, (phase == ONE_PHASE) | is_single], [TWO_PHASES, ONE_PHASE], ""
    ).astype(object)


def _sides_and_step(isochore: pd.DataFrame) -> tuple[Array, _Step | None]:
    """For one isochore, ordered by T. A side that is not known is ""."""
    sides, T = _stated_sides(isochore), isochore.T_K.to_numpy()
    if count := _values_before_the_step(isochore):
        by_step = np.where(np.arange(len(isochore)) < count, TWO_PHASES, ONE_PHASE)
        sides = np.where(sides == "", by_step, sides)
    last = int((sides == TWO_PHASES).sum()) - 1
    if last < 0 or set(sides[last + 1 :]) != {ONE_PHASE}:
        return sides, None
    rho = float(isochore.rho_kg_m3.iloc[last : last + 2].mean())
    return sides, _Step(isochore.index[last], rho, T[last : last + 2].mean(), np.diff(T)[last] / 2)


def _rough_rho_c(table: pd.DataFrame) -> float:
    """Before any fit: as measured, or else as the prior has it."""
    known = table[table.quantity == "critical_density"]
    measured = known[(known.origin == "measured") & known.excluded.isna()]
    return float((measured if len(measured) else known).value.median())


def _as_row(table: pd.DataFrame, step: _Step, quantity: str, **values: float) -> pd.Series:
    row = table.loc[step.row].copy()
    row[["p_Pa", "p_std_Pa", "rho_kg_m3", "phase", "isochore"]] = np.nan
    changes = {"quantity": quantity, "unit": QUANTITIES[quantity].unit, "repeat_of": np.nan}
    return pd.Series(row.to_dict() | changes | {"is_step": True, "is_at_step": False} | values)


def _as_density(table: pd.DataFrame, step: _Step, rho_c: float) -> pd.Series:
    T_std = np.hypot(step.reach / np.sqrt(3), np.nan_to_num(table.T_std_K[step.row]))
    quantity = SATURATED_DENSITIES[int(step.rho < rho_c)]
    values = {"value": step.rho, "uncertainty": _FILLING * step.rho}
    return _as_row(table, step, quantity, T_K=step.T, T_std_K=T_std, **values)


def _top_of(step: _Step, rho_c: float) -> _Step:
    """Tc is no lower than the step, and at most as much higher as the power law allows."""
    rise = step.T * (abs(step.rho / rho_c - 1) / _ROUGH_B0) ** (1 / BETA)
    return step._replace(T=step.T + rise / 2, reach=step.reach + rise / 2)


def _as_vote(table: pd.DataFrame, top: _Step) -> pd.Series:
    std = np.hypot(top.reach / np.sqrt(3), np.fmax(_THERMOMETER * top.T, table.T_std_K[top.row]))
    values = {"T_K": top.T, "T_std_K": np.nan, "value": top.T, "uncertainty": std}
    return _as_row(table, top, "critical_temperature", **values)


def _is_listed(step: _Step, known: list[tuple[float, float]]) -> bool:
    return any(
        abs(T - step.T) <= step.reach + _SAME_T and abs(rho / step.rho - 1) <= _FILLING
        for T, rho in known
    )


def _with_their_rows(table: pd.DataFrame, steps: dict[str, list[_Step]]) -> pd.DataFrame:
    """A step gives no row where a paper lists that density, or its own set states a Tc."""
    rho_c, rows, tops = _rough_rho_c(table), [], {}
    listed = table[(table.origin == "measured") & (table.role == "fit") & table.excluded.isna()]
    saturated = listed[listed.quantity.isin(SATURATED_DENSITIES)]
    known = list(zip(saturated.T_K, saturated.value, strict=True))
    has_Tc = set(table.dataset[table.quantity == "critical_temperature"])
    for name, of_set in steps.items() if np.isfinite(rho_c) else ():
        highest = max(of_set, key=lambda step: (step.T, -abs(step.rho - rho_c)))
        if abs(highest.rho / rho_c - 1) < _NEAR_RHO_C:
            of_set.remove(highest)
            top = _top_of(highest, rho_c)
            tops[name] = top.T, top.reach
            rows += [] if name in has_Tc else [_as_vote(table, top)]
        for step in (step for step in of_set if not _is_listed(step, known)):
            rows.append(_as_density(table, step, rho_c))
            known += [(step.T, step.rho)] if table.role[step.row] == "fit" else []
    table = table.assign(is_step=False)
    if rows:
        added = pd.DataFrame(rows).astype(table.select_dtypes("number").dtypes)
        table = pd.concat([table, added], ignore_index=True)
    return with_own_Tc(table, tops)


def with_steps(observations: pd.DataFrame) -> pd.DataFrame:
    """The observations as both fits take them: each cv on its side of its step, then the rows
    that steps give, and each laboratory with its own Tc.

    `isochore` numbers the isochores, `is_at_step` marks the two values on either side of a step,
    and `is_step` the rows that were added.
    """
    is_cv = (observations.quantity == "cv") & (observations.origin == "measured")
    is_cv &= observations.rho_kg_m3.notna() & observations.excluded.isna()
    if "isochore" in observations:
        return observations
    observations = with_all_columns(observations)
    if not is_cv.any():
        return with_own_Tc(observations, {})
    table, steps = observations.reset_index(drop=True), dict[str, list[_Step]]()
    table["phase"] = table.phase.astype(object)
    phase, numbers = table.phase.to_numpy(copy=True), np.full(len(table), np.nan)
    is_at_step = np.zeros(len(table), bool)
    ordered = table[is_cv.to_numpy()].sort_values(["T_K", "value"], ascending=[True, False])
    for name, rows in ordered.groupby("dataset", sort=False, observed=True):
        for positions in isochores_of(rows.T_K.to_numpy(), rows.rho_kg_m3.to_numpy()):
            isochore = rows.iloc[np.sort(positions)]
            sides, step = _sides_and_step(isochore)
            is_known = (sides != "") & (isochore.phase != "solid").to_numpy()
            phase[isochore.index[is_known]], numbers[isochore.index] = (
                sides[is_known],
                isochore.index.min(),
            )
            if step:
                steps.setdefault(name, []).append(step)
                is_at_step[isochore.index[isochore.index.get_loc(step.row) :][:2]] = True
    table = table.assign(phase=phase, isochore=numbers, is_at_step=is_at_step)
    return _with_their_rows(table, steps)
