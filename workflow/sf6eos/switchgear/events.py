"""Where a log has a top-up, a sudden loss or a change of its rate."""

import math
from typing import NamedTuple

import numpy as np

from sf6eos.arrays import Array
from sf6eos.switchgear.screening import periods, scatter_of_steps
from sf6eos.switchgear.trend import QUARTILE, YEAR_DAYS, Means, Trend

# A log has a mean for each day, but within these numbers: the fit's time grows with their cube.
_FEWEST_MEANS, _MOST_MEANS = 12, 500
# Among some hundred means, chance gives a step or a bend of 3.5 sigma. From the second number on,
# one that is not accepted still adds to the uncertainty. A rise between neighbours is tried from
# the third on, and kept if the fit bears it out as well.
_CLEAR_SIGMAS, _DOUBTFUL_SIGMAS, _RISE_SIGMAS = 5.0, 3.0, 3.5
# No one tops up by less than this share, or cares for a smaller change of the rate in a year.
_LEAST_STEP, _LEAST_BEND = 0.002, 0.0025
# A log that needs more than these is not described by steps and bends.
_MOST_STEPS, _MOST_BENDS = 400, 6
# In days before and after a step: the filling takes a while, and it warms the gas.
_UNSETTLED_DAYS = (1 / 24, 6 / 24)


class Doubtful(NamedTuple):
    """A trend with one more event. Its `weight` rises from 0 to 1 as that event becomes clear."""

    trend: Trend
    steps: list[float]
    weight: float


def _rises(days: Array, log_rho: Array) -> Array:
    """The readings that lie clearly above the one before. Half of all may do so."""
    changes, spans = np.diff(log_rho), np.diff(days)
    ordered, half = np.sort(changes), (len(changes) + 1) // 2
    start = np.argmin(ordered[half - 1 :] - ordered[: len(ordered) - half + 1])
    usual = np.median(ordered[start : start + half])
    excess = changes - usual * spans / (np.median(spans) or 1)
    # Top-ups do not widen the lower side of the changes.
    lower = np.median(np.abs(excess[excess <= 0])) / QUARTILE if (excess <= 0).any() else 0.0
    sigmas = max(_RISE_SIGMAS, math.sqrt(2 * math.log(len(days))) + 0.5)
    least = max(sigmas * min(2 * lower, scatter_of_steps(log_rho)), _LEAST_STEP)
    return 1 + np.flatnonzero((excess > least) & (changes > 0))


