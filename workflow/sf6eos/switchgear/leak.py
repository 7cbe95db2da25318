"""The balance of a compartment's gas, from its log."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from sf6eos.arrays import Array
from sf6eos.properties.equation import Equation
from sf6eos.switchgear.events import Events
from sf6eos.switchgear.fill import REFERENCE_T
from sf6eos.switchgear.gas import Gas
from sf6eos.switchgear.log import Log
from sf6eos.switchgear.readings import COMPENSATED, DENSITY, MEASURED
from sf6eos.switchgear.screening import Use, scatter_of_steps, screened
from sf6eos.switchgear.trend import YEAR_DAYS, Estimate, Trend

# A log can tell if two standard uncertainties are within this, in % a year, or half of the rate.
_TELLING_PERCENT = 0.25
# The standard deviation of the air's pressure in the middle latitudes.
_WEATHER_PA = 900.0
# The model fails if it leaves over this many times the scatter of neighbouring readings, and more
# than this share, which half a kelvin of a thermometer causes.
_LEFTOVER_FACTOR, _LEAST_LEFTOVER = 2.5, 0.0015
# It also fails if the density follows the temperature by this share a kelvin, or if it grows, each
# by so many sigma. At 6 bar, a gauge pressure taken as absolute gives three times that share.
_SUSPECT_SLOPE, _SUSPECT_SIGMAS = 2e-4, 4.0
_MEAN_POINTS = 5000
_UNKNOWN = Estimate(math.nan, math.nan)


class Step(NamedTuple):
    """`percent` is positive for a top-up, and negative for a sudden loss."""

    day: float
    percent: float
    kg_m3: float


@dataclass(frozen=True)
class Leak:
    """The arrays have, for each reading, its density as a gas, its `Use`, and the fitted density.

    The rates are in percent of the mean density a year. `total` is all that was lost, `steady`
    leaves out the sudden losses, and `recent` holds since the last of the `bends`. They are NaN if
    too few readings are left, or if the log has a `misfit`.
    """

    rho_kg_m3: Array
    use: Array
    fitted_kg_m3: Array
    mean_kg_m3: float
    steps: list[Step] = field(default_factory=list)
    bends: tuple[float, ...] = ()
    total: Estimate = _UNKNOWN
    steady: Estimate = _UNKNOWN
    recent: Estimate = _UNKNOWN
    misfit: str = ""

    @property
    def can_tell(self) -> bool:
        return 2 * self.total.std <= max(_TELLING_PERCENT, self.total.value / 2)


class _Balance:
    """A stretch of one reading shows no gas that was lost or added, and is passed over."""

    def __init__(self, trend: Trend, steps: list[float], days: Array) -> None:
        self.trend = trend
        sizes = np.bincount(stretches := np.searchsorted(steps, days, "right"))
        self.kept = np.flatnonzero(sizes[trend.stretches] > 1)
        self.starts = np.array([steps[k - 1] for k in trend.stretches[self.kept[1:]]])
        self.is_single = sizes[stretches] == 1
        self.ends = days[~self.is_single][[0, -1]]

    def density(self, days: Array, side: Literal["left", "right"] = "right") -> Array:
        trend = self.trend
        levels = trend.level(self.kept) @ trend.coefficients
        line = trend.log_rho(days)
        return np.asarray(np.exp(line + levels[np.searchsorted(self.starts, days, side)]))

    @cached_property
    def steps(self) -> list[Step]:
        old, new = self.density(self.starts, "left"), self.density(self.starts)
        percents = 100 * (new / old - 1)
        return list(map(Step, self.starts.tolist(), percents.tolist(), (new - old).tolist()))

    @cached_property
    def mean_kg_m3(self) -> float:
        return float(self.density(np.linspace(self.ends[0], self.ends[1], _MEAN_POINTS)).mean())

    def rates(self) -> list[Estimate]:
        """All that was lost, the steady part, and the present rate."""
        trend, (first, last) = self.trend, self.density(self.ends)
        changes = np.array([step.kg_m3 for step in self.steps])
        steady, lost = first - last + changes.sum(), first - last + changes[changes > 0].sum()
        fall = -np.diff(trend.line(self.ends), axis=0)[0]
        falls = fall - np.diff(trend.level(self.kept), axis=0)[changes < 0].sum(axis=0)
        scale = 100 * YEAR_DAYS / np.ptp(self.ends)
        return [
            Estimate(scale * lost / self.mean_kg_m3, scale * trend.estimate(falls).std),
            Estimate(scale * steady / self.mean_kg_m3, scale * trend.estimate(fall).std),
            trend.estimate(-100 * YEAR_DAYS * trend.slope(math.inf)),
        ]


def _misfit(log: Log, trend: Trend, scatter: float) -> str:
    """Why the model does not describe the log; empty if it does."""
    warmth = trend.per_kelvin
    if abs(warmth.value) > _SUSPECT_SLOPE and warmth.sigmas > _SUSPECT_SIGMAS:
        causes = "Check gauge against absolute, the thermometer's place, and that the gas is pure."
        if abs(warmth.value) > 0.5 / REFERENCE_T:  # half of what a gas expands by
            causes = "Is the pressure --compensated to 20 °C, or is a sensor frozen?"
            causes = (
                causes if log.shown == MEASURED else "Is the reading not compensated after all?"
            )
        size = f"{100 * warmth.value:+.3f} % a kelvin"
        return f"The density follows the temperature, by {size}. {causes}"
    allowed = math.hypot(_LEFTOVER_FACTOR * scatter, 2 * trend.means.weather)
    causes = "Check gauge against absolute. Or a sensor drifts, or small top-ups are hidden."
    if trend.leftover > max(allowed, _LEAST_LEFTOVER):
        return (
            f"Steady losses and steps leave {100 * trend.leftover:.2f} % of the density "
            f"unexplained, where neighbouring readings scatter by {100 * scatter:.2g} %. "
            f"{causes}"
        )
    for day in (-math.inf, *trend.bends):
        growth = trend.estimate(100 * YEAR_DAYS * trend.slope(day))
        if growth.value > max(_SUSPECT_SIGMAS * growth.std, _TELLING_PERCENT):
            return f"The gas seems to grow, by {growth.value:.2g} % a year. {causes}"
    return ""


def _densities(gas: Gas, log: Log) -> Array:
    if log.shown == DENSITY:
        return np.where(log.values > 0, log.values, np.nan)
    if log.shown == COMPENSATED or log.T_K is None:
        return gas.density(np.full(len(log.days), REFERENCE_T), log.values)
    return gas.density(log.T_K, log.values)


def _last_digit(values: Array) -> float:
    """As a share, if the readings are so coarse that most repeat the one before; else 0."""
    changes = np.abs(np.diff(values))
    return float(changes[changes > 0].min() / values.mean()) if np.median(changes) == 0 else 0.0


def find_leak(eos: Equation, log: Log) -> Leak:
    gas = Gas(eos)
    rho = _densities(gas, log)
    use, log_rho = screened(gas, log, rho)
    rows, blank = np.flatnonzero(use == Use.USED), np.full(len(rho), np.nan)
    mean = float(rho[rows].mean()) if rows.size else math.nan
    if rows.size < 3 or not np.ptp(log.days[rows]):
        return Leak(rho, use, blank, mean)
    if not np.ptp(log.as_read[rows]):
        return Leak(
            rho, use, blank, mean, misfit="The reading never changes: is the sensor frozen?"
        )
    days, log_rho = log.days[rows], log_rho[rows]
    weather = _WEATHER_PA / log.values[rows].mean() if log.lacks_a_barometer else 0.0
    events = Events(days, log_rho, 0 * days if log.T_K is None else log.T_K[rows], weather)
    trend, doubtful = events.find()
    if trend is None:
        return Leak(rho, use, blank, mean)
    balance = _Balance(trend, events.steps, days)
    use[rows[~events.is_settled()]], use[rows[balance.is_single]] = Use.AT_A_STEP, Use.SPIKE
    found = rho, use, balance.density(log.days), balance.mean_kg_m3
    digit = 0.0 if log.shown == MEASURED and np.ptp(events.T) else _last_digit(log.values[rows])
    if misfit := _misfit(log, trend, max(scatter_of_steps(log_rho) / math.sqrt(2), digit / 2)):
        return Leak(*found, misfit=misfit)
    rates = np.array(balance.rates())
    doubts = [
        weight * (np.array(_Balance(other, steps, days).rates())[:, 0] - rates[:, 0])
        for other, steps, weight in doubtful
    ]
    # Each end of the log is rounded to the last digit.
    doubts.append(np.full(3, digit / math.sqrt(6) * 100 * YEAR_DAYS / np.ptp(days)))
    doubts.append(np.array([0, 0, 100 * YEAR_DAYS * events.placing_std]))
    # A step may lie anywhere between two readings, which moves the mean density.
    gaps = balance.starts - days[np.searchsorted(days, balance.starts) - 1]
    shares = gaps / np.ptp(days) * [step.percent / 100 for step in balance.steps]
    doubts.append(rates[:, 0] * np.linalg.norm(shares) / math.sqrt(3))
    stds = np.linalg.norm([rates[:, 1], *doubts], axis=0)
    total, steady, recent = map(Estimate, rates[:, 0].tolist(), stds.tolist())
    return Leak(*found, balance.steps, tuple(sorted(trend.bends)), total, steady, recent)
