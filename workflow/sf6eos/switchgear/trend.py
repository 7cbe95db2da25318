"""A line with steps and bends through daily means, whose errors may last for days.

The means y of ln(rho) at the times t follow y = a_k + b t + sum d_j max(t - t_j, 0) + c T + e. Each
stretch k between two steps has its own level a_k, and at each bend t_j the rate changes. The term
in the temperature T takes up what follows the seasons, as the error of a gauge's zero does. The
error e has a part that is new in each mean, and a part whose correlation falls as
exp(-dt / duration). Neither their shares nor the duration is known, so a grid of them is weighed by
the restricted likelihood (Harville, Biometrika 61 (1974) 383).
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from sf6eos.arrays import Array

YEAR_DAYS = 365.25
QUARTILE = NormalDist().inv_cdf(0.75)
_DURATIONS_DAYS = (0.5, 1.5, 4.0, 10.0, 30.0)
_LASTING_SHARES = (0.1, 0.4, 0.7, 0.9, 0.98)
# A log cannot show an error that outlasts it. So a drift of this share, which 0.05 K of a
# thermometer causes, and of this duration is allowed for even if none is seen.
_LEAST_DRIFT, _DRIFT_DAYS = 2e-4, 3.0
# The seasons move the air's pressure by about this share of what the weather does.
_SEASONS = 0.6
# With fewer spare means than this, their scatter says too little of their error.
_LEAST_SPARE = 3
# A smaller spread of the mean temperatures has no effect to take up.
_LEAST_SPREAD_K = 1.0
_LONG_DAYS, _SMOOTHING_DAYS = 120.0, 10.0
# A step must also stand out among so many means on either side, since winter is noisier.
_NEIGHBOURS = 8
# And it must stand out from what the errors do anyway, between means that are this far apart.
_APART = 3
_MOST_PLACES = 400  # for a bend
_ROUNDING = 1e-12


class Estimate(NamedTuple):
    value: float
    std: float

    @property
    def sigmas(self) -> float:
        return abs(self.value) / self.std


@dataclass(frozen=True)
class Means:
    """`counts` are the numbers of readings, and `stretches` count the steps before each mean.
    `weather` is the share by which an unknown ambient pressure moves the density."""

    days: Array
    log_rho: Array
    T_K: Array
    counts: Array
    stretches: Array
    weather: float

    @cached_property
    def apart(self) -> Array:
        return np.asarray(np.abs(self.days[:, None] - self.days))

    @cached_property
    def seasons_K(self) -> Array:
        """A long log's T is smoothed. Otherwise the fit would follow the thermometer's own errors,
        which are in the densities too."""
        if np.ptp(self.days) < _LONG_DAYS:
            return self.T_K
        weights = np.exp(-((self.apart / _SMOOTHING_DAYS) ** 2) / 2) * self.counts
        return np.asarray(weights @ self.T_K / weights.sum(axis=1))

    @cached_property
    def roots(self) -> list[Array]:
        """The Cholesky factor of the covariance, for each model of the errors."""
        new = np.diag(np.median(self.counts) / self.counts)
        lasting = [np.exp(-self.apart / duration) for duration in _DURATIONS_DAYS]
        return [
            cholesky(share * part + (1 - share) * new, lower=True, check_finite=False)
            for part, share in product(lasting, _LASTING_SHARES)
        ]

    def is_enough(self, bends: int = 0) -> bool:
        return len(self.days) - len(np.unique(self.stretches)) - 1 - bends >= _LEAST_SPARE


def spread(values: Array) -> float:
    """A standard deviation, on which a few large values have no effect."""
    return float(np.median(np.abs(values - np.median(values))) / QUARTILE)


def _wander(errors: Array, apart: int) -> float:
    apart = min(apart, len(errors) // 2)
    return spread(errors[apart:] - errors[:-apart])


class _Fit:
    """By generalised least squares, for one model of the errors."""

    def __init__(self, log_rho: Array, design: Array, root: Array) -> None:
        self.root = root
        self.basis, triangle = np.linalg.qr(self.whitened(design))
        y = self.whitened(log_rho)
        self.residuals = y - self.basis @ (self.basis.T @ y)
        self.inverse = np.linalg.inv(triangle)
        self.coefficients = self.inverse @ (self.basis.T @ y)
        spare, squares = len(y) - design.shape[1], self.residuals @ self.residuals + _ROUNDING**2
        # That of Student's distribution, since the size of the errors is itself estimated.
        self.variance = squares / (spare - 2)
        volumes = np.log(np.diag(root)).sum() + np.log(np.abs(np.diag(triangle))).sum()
        self.log_likelihood = -volumes - spare / 2 * np.log(squares)

    def whitened(self, columns: Array) -> Array:
        return np.asarray(solve_triangular(self.root, columns, lower=True, check_finite=False))

    def trials(self, columns: Array) -> tuple[Array, Array, Array]:
        """Each column, if it alone were added: its new part, that part's length, and its size."""
        new = self.whitened(columns)
        new -= self.basis @ (self.basis.T @ new)
        lengths = np.maximum(np.linalg.norm(new, axis=0), np.sqrt(_ROUNDING))
        return new, lengths, self.residuals @ new / lengths**2


