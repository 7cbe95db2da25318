"""Which readings of a log show the fill's density, and how far its gas lags the thermometer."""

import math
from enum import IntEnum

import numpy as np
import pandas as pd
from scipy.ndimage import median_filter
from scipy.stats import norm

from sf6eos.arrays import Array
from sf6eos.switchgear.gas import Gas
from sf6eos.switchgear.log import Log

# The coldest wall of a compartment, where gas condenses, is not where its thermometer is.
DEW_MARGIN_K = 2.0
# The gas warms later than the thermometer, and its condensate then takes time to evaporate.
_THAW = "6h"
# The dew temperature is that of the highest density within this many days, because a top-up may
# hide in a cold spell.
_DEW_WINDOW_DAYS = 31
# A spike lies this many standard deviations from the median of so many readings around it. It is
# also above the last digit of a coarse logger, in whose steady values every change stands out.
_SPIKE_SIGMAS, _SPIKE_WINDOW = 6.0, 7
# A fill that is off by this share for less than half of these days, and then back, was misread.
_FAULT_SHARE, _FAULT_WINDOW_DAYS = 0.1, 21
_LEAST_SPIKE_K, _LEAST_SPIKE_SHARE = 5.0, 0.005
# Two lags match the amplitude and the phase of the daily swing, for a gas that is hours behind.
_LAGS_DAYS = (1 / 24, 4 / 24)
# With three readings a day or fewer, the lag is not seen. Nor is any daily pattern in less than a
# week, or if all readings are taken within some three hours of the day.
_LEAST_A_DAY, _LEAST_DAYS, _LEAST_SPREAD_OF_HOURS = 3.2, 7, 0.25
# With two readings a day, only one column can be fitted: a direction this much weaker is dropped.
_DISTINCT = 0.02
# A day whose swing is this many times the usual one has a top-up or a fault.
_ODD_DAY = 3.0


class Use(IntEnum):
    USED = 0
    UNREADABLE = 1
    CONDENSED = 2
    SPIKE = 3
    AT_A_STEP = 4


def periods(days: Array, width: float = 1.0) -> Array:
    """The number of each reading's day, or other period. Rounding puts none in the one before."""
    return np.asarray((days - days[0]) / width + 1e-6, int)


def _by_time(days: Array, values: Array) -> pd.Series:
    return pd.Series(values, pd.to_timedelta(days - days[0], "D"))


def _spikes(values: Array, least: float) -> Array:
    """A median follows a step, so a top-up is no spike."""
    if len(values) < _SPIKE_WINDOW:
        return np.zeros(len(values), bool)
    usual = median_filter(values, _SPIKE_WINDOW, mode="mirror")
    scatter = np.median(np.abs(np.diff(values))) / norm.ppf(0.75)
    return np.asarray(np.abs(values - usual) > max(_SPIKE_SIGMAS * scatter, least))


def _faults(days: Array, log_rho: Array) -> Array:
    """As of a gauge that was unplugged. The log's ends are believed: no return shows there."""
    day = np.unique(periods(days), return_inverse=True)[1]
    daily = pd.Series(log_rho).groupby(day).median().to_numpy()
    usual = median_filter(daily, _FAULT_WINDOW_DAYS, mode="nearest")
    return np.asarray(np.abs(log_rho - usual[day]) > _FAULT_SHARE)


def _may_have_condensed(gas: Gas, days: Array, T: Array, rho: Array) -> Array:
    """By the fill's dew temperature, which the readings that are clearly of gas give.

    A reading's own density is no guide: with condensate present, it is the dew point's.
    """
    coldest = _by_time(days, T).rolling(_THAW).min().to_numpy()
    is_clear = coldest > gas.dew_temperatures(rho) + DEW_MARGIN_K
    if not is_clear.any():
        return ~is_clear
    day = periods(days)
    daily = pd.Series(rho[is_clear]).groupby(day[is_clear]).median().reindex(range(day[-1] + 1))
    bridged = np.fmax(daily.ffill(), daily.bfill())
    fill = bridged.rolling(_DEW_WINDOW_DAYS, 1, center=True).max().to_numpy()
    return np.asarray(coldest <= gas.dew_temperatures(fill)[day] + DEW_MARGIN_K)


