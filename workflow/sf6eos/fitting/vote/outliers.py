"""Which values both fits set aside.

`screen` comes before a fit, and finds what is too far from the prior to be right. `outlier_test`
comes after one, and finds misprints. Those stand alone, while neighbours share an offset.
"""

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.laboratories import laboratory_of
from sf6eos.data.quantities import named
from sf6eos.fitting.least_squares import prediction_variances, robust_scatter
from sf6eos.fitting.results import OUTLIER, SET_FAR_OFF
from sf6eos.fitting.vote.mixed_model import MixedFit
from sf6eos.fitting.vote.weighting import FEWEST_FOR_A_SCALE, Weighting, groups_of

# Setting a value aside can unmask another, but robust weights leave little masked.
OUTLIER_ROUNDS = 4
_NEIGHBOURS = 8
# Differences in T/Tc and in rho/rho_c that count as equally far.
NEIGHBOURHOOD = np.array([0.04, 0.2])
# This many times the outlier limit, in units of its group's scale, a value is out whatever its
# neighbours do: a whole isotherm can be mistyped.
GROSS_LIMITS = 4
# A value that is also this far off, relatively, would lead the iteration astray, so it waits.
_WILD_DEVIATION = 0.05
# No reference is this far off, both relatively and in the measurement's sigma: from one value, and
# from the median of a group.
_IMPOSSIBLE_VALUE, _IMPOSSIBLE_GROUP = (0.3, 20.0), (0.15, 5.0)
# Two values agree against the prior if their deviations from it differ by less than this share,
# and their temperatures by less than the next.
_SAME_OFFSET, _SAME_T = 1 / 3, 0.1


def can_be_misprinted(observations: pd.DataFrame) -> Array:
    """Values of the reference come from no file, and nobody typed them."""
    return (observations.file != "").to_numpy()


def is_lone(groups: list[Array], count: int) -> Array:
    """The values with too few others in their set to tell a misprint from an offset."""
    lone = np.zeros(count, bool)
    for rows in groups:
        lone[rows] = len(rows) < FEWEST_FOR_A_SCALE
    return lone


def is_gross(residuals: Array, scales: Array | float, limit: float) -> Array:
    return ~(np.abs(residuals) <= GROSS_LIMITS * limit * scales)


def is_wild(residuals: Array, scales: Array, relative_sigma: Array, limit: float) -> Array:
    """Not set aside, but held back from the next step."""
    is_far = np.abs(residuals) * relative_sigma > _WILD_DEVIATION
    return (is_gross(residuals, scales, limit) & is_far) | ~np.isfinite(residuals)


def surprises(residuals: Array, variances: Array, weights: Array) -> Array:
    """Each residual against the fit of all other values, in units of its standard deviation.

    `variances` are those of the fitted predictions, in sigma squared. Unlike the residual, this
    catches a value that has pulled the fit onto itself.
    """
    freedom = np.maximum(1 - weights * variances, 1e-12)
    return residuals / np.sqrt(freedom * (freedom + variances))


def stands_alone(
    suspects: Array, values: Array, places: Array, groups: list[Array], limit: float
) -> Array:
    """Which suspects differ from their nearest neighbours in their group by more than `limit`.

    `places` has the columns T/Tc and rho/rho_c. Neighbours that scatter widen the limit.
    """
    result = suspects.copy()
    for rows in groups:
        known = rows[np.isfinite(values[rows])]
        for row in known[suspects[known]] if len(known) >= FEWEST_FOR_A_SCALE else ():
            others = known[known != row]
            distances = np.square((places[others] - places[row]) / NEIGHBOURHOOD).sum(axis=1)
            near = values[others[np.argsort(distances, kind="stable")[:_NEIGHBOURS]]]
            centre = np.median(near)
            spread = robust_scatter(near - centre)
            result[row] = abs(values[row] - centre) > limit * spread
    return result


def outlier_test(
    surprise: Array, gross: Array, judged: Array, places: Array, groups: list[Array], limit: float
) -> Array:
    """The `judged` rows that are `gross`, or surprise by more than `limit` and stand alone."""
    suspects = judged & (np.abs(surprise) > limit)
    return (judged & gross) | stands_alone(suspects, surprise, places, groups, limit)


