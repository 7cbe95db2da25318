"""The *vote*: a linear fit with random effects that have heavy tails. Both fits weigh by it.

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
from sf6eos.fitting.voters import MODES, RandomEffects, Voters
from sf6eos.fitting.weighting import Weighting, distrust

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
    """How far the prior is trusted. What is None is for the data to decide.

    `prior_variance` multiplies the variance of the calculated values; if it stays None, that
    grows where measurements contradict them. `lone_at_word` takes lone groups at their word.
    If that is False, every group has modes, and counts as `MOST_VALUES` values at most; an
    isochore counts so in each of its phases.
    """

    prior_variance: float | None = None
    lone_at_word: bool | None = None
    reason: str = field(default="", compare=False)


@dataclass(frozen=True)
class Tally:
    """The minimum of a ballot, as a `move` of its unknowns, and the weights that gave it.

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
    loose: "Tally | None" = None  # that in which the variances were found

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
class Ballot:
    """A linearised fit: `design @ move` should equal `residuals`, both in units of sigma.

    The unknowns must be scaled and turned so that their curvature is near the identity. `known`
    is the curvature and gradient of any rows besides the observations. The rows that `weighting`
    does not call robust are the prior, and `on_prior` holds their residuals in its own fit.
    """

    design: Array
    residuals: Array
    weighting: Weighting
    voters: Voters
    on_prior: Array
    known: tuple[Array, Array] | tuple[float, float] = (0.0, 0.0)
    earlier: Tally | None = None  # of nearly the same problem, from which the reweighting starts

    @property
    def has_prior(self) -> bool:
        return bool(self.weighting.base[~self.weighting.robust].any())

    def without(self, rows: Array) -> "Ballot":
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

    def with_weights_of(self, tally: Tally) -> Tally:
        """The minimum under weights that are held."""
        move, curvature, theta = self._solve(tally.weights, tally.errors)
        left = tally.errors.taken_off(self.residuals - self.design @ move, theta)
        return replace(tally, move=move, curvature=curvature, left=left)

    def _less_offsets(self, is_voted: Array) -> Array:
        """A first e that favours no group for lying near the prior."""
        left = self.residuals.copy()
        for number in np.flatnonzero(is_voted):
            rows = self.voters.groups[number]
            left[rows] -= np.median(left[rows])
        return left

    def _base_weights(
        self, is_voted: Array, prior_variance: Array, is_tempered: bool
    ) -> tuple[Array, Array, Array]:
        """By row, the weights and the prior's distrust; by group, how far measurements yield.

        A prior variance below 1 lowers the weights of the measurements instead, which gives the
        same minimum and does not shrink the uncertainty where nothing was measured.
        """
        voters, base, robust = self.voters, self.weighting.base, self.weighting.robust
        yields = ~voters.is_trusted & self.has_prior
        yielding = np.where(yields, np.minimum(prior_variance, 1.0), 1.0)
        crowding = np.maximum(
            voters.count(base > 0) / (MOST_VALUES * voters.runs) * (is_voted & is_tempered), 1.0
        )
        doubt = np.where(robust, 1.0, np.maximum(prior_variance, 1.0)[voters.group_of])
        return (
            base * np.where(robust, (yielding / crowding)[voters.group_of], 1 / doubt),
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
        by_row = distrust(left - self.on_prior, is_prior, self.voters.groups)
        return np.array([by_row[rows].max() for rows in self.voters.groups])

    def _settle(
        self,
        variances: Array,
        prior_variance: float | None,
        is_tempered: bool,
        earlier: Tally | None,
        learn: bool = False,
    ) -> Tally:
        """Reweights until the minimum stays. A `prior_variance` of None is found on the way, and
        so is v if `learn`."""
        voters, is_voted = self.voters, variances > 0
        factors, voted = np.full(len(variances), prior_variance or 1.0), is_voted[voters.group_of]
        independent = np.where(voted, voters.independent, 1.0)
        scatter = earlier.scatter if earlier else self._less_offsets(is_voted)
        move = np.full(self.design.shape[1], np.inf)
        for _ in range(_MOST_PASSES):
            base, doubt, yielding = self._base_weights(is_voted, factors, is_tempered)
            scales = independent * self.weighting.scales(scatter / independent)
            weights = replace(self.weighting, base=base).weights(
                scatter * (voted | ~voters.is_firm), scales
            )
            weights /= np.where(voted, scales**2, 1.0)
            errors = voters.random_effects(
                weights, np.maximum(variances, voters.has_constants) / yielding
            )
            previous, (move, curvature, theta) = move, self._solve(weights, errors)
            left = errors.taken_off(self.residuals - self.design @ move, theta)
            # An offset that passed for scatter would lose its weight, and never be taken up.
            totals = np.maximum(voters.count(weights), np.finfo(float).tiny)
            scatter = left - voted * (voters.count(weights * left) / totals)[voters.group_of]
            if learn:
                variances = self._learnt_variances(errors, theta) * is_voted
            if prior_variance is None:
                factors = self._distrust(left)
            if np.abs(move - previous).max() < _SETTLED:
                break
        return Tally(move, curvature, weights, errors, left, scales, doubt, variances, scatter)

    @cached_property
    def _may_vote(self) -> Array:
        voters = self.voters
        return voters.is_measured & ~voters.is_trusted & (voters.count(self.weighting.base) > 0)

    @cached_property
    def overlap(self) -> tuple[Array, Array]:
        return self.voters.overlap(self.weighting.base > 0)

    @cached_property
    def _loose(self) -> Tally:
        """The fit in which the prior hardly counts, and each group's v is found."""
        factor = _LOOSE_ESTIMATE if self.voters.is_estimate.any() else _LOOSE_PRIOR
        earlier = self.earlier and self.earlier.loose
        # No group starts out ahead for claiming to be more precise than the others.
        first = np.maximum(earlier.variances, 1.0) if earlier else self.voters.levelling
        return self._settle(first * self._may_vote, factor, True, earlier, learn=True)

    def _variances(self) -> Array:
        """With no modes for a lone group, unless it is outvoted where it does meet others."""
        is_lone, is_contested = self.overlap
        if not (self._may_vote & (~is_lone | is_contested)).any():
            return np.zeros(len(is_lone))
        variances = self._loose.variances
        return variances * (~is_lone | (is_contested & (variances > OUTVOTED_VARIANCE)))

    def tally(self, trust: Trust) -> Tally:
        is_tempered = trust.lone_at_word is False
        variances = self._loose.variances if is_tempered else self._variances()
        tally = self._settle(variances, trust.prior_variance, is_tempered, self.earlier)
        return replace(tally, loose=self._loose) if variances.any() else tally


@dataclass(frozen=True)
class Outcome:
    """A fit's last vote. A move of the ballot's unknowns changes the fit's by `basis @ move`."""

    ballot: Ballot
    tally: Tally
    trust: Trust
    basis: Array

    @property
    def factor(self) -> Array:
        """L of the fit's unknowns, with L L^T the inverse of the curvature."""
        return self.basis @ self.tally.factor

    @cached_property
    def _recount(self) -> Tally:
        return replace(self.ballot, earlier=self.tally).tally(self.trust)

    def shifts_of_constants(self) -> Array:
        """By row, how far the fit moves the first two constants of its cell, in their sigmas."""
        ballot, errors = self.ballot, self.tally.errors
        offsets = errors.projected(ballot.residuals - ballot.design @ self.tally.move)
        theta = (errors.covariances() @ offsets)[:, :2, 0]
        return np.asarray(theta * ballot.voters.has_constants[:, None])[ballot.voters.group_of]

    def change_without(self, dataset: str) -> Array:
        """Of the fit's unknowns, to first order, if the other sets voted again without this one."""
        voters = self.ballot.voters
        rows = (voters.labels.dataset == dataset).to_numpy()[voters.group_of]
        if not self.ballot.weighting.base[rows].any():
            return np.zeros(len(self.basis))
        others = replace(self.ballot.without(rows), earlier=self._recount)
        return self.basis @ (others.tally(self.trust).move - self._recount.move)

    def table(self) -> pd.DataFrame:
        """One row a group. docs/artifacts.md describes the columns."""
        voters, tally = self.ballot.voters, self.tally
        used, has_modes = tally.weights > 0, tally.variances > 0
        sizes = voters.count(used)

        def mean(values: Array) -> Array:
            return voters.count(values * used) / np.where(sizes > 0, sizes, np.nan)

        independent = np.where(has_modes[voters.group_of], voters.independent, 1.0)
        verdict = np.select(
            [sizes == 0, ~voters.is_measured, voters.is_trusted, ~has_modes],
            ["set aside", "prior", "trusted", AT_ITS_WORD],
            np.where(tally.variances > OUTVOTED_VARIANCE, OUTVOTED, "counted"),
        )
        least = min(self.trust.prior_variance or 1.0, 1.0)
        return voters.labels.assign(
            values=sizes.astype(np.int64),
            verdict=verdict,
            systematic_factor=np.sqrt(np.where(has_modes, tally.variances, np.nan)),
            scatter_factor=np.where(voters.is_measured, mean(tally.scales / independent), np.nan),
            prior_variance=np.where(voters.is_measured, np.nan, least * mean(tally.distrust)),
        )