class Trend:
    """A figure is given by its weights on the coefficients, as `line` and `level` return them.

    `bends` are in the order in which they were found. `placing_std` is how uncertain the last one's
    change of slope is, for not knowing its day.
    """

    def __init__(self, means: Means, bends: tuple[float, ...] = ()) -> None:
        self.means, self.bends, self.stretches = means, bends, np.unique(means.stretches)
        levels = means.stretches[:, None] == self.stretches
        design = np.column_stack([self._ramps(means.days), levels])
        warmth = means.seasons_K - means.seasons_K.mean()
        apart = warmth - design @ np.linalg.lstsq(design, warmth)[0]
        has_room = len(warmth) - design.shape[1] > 2 * _LEAST_SPARE
        self._has_warmth = has_room and apart.std() > _LEAST_SPREAD_K
        design = np.column_stack([design, warmth]) if self._has_warmth else design
        self._design, self.placing_std = design, 0.0
        self._fits = [_Fit(means.log_rho, design, root) for root in means.roots]
        likelihoods = np.array([fit.log_likelihood for fit in self._fits])
        self._weights = np.exp(likelihoods - likelihoods.max())
        self._best, self._units = self._fits[likelihoods.argmax()], np.eye(design.shape[1])
        self.coefficients = np.average([fit.coefficients for fit in self._fits], 0, self._weights)
        errors = means.log_rho - design @ self.coefficients
        self.leftover, self.wander = float(np.std(errors)), _wander(errors, _NEIGHBOURS)

    def _ramps(self, days: Array) -> Array:
        ramps = [np.maximum(days - bend, 0) for bend in self.bends]
        return np.column_stack([days - self.means.days[0], *ramps])

    def line(self, days: Array) -> Array:
        """The weights of ln(rho) at these days, without the level."""
        return np.asarray(self._ramps(days) @ self._units[: 1 + len(self.bends)])

    def log_rho(self, days: Array) -> Array:
        """The value of that line."""
        return np.asarray(self._ramps(days) @ self.coefficients[: 1 + len(self.bends)])

    def level(self, index: int | Array) -> Array:
        return np.asarray(self._units[1 + len(self.bends) + index])

    def slope(self, day: float) -> Array:
        """Just after this day."""
        return np.asarray(
            [True, *(np.array(self.bends) <= day)] @ self._units[: 1 + len(self.bends)]
        )

    @property
    def last_bend(self) -> Estimate:
        return self.estimate(self._units[len(self.bends)])

    @property
    def per_kelvin(self) -> Estimate:
        return self.estimate(self._units[-1]) if self._has_warmth else Estimate(0.0, 1.0)

    def estimate(self, weights: Array) -> Estimate:
        value, best, means = float(weights @ self.coefficients), self._best, self.means
        variances = [
            fit.variance * np.sum((weights @ fit.inverse) ** 2)
            + (weights @ fit.coefficients - value) ** 2
            for fit in self._fits
        ]
        whitened = best.basis @ (weights @ best.inverse)
        of_means = solve_triangular(best.root, whitened, lower=True, trans="T")
        drift = of_means @ np.exp(-means.apart / _DRIFT_DAYS) @ of_means
        least = (_LEAST_DRIFT**2 + means.weather**2) * drift
        seasons = np.abs(of_means @ np.exp(2j * np.pi * means.days / YEAR_DAYS))
        variance = max(np.average(variances, weights=self._weights), least)
        return Estimate(
            value, float(np.hypot(np.sqrt(variance), _SEASONS * means.weather * seasons))
        )

    def clearest_step(self, least_size: float) -> tuple[int, float, float]:
        """The first mean after it, by how many sigma it stands out, and how much it explains.

        The scatter is taken from medians, so that other steps which are not yet known hide none.
        """
        fit, found = self._best, (0, 0.0, 0.0)
        steps, lengths, sizes = fit.trials(np.tri(len(fit.residuals)))
        is_open = (np.diff(self.means.stretches, prepend=-1) == 0) & (np.abs(sizes) >= least_size)
        gains = np.abs(sizes) * lengths * is_open
        for first in np.argsort(-gains)[: min(is_open.sum(), _NEIGHBOURS)]:
            left = fit.residuals - steps[:, first] * sizes[first]
            near, errors = left[max(first - _NEIGHBOURS, 0) : first + _NEIGHBOURS], fit.root @ left
            scatter = max(np.median(np.abs(part)) for part in (left, near)) / QUARTILE
            sigmas = abs(sizes[first]) / max(
                scatter / lengths[first], _wander(errors, _APART), _ROUNDING
            )
            if not found[0] or sigmas > 2 * found[1]:
                found = int(first), float(sigmas), float(gains[first])
        return found

    def _bend_trials(self, fit: _Fit) -> tuple[Array, Array, Array]:
        """The days at which one more bend could lie, with how much it explains, and its size."""
        days = self.means.days
        places = np.linspace(days[1], days[-3], min(3 * len(days), _MOST_PLACES))
        _, lengths, sizes = fit.trials(np.maximum(days[:, None] - places, 0))
        return places, np.abs(sizes) * lengths * (lengths > np.sqrt(_ROUNDING)), sizes

    def clearest_bend(self) -> tuple["Trend", float]:
        """This trend with one more bend, and how much that explains.

        Until the bend is known, the errors seem to last. So it is placed again, once it is.
        """
        places, gains, _ = self._bend_trials(self._best)
        first = Trend(self.means, (*self.bends, places[gains.argmax()]))
        fit = _Fit(self.means.log_rho, self._design, first._best.root)
        _, closer, sizes = self._bend_trials(fit)
        bent = Trend(self.means, (*self.bends, float(places[closer.argmax()])))
        chances = np.exp((closer**2 - closer.max() ** 2) / (2 * bent._best.variance))
        bent.placing_std = float(
            np.average((sizes - sizes[closer.argmax()]) ** 2, 0, chances) ** 0.5
        )
        return bent, float(gains.max())
