"""The *vote*: a linear mixed model, whose random effects have heavy tails. Both fits weigh by it.

The model is that of Pinheiro, Liu and Wu, J. Comput. Graph. Stat. 10 (2001) 249, except that
effects and residuals have separate tails. A group's systematic error is a random effect with
Student's t distribution. A group far from the others gets a large variance v, and so loses its say
on the level, though not on the shape. With theta the amplitudes of its modes, H their covariance,
e its residuals less those modes, and c the independent part of sigma, each pass updates:

    v = max(1, (4 + theta'theta + trace H) / 7)
    s = max(1, upper quartile of |e| / (1.15 c))
    W = 1 / ((c s)^2 (1 + (e / (3 c s))^2))

In s and W, e is taken less its mean. A group that is *taken at its word* has no modes but
the constants of its apparatus, and the weight 1 / (1 + (e / (3 s))^2).
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.errors import InsufficientDataError
from sf6eos.fitting.least_squares import normal_equations
from sf6eos.fitting.vote.grouping import MODES, Grouping, RandomEffects
from sf6eos.fitting.vote.weighting import Weighting, distrust

# Of Student's t distribution, which the update of v gives to theta: tails as heavy as those
# that comparisons between laboratories show.
_DEGREES_OF_FREEDOM = 4
# Laboratories are judged by each other, with the prior's variance this many times larger.
# Otherwise a good set that corrects the reference would be explained away as an error.
# An estimate's modes let it give way already; looser, it would bend between any two values.
_LOOSE_PRIOR, _LOOSE_ESTIMATE = 400.0, 4.0
# From this v on a group is outvoted: its offset is about five times its shared uncertainty.
OUTVOTED_VARIANCE, OUTVOTED, AT_ITS_WORD = 4.0, "outvoted", "at its word"
# Real errors have more shapes than three modes, and do not average out over hundreds of values.
# Held-out papers were predicted better with this limit than with none, and alike from 4 to 12.
MOST_VALUES = 12
# Reweighting ends when the unknowns move by less than this, in their standard errors.
_SETTLED, _MOST_PASSES = 5e-3, 30


@dataclass(frozen=True)
class Trust:
    """How far the prior and the groups are trusted. The defaults are those for a few sets.

    `prior_variance` multiplies the variance of the calculated values; if it stays None, that
    grows where measurements contradict them. With `takes_lone_at_word`, a group that no other
    overlaps has no modes. A group with modes counts as `most_values` values at most; an isochore
    counts so in each of its phases.
    """

    prior_variance: float | None = None
    takes_lone_at_word: bool = True
    most_values: float = np.inf
    reason: str = field(default="", compare=False)

    @classmethod
    def among_many(cls, prior_variance: float | None, reason: str = "") -> "Trust":
        """For a literature, whose sets can judge the prior and each other."""
        return cls(prior_variance, False, MOST_VALUES, reason)


@dataclass(frozen=True)
class Estimates:
    """The minimum of a mixed model, as a `move` of its unknowns, and the weights that gave it.

    `left` is e, `scales` is c s, and `distrust` is the factor on the variance of the prior's
    rows; all are by row. `variances` has each group's v, and 0 for a group without modes.
    """

    move: Array
    curvature: Array
    weights: Array
    errors: RandomEffects
    left: Array
    scales: Array
    distrust: Array
    variances: Array
    scatter: Array  # e, less its group's mean
    loose: "Estimates | None" = None  # that in which the variances were found

    @property
    def factor(self) -> Array:
        """L, with L L^T the inverse of the curvature."""
        return np.linalg.inv(np.linalg.cholesky(self.curvature)).T

    def decorrelated(self, columns: Array) -> Array:
        """Residuals, or a design, with which the plain `weights` give this minimum.

        Rows without weight are set to zero in place, since they may have no value.
        """
        columns[self.weights == 0] = 0.0
        return self.errors.decorrelated(columns)

    def whitened(self, columns: Array) -> Array:
        """The same, for least squares with no weights at all."""
        return (np.sqrt(self.weights) * self.decorrelated(columns.copy()).T).T

    def weighted(self, columns: Array) -> Array:
        """The columns times the inverse covariance of the rows, with their shared errors."""
        columns = np.where(self.weights[:, None] > 0, columns, 0.0)
        amplitudes = self.errors.covariances() @ self.errors.projected(columns)
        columns = self.errors.taken_off(columns, amplitudes)
        columns *= self.weights[:, None]
        return columns


@dataclass(frozen=True)
class MixedModel:
    """A linearised fit: `design @ move` should equal `residuals`, both in units of sigma.

    The unknowns must be scaled and turned so that their curvature is near the identity. `known`
    is the curvature and gradient of any rows besides the observations. The rows that `weighting`
    does not call robust are the prior, and `on_prior` holds their residuals in its own fit.
    """

    design: Array
    residuals: Array
    weighting: Weighting
    grouping: Grouping
    on_prior: Array
    known: tuple[Array, Array] | tuple[float, float] = (0.0, 0.0)
    earlier: Estimates | None = (
        None  # of nearly the same problem, from which the reweighting starts
    )

    @property
    def has_prior(self) -> bool:
        return bool(self.weighting.base[~self.weighting.robust].any())

    def without(self, rows: Array) -> "MixedModel":
        return replace(self, weighting=self.weighting.without(rows))

    def _solve(self, weights: Array, errors: RandomEffects) -> tuple[Array, Array, Array]:
        """The move, its curvature, and each group's theta."""
        curvature, gradient = normal_equations(self.design, self.residuals, weights)
        covariances, coupling = errors.covariances(), errors.projected(self.design)
        offsets, absorbed = errors.projected(self.residuals), covariances @ coupling
        curvature += self.known[0] - np.tensordot(absorbed, coupling, ((0, 1), (0, 1)))
        gradient += self.known[1] - np.tensordot(absorbed, offsets[..., 0], ((0, 1), (0, 1)))
        try:
            np.linalg.cholesky(curvature)
        except np.linalg.LinAlgError:
            raise InsufficientDataError(
                "the observations do not determine all the parameters"
            ) from None
        move = np.linalg.solve(curvature, gradient)
        return move, curvature, (covariances @ offsets)[..., 0] - absorbed @ move

    def with_weights_of(self, estimates: Estimates) -> Estimates:
        """The minimum under weights that are held."""
        move, curvature, theta = self._solve(estimates.weights, estimates.errors)
        left = estimates.errors.taken_off(self.residuals - self.design @ move, theta)
        return replace(estimates, move=move, curvature=curvature, left=left)

    def _less_offsets(self, is_voted: Array) -> Array:
        """A first e that favours no group for lying near the prior."""
        left = self.residuals.copy()
        for number in np.flatnonzero(is_voted):
            rows = self.grouping.groups[number]
            left[rows] -= np.median(left[rows])
        return left

    def _base_weights(
        self, is_voted: Array, prior_variance: Array, most_values: float
    ) -> tuple[Array, Array, Array]:
        """By row, the weights and the prior's distrust; by group, how far measurements yield.

        A prior variance below 1 lowers the weights of the measurements instead, which gives the
        same minimum and does not shrink the uncertainty where nothing was measured.
        """
        grouping, base, robust = self.grouping, self.weighting.base, self.weighting.robust
        yields = ~grouping.is_trusted & self.has_prior
        yielding = np.where(yields, np.minimum(prior_variance, 1.0), 1.0)
        crowding = np.maximum(
            grouping.count(base > 0) / (most_values * grouping.runs) * is_voted, 1.0
        )
        doubt = np.where(robust, 1.0, np.maximum(prior_variance, 1.0)[grouping.group_of])
        return (
            base * np.where(robust, (yielding / crowding)[grouping.group_of], 1 / doubt),
            doubt,
            yielding,
        )

    def _learnt_variances(self, errors: RandomEffects, theta: Array) -> Array:
        """One other laboratory can disagree with a group, but it takes two to outvote it."""
        spread = np.trace(errors.covariances()[:, :MODES, :MODES], 0, 1, 2)
        size = np.square(theta).sum(axis=1) + spread
        heavy = (_DEGREES_OF_FREEDOM + size) / (_DEGREES_OF_FREEDOM + MODES)
        return heavy.clip(1.0, np.where(self.overlap[1], np.inf, OUTVOTED_VARIANCE))

    def _distrust(self, left: Array) -> Array:
        """By group. Net of what the form itself could not represent of the prior."""
        is_prior = ~self.weighting.robust & (self.weighting.base > 0)
        by_row = distrust(left - self.on_prior, is_prior, self.grouping.groups)
        return np.array([by_row[rows].max() for rows in self.grouping.groups])

    def _settle(
        self,
        variances: Array,
        prior_variance: float | None,
        most_values: float,
        earlier: Estimates | None,
        learn: bool = False,
    ) -> Estimates:
        """Reweights until the minimum stays. A `prior_variance` of None is found on the way, and
        so is v if `learn`."""
        grouping, is_voted = self.grouping, variances > 0
        factors, voted = np.full(len(variances), prior_variance or 1.0), is_voted[grouping.group_of]
        independent = np.where(voted, grouping.independent, 1.0)
        scatter = earlier.scatter if earlier else self._less_offsets(is_voted)
        move = np.full(self.design.shape[1], np.inf)
        for _ in range(_MOST_PASSES):
            base, doubt, yielding = self._base_weights(is_voted, factors, most_values)
            scales = independent * self.weighting.scales(scatter / independent)
            weights = replace(self.weighting, base=base).weights(
                scatter * (voted | ~grouping.is_firm), scales
            )
            weights /= np.where(voted, scales**2, 1.0)
            errors = grouping.random_effects(
                weights, np.maximum(variances, grouping.has_constants) / yielding
            )
            previous, (move, curvature, theta) = move, self._solve(weights, errors)
            left = errors.taken_off(self.residuals - self.design @ move, theta)
            # An offset that passed for scatter would lose its weight, and never be taken up.
            totals = np.maximum(grouping.count(weights), np.finfo(float).tiny)
            scatter = left - voted * (grouping.count(weights * left) / totals)[grouping.group_of]
            if learn:
                variances = self._learnt_variances(errors, theta) * is_voted
            if prior_variance is None:
                factors = self._distrust(left)
            if np.abs(move - previous).max() < _SETTLED:
                break
        return Estimates(move, curvature, weights, errors, left, scales, doubt, variances, scatter)

    @cached_property
    def _may_vote(self) -> Array:
        grouping = self.grouping
        return (
            grouping.is_measured & ~grouping.is_trusted & (grouping.count(self.weighting.base) > 0)
        )

    @cached_property
    def overlap(self) -> tuple[Array, Array]:
        return self.grouping.overlap(self.weighting.base > 0)

    @cached_property
    def _loose(self) -> Estimates:
        """The fit in which the prior hardly counts, and each group's v is found."""
        factor = _LOOSE_ESTIMATE if self.grouping.is_estimate.any() else _LOOSE_PRIOR
        earlier = self.earlier and self.earlier.loose
        # No group starts out ahead for claiming to be more precise than the others.
        first = np.maximum(earlier.variances, 1.0) if earlier else self.grouping.levelling
        return self._settle(first * self._may_vote, factor, MOST_VALUES, earlier, learn=True)

    def _variances(self) -> Array:
        """With no modes for a lone group, unless it is outvoted where it does meet others."""
        is_lone, is_contested = self.overlap
        if not (self._may_vote & (~is_lone | is_contested)).any():
            return np.zeros(len(is_lone))
        variances = self._loose.variances
        return variances * (~is_lone | (is_contested & (variances > OUTVOTED_VARIANCE)))

    def solve(self, trust: Trust) -> Estimates:
        variances = self._variances() if trust.takes_lone_at_word else self._loose.variances
        estimates = self._settle(variances, trust.prior_variance, trust.most_values, self.earlier)
        return replace(estimates, loose=self._loose) if variances.any() else estimates


