"""How much each observation counts: calculated values as a prior, and robust weights."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.quantities import SHARED_FRACTION

# A residual of this many sigma has half its weight. Normal errors then lose 2 % of efficiency.
HALF_WEIGHT_SIGMAS = 3.0
# A group's scale is the upper quartile of the sizes of its residuals, over that of normal errors.
# A few misprints leave it as it is. An offset of a quarter or more of the group raises it.
_SCALE_QUANTILE, _NORMAL_AT_QUANTILE = 0.75, 1.15
# Fewer values than this cannot show that they are off together.
FEWEST_FOR_A_SCALE = 3
# However wrong the prior proves, it must still hold the equation where nothing is measured.
_MOST_DISTRUST = 25.0
# The least share of a value's variance that counts as independent of the other values. At zero,
# the covariance of a set whose error is wholly shared would be singular.
LEAST_INDEPENDENT = 0.01
# An estimate's values have this many times a reference's variance, besides their shared modes.
# With much more, the equation wiggles between measurements.
_ESTIMATE_VARIANCE = 10.0
# The same factor for an estimate's heat capacities and speeds of sound. It is smaller, since their
# assumed uncertainties are already ten or twenty times those of densities. With a larger one, they
# would give way to the curvature of any precise vapour pressures or densities.
_ESTIMATE_VARIANCES = {"cp": 0.3, "cv": 0.3, "speed_of_sound": 0.15}


def in_prior(observations: pd.DataFrame) -> Array:
    """The calculated values. Those of the ideal gas come from elsewhere, and count as measured."""
    return (
        (observations.origin == "calculated") & (observations.quantity != "ideal_cp")
    ).to_numpy()


def prior_widening(calculated: int, parameters: int) -> float:
    """The factor on sigma with which the calculated values count as one for each parameter."""
    return max(1.0, float(np.sqrt(calculated / parameters)))


def estimate_doubt(observations: pd.DataFrame) -> Array:
    """The factor on each value's variance for being an estimate."""
    factors = observations.quantity.astype(str).map(_ESTIMATE_VARIANCES).fillna(_ESTIMATE_VARIANCE)
    return np.where(observations.estimated.to_numpy(), factors, 1.0)


def base_weights(observations: pd.DataFrame, widening: float) -> Array:
    """Those that make the calculated values a prior; 1 for measurements."""
    return np.where(in_prior(observations), widening**-2, 1.0) / estimate_doubt(observations)


def groups_of(observations: pd.DataFrame) -> list[Array]:
    """The positions of each set's values of each quantity."""
    keys = observations[["dataset", "origin", "quantity"]].reset_index(drop=True)
    return list(keys.groupby(list(keys), sort=False, dropna=False).indices.values())


def shared_fractions(observations: pd.DataFrame) -> Array:
    given = observations.shared_fraction
    return given.fillna(observations.origin.map(SHARED_FRACTION).astype(float)).to_numpy()


@dataclass(frozen=True)
class Weighting:
    """A row's weight is `base`, times 1/(1 + (r/(3 s))^2) if it is `robust`.

    r is its residual and s the scale of its group, both in sigma. Through s, a set that is off
    as a whole keeps its weight and draws the fit to itself, while a misprint does not.
    """

    base: Array
    robust: Array
    groups: list[Array]

    @cached_property
    def _scaled_groups(self) -> list[Array]:
        live = self.robust & (self.base > 0)
        return [rows[live[rows]] for rows in self.groups if len(rows) >= FEWEST_FOR_A_SCALE]

    def scales(self, residuals: Array) -> Array:
        result, sizes = np.ones(len(residuals)), np.abs(residuals)
        for rows in self._scaled_groups:
            counted = sizes[rows]
            if len(counted := counted[np.isfinite(counted)]) >= FEWEST_FOR_A_SCALE:
                place = int(_SCALE_QUANTILE * (len(counted) - 1))
                result[rows] = max(1.0, np.partition(counted, place)[place] / _NORMAL_AT_QUANTILE)
        return result

    def weights(self, residuals: Array, scales: Array) -> Array:
        square = np.square(residuals / (HALF_WEIGHT_SIGMAS * scales))
        weights = self.base / (1 + square * self.robust)
        return np.where(np.isfinite(residuals), weights, 0.0)

    def without(self, rows: Array) -> "Weighting":
        return Weighting(np.where(rows, 0.0, self.base), self.robust, self.groups)


def distrust(residuals: Array, prior: Array, groups: list[Array]) -> Array:
    """The factor on the variance of each row in `prior`, whose residuals measurements have raised.

    A calculated set that the fit misses by more than its sigma is worse than it claims.
    """
    factors = np.ones(len(residuals))
    for group in groups:
        if (rows := group[prior[group]]).size:
            factors[rows] = np.clip(np.mean(np.square(residuals[rows])), 1, _MOST_DISTRUST)
    return factors
