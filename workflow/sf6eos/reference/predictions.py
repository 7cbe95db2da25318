"""The reference equation's value for each observation."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from CoolProp.CoolProp import PropsSI

from sf6eos.arrays import Array
from sf6eos.data.quantities import QUANTITIES, Place
from sf6eos.fluid import Fluid
from sf6eos.reference.description import coolprop_state
from sf6eos.reference.prior import prior_state

# CoolProp gives the virial coefficients only at a state, so this stands for zero density.
DILUTE_KG_M3 = 1e-6
# Within this share of the vapour pressure, an observation may be of the other phase.
_DOUBTFUL = 0.1


def _inputs(fluid: str, row: Any) -> list[tuple[Any, ...]]:
    """Those of each state that the observation may be of."""
    place, T = QUANTITIES[row.quantity].place, ("T", row.T_K)
    if not QUANTITIES[row.quantity].coolprop:
        return []
    if place is Place.CRITICAL:
        return [()]
    if place is Place.SATURATED:
        return [(*T, "Q", int(not row.quantity.startswith("liquid")))]
    if place is Place.DILUTE:
        return [(*T, "D|gas", DILUTE_KG_M3)]
    if row.quantity != "density" and np.isfinite(row.rho_kg_m3):
        given = (*T, "D", row.rho_kg_m3)
        return [] if 0 < PropsSI("Q", *given, fluid) < 1 else [given]
    if PropsSI("Tcrit", fluid) <= row.T_K:
        return [(*T, "P", row.p_Pa)]
    excess = row.p_Pa / PropsSI("P", *T, "Q", 0, fluid) - 1
    sides = ["P|liquid"] * (excess > -_DOUBTFUL) + ["P|gas"] * (excess < _DOUBTFUL)
    return [(*T, side, row.p_Pa) for side in sides]


def reference_predictions(fluid: str | Fluid, observations: pd.DataFrame) -> Array:
    """Calculated by CoolProp, on the branch nearer the observed value; NaN where it has none."""
    state = prior_state(fluid) if isinstance(fluid, Fluid) else coolprop_state(fluid)
    name, predicted = state.name(), []
    for row in observations.itertuples():
        found = []
        with suppress(ValueError):
            for given in _inputs(name, row):
                with suppress(ValueError):
                    found.append(PropsSI(*(QUANTITIES[row.quantity].coolprop, *given, name)))
        predicted.append(min(found, key=lambda x: abs(x - row.value), default=np.nan))
    return np.array(predicted, float)
