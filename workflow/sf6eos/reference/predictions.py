"""The reference equation's value for each observation."""

from typing import Any

import numpy as np
import pandas as pd
from CoolProp import CoolProp

from sf6eos.arrays import Array
from sf6eos.data.quantities import SIDES
from sf6eos.reference.description import coolprop_state

_METHODS = {
    "density": "rhomass",
    "pressure": "p",
    "cv": "cvmass",
    "cp": "cpmass",
    "speed_of_sound": "speed_sound",
    "viscosity": "viscosity",
    "second_virial": "Bvirial",
    "critical_temperature": "T_critical",
    "critical_pressure": "p_critical",
    "critical_density": "rhomass_critical",
}
_DILUTE_KG_M3 = 1e-6
# Within this share of the vapour pressure, an observation may be of the other phase.
_DOUBTFUL = 0.1


def _phases(state: Any, row: Any) -> list[int]:
    """Those that the observation may be of."""
    if state.T_critical() <= row.T_K:
        return [CoolProp.iphase_not_imposed]
    state.update(CoolProp.QT_INPUTS, 0, row.T_K)
    excess = row.p_Pa / state.p() - 1
    liquid, gas = [CoolProp.iphase_liquid], [CoolProp.iphase_gas]
    return liquid * (excess > -_DOUBTFUL) + gas * (excess < _DOUBTFUL)


def _at_pressure(state: Any, row: Any) -> float:
    """On the branch that is nearer the observed value."""
    found = []
    for phase in _phases(state, row):
        try:
            state.specify_phase(phase)
            state.update(CoolProp.PT_INPUTS, row.p_Pa, row.T_K)
            found.append(getattr(state, _METHODS[row.quantity])())
        except ValueError:
            continue
    return float(min(found, key=lambda value: abs(value - row.value), default=np.nan))


def _value(state: Any, row: Any) -> float:
    side, _, name = row.quantity.partition("_")
    if side in SIDES:
        state.update(CoolProp.QT_INPUTS, SIDES.index(side), row.T_K)
        return float(getattr(state, _METHODS[name])())
    if row.quantity == "second_virial":
        state.update(CoolProp.DmassT_INPUTS, _DILUTE_KG_M3, row.T_K)
    elif row.quantity != "density" and np.isfinite(row.rho_kg_m3):
        state.update(CoolProp.DmassT_INPUTS, row.rho_kg_m3, row.T_K)
        if state.phase() == CoolProp.iphase_twophase:
            return np.nan
    elif side != "critical":
        return _at_pressure(state, row)
    return float(getattr(state, _METHODS[row.quantity])())


def reference_predictions(fluid: str, observations: pd.DataFrame) -> Array:
    """Calculated by CoolProp; NaN where it has no value."""
    state, predicted = coolprop_state(fluid), np.full(len(observations), np.nan)
    for i, row in enumerate(observations.itertuples()):
        try:
            state.unspecify_phase()
            predicted[i] = _value(state, row)
        except (ValueError, KeyError):
            continue
    return predicted
