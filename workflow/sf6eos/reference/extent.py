"""The range that a fluid gets where its config states none. It follows the fluid and its data."""

import math

import pandas as pd

from sf6eos.data.quantities import ON_THE_LINE, SINGLE_PHASE
from sf6eos.fluid import FluidRange
from sf6eos.reference.vetting import ColdEnd

# In units of Tc and pc. Every range spans these, unless the solid begins earlier.
_COLD, _HOT, _HIGH = 0.62, 1.5, 10.0
# In K: a liquid that is kept in a laboratory has tables down to here.
_ICE_POINT = 273.0
# So has a liquefied gas, down to this share of its normal boiling point.
_BELOW_BOILING = 0.98
# The common terms serve from this T/Tc up to the next, and up to this pressure in Pa.
COLDEST, _HOTTEST, _HIGHEST_PA = 0.3, 2.5, 200e6
# The share of the measured values that may lie beyond each bound. One mistyped or extreme value
# must not stretch the equation for all the others.
_BEYOND = 0.02
# A bound that follows the data is a multiple of these, so that one more paper seldom moves it.
_T_STEP_K, _P_STEP_PA = 5.0, 10e6
_NO_STATES = pd.DataFrame(columns=["quantity", "T_K", "p_Pa"], dtype=float)


def measured_states(observations: pd.DataFrame | None) -> pd.DataFrame:
    """The observations that a range has to hold."""
    if observations is None or observations.empty:
        return _NO_STATES
    is_state = observations.quantity.isin([*SINGLE_PHASE, *ON_THE_LINE])
    return observations[is_state & (observations.origin == "measured")]


def default_range(
    Tc: float,
    pc: float,
    cold: ColdEnd,
    observations: pd.DataFrame | None = None,
    boiling_T: float = math.inf,
) -> FluidRange:
    digits, states = 0 if Tc > 100 else 1, measured_states(observations)
    T_min, T_max = min(round(_COLD * Tc, digits), _ICE_POINT), round(_HOT * Tc, digits)
    if T_min > (below_boiling := _BELOW_BOILING * boiling_T):
        T_min = round(below_boiling, digits)
    p_max = float(f"{_HIGH * pc:.2g}")
    if len(states):
        step, p = _T_STEP_K if Tc > 100 else _T_STEP_K / 10, states.p_Pa.fillna(0)
        T_min = min(T_min, step * math.floor(states.T_K.quantile(_BEYOND, "lower") / step))
        hot = min(states.T_K.quantile(1 - _BEYOND, "higher"), _HOTTEST * Tc)
        high = min(p.quantile(1 - _BEYOND, "higher"), _HIGHEST_PA)
        T_max = T_max if hot <= T_max else step * math.ceil(hot / step)
        p_max = p_max if high <= p_max else _P_STEP_PA * math.ceil(high / _P_STEP_PA)
    T_min = max(T_min, cold.triple_T, cold.lowest_T, round(COLDEST * Tc, digits))
    return FluidRange(T_min, T_max, p_max, cold.triple_T, cold.triple_p, {}, {}, cold.lowest_T)
