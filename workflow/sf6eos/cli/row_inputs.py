"""A row of a file may give more than two inputs: which two fix its state, and do the rest agree?"""

from typing import Any

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.properties.equation import INPUT_COLUMNS, PAIRS, Equation
from sf6eos.properties.inputs import snapped_quality
from sf6eos.properties.rows import LIQUIDS

Pair = tuple[str, ...]
Values = dict[str, Array]
T_AND_P = ("T", "p")
# Within this share of the vapour pressure, a file's state is on the saturation line of whatever
# equation it came from, and its other inputs decide. A quality between 0 and 1 is believed further.
ON_THE_LINE, _NEAR_THE_LINE = 1e-3, 0.02
# Further off than this, a third input contradicts the state. Energies are in units of R Tc and
# entropies in units of R; T, p and rho are relative.
_AGREEMENT = {"T": 1e-3, "p": 5e-3, "rho": 0.02, "h": 0.05, "u": 0.05, "s": 0.05, "quality": 0.02}
_UNITS = {"T": " K", "p": " Pa", "rho": " kg/m3", "h": " J/kg", "u": " J/kg", "s": " J/(kg K)"}


def vapour_pressure(eos: Equation, T: Array) -> Array:
    """From the table that starts the solvers, which is near enough to judge a reading by."""
    boils = (eos.fluid.range.coldest_liquid_K <= T) & (eos.critical.T_K >= T)
    p, solver = np.full(len(T), np.nan), eos.solver.density
    p[boils] = solver.dividing_pressure(solver.reduce(T[boils]))
    return p


def _usable(values: Values) -> Values:
    """Other programs mark a single phase with a quality of -1, 998 or the like."""
    quality = snapped_quality(values.get("quality", np.array(np.nan)))
    return values | {"quality": np.where((quality >= 0) & (quality <= 1), quality, np.nan)}


def _having(values: Values, pair: Pair, count: int) -> Array:
    return ~np.isnan(sum((values.get(name, np.nan) for name in pair), np.zeros(count)))


def _mixtures(eos: Equation, values: Values, open_rows: Array, chosen: Array) -> None:
    """On the saturation line T and p leave the state open, and another pair may show two phases."""
    T, p, quality = values["T"], values["p"], values["quality"]
    gap = np.abs(p / vapour_pressure(eos, T) - 1)
    open_rows = open_rows & (gap < np.where(quality % 1 > 0, _NEAR_THE_LINE, ON_THE_LINE))
    for pair in sorted(PAIRS[1:], key=lambda pair: "quality" not in pair):
        if (rows := np.flatnonzero(open_rows & _having(values, pair, len(T)))).size:
            given: dict[str, Any] = {name: values[name][rows] for name in pair}
            chosen[rows[eos.state(**given).phase == "two_phase"]] = PAIRS.index(pair)
            open_rows[rows] = False


def choose_pairs(eos: Equation, given: Values) -> dict[Pair, Array]:
    """The rows that each pair serves. A row with too few inputs goes with the commonest pair."""
    values, count = _usable(given), len(next(iter(given.values())))
    present = [pair for pair in PAIRS if given.keys() >= set(pair)]
    chosen = np.full(count, -1)
    # A quality that is no quality is still the row's input if it has no other.
    for known in (values, given):
        for pair in sorted(present, key=lambda pair: pair != T_AND_P and "quality" not in pair):
            chosen[(chosen < 0) & _having(known, pair, count)] = PAIRS.index(pair)
    if T_AND_P in present:
        _mixtures(eos, values, chosen == 0, chosen)
    complete = chosen[chosen >= 0]
    chosen[chosen < 0] = (
        np.bincount(complete).argmax() if complete.size else PAIRS.index(present[0])
    )
    return {PAIRS[number]: np.flatnonzero(chosen == number) for number in np.unique(chosen)}


def _gaps(eos: Equation, name: str, given: Array, states: pd.DataFrame) -> Array:
    returned, R = states[INPUT_COLUMNS[name]].to_numpy(), eos.fluid.gas_constant
    if name == "quality":  # below Tc a liquid counts as 0 and a gas as 1; above it, either will do
        is_liquid = states.phase.isin(LIQUIDS).to_numpy()
        side = np.where(states.T_K < eos.critical.T_K, 1.0 - is_liquid, given.round())
        return np.abs(given - np.where(np.isnan(returned), side, returned))
    scale = {"h": R * eos.critical.T_K, "u": R * eos.critical.T_K, "s": R}.get(
        name, np.abs(returned)
    )
    return np.abs(given - returned) / scale


def contradictions(eos: Equation, given: Values, pair: Pair, states: pd.DataFrame) -> list[str]:
    """For each of the `states` that this pair gave, what the row's other inputs say against it."""
    notes = [""] * len(states)
    values, is_fluid = _usable(given), states.cv_J_kgK.notna().to_numpy()
    for name in (name for name in INPUT_COLUMNS if name in given and name not in pair):
        returned, unit = states[INPUT_COLUMNS[name]].to_numpy(), _UNITS.get(name, "")
        for i in np.flatnonzero(
            is_fluid & (_gaps(eos, name, values[name], states) > _AGREEMENT[name])
        ):
            found = states.phase.iloc[i] if np.isnan(returned[i]) else f"{returned[i]:.6g}{unit}"
            hint = " (is its zero another?)" if name in "hsu" else ""
            notes[i] += (
                f"The row's {name}, {values[name][i]:.6g}{unit}, contradicts its "
                f"{' and '.join(pair)}, which give {found}{hint}. "
            )
    return notes
