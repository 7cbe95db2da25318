"""The ideal gas's heat capacity of an estimated fluid: from the ledger, or else looked up."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from chemicals import heat_capacity
from scipy.optimize import nnls

from sf6eos.arrays import Array
from sf6eos.data.compounds import coolprop_compound
from sf6eos.errors import InputError
from sf6eos.reference.description import coolprop_state, ideal_cp
from sf6eos.reference.estimation.constants import entry_of
from sf6eos.reference.estimation.look_alike import GAS_CONSTANT
from sf6eos.reference.ideal_gas import einstein_columns
from sf6eos.words import listed

# Relative and standard: assumed for a curve that was looked up, and for values that state none.
ASSUMED_UNCERTAINTY = 0.01
# Fewer temperatures give no shape to extrapolate.
_FEWEST_TEMPERATURES = 3
# In K: the vibrations of molecules lie between these Einstein temperatures.
_VIBRATIONS = np.geomspace(100, 6000, 24)
# Translation alone gives this cp/R.
_LEAST_CP = 2.5
# Spreads the weight over neighbouring vibrations, where the values cannot tell them apart.
_RIDGE = 0.3
_CONTINUING_POINTS = 12
_CLOSELY = 1e-4  # the relative sigma with which a curve is followed
# Beyond the values, with no curve to follow, the uncertainty grows by this for each unit of ln T.
_EXTRAPOLATION_ERROR = 0.05
_LARGEST_MISS, _LARGEST_RELATIVE_MISS = 5.0, 0.02  # in sigma, and as a share; both must be passed


class IdealCp(NamedTuple):
    """`curve` gives cp/R at temperatures in K, and rests on values within `span`."""

    curve: Callable[[Array], Array]
    span: tuple[float, float]
    uncertainty: float
    source: str


def looked_up_cp(name: str) -> IdealCp | None:
    if compound := coolprop_compound(name):
        state, source = coolprop_state(name), f"CoolProp, for {compound.name}"
        return IdealCp(lambda T: ideal_cp(state, T), (0, np.inf), ASSUMED_UNCERTAINTY, source)
    entry, table = entry_of(name), heat_capacity.TRC_gas_data
    if entry is None or entry.CASs not in table.index:
        return None
    row = table.loc[entry.CASs]
    coefficients = row[[f"a{i}" for i in range(8)]].tolist()

    def curve(T: Array) -> Array:
        return np.array([heat_capacity.TRCCp(x, *coefficients) for x in T]) / GAS_CONSTANT

    span = float(row.Tmin), float(row.Tmax)
    return IdealCp(curve, span, ASSUMED_UNCERTAINTY, "chemicals, from TRC_gas_data")


def _rising_curve(T: Array, cp: Array, sigma: Array) -> Callable[[Array], Array]:
    """Vibrations with weights that are not negative, so that it extrapolates as a gas does."""
    design = einstein_columns(1 / T, _VIBRATIONS) / sigma[:, None]
    ridge = _RIDGE * np.eye(design.shape[1]) * np.sqrt(len(T)) / cp.max()
    target = np.concatenate([(cp - _LEAST_CP) / sigma, np.zeros(len(ridge))])
    weights = nnls(np.vstack([design, ridge]), target)[0]
    return lambda x: _LEAST_CP + einstein_columns(1 / x, _VIBRATIONS) @ weights


def _continuation(T: Array, cp: Array, other: IdealCp, wanted: Array) -> tuple[Array, Array]:
    """Points of the other curve beyond the values, scaled so that it meets them."""
    beyond = np.geomspace(wanted.min(), wanted.max(), _CONTINUING_POINTS)
    beyond = beyond[(beyond < T.min()) | (beyond > T.max())]
    order = np.argsort(T)
    ratio = np.polyval(np.polyfit(T, cp / other.curve(T), min(len(set(T)), 2) - 1), T[order])
    return beyond, other.curve(beyond) * np.interp(beyond, T[order], ratio)


def has_ideal_cp(name: str, observations: pd.DataFrame) -> bool:
    temperatures = observations.T_K[observations.quantity == "ideal_cp"].nunique()
    return temperatures >= _FEWEST_TEMPERATURES or looked_up_cp(name) is not None


def ideal_cp_of(name: str, observations: pd.DataFrame, R: float, wanted: Array) -> IdealCp:
    """For the temperatures `wanted`, if it `has_ideal_cp`. R is the specific gas constant."""
    rows, other = observations[observations.quantity == "ideal_cp"], looked_up_cp(name)
    if other and rows.empty:
        # Smoothed, since a tabulated correlation may have a kink, which Einstein terms cannot.
        cp = other.curve(wanted)
        return other._replace(curve=_rising_curve(wanted, cp, _CLOSELY * cp))
    T, cp = rows.T_K.to_numpy(), rows.value.to_numpy() / R
    stated = (rows.uncertainty / rows.value).where(rows.uncertainty > 0)
    relative = stated.fillna(ASSUMED_UNCERTAINTY).to_numpy()
    source, span = f"the ledger: {listed(list(rows.dataset.unique()))}", (T.min(), T.max())
    more_T, more_cp = _continuation(T, cp, other, wanted) if other else np.empty((2, 0))
    sigma = np.concatenate([relative * cp, ASSUMED_UNCERTAINTY * more_cp])
    curve = _rising_curve(np.append(T, more_T), np.append(cp, more_cp), sigma)
    misses = np.abs(curve(T) / cp - 1)
    if ((misses > _LARGEST_MISS * relative) & (misses > _LARGEST_RELATIVE_MISS)).any():
        worst = rows.iloc[misses.argmax()]
        raise InputError(
            f"{worst.file}, row {worst.row}: no rising curve through the ideal gas's cp comes "
            f"within {100 * misses.max():.2g} % of this value; mend it, or exclude the row"
        )
    uncertainty = max(float(np.median(relative)), float(np.median(misses)))
    if other and more_T.size:
        source, span = f"{source}; beyond them, the shape of {other.source}", other.span
        uncertainty = max(uncertainty, ASSUMED_UNCERTAINTY)
    reach = max(np.log(span[0] / wanted.min()) if span[0] else 0, np.log(wanted.max() / span[1]), 0)
    return IdealCp(curve, span, float(np.hypot(uncertainty, _EXTRAPOLATION_ERROR * reach)), source)
