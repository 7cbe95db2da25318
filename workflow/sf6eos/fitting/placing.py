"""Where a value lies on an equation whose Tc is not that of the laboratory that measured it.

Laboratories differ in Tc by more than the critical anomaly is wide. So a value that was taken at
T, by a laboratory with its own T0, is *placed* at

    T + (Tc - T0) exp(-|T/T0 - 1| / 0.05)

A value that is given as Tc - T is placed at that distance.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.quantities import CRITICAL, SATURATED_DENSITIES
from sf6eos.fitting.decisions import Decision

# The width of the critical region in tau. Further out, a thermometer is better than any shift.
_FADE = 0.05
# A set that states a Tc is placed by it only if it measured the dome this close to it, in tau.
_MEASURED_NEAR = 0.01
_COLUMNS = ["T_K", "below_Tc_K", "own_Tc_K", "own_Tc_reach_K", "T_shift_K"]


def _stated_Tcs(table: pd.DataFrame) -> Iterator[tuple[str, tuple[float, float]]]:
    measured = table[(table.origin == "measured") & table.excluded.isna()]
    saturated = measured[measured.quantity.isin(SATURATED_DENSITIES)]
    # As a dict, since pandas overflows in an empty index of more than 127 categories.
    hottest = saturated.groupby("dataset", observed=True).T_K.max().to_dict()
    stated = measured[measured.quantity == "critical_temperature"]
    for name, Tc in stated.groupby("dataset", observed=True).value.median().items():
        if abs(hottest.get(name, 0.0) / Tc - 1) < _MEASURED_NEAR:
            yield name, (Tc, 0.0)


def with_own_Tc(table: pd.DataFrame, of_steps: dict[str, tuple[float, float]]) -> pd.DataFrame:
    """With `own_Tc_K`, which is known to within `own_Tc_reach_K`, for the values to be placed.

    `of_steps` has both for the sets whose isochores show them. Sets that repeat each other's
    values are of one laboratory. A value with a pressure stays, since that would move too.
    """
    if not (known := dict(_stated_Tcs(table)) | of_steps):
        return table
    pairs = table[["dataset", "repeat_of"]].dropna().drop_duplicates()
    for one, other in [*pairs.to_numpy(), *pairs.to_numpy()[:, ::-1]]:
        if other in known:
            known.setdefault(one, known[other])
    of_sets = (
        pd.DataFrame.from_dict(known, "index").reindex(table.dataset.astype(object)).to_numpy()
    )
    is_placed = table.p_Pa.isna() & ~table.quantity.isin([*CRITICAL, "second_virial", "ideal_cp"])
    own_Tc, reach = np.where(is_placed.to_numpy(), of_sets.T, np.nan)
    return table.assign(own_Tc_K=own_Tc, own_Tc_reach_K=reach)


class Placing:
    """For one table. A `T_shift_K` that it holds already is applied as it is."""

    def __init__(self, table: pd.DataFrame) -> None:
        T, self._below, own_Tc, reach, shift = table[_COLUMNS].to_numpy(float).T
        self._T = T + np.nan_to_num(shift)
        self._low, self._high = np.nan_to_num([own_Tc - reach, own_Tc + reach])
        self._share = np.nan_to_num(np.exp(-np.abs(T / own_Tc - 1) / _FADE))

    def _shift(self, Tc: float) -> Array:
        return np.asarray(self._share * (Tc - np.clip(Tc, self._low, self._high)))

    def temperatures(self, Tc: float) -> Array:
        return np.where(np.isnan(self._below), self._T + self._shift(Tc), Tc - self._below)

    def distances(self, Tc: float) -> Array:
        """Below Tc, in K."""
        return np.where(np.isnan(self._below), Tc - self._T - self._shift(Tc), self._below)

    def following(self, Tc: float) -> Array:
        """The derivative of each temperature by Tc."""
        return np.where(np.isnan(self._below), self._share * (self._shift(Tc) != 0), 1.0)

    @property
    def bounding_T(self) -> Array:
        """The T that Tc must exceed for each value to lie below it; 0 if any Tc will do."""
        return np.where(np.isnan(self._below) & (self._low <= self._T), self._T, 0.0)


def placed(table: pd.DataFrame, Tc: float) -> pd.DataFrame:
    """With `T_K` as it is placed, and `follows_Tc` for its derivative by Tc."""
    placing = Placing(table)
    table = table.assign(**dict.fromkeys(_COLUMNS[2:], np.nan))
    return table.assign(T_K=placing.temperatures(Tc), follows_Tc=placing.following(Tc))


def placing_decisions(table: pd.DataFrame, Tc: float) -> Iterator[Decision]:
    fitted = table[["dataset", *_COLUMNS[2:4]]][table.role == "fit"]
    for name, own_Tc, reach in fitted.dropna().drop_duplicates().to_numpy():
        if abs(Tc - own_Tc) > reach:
            shift = Tc - np.clip(Tc, own_Tc - reach, own_Tc + reach)
            reason = f"its own Tc is {own_Tc:.3f} K, and that of the fit {Tc:.3f} K"
            yield Decision(f"{name} placed by its own Tc", f"by up to {shift:+.3f} K", reason)