class Events:
    """Of the readings that are used. `steps` are the days of the first readings after each."""

    def __init__(self, days: Array, log_rho: Array, T: Array, weather: float) -> None:
        self.days, self.log_rho, self.T, self._weather = days, log_rho, T, weather
        self.steps: list[float] = []
        self.placing_std = 0.0  # that of `Trend`, for the last bend
        span = days[-1] - days[0]
        self._width = min(math.ceil(span / _MOST_MEANS), span / _FEWEST_MEANS) or 1.0
        self._periods = periods(days, self._width)
        # Where readings are rare, the first after a step may be long after it.
        self._are_rare = np.median(np.diff(days)) > _UNSETTLED_DAYS[1]

    def stretches(self, days: Array) -> Array:
        return np.searchsorted(self.steps, days, "right")

    def is_settled(self) -> Array:
        edges = np.array([-np.inf, *self.steps, np.inf])
        stretch, (before, after) = self.stretches(self.days), _UNSETTLED_DAYS
        is_clear = (self.days - edges[stretch] >= after) & (edges[stretch + 1] - self.days > before)
        return np.asarray(is_clear | self._are_rare)

    def _means(self) -> tuple[Means, Array]:
        """And the first reading of each."""
        rows = np.flatnonzero(self.is_settled())
        stretches = self.stretches(self.days[rows])
        starts = np.flatnonzero(np.diff(self._periods[rows] + stretches, prepend=-1))
        counts = np.diff(starts, append=len(rows))
        t, y, T = (
            np.add.reduceat(x[rows], starts) / counts for x in (self.days, self.log_rho, self.T)
        )
        return Means(t, y, T, counts, stretches[starts], self._weather), rows[starts]

    def _add_step(self, means: Means, starts: Array, after: int) -> bool:
        """Where it best parts the readings of this mean and the last. False if it is known."""
        first, end = starts[after - 1], starts[after] + means.counts[after]
        y = self.log_rho[first:end] - self.log_rho[first:end].mean()
        before = np.arange(1, len(y))
        gains = np.cumsum(y)[:-1] ** 2 / (before * (len(y) - before))
        day = float(self.days[first + 1 + gains.argmax()])
        is_new = day not in self.steps
        self.steps = sorted({*self.steps, day})
        return is_new

    def _trend(self, bends: tuple[float, ...]) -> Trend | None:
        means = self._means()[0]
        is_usable = means.is_enough(len(bends)) and len(self.steps) <= _MOST_STEPS
        return Trend(means, bends) if is_usable else None

    def _without_slight_steps(self, trend: Trend | None) -> Trend | None:
        if trend is None:
            return None
        kept = []
        sigmas = _RISE_SIGMAS if self._are_rare else _CLEAR_SIGMAS
        least = max(_LEAST_STEP, sigmas * trend.wander)
        for index, stretch in enumerate(trend.stretches[1:], 1):
            step = trend.estimate(trend.level(index) - trend.level(index - 1))
            if abs(step.value) > least and step.sigmas > sigmas:
                kept += self.steps[trend.stretches[index - 1] : stretch]
        is_same, self.steps = kept == self.steps, kept
        return trend if is_same else self._trend(trend.bends)

    def _with_top_ups(self) -> Trend | None:
        """From the rises between neighbouring readings, and then between neighbouring means."""
        rises, spans = _rises(self.days, self.log_rho), np.diff(self.days)
        # Across a cold night that was left out, the thermometer's lead alone makes a rise.
        are_next = self._are_rare | (spans[rises - 1] < 2 * np.median(spans))
        self.steps = self.days[rises[are_next]].tolist()
        means, starts = self._means()
        for after in _rises(means.days, means.log_rho) if len(means.days) > 2 else ():
            if len(set(self.stretches(means.days[max(after - 2, 0) : after + 1]))) == 1:
                self._add_step(means, starts, after)
        return self._without_slight_steps(self._trend(()))

    def _bent(self, trend: Trend) -> tuple[Trend | None, float, float]:
        """With one more bend; by how many sigma that stands out, and how much it explains."""
        if len(trend.bends) >= _MOST_BENDS or not trend.means.is_enough(len(trend.bends) + 2):
            return None, 0.0, 0.0
        bent, gain = trend.clearest_bend()
        bend = bent.last_bend
        return bent, bend.sigmas if abs(bend.value) * YEAR_DAYS > _LEAST_BEND else 0.0, gain

    def find(self) -> tuple[Trend | None, list[Doubtful]]:
        """The trend, if there are enough readings; and its doubtful rivals.

        Each round adds the event that explains most.
        """
        trend = self._with_top_ups()
        while trend:
            after, sigmas, of_step = trend.clearest_step(_LEAST_STEP)
            bent, bend_sigmas, of_bend = self._bent(trend)
            if (
                bent
                and bend_sigmas > _CLEAR_SIGMAS
                and (of_bend > of_step or sigmas < _CLEAR_SIGMAS)
            ):
                self.placing_std = bent.placing_std
                trend = self._without_slight_steps(bent)
                continue
            known, stepped = self.steps, None
            if sigmas > _DOUBTFUL_SIGMAS and self._add_step(*self._means(), after):
                stepped = self._trend(trend.bends)
            if stepped and sigmas > _CLEAR_SIGMAS:
                trend = stepped
                continue
            others = (stepped, self.steps, sigmas), (bent, known, bend_sigmas)
            self.steps = known
            return trend, [
                Doubtful(
                    other,
                    steps,
                    min((z - _DOUBTFUL_SIGMAS) / (_CLEAR_SIGMAS - _DOUBTFUL_SIGMAS), 1),
                )
                for other, steps, z in others
                if other and z > _DOUBTFUL_SIGMAS
            ]
        return None, []
