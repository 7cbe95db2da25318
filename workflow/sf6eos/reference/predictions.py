"""A prior's value for each observation."""

import pandas as pd

from sf6eos.arrays import Array
from sf6eos.fitting.residuals.predictions import Predictor
from sf6eos.fluid import Fluid
from sf6eos.reference.description import coolprop_state
from sf6eos.reference.prior import prior_for, reference_prior


def reference_predictions(fluid: str | Fluid, observations: pd.DataFrame) -> Array:
    """Of the fluid's prior; for a name, of CoolProp's equation. All are calculated."""
    if isinstance(fluid, Fluid):
        return Predictor(observations, fluid.molar_mass_kg_mol)(prior_for(fluid))
    return Predictor(observations, coolprop_state(fluid).molar_mass())(reference_prior(fluid))
