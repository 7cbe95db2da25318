"""The covariance of a weighted fit: scatter, the errors that a set shares, and their sources."""

from typing import NamedTuple

import numpy as np

from sf6eos.arrays import Array
from sf6eos.fitting.vote.grouping import Grouping
from sf6eos.fitting.vote.mixed_model import Estimates
from sf6eos.fitting.vote.weighting import LEAST_INDEPENDENT


class Information(NamedTuple):
    """Independent modes of the parameters, and how much of each the measurements determine."""

    modes: Array
    measured_shares: Array


class WeightedFit(NamedTuple):
    """`design` and `residuals` are in units of each row's sigma, before the `weights`.

    `factor` is L, with L L^T the inverse of the curvature of the whole cost.
    """

    design: Array
    residuals: Array
    weights: Array
    factor: Array

    def whitened(self, rows: Array) -> Array:
        return np.sqrt(self.weights[rows])[:, None] * self.design[rows] @ self.factor

    def response(self, rows: Array, shift: Array) -> Array:
        """The change of the parameters if these values all moved by `shift`, in sigma."""
        return self.factor @ (self.whitened(rows).T @ (np.sqrt(self.weights[rows]) * shift))


def covariance_factor(
    fit: WeightedFit, groups: list[Array], base: Array, shared: Array, papers: Array
) -> Array:
    """The columns of independent errors, then one for each group's shared error.

    `base` is the part of the weights that does not depend on the residuals, and `shared` is each
    row's shared error in sigma. A group that misses the fit by more than its sigma counts as that
    much more uncertain: this is how a prior that measurements contradict widens the bands. The
    shared error is part of a sigma, so at full weight only the rest is independent, unless the
    group's scatter shows more. `papers` has, by group, how many papers share its error.
    """
    spread, columns = np.eye(fit.factor.shape[1]), []
    for group, sharing in zip(groups, papers, strict=True):
        if not (rows := group[fit.weights[group] > 0]).size:
            continue
        whitened = fit.whitened(rows)
        square = fit.weights[rows] / base[rows] @ fit.residuals[rows] ** 2
        scatter = square / max(len(rows) - np.square(whitened).sum(), 1.0)
        rest = np.where(base[rows] == 1, np.maximum(1 - shared[rows] ** 2, LEAST_INDEPENDENT), 1.0)
        variance = max(1.0, scatter) * sharing
        spread += whitened.T * (np.maximum(rest, scatter) - 1) @ whitened
        columns.append(np.sqrt(variance) * fit.response(rows, shared[rows]))
    return np.column_stack([fit.factor @ np.linalg.cholesky(spread), *columns])


def mixed_covariance(
    fit: WeightedFit, estimates: Estimates, grouping: Grouping, base: Array, shared: Array
) -> Array:
    """`covariance_factor` after a vote. The design of `fit` must be decorrelated.

    A group with modes has its shared errors in the curvature already.
    """
    without_modes = np.flatnonzero(
        ((estimates.variances == 0) | grouping.has_no_offset) & ~grouping.is_estimate
    )
    others = [grouping.groups[number] for number in without_modes]
    shared = shared * np.sqrt(estimates.distrust)
    return covariance_factor(fit, others, base, shared, grouping.papers[without_modes])


def information(fit: WeightedFit, measured: Array) -> Information:
    whitened = fit.whitened(np.flatnonzero(measured & (fit.weights > 0)))
    shares, directions = np.linalg.eigh(whitened.T @ whitened)
    return Information(fit.factor @ directions, shares.clip(0, 1))