def _is_backed(measured: pd.DataFrame, shares: Array, suspects: Array) -> Array:
    """Which suspects lie off the prior as another laboratory does, where fewer side with it.

    A suspect's own laboratory may carry that verdict on, to where no other has measured.
    """
    sets, quantities = (
        pd.factorize(column)[0] for column in (laboratory_of(measured), measured.quantity)
    )
    T, backed = measured.T_K.to_numpy(), np.zeros(len(measured), bool)

    def is_alike(row: int) -> Array:
        is_close = np.abs(shares - shares[row]) < _SAME_OFFSET * abs(shares[row])
        return is_close & (quantities == quantities[row])

    for row in np.flatnonzero(suspects).tolist():
        near = (quantities == quantities[row]) & (np.abs(T / T[row] - 1) < _SAME_T)
        with_it = len(set(sets[near & is_alike(row)]))
        with_prior = len(set(sets[near & (np.abs(shares) < _SAME_OFFSET * abs(shares[row]))]))
        backed[row] = with_it > max(with_prior, 1)
    for row in np.flatnonzero(backed).tolist():
        backed |= is_alike(row) & (sets == sets[row])
    return backed


def screen(measured: pd.DataFrame, residuals: Array, shares: Array) -> Array:
    """Why each measurement cannot be right, going by the prior's fit; "" if it can be.

    `residuals` are the deviations in sigma, and `shares` the same relative to the values.
    Papers that agree with each other are never set aside here: then the prior is wrong. Only an
    archived record's group is set aside whole. A user's own is fitted, or named as the
    cause of a failure. A trusted set is spared both tests.
    """

    def is_beyond(limits: tuple[float, float], sigmas: Array, shares: Array) -> Array:
        return (np.abs(shares) > limits[0]) & (np.abs(sigmas) > limits[1])

    is_doubted = ~measured.trusted.to_numpy()
    # These pass through zero, so a relative deviation says nothing.
    is_doubted &= ~measured.quantity.isin(named(lambda q: q.least_size)).to_numpy()
    backed = _is_backed(measured, shares, is_beyond(_IMPOSSIBLE_GROUP, residuals, shares))
    is_doubted &= ~backed
    is_out = ~np.isfinite(residuals) | (
        is_doubted & is_beyond(_IMPOSSIBLE_VALUE, residuals, shares)
    )
    reasons, is_archived = (
        np.where(is_out, OUTLIER, "").astype(object),
        measured.archived.to_numpy(),
    )
    for group in groups_of(measured):
        rows = group[np.isfinite(residuals[group]) & is_doubted[group] & is_archived[group]]
        if (
            rows.size
            and not backed[group].any()
            and is_beyond(_IMPOSSIBLE_GROUP, np.median(residuals[rows]), np.median(shares[rows]))
        ):
            reasons[group] = SET_FAR_OFF
    return reasons


def judged_rows(table: pd.DataFrame, weighting: Weighting, on_prior: Array, limit: float) -> Array:
    """The rows that may be found to be misprints. `on_prior` has residuals from the prior's fit.

    A lone value that agrees with the prior is at odds with another set, not misprinted. Nor
    is one on either side of an isochore's step, whose heating may have crossed the dome's edge.
    """
    agrees = (np.abs(on_prior) <= limit) & (not weighting.robust.all())
    is_spared = table.is_at_step.to_numpy() | (agrees & is_lone(weighting.groups, len(table)))
    return can_be_misprinted(table) & ~is_spared


def misprints(mixed_fit: MixedFit, places: Array, judged: Array, limit: float) -> Array:
    """`outlier_test` after a vote, with each group's systematic error taken off."""
    mixed_model, estimates = mixed_fit.mixed_model, mixed_fit.estimates
    weights, base = (
        estimates.weights,
        np.where(mixed_model.weighting.base > 0, mixed_model.weighting.base, 1.0),
    )
    variances = prediction_variances(
        estimates.errors.decorrelated(mixed_model.design), estimates.factor
    )
    # Calculated values are judged at their own sigma, not at the prior's.
    size = surprises(estimates.left, variances * base, weights / base)
    judged = judged & mixed_model.weighting.robust & (weights > 0)
    gross = is_gross(estimates.left, np.maximum(estimates.scales, 1), limit)
    return outlier_test(size, gross, judged, places, mixed_model.grouping.groups, limit)
