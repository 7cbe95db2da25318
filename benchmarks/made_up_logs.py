"""Calculated logs of a compartment, with a known leak. None of their numbers is a measurement."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from sf6eos.arrays import Array
from sf6eos.properties.equation import Equation

YEAR_DAYS = 365.25


class MadeUp(NamedTuple):
    table: pd.DataFrame
    percent_per_year: float
    top_up_days: Array


def _lagged(values: Array, steps: float) -> Array:
    kept = np.exp(-1 / steps)
    return np.asarray(lfilter([1 - kept], [1, -kept], values - values[0]) + values[0])


def _wandering(rng: np.random.Generator, count: int, steps: float) -> Array:
    """Of unit size, and correlated over so many steps."""
    kept = np.exp(-1 / steps)
    shocks = rng.normal(size=count) * np.sqrt(1 - kept**2)
    return np.asarray(lfilter([1], [1, -kept], shocks, zi=[kept * rng.normal()])[0])


def made_up(
    eos: Equation,
    seed: int,
    days: float = 365,
    a_day: float = 24,
    drift_K: float = 0.05,
    trouble: str = "",
) -> MadeUp:
    """An outdoor compartment whose gas condenses in winter, from any day of the year on.

    It has up to two top-ups of 1 to 5 %, and three gaps of up to 4 % of its length. The gas is
    0.5 to 3 hours behind the thermometer, which also drifts by `drift_K` for 1 to 5 days.
    `trouble` is one of "top-ups", "losses", "change" and "frozen". With any, the climate is mild,
    so that the whole log counts.
    """
    rng, count = np.random.default_rng(seed), round(days * a_day)
    t, start = np.arange(count) / a_day, rng.integers(365)
    rate, top_ups = rng.uniform(0, 2), np.sort(rng.uniform(0.1, 0.9, rng.integers(3))) * days
    growth = (t[:, None] >= top_ups) @ rng.uniform(0.01, 0.05, len(top_ups))
    fall = rate / 100 * t / YEAR_DAYS
    if trouble == "top-ups":  # each makes up for 1 to 3 %
        fall *= rng.uniform(5, 40) / rate
        growth = (size := rng.uniform(0.01, 0.03)) * (fall // size)
        top_ups = t[1:][np.diff(growth) > 0]
    elif trouble == "losses":
        moments = rng.uniform(0.1, 0.9, rng.integers(1, 4)) * days
        fall += (t[:, None] >= moments) @ rng.uniform(0.005, 0.1, len(moments))
    elif trouble == "change":
        fall += rng.uniform(0.01, 0.1) * np.maximum(t - rng.uniform(0.2, 0.9) * days, 0) / YEAR_DAYS
    rho = rng.uniform(43, 50) * np.exp(growth - fall)
    if trouble:
        lost = np.diff(fall) @ (rho[1:] + rho[:-1]) / 2
        rate = 100 * lost / rho.mean() * YEAR_DAYS / t[-1]
    seasons = -22 * np.cos(2 * np.pi * (t + start - 20) / YEAR_DAYS)
    weather = 3 * _lagged(_wandering(rng, count, 4 * a_day), a_day / 4)
    air = (
        (285 + seasons / 2 if trouble else 273 + seasons)
        + weather
        - rng.uniform(3, 7) * np.cos(2 * np.pi * (t - 0.12))
    )
    gas = _lagged(air, rng.uniform(0.5, 3) / 24 * a_day)
    barometer = 101325 + 800 * _wandering(rng, count, 3 * a_day)
    p = eos.state(T=gas, rho=rho).p_Pa.to_numpy() - barometer + rng.normal(0, 300, count)
    T = (
        air
        + rng.normal(0, 0.15, count)
        + drift_K * _wandering(rng, count, rng.uniform(1, 5) * a_day)
    )
    if trouble == "frozen":
        first = round(rng.uniform(0.1, 0.6) * count)
        p[first : first + round(rng.uniform(0.1, 0.3) * count)] = p[first]
    times = pd.Timestamp("2025-01-01") + pd.to_timedelta(np.round(86400 * (t + start)), "s")
    table = pd.DataFrame(
        {
            "Timestamp": times,
            "Gas temperature (°C)": (T - 273.15).round(1),
            "Gas pressure (barg)": (p / 1e5).round(3),
            "Barometer (hPa)": (barometer / 100).round(),
        }
    )
    gaps, lengths = rng.uniform(0.05, 0.9, 3) * days, rng.uniform(0, 0.04, 3) * days
    is_lost = ((t[:, None] > gaps) & (t[:, None] < gaps + lengths)).any(axis=1)
    return MadeUp(table[~is_lost], rate, top_ups)