@dataclass(frozen=True)
class MixedFit:
    """A fit's last vote. A move of its unknowns changes those of the fit by `basis @ move`."""

    mixed_model: MixedModel
    estimates: Estimates
    trust: Trust
    basis: Array

    @property
    def factor(self) -> Array:
        """L of the fit's unknowns, with L L^T the inverse of the curvature."""
        return self.basis @ self.estimates.factor

    @cached_property
    def _recount(self) -> Estimates:
        return replace(self.mixed_model, earlier=self.estimates).solve(self.trust)

    def shifts_of_constants(self) -> Array:
        """By row, how far the fit moves the first two constants of its cell, in their sigmas."""
        mixed_model, errors = self.mixed_model, self.estimates.errors
        offsets = errors.projected(mixed_model.residuals - mixed_model.design @ self.estimates.move)
        theta = (errors.covariances() @ offsets)[:, :2, 0]
        return np.asarray(theta * mixed_model.grouping.has_constants[:, None])[
            mixed_model.grouping.group_of
        ]

    def change_without(self, dataset: str) -> Array:
        """Of the fit's unknowns, to first order, if the other sets voted again without this one."""
        grouping = self.mixed_model.grouping
        rows = (grouping.labels.dataset == dataset).to_numpy()[grouping.group_of]
        if not self.mixed_model.weighting.base[rows].any():
            return np.zeros(len(self.basis))
        others = replace(self.mixed_model.without(rows), earlier=self._recount)
        return self.basis @ (others.solve(self.trust).move - self._recount.move)

    def table(self) -> pd.DataFrame:
        """One row a group. docs/artifacts.md describes the columns."""
        grouping, estimates = self.mixed_model.grouping, self.estimates
        used, has_modes = estimates.weights > 0, estimates.variances > 0
        sizes = grouping.count(used)

        def mean(values: Array) -> Array:
            return grouping.count(values * used) / np.where(sizes > 0, sizes, np.nan)

        independent = np.where(has_modes[grouping.group_of], grouping.independent, 1.0)
        verdict = np.select(
            [sizes == 0, ~grouping.is_measured, grouping.is_trusted, ~has_modes],
            ["set aside", "prior", "trusted", AT_ITS_WORD],
            np.where(estimates.variances > OUTVOTED_VARIANCE, OUTVOTED, "counted"),
        )
        least = min(self.trust.prior_variance or 1.0, 1.0)
        return grouping.labels.assign(
            values=sizes.astype(np.int64),
            verdict=verdict,
            systematic_factor=np.sqrt(np.where(has_modes, estimates.variances, np.nan)),
            scatter_factor=np.where(
                grouping.is_measured, mean(estimates.scales / independent), np.nan
            ),
            prior_variance=np.where(grouping.is_measured, np.nan, least * mean(estimates.distrust)),
        )
