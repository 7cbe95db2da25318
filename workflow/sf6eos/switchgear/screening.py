"""Which readings of a log show the fill's density, and how far its gas lags the thermometer."""

import math
from collections.abc import Callable
from enum import IntEnum

import numpy as np
import pandas as pd
from scipy.linalg import solve_banded
from scipy.ndimage import median_filter

from sf6eos.arrays import Array
from sf6eos.switchgear.gas import Gas
from sf6eos.switchgear.log import Log
from sf6eos.switchgear.readings import DENSITY
from sf6eos.switchgear.trend import spread

# The coldest wall of a compartment, where gas condenses, is not where its thermometer is.
DEW_MARGIN_K = 2.0
# The gas warms later than the thermometer, and its condensate then takes time to evaporate.
_THAW = "6h"
# The dew temperature is that of the highest density within this many days, because a top-up may
# hide in a cold spell.
_DEW_WINDOW_DAYS = 31
# A spike of T lies this many standard deviations, and this many K, from the median of so many
# readings around it.
_SPIKE_SIGMAS, _LEAST_SPIKE_K, _SPIKE_WINDOW = 6.0, 5.0, 7
# A density that leaps by this share, and is back at the next reading or within these days, was
# misread. The same goes for longer if the gauge showed the open air meanwhile.
_LEAST_LEAP, _BRIEF_DAYS, _UNPLUGGED_DAYS, _OPEN_AIR_PA = 0.005, 1.0, 21.0, 130e3
_GROSS_LEAP = 0.05  # no lag of the gas behind its thermometer causes so much
# A sensor is frozen if it repeats itself this often, and this many times longer than by chance.
_LEAST_FROZEN, _FROZEN_FACTOR = 5, 2.0
# Two lags match the amplitude and the phase of the daily swing, for a gas that is hours behind.
_LAGS_DAYS = (1 / 24, 4 / 24)
# With three readings a day or fewer, the lag is not seen. Nor is any daily pattern in less than a
# week, or if all readings are taken within some three hours of the day.
_LEAST_A_DAY, _LEAST_DAYS, _LEAST_SPREAD_OF_HOURS = 3.2, 7, 0.25
# With two readings a day, only one column can be fitted: a direction this much weaker is dropped.
_DISTINCT = 0.02
# A day whose swing is this many times the usual one has a top-up or a fault.
_ODD_DAY = 3.0
_EXPANSIVITY_POINTS = 2000


class Use(IntEnum):
    USED = 0
    UNREADABLE = 1
    CONDENSED = 2
    SPIKE = 3
    AT_A_STEP = 4
    FROZEN = 5


def periods(days: Array, width: float = 1.0) -> Array:
    """The number of each reading's day, or other period. Rounding puts none in the one before."""
    return np.asarray((days - days[0]) / width + 1e-6, int)


def _by_time(days: Array, values: Array) -> pd.Series:
    return pd.Series(values, pd.to_timedelta(days - days[0], "D"))


def scatter_of_steps(values: Array) -> float:
    """The standard deviation of the changes between neighbours, without the few large ones."""
    return spread(np.diff(values)) if values[1:].size else 0.0


def _spikes(T: Array) -> Array:
    usual = median_filter(T, _SPIKE_WINDOW, mode="mirror")
    return np.asarray(np.abs(T - usual) > max(_SPIKE_SIGMAS * scatter_of_steps(T), _LEAST_SPIKE_K))