def screened(gas: Gas, log: Log, rho: Array) -> Array:
    """The `Use` of each reading, whose density as a gas is `rho`."""
    use = np.where(np.isnan(rho), Use.UNREADABLE, Use.USED)
    rows = np.flatnonzero(use == Use.USED)
    use[rows[_spikes(log.T_K[rows], _LEAST_SPIKE_K)]] = Use.SPIKE
    if (rows := np.flatnonzero(use == Use.USED)).size:
        use[rows[_may_have_condensed(gas, log.days[rows], log.T_K[rows], rho[rows])]] = (
            Use.CONDENSED
        )
    if (rows := np.flatnonzero(use == Use.USED)).size:
        own = np.log(rho[rows])
        use[rows[_spikes(own, _LEAST_SPIKE_SHARE) | _faults(log.days[rows], own)]] = Use.SPIKE
    return use


def _lead(days: Array, T: Array, lag: float) -> Array:
    """How far T is above that of a body that follows it with this time constant.

    With x the lead, dx/dt = dT/dt - x/lag, which is solved exactly for a T that is straight
    between the readings.
    """
    spans = np.diff(days) / lag
    gains = np.diff(T) * np.divide(-np.expm1(-spans), spans, np.ones(len(spans)), where=spans > 0)
    leads = [0.0]
    for kept, gain in zip(np.exp(-spans).tolist(), gains.tolist(), strict=True):
        leads.append(leads[-1] * kept + gain)
    return np.array(leads)


def _fitted_to_swings(columns: Array, values: Array, day: Array) -> Array:
    """The sum of the columns that best follows the values within each day."""
    table = pd.DataFrame(np.column_stack([columns, values]))
    swings = (table - table.groupby(day).transform("mean")).to_numpy()
    largest = pd.Series(np.abs(swings[:, -1])).groupby(day).transform("max").to_numpy()
    swings = swings[largest <= _ODD_DAY * np.median(largest)]
    return np.asarray(columns @ np.linalg.lstsq(swings[:, :-1], swings[:, -1], _DISTINCT)[0])


def without_lag(gas: Gas, log: Log, rho: Array, use: Array) -> Array:
    """ln(rho) of the used readings, less the error of a gas that is behind its thermometer.

    That error is fitted to the swings within each day, which a leak does not cause. It matters
    over a year too, since the gas is as far behind the seasons. What is left of a daily pattern
    is then taken out, because a cold day has only its warm hours.
    """
    known, used = np.isin(use, (Use.USED, Use.CONDENSED)), use == Use.USED
    days, log_rho = log.days[used], np.log(rho[used])
    clock, groups = [np.cos(2 * np.pi * days), np.sin(2 * np.pi * days)], []
    day = periods(days)
    if len(days) > _LEAST_A_DAY * max(len(np.unique(day)), _LEAST_DAYS):
        leads = [_lead(log.days[known], log.T_K[known], lag) for lag in _LAGS_DAYS]
        groups.append([own[used[known]] for own in leads])
    else:  # rare readings are compared with their neighbours instead
        day = np.arange(len(days)) // math.ceil(_LEAST_A_DAY)
    if day[-1] >= _LEAST_DAYS and np.std(clock, axis=1).max() > _LEAST_SPREAD_OF_HOURS:
        groups.append(clock)
    per_kelvin = np.nan_to_num(log_rho - np.log(gas.density(log.T_K[used] + 1, log.p_Pa[used])))
    for errors_K in groups:
        log_rho -= _fitted_to_swings((errors_K * per_kelvin).T, log_rho, day)
    return np.asarray(log_rho)
