"""The leak rate of a compartment, from its log."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sf6eos.arrays import Array
from sf6eos.properties.equation import Equation
from sf6eos.switchgear.gas import Gas
from sf6eos.switchgear.log import Log
from sf6eos.switchgear.screening import Use, periods, screened, without_lag
from sf6eos.switchgear.trend import Means, Trend, is_enough

YEAR_DAYS = 365.25
# A log has a mean for each day, but within these numbers: the fit's time grows with their cube.
_FEWEST_MEANS, _MOST_MEANS = 12, 500
# Among some hundred means, chance gives a step of 3.5 sigma. No one tops up by less than 0.2 %.
_STEP_SIGMAS, _LEAST_STEP = 5.0, 0.002
# In days before and after a step: the filling takes a while, and it warms the gas.
_UNSETTLED_DAYS = (1 / 24, 6 / 24)
# A log can tell if two standard uncertainties are within this, in % a year, or half of the rate.
_TELLING_PERCENT = 0.25


class Step(NamedTuple):
    """`percent` is positive for a top-up, and negative for a sudden loss."""

    day: float
    percent: float
    kg_m3: float


@dataclass(frozen=True)
class Leak:
    """The rate is a steady loss, without the `steps`. It is NaN if too few readings are left.

    The arrays have, for each reading, its density as a gas, its `Use`, and the fitted density.
    `percent_per_kelvin` is how the density seems to follow the temperature, which it should not.
    `halves` has the rates of the first and the second half, if those clearly differ.
    """

    rho_kg_m3: Array
    use: Array
    fitted_kg_m3: Array
    steps: list[Step]
    percent_per_year: float = math.nan
    std_percent_per_year: float = math.nan
    percent_per_kelvin: float = 0.0
    halves: tuple[float, ...] = ()

    @property
    def can_tell(self) -> bool:
        return 2 * self.std_percent_per_year <= max(_TELLING_PERCENT, self.percent_per_year / 2)

    @property
    def mean_kg_m3(self) -> float:
        used = self.rho_kg_m3[self.use == Use.USED]
        return float(used.mean()) if used.size else math.nan


class _Readings:
    """Those that are used, with the steps that are known so far."""

    def __init__(self, days: Array, log_rho: Array, T: Array) -> None:
        self.days, self.log_rho, self.T, self.steps = days, log_rho, T, list[float]()
        span = days[-1] - days[0]
        self._width = min(math.ceil(span / _MOST_MEANS), span / _FEWEST_MEANS) or 1.0

    def stretches(self, days: Array) -> Array:
        return np.searchsorted(self.steps, days, "right")

    def is_settled(self) -> Array:
        edges = np.array([-np.inf, *self.steps, np.inf])
        own, (before, after) = self.stretches(self.days), _UNSETTLED_DAYS
        is_clear = (self.days - edges[own] >= after) & (edges[own + 1] - self.days > before)
        # Where readings are rare, the first after a step may be long after it.
        return np.asarray(is_clear | (np.median(np.diff(self.days)) > after))

    def means(self) -> tuple[Means, Array]:
        """And the first reading of each."""
        rows = np.flatnonzero(self.is_settled())
        stretches = self.stretches(self.days[rows])
        period = periods(self.days, self._width)[rows]
        starts = np.flatnonzero(np.diff(period + stretches, prepend=-1))
        counts = np.diff(starts, append=len(rows))
        t, y, T = (
            np.add.reduceat(own[rows], starts) / counts for own in (self.days, self.log_rho, self.T)
        )
        return Means(t, y, T, counts, stretches[starts]), rows[starts]

    def add_step(self, first: int, end: int) -> bool:
        """Where it parts these readings best. False if it is known already."""
        y = self.log_rho[first:end] - self.log_rho[first:end].mean()
        before = np.arange(1, len(y))
        gains = np.cumsum(y)[:-1] ** 2 / (before * (len(y) - before))
        day = float(self.days[first + 1 + gains.argmax()])
        is_new = day not in self.steps
        self.steps = sorted({*self.steps, day})
        return is_new


def _trend_with_steps(readings: _Readings) -> Trend | None:
    """Each round adds the clearest step, until none is clear."""
    while True:
        means, starts = readings.means()
        if not is_enough(means):
            return None
        trend = Trend(means)
        after = trend.clearest_step(_LEAST_STEP, _STEP_SIGMAS)
        end = starts[after] + means.counts[after]
        if not after or not readings.add_step(starts[after - 1], end):
            return trend


def _halves(means: Means) -> tuple[float, ...]:
    parts = [means.part(rows) for rows in np.array_split(np.arange(len(means.days)), 2)]
    if not all(map(is_enough, parts)):
        return ()
    first, second = map(Trend, parts)
    rates = tuple(-100 * YEAR_DAYS * own.slope for own in (first, second))
    is_clear = abs(first.slope - second.slope) > _STEP_SIGMAS * math.hypot(
        first.slope_std, second.slope_std
    )
    return rates if is_clear and abs(rates[0] - rates[1]) > _TELLING_PERCENT else ()


def find_leak(eos: Equation, log: Log) -> Leak:
    gas = Gas(eos)
    rho = gas.density(log.T_K, log.p_Pa)
    use, fitted = screened(gas, log, rho), np.full(len(rho), np.nan)
    if (rows := np.flatnonzero(use == Use.USED)).size < 2:
        return Leak(rho, use, fitted, [])
    readings = _Readings(log.days[rows], without_lag(gas, log, rho, use), log.T_K[rows])
    if (trend := _trend_with_steps(readings)) is None:
        return Leak(rho, use, fitted, [])
    use[rows[~readings.is_settled()]] = Use.AT_A_STEP
    # A stretch of one reading is a spike, and one that ends before the gas has settled is none.
    stretches = readings.stretches(readings.days)
    sizes = np.bincount(stretches)
    use[rows[sizes[stretches] == 1]] = Use.SPIKE
    kept = [own for own in trend.levels if sizes[own] > 1]
    days = np.array([readings.steps[own - 1] if own else -np.inf for own in kept])
    levels = np.array([trend.levels[own] for own in kept])

    def density(level: Array, day: Array) -> Array:
        return np.asarray(np.exp(level + trend.slope * (day - trend.middle_day)))

    old, new = density(levels[:-1], days[1:]), density(levels[1:], days[1:])
    steps = list(
        map(Step, days[1:].tolist(), (100 * (new / old - 1)).tolist(), (new - old).tolist())
    )
    fitted = density(levels[np.searchsorted(days[1:], log.days, "right")], log.days)
    rate, std = -100 * YEAR_DAYS * trend.slope, 100 * YEAR_DAYS * trend.slope_std
    return Leak(rho, use, fitted, steps, rate, std, 100 * trend.per_kelvin, _halves(trend.means))
