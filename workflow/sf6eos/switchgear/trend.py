"""A straight line with steps through daily means, whose errors may last for days.

The means y of ln(rho) at the times t follow y = a_k + b t + c T + e. Each stretch k between two
steps has its own level a_k. The term in the temperature T takes up what follows the seasons, as the
error of a gauge's zero does. The error e has a part that is new in each mean, and a part whose
correlation falls as exp(-dt / duration). Neither their shares nor the duration is known, so a grid
of them is weighed by the restricted likelihood (Harville, Biometrika 61 (1974) 383).
"""

from dataclasses import astuple, dataclass
from itertools import product

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.stats import median_abs_deviation, norm

from sf6eos.arrays import Array

_DURATIONS_DAYS = (0.5, 1.5, 4.0, 10.0, 30.0)
_LASTING_SHARES = (0.1, 0.4, 0.7, 0.9, 0.98)
# A log cannot show an error that outlasts it. So a drift of this share, which 0.05 K of a
# thermometer causes, and of this duration is allowed for even if none is seen.
_LEAST_DRIFT, _DRIFT_DAYS = 2e-4, 3.0
# With fewer spare means than this, their scatter says too little of their error.
_LEAST_SPARE = 3
# A smaller spread of the mean temperatures has no effect to take up.
_LEAST_SPREAD_K = 1.0
# A step must also stand out among so many means on either side, since winter is noisier.
_NEIGHBOURS = 8
# And it must stand out from what the errors do anyway, between means that are this far apart.
_APART = 3
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Means:
    """`counts` are the numbers of readings, and `stretches` count the steps before each mean."""

    days: Array
    log_rho: Array
    T_K: Array
    counts: Array
    stretches: Array

    def part(self, rows: Array) -> "Means":
        return Means(*(own[rows] for own in astuple(self)))

    def design(self) -> Array:
        """Time comes first, and the levels last. T is left out if it cannot be told from them."""
        levels = self.stretches[:, None] == np.unique(self.stretches)
        plain = np.column_stack([self.days - self.days.mean(), levels])
        own = self.T_K - plain @ np.linalg.lstsq(plain, self.T_K)[0]
        has_room = len(own) - plain.shape[1] > 2 * _LEAST_SPARE and own.std() > _LEAST_SPREAD_K
        return np.insert(plain, 1, self.T_K - self.T_K.mean(), 1) if has_room else plain

    def correlation(self, duration: float) -> Array:
        return np.asarray(np.exp(-np.abs(self.days[:, None] - self.days) / duration))


class _Fit:
    """By generalised least squares, for one model of the errors."""

    def __init__(self, means: Means, design: Array, duration: float, share: float) -> None:
        own = np.diag(np.median(means.counts) / means.counts)
        self.root = cholesky(share * means.correlation(duration) + (1 - share) * own, lower=True)
        self.basis, triangle = np.linalg.qr(self.whitened(design))
        y = self.whitened(means.log_rho - means.log_rho.mean())
        self.residuals = y - self.basis @ (self.basis.T @ y)
        self.inverse = np.linalg.inv(triangle)
        self.coefficients = self.inverse @ (self.basis.T @ y)
        spare, squares = len(y) - design.shape[1], self.residuals @ self.residuals + _ROUNDING**2
        # That of Student's distribution, since the size of the errors is itself estimated.
        self.slope_variance = squares / (spare - 2) * (self.inverse[0] @ self.inverse[0])
        volumes = np.log(np.diag(self.root)).sum() + np.log(np.abs(np.diag(triangle))).sum()
        self.log_likelihood = -volumes - spare / 2 * np.log(squares)

    def whitened(self, columns: Array) -> Array:
        return np.asarray(solve_triangular(self.root, columns, lower=True))

    def slope_weights(self) -> Array:
        """The slope is the sum of the means times these."""
        whitened = self.basis @ self.inverse[0]
        return np.asarray(solve_triangular(self.root, whitened, lower=True, trans="T"))


def is_enough(means: Means) -> bool:
    return len(means.days) - len(np.unique(means.stretches)) - 1 >= _LEAST_SPARE


class Trend:
    """`slope` and `slope_std` are per day. `levels` are ln(rho) at `middle_day`, by stretch."""

    def __init__(self, means: Means) -> None:
        self.means, design = means, means.design()
        fits = [_Fit(means, design, *own) for own in product(_DURATIONS_DAYS, _LASTING_SHARES)]
        likelihoods = np.array([fit.log_likelihood for fit in fits])
        weights, self._best = np.exp(likelihoods - likelihoods.max()), fits[likelihoods.argmax()]
        coefficients = np.average([fit.coefficients for fit in fits], 0, weights)
        self.slope, self.middle_day = float(coefficients[0]), float(means.days.mean())
        stretches = np.unique(means.stretches)
        levels = coefficients[-len(stretches) :] + means.log_rho.mean()
        self.levels = dict(zip(stretches.tolist(), levels.tolist(), strict=True))
        self.per_kelvin = float(coefficients[1]) * (len(coefficients) > 1 + len(stretches))
        variances = [fit.slope_variance + (fit.coefficients[0] - self.slope) ** 2 for fit in fits]
        own = self._best.slope_weights()
        least = _LEAST_DRIFT**2 * (own @ means.correlation(_DRIFT_DAYS) @ own)
        self.slope_std = float(np.sqrt(max(np.average(variances, weights=weights), least)))

    def clearest_step(self, least_size: float, least_sigmas: float) -> int:
        """The first mean after it; 0 if there is none.

        The scatter is taken from medians, so that other steps which are not yet known hide none.
        """
        fit = self._best
        steps = fit.whitened(np.tri(len(fit.residuals)))
        steps -= fit.basis @ (fit.basis.T @ steps)
        lengths = np.maximum(np.linalg.norm(steps, axis=0), _ROUNDING)
        sizes = fit.residuals @ steps / lengths**2
        is_open = (np.diff(self.means.stretches, prepend=-1) == 0) & (np.abs(sizes) >= least_size)
        for first in np.argsort(-np.abs(sizes) * lengths * is_open)[: is_open.sum()]:
            left = fit.residuals - steps[:, first] * sizes[first]
            near, errors = left[max(first - _NEIGHBOURS, 0) : first + _NEIGHBOURS], fit.root @ left
            scatter = max(np.median(np.abs(own)) for own in (left, near)) / norm.ppf(0.75)
            wander = median_abs_deviation(errors[_APART:] - errors[:-_APART], scale="normal")
            if abs(sizes[first]) >= least_sigmas * max(scatter / lengths[first], wander):
                return int(first)
        return 0