def _frozen(values: Array) -> Array:
    """Chance gives runs of equal readings whose lengths fall off exponentially. A frozen one is far
    longer than that allows, and than all but a few others. Its first reading still lived."""
    starts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    lengths = np.diff(starts, append=len(values))
    if len(lengths) < _LEAST_FROZEN:
        return np.zeros(len(values), bool)
    usual = np.sort(lengths)[: -1 - len(lengths) // 100].mean()
    longest = max(_LEAST_FROZEN, _FROZEN_FACTOR * np.log(len(values)) * np.sqrt(usual**2 - usual))
    longest = max(longest, _FROZEN_FACTOR * np.sort(lengths)[-_LEAST_FROZEN])
    is_frozen = np.repeat(lengths >= longest + 1, lengths)
    is_frozen[starts] = False
    return is_frozen


def _misread(days: Array, log_rho: Array, is_open: Array, share: float) -> Array:
    """Leaps that come back to where they began. Any other is gas that was lost or added."""
    found, least = np.zeros(len(days), bool), _SPIKE_SIGMAS * scatter_of_steps(log_rho)
    leap, spans = max(least, share), np.diff(days)
    # After a gap, the gas's lag is not known for a while.
    is_next = (share >= _GROSS_LEAP) | (
        spans <= max(_BRIEF_DAYS, 2 * np.median(np.append(spans, 0)))
    )
    for before in np.flatnonzero((np.abs(np.diff(log_rho)) > leap) & is_next):
        longest = _UNPLUGGED_DAYS if is_open[before + 1] else _BRIEF_DAYS
        end = np.searchsorted(days, days[before + 1] + longest) + 1
        is_back = np.abs(log_rho[before + 1 : end] - log_rho[before]) < leap / 2
        if is_back.any() and not found[before]:
            found[before + 1 : before + 1 + is_back.argmax()] = True
    return found


def _may_have_condensed(gas: Gas, days: Array, T: Array, rho: Array) -> Array:
    """By the fill's dew temperature, which the readings that are clearly of gas give.

    A reading's own density is no guide: with condensate present, it is the dew point's.
    """
    coldest = _by_time(days, T).rolling(_THAW).min().to_numpy()
    is_clear = coldest > gas.rough_dew_temperatures(rho) + DEW_MARGIN_K
    if not is_clear.any():
        return ~is_clear
    day = periods(days)
    daily = pd.Series(rho[is_clear]).groupby(day[is_clear]).median().reindex(range(day[-1] + 1))
    bridged = np.fmax(daily.ffill(), daily.bfill())
    fill = bridged.rolling(_DEW_WINDOW_DAYS, 1, center=True).max().to_numpy()
    return np.asarray(coldest <= gas.rough_dew_temperatures(fill)[day] + DEW_MARGIN_K)


def screened(gas: Gas, log: Log, rho: Array) -> tuple[Array, Array]:
    """The `Use` of each reading, whose density as a gas is `rho`; and ln(rho) without the lag."""
    use, days, T = np.where(np.isnan(rho), Use.UNREADABLE, Use.USED), log.days, log.T_K
    raw = log.as_read
    is_open = (log.values < _OPEN_AIR_PA) & (log.shown != DENSITY)

    def leave_out(reason: Use, test: Callable[[Array], Array]) -> None:
        if (rows := np.flatnonzero(use == Use.USED)).size:
            use[rows[test(rows)]] = reason

    leave_out(Use.FROZEN, lambda rows: _frozen(raw[rows]) & ~is_open[rows])
    if T is not None:
        use[np.isnan(T)] = Use.UNREADABLE
        leave_out(Use.FROZEN, lambda rows: _frozen(T[rows]))
        leave_out(Use.SPIKE, lambda rows: _spikes(T[rows]))
        leave_out(Use.CONDENSED, lambda r: _may_have_condensed(gas, days[r], T[r], rho[r]))
    log_rho = np.log(rho)
    leave_out(Use.SPIKE, lambda r: _misread(days[r], log_rho[r], is_open[r], _GROSS_LEAP))
    if (use == Use.USED).sum() > 1:
        log_rho[use == Use.USED] = _without_lag(gas, log, rho, use)
    leave_out(Use.SPIKE, lambda r: _misread(days[r], log_rho[r], is_open[r], _LEAST_LEAP))
    return use, log_rho


def _lead(days: Array, T: Array, lag: float) -> Array:
    """How far T is above that of a body that follows it with this time constant.

    With x the lead, dx/dt = dT/dt - x/lag, which is solved exactly for a T that is straight
    between the readings.
    """
    spans = np.diff(days) / lag
    gains = np.diff(T) * np.divide(-np.expm1(-spans), spans, np.ones(len(spans)), where=spans > 0)
    bands = np.array([np.ones(len(T)), np.append(-np.exp(-spans), 0)])
    return np.asarray(solve_banded((1, 0), bands, np.append(0, gains)))


def _fitted_to_swings(columns: Array, values: Array, day: Array) -> Array:
    """The sum of the columns that best follows the values within each day."""
    table = pd.DataFrame(np.column_stack([columns, values]))
    swings = (table - table.groupby(day).transform("mean")).to_numpy()
    largest = pd.Series(np.abs(swings[:, -1])).groupby(day).transform("max").to_numpy()
    swings = swings[largest <= _ODD_DAY * np.median(largest)]
    return np.asarray(columns @ np.linalg.lstsq(swings[:, :-1], swings[:, -1], _DISTINCT)[0])


def _expansivity(gas: Gas, T: Array, rho: Array) -> Array:
    """At a sample of the readings, and between them by temperature. Too cold a gas is ideal."""
    sample = np.argsort(T)[:: 1 + len(T) // _EXPANSIVITY_POINTS]
    found = gas.eos.state(T=T[sample], rho=rho[sample]).alpha_p_1_K.to_numpy()
    return np.asarray(np.interp(T, T[sample], np.where(np.isnan(found), 1 / T[sample], found)))


def _without_lag(gas: Gas, log: Log, rho: Array, use: Array) -> Array:
    """ln(rho) of the used readings, less the error of a gas that is behind its thermometer.

    That error is fitted to the swings within each day, which a leak does not cause. It matters
    over a year too, since the gas is as far behind the seasons. What is left of a daily pattern
    is then taken out, because a cold day has only its warm hours.
    """
    known, used = np.isin(use, (Use.USED, Use.CONDENSED)), use == Use.USED
    days, log_rho = log.days[used], np.log(rho[used])
    if log.T_K is None:
        return np.asarray(log_rho)
    clock, groups = [np.cos(2 * np.pi * days), np.sin(2 * np.pi * days)], []
    day = periods(days)
    if len(days) > _LEAST_A_DAY * max(len(np.unique(day)), _LEAST_DAYS):
        leads = [_lead(log.days[known], log.T_K[known], lag) for lag in _LAGS_DAYS]
        groups.append([own[used[known]] for own in leads])
    else:  # rare readings are compared with their neighbours instead
        day = np.arange(len(days)) // math.ceil(_LEAST_A_DAY)
    if day[-1] >= _LEAST_DAYS and np.std(clock, axis=1).max() > _LEAST_SPREAD_OF_HOURS:
        groups.append(clock)
    per_kelvin = _expansivity(gas, log.T_K[used], rho[used])
    for errors_K in groups:
        log_rho -= _fitted_to_swings((np.array(errors_K) * per_kelvin).T, log_rho, day)
    return np.asarray(log_rho)
